package simcmd

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/split"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

func splitCommand() *cobra.Command {
	var source listFlags
	var caps string
	layout := split.Layout{Limits: split.DemoLimits}
	cmd := &cobra.Command{
		Use:   "split",
		Short: "Lay a graph out as a demonstration cluster",
		Long: `Deal a graph's vertices to hosts, and write OUT/curator and OUT/host-1 … OUT/host-K, with keys, ledgers
and one list file each. Sides and caps go on the hosts' cards, weights go in their lists, and each host
pins every card. Splitting the same graph again changes nothing. With --lists, --open or --max-list the
cards allow discovery, and the curator runs picks unless it is told otherwise.

This is for demonstrations: whoever runs it sees every edge and key, and the ledgers are generous.
A real deployment uses 'curator init' and 'node init'.

` + serveflags.EnvironmentHelp,
		Example: `  sim split --graph friends.txt --hosts 4 --out demo
  sim split --generate powerlaw:n=10000,m=200000 --hosts 8 --out demo --force`,
		Args:    cli.NoArgs,
		PreRunE: serveflags.FromEnvironment,
		RunE:    func(cmd *cobra.Command, _ []string) error { return runSplit(cmd, &source, caps, layout) },
	}
	source.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&caps, "caps", "", "a `file` with a label and its cap on each line, to go on the hosts' cards")
	flags.IntVar(&layout.Hosts, "hosts", 4, "the number of hosts, `K`")
	flags.StringVar(&layout.Dir, "out", "", "the `directory` to write (required)")
	flags.BoolVar(&layout.Force, "force", false, "replace the lists and roster of another split; keys, ledgers and transcripts are kept")
	flags.BoolVar(&layout.Abandon, "abandon", false, "set every directory's run aside, finished or not, so that a new one can start")
	flags.Var(&layout.Limits.MaxEpsilon, "max-epsilon", "for new ledgers: the most that one run may spend")
	flags.Var(&layout.Limits.Budget, "budget", "for new ledgers: the most that all runs may spend together")
	serveflags.Require(cmd, "out")
	return cmd
}

func runSplit(cmd *cobra.Command, source *listFlags, capsPath string, layout split.Layout) error {
	if layout.Hosts < 1 {
		return cli.Usagef("--hosts is %d; it must be at least 1", layout.Hosts)
	}
	if info, err := os.Stat(layout.Dir); err == nil && !info.IsDir() {
		return cli.Usagef("--out is %s, which is a file; name a directory", layout.Dir)
	}
	if err := source.check(cmd); err != nil {
		return err
	}
	g, err := source.load(cmd, protocol.WeightRange{})
	if err != nil {
		return err
	}
	layout.Lists = source.lists
	if g.NumVertices() < max(2, layout.Hosts) {
		return cli.Usagef("the graph has %d vertices, and needs at least 2 and one for each of the %d hosts", g.NumVertices(), layout.Hosts)
	}
	if capsPath != "" {
		caps, report, err := graph.ReadCapsFile(capsPath, graph.Options{Expected: g.Roster()})
		if err != nil {
			return err
		}
		graphflags.PrintNotices(cmd, report)
		if layout.Caps, err = caps.On(g.Roster()); err != nil {
			return err
		}
	}
	unchanged, err := layout.Write(g)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	cli.Field(out, "split", "%s and %s over %s, in %s",
		cli.Plural(g.NumVertices(), "vertex"), cli.Plural(g.NumEdges(), "edge"), cli.Plural(layout.Hosts, "host"), layout.Dir)
	if unchanged {
		cli.Field(out, "unchanged", "This split was there already. After a finished run, 'curator --new-run' starts another.")
	} else {
		cli.Field(out, "ledgers", "A new one allows ε ≤ %s in a run and %s in all.", layout.Limits.MaxEpsilon, layout.Limits.Budget)
	}
	cli.Field(out, "next", "curator --dir %s --quorum all", layout.CuratorDir())
	cli.Field(out, "", "node --dir %s   (and likewise for each other host)", layout.HostDir(0))
	if g.Weighted() {
		cli.Field(out, "weights", "They count only if you give the curator the scale's --weight-range LO,HI, and for ranks --low-is-best.")
	}
	return nil
}
