package nodecmd

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/transcript"
)

type initOptions struct {
	node.Setup
	dir, vertices, curatorKey string
}

func initCommand() *cobra.Command {
	o := initOptions{Setup: node.Setup{Limits: ledger.Limits{MaxEpsilon: "1"}}}
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Make a host's key, ledger and card",
		Long: `Make a host's directory: its key, its ledger, and the card to send to the curator.
The card holds the host's name, public key and vertices. All three become public, so list every
vertex that the host stands for, with edges or without. By default the ledger allows one run at ε ≤ 1.

Run again, init writes a new card and pins the given curator key, but keeps the key and the ledger.`,
		Example: `  node init --dir north --vertices members.txt --curator-key curator.pub
  node init --dir north --vertices members.txt --curator-key ed25519:Zk3… --max-epsilon 0.5 --budget 2`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	dirFlag(cmd, &o.dir)
	flags := cmd.Flags()
	flags.StringVar(&o.Name, "name", "", "the host's public `name` (default: the directory's)")
	flags.StringVar(&o.vertices, "vertices", "", "the `file` of this host's vertices, one label a line (required)")
	flags.StringVar(&o.curatorKey, "curator-key", "", "the curator's public `key`, as text or as a file that holds it (required)")
	flags.Var(&o.Limits.MaxEpsilon, "max-epsilon", "the most that one run may spend")
	flags.Var(&o.Limits.Budget, "budget", "the most that all runs may spend together (default: --max-epsilon)")
	serveflags.Require(cmd, "vertices", "curator-key")
	return cmd
}

func (o *initOptions) run(cmd *cobra.Command) error {
	absolute, err := filepath.Abs(o.dir)
	if err != nil {
		return err
	}
	o.Name, o.Limits.Budget = cmp.Or(o.Name, filepath.Base(absolute)), cmp.Or(o.Limits.Budget, o.Limits.MaxEpsilon)
	if err := identity.CheckName(o.Name); err != nil {
		return cli.Usagef("%w; choose one with --name", err)
	}
	if stored, err := os.ReadFile(o.curatorKey); err == nil {
		o.curatorKey = string(stored)
	}
	if o.CuratorKey, err = transcript.ParseKey(o.curatorKey); err != nil {
		return cli.Usagef("--curator-key: %w, or a file that holds them", err)
	}
	vertices, report, err := graph.ReadRosterFile(o.vertices, graph.Options{})
	if err != nil {
		return err
	}
	graphflags.PrintNotices(cmd, report)
	o.Labels = vertices.Labels()
	if _, err := node.Init(o.dir, o.Setup); err != nil {
		return err
	}
	status, err := node.ReadStatus(o.dir)
	if err != nil {
		return err
	}
	if given := cmd.Flags().Changed; status.Ledger.Limits != o.Limits && (given("max-epsilon") || given("budget")) {
		cli.Warn(cmd.ErrOrStderr(), "the ledger was there already and keeps its limits; save others with 'node budget'")
	}
	printStatus(cmd.OutOrStdout(), status)
	cli.Field(cmd.OutOrStdout(), "next", "Send %s to the curator, and put this host's edges in %s.",
		filepath.Join(o.dir, identity.CardFile), filepath.Join(o.dir, node.ListsFile))
	return nil
}
