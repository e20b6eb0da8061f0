package simcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/protocol"
)

func planCommand() *cobra.Command {
	var (
		flags  planflags.Flags
		n      int
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "plan --n N",
		Short: "Say what the parameters buy, with no data",
		Long: `Work out the threshold, the rounds and the guarantee from public parameters alone, beside what the
paper's theorem would demand. Planning reads no edge and spends no privacy.`,
		Example: `  sim plan --n 4039 --epsilon 1 --b 100
  sim plan --n 1000000 --epsilon 0.5 --benchmark 50
  sim plan --n 4039 --protocol parallel --calibration paper`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("n") {
				return cli.Usagef("give the number of vertices with --n")
			}
			plan, err := flags.Plan(n)
			if err != nil {
				return err
			}
			report := sim.NewPlanReport(plan)
			for _, warning := range report.Warnings {
				cli.Warn(cmd.ErrOrStderr(), "%s", warning)
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), report)
			}
			report.Print(cmd.OutOrStdout())
			return nil
		},
	}
	cmd.Flags().IntVar(&n, "n", 0, "the number of vertices")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	flags.Register(cmd, protocol.Protocols()...)
	return cmd
}
