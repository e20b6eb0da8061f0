package simcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/files/labelfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/central"
)

// demoGraph has hubs far above the default cap.
const demoGraph = "powerlaw:n=10000,m=200000"

type runOptions struct {
	runFlags
	source  graphflags.Flags
	plan    planflags.Flags
	hosts   int
	matches string
	// For marking.
	arboricity int64
	marks      string
}

func runCommand() *cobra.Command {
	var options runOptions
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Match a graph privately, and compare with the optimum",
		Long: `Match each vertex to at most b of its neighbours under differential privacy, and compare the
size with the fractional optimum and with non-private greedy.

A roster taken from an edge list reveals who has an edge at all; --roster supplies a public one.`,
		Example: `  sim run --graph friends.txt --epsilon 1 --b 100
  sim run --graph friends.csv.gz --protocol sequential --benchmark 20 --matches matches.tsv
  sim run --generate powerlaw:n=100000,m=1000000 --transcript run.bin --json`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	options.source.Register(cmd)
	options.plan.Register(cmd, sim.Mechanisms()...)
	options.register(cmd)
	cmd.Flags().IntVar(&options.hosts, "hosts", 1, "deal the vertices to this many simulated hosts")
	cmd.Flags().StringVar(&options.matches, "matches", "", "write the matched edges to this `file`")
	cmd.Flags().Int64Var(&options.arboricity, "arboricity", 0, "marking: a public `bound` on the arboricity (default: spend ε/2 on a noisy one)")
	cmd.Flags().StringVar(&options.marks, "marks", "", "marking: write the marks that neighbours exchange, which are not protected, to this `file`")
	return cmd
}

func (o *runOptions) run(cmd *cobra.Command) error {
	params, err := o.plan.Params()
	if err != nil {
		return err
	}
	if o.hosts < 1 {
		return cli.Usagef("--hosts is %d; it must be at least 1", o.hosts)
	}
	if params.Protocol != central.Marking && (o.arboricity != 0 || o.marks != "") {
		return cli.Usagef("--arboricity and --marks apply only to --protocol %s", central.Marking)
	}
	if err := positiveIfGiven(cmd, "arboricity"); err != nil {
		return err
	}
	if err := cli.CheckOutputs([]string{o.source.Path, o.source.RosterPath}, o.transcript, o.matches, o.marks); err != nil {
		return err
	}
	if !o.source.Given() && !cmd.HasParent() {
		o.source.Spec = demoGraph
	}
	g, _, err := o.source.Load(cmd)
	if err != nil {
		return err
	}

	request := sim.Request{Params: params, Randomness: o.randomness(), Hosts: o.hosts, Arboricity: o.arboricity}
	var outcome *sim.Outcome
	err = o.withTranscript(func(transcript io.Writer) (err error) {
		bar := cli.Progress("matching")
		defer bar.Done()
		request.Transcript, request.Progress = transcript, bar.Set
		outcome, err = sim.Match(g, request)
		return err
	})
	if err != nil {
		return err
	}
	for _, warning := range outcome.Warnings {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if err := writeMatches(o.matches, g, outcome.Matches); err != nil {
		return err
	}
	if err := writePrivate(o.marks, func(w io.Writer) error { return labelfile.WriteMarks(w, g.Roster(), outcome.Marks()) }); err != nil {
		return err
	}

	report := sim.NewReport(o.source.Source(), g, request, outcome)
	if !o.noOptimum {
		bar := cli.Progress("finding the optimum")
		report.Compare(g, bar.Set)
		bar.Done()
	}
	return o.print(report)
}
