package simcmd

import (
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
	source                  graphflags.Flags
	budget                  planflags.Flags
	params                  central.AllocationParams
	items, bidders, matches string
	topItems                int
}

func allocateCommand() *cobra.Command {
	var options allocateOptions
	cmd := &cobra.Command{
		Use:   "allocate --graph FILE --supply S",
		Short: "Give bidders items in limited supply, keeping each bidder's list private",
		Long: `Give each bidder at most one item from its list, and each item to at most S bidders, and compare
the size with the exact optimum. Column 1 of the file holds bidders, and column 2 items.

The items and the bidders are published. Without --items, the items come from the data and the run
is NOT private. Without --bidders, the roster shows who has a list at all.`,
		Example: `  sim allocate --graph wishes.csv --items courses.txt --bidders students.txt --supply 300 --matches seats.tsv
  sim allocate --graph ratings.dat --top-items 50 --supply 300 --passes 3`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&options.source.Path, "graph", "", "the `file` of bidders and the items that they want; - for stdin")
	flags.Int64Var(&options.params.Supply, "supply", 0, "the most bidders `S` that one item may go to")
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
	case !cmd.Flags().Changed("supply"):
		return cli.Usagef("say how many bidders an item can take with --supply S")
	case o.items != "" && o.topItems != 0:
		return cli.Usagef("give --items or --top-items, not both")
	}
	o.params.Epsilon, o.params.Beta, o.params.ItemsFromData = budget.Epsilon, budget.Beta, o.items == ""
	if err := positiveIfGiven(cmd, "supply", "passes", "top-items"); err != nil {
		return err
	}
	return cli.CheckOutputs([]string{o.source.Path, o.items, o.bidders}, o.transcript, o.matches)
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
	items := sim.Names(g, graph.Right)
	if o.topItems > 0 {
		items = sim.TopItems(g, o.topItems)
	}
	if items, err = o.readNames(cmd, o.items, items); err != nil {
		return nil, err
	}
	return sim.NewMarket(g, bidders, items)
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
