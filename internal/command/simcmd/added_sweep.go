package simcmd

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/sim/added"
	"github.com/billboard/billboard/internal/sim/chart"
)

type addedSweepOptions struct {
	added.Sweep
	source          graphflags.Flags
	settings        *addedflags.Flags
	csv, plot       string
	figure, against string
	json            bool
}

func addedSweepCommand(choice *addedflags.Choice) *cobra.Command {
	var o addedSweepOptions
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Run " + choice.Chosen[0].Name + " over a grid of ε and its other settings",
		Long: `Run every combination of the settings several times, on all cores, and print the mean of each figure.
The plot is against ε, if it has several values, or the setting that --against names, with
a line for each value of the others.

A sweep is an evaluation, not a private release. Every trial is seeded, so that 'sim run --seed' can repeat it.`,
		Example: `  sim sweep --graph friends.txt --epsilon 0.5,1,2,4 --trials 10 --plot error.png --csv trials.csv`,
		Args:    cli.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	o.source.Register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&o.Trials, "trials", 5, "runs of each combination")
	flags.IntVar(&o.Hosts, "hosts", 1, "deal the vertices to this many simulated hosts")
	flags.Uint64Var(&o.Seed, "seed", 0, "the first trial's seed; later trials count up from it (default: random)")
	flags.StringVar(&o.csv, "csv", "", "write one row for each trial to this `file`")
	flags.StringVar(&o.plot, "plot", "", "draw one figure in this .png or .svg `file`")
	flags.StringVar(&o.figure, "figure", "", "the `name` of the figure to plot (default: the first of the evaluation)")
	flags.StringVar(&o.against, "against", "", "the `setting` to plot it against (default: ε, or else the first with several numbers)")
	flags.BoolVar(&o.json, "json", false, "print one JSON object")
	o.settings = choice.Register(cmd, true)
	return cmd
}

func (o *addedSweepOptions) check(cmd *cobra.Command) (err error) {
	const mostTrials = 1_000_000
	cells, err := o.settings.Cells()
	if err != nil {
		return err
	}
	for _, cell := range cells {
		o.Cells = append(o.Cells, added.Cell{Cell: cell})
	}
	switch {
	case o.Trials > mostTrials/len(o.Cells):
		return cli.Usagef("a sweep holds at most %s trials; lower --trials or shrink the grid", cli.Count(mostTrials))
	case o.plot != "":
		err = cmp.Or(chart.CheckPath(o.plot), o.checkAxis())
	case o.figure != "" || o.against != "":
		return cli.Usagef("--figure and --against choose what to plot, so name a file with --plot")
	}
	return cmp.Or(err, positiveIfGiven(cmd, "trials", "hosts"),
		cli.CheckOutputs([]string{o.source.Path, o.source.RosterPath}, o.csv, o.plot))
}

// checkAxis takes a setting by its own name or its flag's.
func (o *addedSweepOptions) checkAxis() error {
	axes := o.Axes()
	for _, name := range axes {
		if o.against == "" || o.against == name || o.against == addedflags.FlagOf(name) {
			o.against = name
			return nil
		}
	}
	return cli.Usagef("--against needs a setting with several numbers; here that is %s", strings.Join(axes, " or "))
}

func (o *addedSweepOptions) run(cmd *cobra.Command) (err error) {
	if err := o.check(cmd); err != nil {
		return err
	}
	if !cmd.Flags().Changed("seed") {
		o.Seed = freshSeed()
	}
	if o.Graph, _, err = o.source.Load(cmd); err != nil {
		return err
	}
	o.Source = o.source.Source()
	bar := cli.Progress("sweeping")
	err = o.Run(cmd.Context(), bar.Set)
	if bar.Done(); err != nil {
		return err
	}
	// Each output is tried whatever became of the others, so that one failure does not lose long work.
	return errors.Join(o.writeCSV(), o.writePlot(), (&runFlags{cmd: cmd, json: o.json}).print(&o.Sweep))
}

func (o *addedSweepOptions) writeCSV() error {
	if o.csv == "" {
		return nil
	}
	return atomicfile.Write(o.csv, atomicfile.Public, o.WriteCSV)
}

func (o *addedSweepOptions) writePlot() error {
	if o.plot == "" {
		return nil
	}
	c, err := o.Chart(o.figure, o.against)
	if err != nil {
		return err
	}
	return c.Save(o.plot)
}
