package simcmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

type allocateOptions struct {
	runFlags
	source                        graphflags.Flags
	budget                        planflags.Flags
	params                        central.AllocationParams
	items, bidders, caps, matches string
	topItems                      int
}

func allocateCommand() *cobra.Command {
	var options allocateOptions
	cmd := &cobra.Command{
		Use:   "allocate --graph FILE (--supply S | --caps FILE)",
		Short: "Give bidders items in limited supply, keeping each bidder's list private",
		Long: `Give each bidder at most one item from its list, and each item to at most its supply of bidders, and compare
the size with the exact optimum. Column 1 of the file holds bidders, and column 2 items.

The items, their supplies and the bidders are published. The items are those of --items, or else
of --caps; with neither, they come from the data and the run is NOT private. Without --bidders, the
roster shows who has a list at all.`,
		Example: `  sim allocate --graph wishes.csv --items courses.txt --bidders students.txt --supply 300 --matches seats.tsv
  sim allocate --graph wishes.csv --caps places.csv --bidders students.txt
  sim allocate --graph ratings.dat --top-items 50 --supply 300 --passes 3`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&options.source.Path, "graph", "", "the `file` of bidders and the items that they want; - for stdin")
	flags.Int64Var(&options.params.Supply, "supply", 0, "the most bidders `S` that one item may go to")
	flags.StringVar(&options.caps, "caps", "", "public `file` of items and their own supplies, one a line; other items take --supply")
	flags.IntVar(&options.params.Passes, "passes", 0, "run an ascending auction of `P` passes (default: one pass with prices)")
	flags.StringVar(&options.items, "items", "", "public `file` of the items, one a line")
	flags.IntVar(&options.topItems, "top-items", 0, "in place of --items: the `K` most wanted, which is NOT private")
	flags.StringVar(&options.bidders, "bidders", "", "public `file` of the bidders, one a line (default: those in the graph)")
	flags.StringVar(&options.matches, "matches", "", "write each bidder's item to this `file`")
	options.source.RegisterReading(cmd)
	options.budget.RegisterBudget(cmd)
	options.register(cmd)
	flags.Lookup("bipartite").Hidden = true // always so
	flags.Lookup("calibration").Hidden = true
	return cmd
}

func (o *allocateOptions) check(cmd *cobra.Command) error {
	budget, err := o.budget.Params()
	switch {
	case err != nil:
		return err
	case budget.Calibration == protocol.Paper:
		return cli.Usagef("the paper's auction overspends ε, so there is no paper calibration; --passes runs its repaired form")
	case o.source.Path == "":
		return cli.Usagef("name the bidders' lists with --graph FILE")
	case !cmd.Flags().Changed("supply") && o.caps == "":
		return cli.Usagef("say how many bidders an item can take with --supply S, or item by item with --caps FILE")
	case (o.items != "" || o.caps != "") && o.topItems != 0:
		return cli.Usagef("give a public list of items or --top-items, not both")
	case o.items == "" && o.caps != "" && cmd.Flags().Changed("supply"):
		return cli.Usagef("--supply is for the items that --caps leaves out; name those with --items FILE, or leave out --supply")
	}
	o.params.Epsilon, o.params.Beta, o.params.ItemsFromData = budget.Epsilon, budget.Beta, o.items == "" && o.caps == ""
	if err := positiveIfGiven(cmd, "supply", "passes", "top-items"); err != nil {
		return err
	}
	return cli.CheckOutputs([]string{o.source.Path, o.items, o.caps, o.bidders}, o.transcript, o.matches)
}

func (o *allocateOptions) load(cmd *cobra.Command) (*sim.Market, error) {
	o.source.Reading.Bipartite = true
	g, _, err := o.source.Load(cmd)
	if err != nil {
		return nil, err
	}
	bidders, err := o.readNames(cmd, o.bidders, sim.Names(g, graph.Left))
	if err != nil {
		return nil, err
	}
	caps, err := o.readCaps(cmd)
	if err != nil {
		return nil, err
	}
	items := sim.Names(g, graph.Right)
	if caps != nil {
		items = sim.ItemsIn(caps)
	} else if o.topItems > 0 {
		items = sim.TopItems(g, o.topItems)
	}
	if items, err = o.readNames(cmd, o.items, items); err != nil {
		return nil, err
	}
	market, err := sim.NewMarket(g, bidders, items)
	if err != nil {
		return nil, err
	}
	if err := market.SetSupplies(caps, o.params.Supply); err != nil {
		return nil, fmt.Errorf("%s: %w", o.caps, err)
	}
	return market, nil
}

func (o *allocateOptions) readCaps(cmd *cobra.Command) (*graph.Caps, error) {
	if o.caps == "" {
		return nil, nil
	}
	caps, report, err := graph.ReadCapsFile(o.caps, graph.Options{Encoding: o.source.Reading.Encoding})
	if err == nil {
		graphflags.PrintNotices(cmd, report)
	}
	return caps, err
}

// readNames reads a public list, or returns the one from the data if no file is named.
func (o *allocateOptions) readNames(cmd *cobra.Command, path string, fromData []string) ([]string, error) {
	if path == "" {
		return fromData, nil
	}
	roster, report, err := graph.ReadRosterFile(path, graph.Options{Encoding: o.source.Reading.Encoding})
	if err != nil {
		return nil, err
	}
	graphflags.PrintNotices(cmd, report)
	return roster.Labels(), nil
}

func (o *allocateOptions) run(cmd *cobra.Command) error {
	if err := o.check(cmd); err != nil {
		return err
	}
	market, err := o.load(cmd)
	if err != nil {
		return err
	}
	var report *sim.AllocationReport
	err = o.withTranscript(func(transcript io.Writer) (err error) {
		report, err = sim.Allocate(o.source.Source(), market, o.params, o.randomness(), transcript)
		return err
	})
	if err != nil {
		return err
	}
	switch stderr := cmd.ErrOrStderr(); {
	case o.params.ItemsFromData:
		cli.Warn(stderr, "the items were picked from the data, so this run is NOT PRIVATE; name a public list with --items")
	case o.bidders == "":
		cli.Warn(stderr, "the bidders were taken from the data, so the roster shows who has a list at all; name a public one with --bidders")
	}
	for _, warning := range report.Warnings() {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if market.Wishes == 0 {
		cli.Warn(cmd.ErrOrStderr(), "no listed bidder wants a listed item; check that the files spell the names alike")
	}
	if err := writePrivate(o.matches, func(w io.Writer) error { return market.Roster.WriteEdges(w, report.Matches) }); err != nil {
		return err
	}
	if !o.noOptimum {
		report.Compare(market)
	}
	return o.print(report)
}
