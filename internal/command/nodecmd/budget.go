package nodecmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
)

func budgetCommand() *cobra.Command {
	var dir string
	var limits ledger.Limits
	cmd := &cobra.Command{
		Use:   "budget",
		Short: "Save new limits in the ledger, or show it",
		Long: `Save new limits for later runs. What has been spent stays spent, and the budget covers it too:
after one run at ε = 1, a budget of 2 allows one more. An edge that is in every run is then protected
only at the sum of their ε.`,
		Example: `  billboard node budget --dir north --budget 2
  billboard node budget --dir north --budget 5 --max-epsilon 2`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if limits != (ledger.Limits{}) {
				if err := offline.SetLimits(dir, limits); err != nil {
					return err
				}
			}
			status, err := offline.ReadStatus(dir)
			if err == nil {
				printLedger(cmd.OutOrStdout(), status.Ledger)
			}
			return err
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().Var(&limits.MaxEpsilon, "max-epsilon", "the most that one run may spend (default: as it is)")
	cmd.Flags().Var(&limits.Budget, "budget", "the most that all runs, past ones included, may spend together (default: as it is)")
	return cmd
}

func printLedger(out io.Writer, l *ledger.Ledger) {
	switch {
	case l == nil:
		cli.Field(out, "ledger", "none, so this node can only decode")
		return
	case l.Overspent():
		cli.Field(out, "ledger", "ε = %s spent; at most %s in one run. A --budget given to 'node' let it pass the saved budget of %s.", l.Spent(), l.MaxEpsilon, l.Budget)
	default:
		cli.Field(out, "ledger", "ε = %s spent, of a budget of %s; at most %s in one run", l.Spent(), l.Budget, l.MaxEpsilon)
	}
	for _, charge := range l.Charges {
		cli.Field(out, "charge", "ε = %s for run %s", charge.Epsilon, ops.ShortRun(charge.Run))
	}
	printRoom(out, l)
}

func printRoom(out io.Writer, l *ledger.Ledger) {
	if l == nil {
		cli.Field(out, "next run", "There is no ledger, so this node can only decode.")
	} else if room := l.Room(); room.Float64() == 0 {
		cli.Field(out, "next run", "The ledger allows none. 'node budget' saves new limits.")
	} else {
		cli.Field(out, "next run", "It may spend up to ε = %s.", room)
	}
}
