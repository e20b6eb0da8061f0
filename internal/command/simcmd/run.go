package simcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/files/labelfile"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// demoGraph has hubs far above the default cap.
const demoGraph = "powerlaw:n=10000,m=200000"

type runOptions struct {
	runFlags
	source listFlags
	plan   planflags.Flags
	hosts  networkFlags
	except []string
	// Outputs.
	matches, matchesCSV, short, secrets string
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

For lists that people wrote themselves, which are mostly not returned, give --lists. For applications or bids, give --open.
A roster taken from an edge list reveals who has an edge at all; --roster supplies a public one.`,
		Example: `  sim run --graph likes.csv --lists --b 2 --epsilon 1 --matches-csv matches.csv
  sim run --graph bids.csv --bipartite --open right --b-left 6 --b-right 3
  sim run --graph friends.txt --protocol picks --b 5 --transcript run.bin
  sim run --graph friends.txt --hosts all --light --latency 40ms --bandwidth 10Mbit --drop 0.05`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	options.source.register(cmd)
	options.plan.Register(cmd, sim.Mechanisms()...)
	options.plan.DescribeDefault("picks with --lists or --open; else rising, or sealed at a small cap")
	options.register(cmd)
	options.hosts.register(cmd)
	cmd.Flags().StringVar(&options.matches, "matches", "", "write the matched edges to this `file`, one a line with a tab between the ends")
	cmd.Flags().StringVar(&options.matchesCSV, "matches-csv", "", "write the matches to this `file` as CSV, with a header and any weights, for a spreadsheet")
	cmd.Flags().StringVar(&options.short, "short", "", "write each vertex that is below its cap, and the capacity it has left, to this CSV `file`")
	graphflags.RegisterExcept(cmd, &options.except)
	cmd.Flags().StringVar(&options.secrets, "secrets", "", "sealed and picks: write the hosts' secrets, which decoding the transcript needs, to this `file`; never publish it")
	cmd.Flags().Int64Var(&options.arboricity, "arboricity", 0, "marking: a public `bound` on the arboricity (default: spend ε/2 on a noisy one)")
	cmd.Flags().StringVar(&options.marks, "marks", "", "marking: write the marks that neighbours exchange, which are not protected, to this `file`")
	return cmd
}

func (o *runOptions) run(cmd *cobra.Command) error {
	if err := o.check(cmd); err != nil {
		return err
	}
	g, params, err := o.load(cmd)
	if err != nil {
		return err
	}
	request := sim.Request{Params: params, Randomness: o.randomness(), Arboricity: o.arboricity, Lists: o.source.lists}
	o.hosts.apply(&request, g.NumVertices())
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
	report := sim.NewReport(o.source.Source(), g, request, outcome)
	for _, warning := range append(outcome.Warnings, o.fileWarnings(outcome)...) {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if o.json && report.Reason != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: running %s, since %s\n", report.Protocol, report.Reason)
	}
	if err := o.write(g, outcome, report); err != nil {
		return err
	}
	if !o.noOptimum {
		bar := cli.Progress("finding the optimum")
		report.Compare(g, bar.Set)
		bar.Done()
	}
	return o.print(report)
}

// check finds the mistakes that need no graph.
func (o *runOptions) check(cmd *cobra.Command) error {
	params, err := o.plan.Params()
	if err != nil {
		return err
	}
	if err := cmp.Or(o.hosts.check(), o.source.check(cmd)); err != nil {
		return err
	}
	if params.Protocol != central.Marking && (o.arboricity != 0 || o.marks != "") {
		return cli.Usagef("--arboricity and --marks apply only to --protocol %s", central.Marking)
	}
	if o.secrets != "" && o.plan.Chosen() && !protocol.FactsOf(params.Protocol).SecretCoins && params.Protocol != protocol.Auto {
		return cli.Usagef("%s has no secret coins, so it is decoded without --secrets", params.Protocol)
	}
	if err := positiveIfGiven(cmd, "arboricity"); err != nil {
		return err
	}
	inputs := append([]string{o.source.Path, o.source.RosterPath, o.plan.CapsPath}, o.except...)
	return cli.CheckOutputs(inputs, o.transcript, o.matches, o.matchesCSV, o.short, o.secrets, o.marks)
}

func (o *runOptions) load(cmd *cobra.Command) (g *graph.Graph, params protocol.Params, err error) {
	if !o.source.Given() && cmd.Name() != "run" {
		o.source.Spec = demoGraph
	}
	params, _ = o.plan.Params() // checked already
	if g, err = o.source.load(cmd, params.Weights); err == nil && o.except != nil {
		g, err = o.source.without(cmd, g, o.except, params.Weights)
	}
	if err != nil {
		return nil, params, err
	}
	if params, err = o.plan.ParamsOn(g.Roster(), nil); err != nil {
		return nil, params, err
	}
	if !o.plan.Chosen() {
		params.Protocol = ""
	}
	o.source.settle(&o.plan.Visits, &params, o.hosts.missed)
	if err := planflags.Uncapped(params, g.Roster()); err != nil {
		cli.Warn(cmd.ErrOrStderr(), "%v", err)
	} else if o.except != nil && (params.Caps == nil || params.B != 0 || params.BLeft != 0 || params.BRight != 0) {
		cli.Warn(cmd.ErrOrStderr(), "these caps come on top of the matches in %s; to keep within the earlier caps, "+
			"give only --caps with that run's --short file, and --b 0", o.except[0])
	}
	return g, params, checkWeights(cmd, g, params.Weights)
}

func (o *runOptions) fileWarnings(outcome *sim.Outcome) (warnings []string) {
	switch hasSecrets := len(outcome.Secrets) > 0; {
	case hasSecrets && o.secrets == "" && o.transcript != "":
		warnings = append(warnings, "the hosts' secrets were not kept, so the transcript can be verified and shown, but not decoded; --secrets FILE keeps them")
	case !hasSecrets && o.secrets != "":
		warnings = append(warnings, "this run has public coins or no transcript, so it needs no secrets, and none were written")
	}
	if plan := outcome.Plan; o.source.Reading.Mutual && plan != nil && outcome.Rounds > 0 && !plan.Discover {
		warnings = append(warnings, mutualWarning)
	}
	if strings.EqualFold(filepath.Ext(o.matches), ".csv") {
		warnings = append(warnings, "--matches writes tabs and no header, whatever the file's name; for a spreadsheet, use --matches-csv")
	}
	return warnings
}

// write tries each output whatever became of the others, since a run cannot be repeated for free.
func (o *runOptions) write(g *graph.Graph, outcome *sim.Outcome, report *sim.Report) error {
	var weight func(graph.Edge) float64
	if report.Weight != nil {
		weight = func(e graph.Edge) float64 { return g.Weight(e.U, e.V) }
	}
	var secretsErr error
	if o.secrets != "" && len(outcome.Secrets) > 0 {
		secretsErr = secretfile.Write(o.secrets, outcome.Run, outcome.Secrets...)
	}
	return errors.Join(
		secretsErr,
		writeMatches(o.matches, g, outcome.Matches),
		writePrivate(o.matchesCSV, func(w io.Writer) error { return g.Roster().WriteMatchesCSV(w, outcome.Matches, weight) }),
		writePrivate(o.short, report.Loads.WriteShort),
		writePrivate(o.marks, func(w io.Writer) error { return labelfile.WriteMarks(w, g.Roster(), outcome.Marks()) }),
	)
}
