package simcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/sim/chart"
	"github.com/billboard/billboard/internal/sim/stream"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

type streamOptions struct {
	runFlags
	source                  graphflags.Flags
	plan                    planflags.Flags
	params                  continual.Params
	order, vertexOrder      string
	matches, arrivals, plot string
	quiet                   bool
}

func streamCommand() *cobra.Command {
	var o streamOptions
	cmd := &cobra.Command{
		Use:   "stream",
		Short: "Match a growing graph privately, releasing as edges arrive",
		Long: `Play a file or a pipe as a stream, print each release as it happens, and compare the size over time
with the optimum over time. A trusted curator sees the stream.

  online      matches each edge as it arrives, for good; protects each edge
  lazy        matches afresh whenever the optimum has grown; protects each edge, and needs a large cap
  adjacency   vertices arrive in a public order, each with its list; protects each edge
  marking     the billboard protects each vertex, but neighbours exchange unprotected bits

Each line is a slot. A line holding only "-" is an empty slot, and so is a repeated pair. Slots are a
public clock: an edge is hidden only if its slot would have passed without it. Edges cannot be deleted.

The roster and the number of slots are published. By default they are taken from the input, which is
then read to its end first. Given --roster and --slots, each line is played as it arrives; adjacency
needs only --roster, and on a pipe then reads lines of a vertex and its neighbours.`,
		Example: `  sim stream --graph messages.txt --order time --plot size.png
  sim stream --graph friends.txt --order random --transcript run.bin --arrivals arrivals.csv
  tail -f edges.log | sim stream --graph - --roster users.txt --slots 1000000 --transcript run.bin
  sim stream --graph lists.adjlist --protocol adjacency --vertex-order lists.adjlist
  sim stream --graph messages.txt --protocol marking --arboricity 20 --benchmark 10`,
		Args: cli.NoArgs,
		RunE: func(*cobra.Command, []string) error { return o.run() },
	}
	o.source.Register(cmd)
	o.plan.Register(cmd, stream.Protocols()...)
	o.register(cmd)
	flags := cmd.Flags()
	flags.Int64Var(&o.params.Slots, "slots", 0, "the public number `L` of slots; unused ones are played as empty (default: the file's)")
	flags.Float64Var(&o.params.Growth, "growth", 0, "lazy and marking release when the optimum has grown by this share `ϱ` (default 0.5)")
	flags.Int64Var(&o.params.Arboricity, "arboricity", 0, "for marking: a public `bound` on the arboricity, which sets b = benchmark + 2·bound")
	flags.StringVar(&o.order, "order", stream.AsListed, "the order of the slots: `file|time|random`; for adjacency, the roster's unless random")
	flags.StringVar(&o.source.Reading.TimeColumn, "time-column", "", "the `column` that holds the time, by name or from 1 (default: detected)")
	flags.StringVar(&o.vertexOrder, "vertex-order", "", "for adjacency: a public `file` of the vertices as they arrive, each first on its line")
	flags.StringVar(&o.matches, "matches", "", "write the edges matched at the end to this `file`")
	flags.StringVar(&o.arrivals, "arrivals", "", "write each vertex's edges and their slots to this `file`, for 'transcript decode'")
	flags.StringVar(&o.plot, "plot", "", "plot size and optimum over time in this .png or .svg `file`")
	flags.BoolVar(&o.quiet, "quiet", false, "print the report only, not each release")
	flags.Lookup("b").Usage = "the cap on each vertex's matches (default 100; for lazy, that of --benchmark 1)"
	flags.Lookup("eta").Usage = "for lazy and adjacency: growth from level to level (default 0.05)"
	flags.Lookup("rounds").Hidden, flags.Lookup("calibration").Hidden = true, true
	cli.Choices(cmd, "order", stream.Orders()...)
	return cmd
}

func (o *streamOptions) byVertex() bool { return o.params.Mechanism == continual.Adjacency }

func (o *streamOptions) check() error {
	shared, err := o.plan.Params()
	if err != nil {
		return err
	}
	p, given := &o.params, o.cmd.Flags().Changed
	p.Mechanism = stream.Mechanism(shared.Protocol)
	p.Epsilon, p.B, p.Benchmark, p.Beta, p.Eta = shared.Epsilon, shared.B, shared.Benchmark, shared.Beta, shared.Eta
	switch {
	case shared.Iterations != 0 || shared.Calibration != protocol.Tight:
		return cli.Usagef("streams have one calibration and no iterations; leave out --calibration and --rounds")
	case given("slots") && p.Slots < 1, given("arboricity") && p.Arboricity < 1, given("growth") && p.Growth == 0:
		return cli.Usagef("--slots, --arboricity and --growth must be above 0")
	case o.order == stream.ByTime && o.source.Spec != "":
		return cli.Usagef("a generated graph has no times; use --order random")
	case o.order == stream.ByTime && o.byVertex():
		return cli.Usagef("adjacency publishes its order, and one taken from the edges' times would reveal them; give a public one with --vertex-order")
	case o.vertexOrder != "" && (!o.byVertex() || o.order != stream.AsListed):
		return cli.Usagef("--vertex-order goes with --protocol adjacency, and without --order")
	case o.plot != "" && o.noOptimum:
		return cli.Usagef("--plot draws the optimum; leave out --no-optimum")
	}
	if o.plot != "" {
		if err := chart.CheckPath(o.plot); err != nil {
			return err
		}
	}
	if err := cli.OneOf("order", o.order, stream.Orders()...); err != nil {
		return err
	}
	return cli.CheckOutputs([]string{o.source.Path, o.source.RosterPath, o.vertexOrder}, o.transcript, o.matches, o.arrivals, o.plot)
}

func (o *streamOptions) run() error {
	if err := o.check(); err != nil {
		return err
	}
	source, err := o.open()
	if err != nil {
		return err
	}
	config := stream.Config{Randomness: o.randomness(), Transcript: o.transcript, KeepHistory: !o.noOptimum || o.arrivals != ""}
	if !o.json && !o.quiet {
		config.Releases = o.cmd.OutOrStdout()
	}
	run, err := source.Play(o.params, config)
	if err != nil {
		return err
	}
	return o.report(run)
}

func (o *streamOptions) open() (source stream.Source, err error) {
	source = stream.Source{
		Path: o.source.Path, Order: o.order, VertexOrder: o.vertexOrder,
		Note: func(notices ...string) { graphflags.PrintNotices(o.cmd, graph.Report{Notices: notices}) },
		Warn: func(format string, args ...any) { cli.Warn(o.cmd.ErrOrStderr(), format, args...) },
	}
	if source.Options, err = o.source.Options(); err != nil {
		return source, err
	}
	if o.source.Path == "" || o.source.Spec != "" {
		source.Graph, _, err = o.source.Load(o.cmd)
	}
	return source, err
}

func (o *streamOptions) report(run *stream.Run) error {
	if o.matches != "" {
		edgeless, err := graph.New(run.Roster, nil)
		if err != nil {
			return err
		}
		if err := writeMatches(o.matches, edgeless, run.Matches()); err != nil {
			return err
		}
	}
	if o.arrivals != "" {
		write := func(w io.Writer) error { return run.History().WriteArrivals(w, run.Plan, run.Roster) }
		if err := atomicfile.Write(o.arrivals, atomicfile.Private, write); err != nil {
			return err
		}
	}
	report := run.Report(o.source.Source())
	if !o.noOptimum {
		bar := cli.Progress("finding the optimum")
		report.Compare(run.History(), bar.Set)
		bar.Done()
	}
	if o.plot != "" {
		if err := report.Chart().Save(o.plot); err != nil {
			return err
		}
	}
	return o.print(report)
}
