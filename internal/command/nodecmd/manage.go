package nodecmd

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
)

// setupCommands are those that a host's owner runs before and between runs.
func setupCommands() []*cobra.Command {
	return []*cobra.Command{initCommand(), trustCommand(), checkCommand(), statusCommand(), budgetCommand(), abandonCommand()}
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
			status, err := node.ReadStatus(dir)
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

func printStatus(out io.Writer, s *node.Status) {
	cli.Field(out, "host", "%s: %s, %s", s.Host, cli.Plural(s.Vertices, "vertex"), s.Key)
	cli.Field(out, "fingerprint", "%s", s.Fingerprint)
	cli.Field(out, "pinned", "%s", strings.Join(s.Pinned, ", "))
	printLedger(out, s.Ledger)
	if s.Unfinished {
		cli.Field(out, "unfinished", "run %s, at round %s", ops.ShortRun(s.Run), cli.Count(s.Round))
	}
}

func checkCommand() *cobra.Command {
	var dir, lists, transcript string
	var reading graphflags.Flags
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Say, offline, what a run would ignore in the list file",
		Long: `A running node silently ignores unknown neighbours, repeats and loops, since a complaint would reveal
an edge. This counts them without connecting. Its output is as private as the lists.`,
		Example: `  node check --dir north
  node check --dir north --lists friends.csv --transcript run.bin`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			options, err := reading.Options()
			if err != nil {
				return err
			}
			findings, err := node.Check(dir, lists, transcript, options)
			if err != nil {
				return err
			}
			graphflags.PrintNotices(cmd, findings.Report)
			out := cmd.OutOrStdout()
			cli.Field(out, "read", "%s records, as %s", cli.Count(findings.Records), findings.Format)
			if !findings.OnRoster {
				cli.Field(out, "roster", "Not known before the first run; name a transcript with --transcript to check against one.")
				return nil
			}
			cli.Field(out, "ignored", "%s with an end that is not on the roster, %s repeats, %s loops",
				cli.Count(findings.Unknown), cli.Count(findings.Repeats), cli.Count(findings.Loops))
			cli.Field(out, "other hosts'", "%s vertices start a line but are not on this host's card", cli.Count(findings.Foreign))
			return nil
		},
	}
	dirFlag(cmd, &dir)
	listsFlags(cmd, &lists, &reading)
	cmd.Flags().StringVar(&transcript, "transcript", "", "take the roster from this `file` (default: the directory's copy)")
	return cmd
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
			archive, err := node.Abandon(dir)
			if err == nil {
				serveflags.PrintAbandoned(cmd.OutOrStdout(), archive)
			}
			return err
		},
	}
	dirFlag(cmd, &dir)
	return cmd
}
