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

type coverOptions struct {
	runFlags
	source         graphflags.Flags
	budget         planflags.Flags
	params         central.CoverParams
	cover, degrees string
}

func coverCommand() *cobra.Command {
	var options coverOptions
	cmd := &cobra.Command{
		Use:   "cover",
		Short: "Find a vertex cover privately, and compare with the LP lower bound",
		Long: `Publish an order of the vertices, from which each edge can tell which of its ends covers it.

--privacy edge hides each edge in the order. --privacy node hides the whole graph, but an edge then
needs its ends' true degrees, which are NOT protected. With --calibration paper it is the paper's
pipeline, which is NOT private.`,
		Example: `  sim cover --graph friends.txt --privacy edge --epsilon 1 --cover cover.txt
  sim cover --graph friends.txt --privacy node --transcript run.bin --degrees degrees.tsv`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	options.source.Register(cmd)
	options.budget.RegisterBudget(cmd)
	options.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&options.params.Privacy, "privacy", central.EdgePrivacy, "what the billboard protects: `edge|node`")
	flags.Int64Var(&options.params.Arboricity, "arboricity", 0, "at paper calibration: a public `bound` on the arboricity (default: a noisy one)")
	flags.Float64Var(&options.params.Eta, "eta", 0, "at paper calibration: the sparsifier's `η` (default 0.5)")
	flags.StringVar(&options.cover, "cover", "", "write the cover's vertices to this `file`")
	flags.StringVar(&options.degrees, "degrees", "", "write the true degrees, which decoding needs under node privacy, to this `file`")
	cli.Choices(cmd, "privacy", central.EdgePrivacy, central.NodePrivacy)
	return cmd
}

func (o *coverOptions) run(cmd *cobra.Command) error {
	budget, err := o.budget.Params()
	if err != nil {
		return err
	}
	o.params.Epsilon, o.params.Calibration = budget.Epsilon, budget.Calibration
	if cmd.Flags().Changed("beta") {
		o.params.Beta = budget.Beta
	}
	if err := cli.OneOf("privacy", o.params.Privacy, central.EdgePrivacy, central.NodePrivacy); err != nil {
		return err
	}
	if err := positiveIfGiven(cmd, "arboricity", "eta"); err != nil {
		return err
	}
	if err := cli.CheckOutputs([]string{o.source.Path, o.source.RosterPath}, o.transcript, o.cover, o.degrees); err != nil {
		return err
	}
	g, _, err := o.source.Load(cmd)
	if err != nil {
		return err
	}
	var report *sim.CoverReport
	err = o.withTranscript(func(transcript io.Writer) (err error) {
		report, err = sim.Cover(o.source.Source(), g, o.params, o.randomness(), transcript)
		return err
	})
	if err != nil {
		return err
	}
	for _, warning := range report.Warnings {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if err := writePrivate(o.cover, func(w io.Writer) error { return labelfile.WriteVertices(w, g.Roster(), report.Cover) }); err != nil {
		return err
	}
	if err := writePrivate(o.degrees, func(w io.Writer) error { return labelfile.WriteDegrees(w, g) }); err != nil {
		return err
	}
	if !o.noOptimum {
		report.Compare(g)
	}
	return o.print(report)
}
