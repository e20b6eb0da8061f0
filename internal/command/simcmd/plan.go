package simcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

type planOptions struct {
	flags        planflags.Flags
	n, left      int
	roster       string
	json, tables bool
}

func planCommand() *cobra.Command {
	var o planOptions
	cmd := &cobra.Command{
		Use:   "plan --n N",
		Short: "Say what the parameters buy, with no data",
		Long: `Work out the rounds and the guarantee from public parameters alone, compare the protocols, and show
what another ε would buy. Planning reads no edge and spends no privacy.`,
		Example: `  sim plan --n 4039 --epsilon 1 --b 5
  sim plan --n 20500 --left 20000 --b-left 1 --b-right 40
  sim plan --n 1000000 --epsilon 0.5 --benchmark 50
  sim plan --n 4039 --protocol parallel --calibration paper`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	cmd.Flags().IntVar(&o.n, "n", 0, "the number of vertices")
	cmd.Flags().IntVar(&o.left, "left", 0, "how many of them are on the left side (default: half, if a side has a cap)")
	cmd.Flags().StringVar(&o.roster, "roster", "", "in place of --n and --left: the public `file` of all vertices, which --caps needs")
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&o.tables, "tables", false, "picks: add to the JSON the chance of each way to stop, at the cap --b")
	o.flags.Register(cmd, planflags.Local()...)
	o.flags.DescribeDefault("picks with --discover or --turns; else rising, or sealed at a small cap")
	return cmd
}

func (o *planOptions) run(cmd *cobra.Command) error {
	params, err := o.params(cmd)
	if err != nil {
		return err
	}
	if !o.flags.Chosen() {
		params.Protocol = ""
	}
	if o.tables && !o.json {
		return cli.Usagef("--tables are too long to print as text; add --json")
	}
	o.flags.Visits.Settle(&params, false)
	report, err := sim.NewPlanReport(o.n, params)
	if err != nil {
		return err
	}
	if err := report.CheckTables(o.tables); err != nil {
		return err
	}
	for _, warning := range report.Warnings {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if o.json {
		return cli.PrintJSON(cmd.OutOrStdout(), report)
	}
	report.Print(cmd.OutOrStdout())
	return nil
}

func (o *planOptions) params(cmd *cobra.Command) (params protocol.Params, err error) {
	given := cmd.Flags().Changed
	switch {
	case o.roster != "" && (given("n") || given("left")):
		return params, cli.Usagef("--roster gives the vertices and their sides, so leave out --n and --left")
	case o.roster != "":
		roster, report, err := graph.ReadRosterFile(o.roster, graph.Options{})
		if err != nil {
			return params, err
		}
		graphflags.PrintNotices(cmd, report)
		o.n = roster.Len()
		return o.flags.ParamsOn(roster, nil)
	case o.flags.CapsPath != "":
		return params, cli.Usagef("--caps names vertices, so list them all with --roster FILE in place of --n")
	case !given("n"):
		return params, cli.Usagef("give the number of vertices with --n")
	}
	params, err = o.flags.Params()
	if params.Left = o.left; !given("left") && params.CapsDiffer() {
		params.Left = o.n / 2
	}
	return params, err
}
