package nodecmd

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/command/serveflags"
)

// setupCommands are those that a host's owner runs before and between runs.
func setupCommands() []*cobra.Command {
	return []*cobra.Command{initCommand(), trustCommand(), importCommand(), checkCommand(), statusCommand(), budgetCommand(), abandonCommand()}
}

func statusCommand() *cobra.Command {
	var dir string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show the ledger and the latest run",
		Example: "  billboard node status --dir demo/host-1",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			status, err := offline.ReadStatus(dir)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), status)
			}
			printStatus(cmd.OutOrStdout(), status)
			return nil
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printStatus(out io.Writer, s *offline.Status) {
	cli.Field(out, "host", "%s: %s, %s", s.Host, cli.Plural(s.Vertices, "vertex"), s.Key)
	cli.Field(out, "fingerprint", "%s", s.Fingerprint)
	cli.Field(out, "pinned", "%s", strings.Join(s.Pinned, ", "))
	printLedger(out, s.Ledger)
	if s.Unfinished {
		cli.Field(out, "unfinished", "run %s, at round %s", ops.ShortRun(s.Run), cli.Count(s.Round))
	}
}

func abandonCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "abandon",
		Short: "Give up the current run, to be free for another",
		Long: `Erase the run's noise key and move its transcript to DIR/runs. The node can never answer that run
again, and the ledger's charge for it stands.`,
		Example: "  billboard node abandon --dir demo/host-1",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			archive, err := offline.Abandon(dir)
			if err == nil {
				serveflags.PrintAbandoned(cmd.OutOrStdout(), archive)
			}
			return err
		},
	}
	dirFlag(cmd, &dir)
	return cmd
}
