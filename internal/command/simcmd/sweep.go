package simcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/chart"
	"github.com/billboard/billboard/internal/sim/sweep"
	"github.com/billboard/billboard/pkg/protocol"
)

// randomSeedLimit keeps a chosen seed short enough to type, and for a spreadsheet to show in full.
const randomSeedLimit = 1_000_000_000

type sweepOptions struct {
	source                    listFlags
	visits                    planflags.Visits
	market                    planflags.Market
	hosts                     networkFlags
	grid                      sweep.Grid
	protocols, epsilons, caps []string
	csv, plot                 string
	plotRatio, json           bool
}

func sweepCommand() *cobra.Command {
	var o sweepOptions
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Compare protocols over a grid of ε and caps",
		Long: `Run every combination of the protocols, values of ε and caps several times, on all cores, and
compare the sizes with the fractional optimum and with non-private greedy. A combination that
cannot work, such as a cap too small for its ε, is marked and the rest go on.

A sweep is an evaluation, not a private release. Every trial is seeded, so that 'sim run --seed'
can repeat it, and even with secret noise a sweep would spend ε once for each trial.`,
		Example: `  sim sweep --generate powerlaw:n=10000,m=200000 --protocol sealed,rising --b 1,5,20,50,100,200 --plot caps.png
  sim sweep --graph likes.csv --lists --protocol picks,sealed --b 1,2,3
  sim sweep --graph friends.txt --epsilon 0.25,0.5,1,2,4 --b 100 --plot epsilon.svg
  sim sweep --graph friends.txt --protocol rising,sequential --epsilon 0.5,1 --b 50,100,200 --trials 20 --csv trials.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return cli.Usagef("%q belongs to no flag; write a list with commas and no spaces, such as --b 50,100,200", args[0])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	o.source.register(cmd)
	o.visits.Register(cmd)
	o.market.Register(cmd)
	o.hosts.registerHosts(cmd)
	flags := cmd.Flags()
	flags.Float64SliceVar(&o.grid.Drops, "drop", nil, "a `list` of chances that each host drops out, in a random round; it needs --hosts")
	flags.StringSliceVar(&o.protocols, "protocol", sim.Mechanisms()[:1], "a `list` from "+strings.Join(sim.Mechanisms(), ", "))
	flags.StringSliceVar(&o.epsilons, "epsilon", []string{"1"}, "a `list` of values of ε; smaller is more private")
	flags.StringSliceVar(&o.caps, "b", []string{"100"}, "a `list` of caps on each vertex's matches")
	flags.IntVar(&o.grid.Trials, "trials", 5, "runs of each combination")
	flags.Uint64Var(&o.grid.Seed, "seed", 0, "the first trial's seed; later trials count up from it (default: random)")
	flags.Float64Var(&o.grid.Beta, "beta", 0.01, "the chance `β` that a stated bound fails")
	flags.Float64Var(&o.grid.Eta, "eta", 0.05, "growth from level to level, in the local protocols; unless it is given, sealed chooses its own")
	flags.StringVar(&o.csv, "csv", "", "write one row for each trial to this `file`")
	flags.StringVar(&o.plot, "plot", "", "draw size against the cap, ε or the chance of dropping out, in this .png or .svg `file`")
	flags.BoolVar(&o.plotRatio, "plot-ratio", false, "plot shares of the optimum in place of numbers of edges")
	flags.BoolVar(&o.json, "json", false, "print one JSON object")
	flags.Lookup("protocol").Usage += " (default: picks with --lists, --open, --turns or --missed; else rising)"
	flags.Lookup("b").Usage += " (default: 3 for picks alone, else 100)"
	flags.Lookup("protocol").DefValue, flags.Lookup("b").DefValue = "[]", "[]"
	cli.Choices(cmd, "protocol", sim.Mechanisms()...)
	return cmd
}

func (o *sweepOptions) run(cmd *cobra.Command) error {
	if err := o.check(cmd); err != nil {
		return err
	}
	if !cmd.Flags().Changed("seed") {
		o.grid.Seed = rand.Uint64N(randomSeedLimit)
	}
	g, err := o.source.load(cmd, o.grid.Base.Weights)
	if err != nil {
		return err
	}
	if g.NumVertices() < 2 {
		return fmt.Errorf("%s has too few vertices to match; see what was read with 'sim info'", o.source.Source())
	}
	caps, err := o.market.Caps(g.Roster(), nil)
	if err != nil {
		return err
	}
	o.grid.Base.Caps, o.grid.EtaGiven = protocol.NewCaps(caps), cmd.Flags().Changed("eta")
	if err := cmp.Or(checkWeights(cmd, g, o.grid.Base.Weights), o.grid.CheckOn(g.Roster())); err != nil {
		return err
	}
	var request sim.Request
	o.hosts.apply(&request, g.NumVertices())
	o.grid.Hosts, o.grid.OneSided = request.Hosts, o.hosts.network.OneSided
	o.grid.Lists, o.grid.Missed = o.source.lists, request.Missed
	o.grid.Settle = func(params *protocol.Params) { o.source.settle(&o.visits, params, 0) }
	if o.source.Reading.Mutual && slices.ContainsFunc(o.grid.Protocols, lacksDiscovery) {
		cli.Warn(cmd.ErrOrStderr(), mutualWarning)
	}
	bar := cli.Progress("sweeping")
	result := sweep.Run(o.source.Source(), g, o.grid, bar.Set)
	bar.Done()

	// Each output is tried whatever became of the others, so that one failure does not lose long work.
	return errors.Join(o.writeCSV(result), o.writePlot(result), o.print(cmd.OutOrStdout(), result.Report()))
}

func lacksDiscovery(name string) bool { return sim.IsLocal(name) && !protocol.FactsOf(name).Discovers }

func (o *sweepOptions) check(cmd *cobra.Command) error {
	if err := cmp.Or(o.market.Apply(&o.grid.Base), o.visits.Apply(&o.grid.Base), o.source.check(cmd)); err != nil {
		return err
	}
	if !cmd.Flags().Changed("protocol") {
		chosen := o.grid.Base
		o.source.settle(&o.visits, &chosen, o.hosts.missed)
		if chosen.Protocol != "" {
			o.protocols = []string{protocol.Picks}
		}
	}
	if !cmd.Flags().Changed("b") && slices.Equal(o.protocols, []string{protocol.Picks}) {
		o.caps = []string{"3"}
	}
	if err := cmp.Or(o.hosts.check(), o.grid.Parse(o.protocols, o.epsilons, o.caps)); err != nil {
		return err
	}
	if len(o.grid.Drops) > 0 && o.hosts.hosts == 1 {
		return cli.Usagef("--drop takes out whole hosts, so say how many there are, with --hosts N or --hosts all")
	}
	if o.plot != "" {
		if err := chart.CheckPath(o.plot); err != nil {
			return err
		}
	} else if o.plotRatio {
		return cli.Usagef("--plot-ratio changes the plot, so name a file with --plot")
	}
	return cli.CheckOutputs([]string{o.source.Path, o.source.RosterPath, o.market.CapsPath}, o.csv, o.plot)
}

func (o *sweepOptions) writeCSV(result *sweep.Result) error {
	if o.csv == "" {
		return nil
	}
	return atomicfile.Write(o.csv, atomicfile.Public, result.WriteCSV)
}

func (o *sweepOptions) writePlot(result *sweep.Result) error {
	if o.plot == "" {
		return nil
	}
	return result.Chart(o.plotRatio).Save(o.plot)
}

func (o *sweepOptions) print(w io.Writer, report *sweep.Report) error {
	if o.json {
		return cli.PrintJSON(w, report)
	}
	report.Print(w)
	return nil
}
