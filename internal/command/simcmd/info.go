package simcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/graph"
)

type graphInfo struct {
	Format    string   `json:"format"`
	Vertices  int      `json:"vertices"`
	Edges     int      `json:"edges"`
	MaxDegree int      `json:"max_degree"`
	Isolated  int      `json:"isolated"`
	Bipartite bool     `json:"bipartite"`
	Left      int      `json:"left,omitempty"`
	Right     int      `json:"right,omitempty"`
	Records   int      `json:"records"`
	Repeats   int      `json:"repeats"`
	Reversed  int      `json:"reversed"`
	Loops     int      `json:"self_loops"`
	Notices   []string `json:"notices"`
}

func infoCommand() *cobra.Command {
	var source graphflags.Flags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info --graph FILE",
		Short: "Say what a graph file holds and how it was read",
		Long: `Read a graph as every other command would, and print its format, its size, and how many
records were folded to make it simple and undirected. The counts are exact, not private.`,
		Example: `  sim info --graph friends.csv.gz
  sim info --graph ratings.dat --bipartite --json
  sim info --graph calls.csv --columns caller,callee`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				if source.Given() {
					return cli.Usagef("unexpected argument %q: the graph is already named", args[0])
				}
				source.Path = args[0]
			}
			g, report, err := source.Load(cmd)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), describeGraph(g, report))
			}
			describeGraph(g, report).print(cmd.OutOrStdout())
			return nil
		},
	}
	source.Register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func describeGraph(g *graph.Graph, report graph.Report) graphInfo {
	info := graphInfo{
		Format: report.Format, Vertices: g.NumVertices(), Edges: g.NumEdges(), MaxDegree: g.MaxDegree(),
		Bipartite: g.Roster().Bipartite(), Notices: append([]string{}, report.Notices...),
		Records: report.Records, Repeats: report.Repeats, Reversed: report.Reversed, Loops: report.Loops,
	}
	var sides [graph.Right + 1]int
	for v := range uint32(g.NumVertices()) {
		sides[g.Roster().Side(v)]++
		if g.Degree(v) == 0 {
			info.Isolated++
		}
	}
	info.Left, info.Right = sides[graph.Left], sides[graph.Right]
	return info
}

func (i graphInfo) print(w io.Writer) {
	cli.Field(w, "format", "%s", i.Format)
	cli.Field(w, "vertices", "%s (%s isolated)", cli.Count(i.Vertices), cli.Count(i.Isolated))
	if i.Bipartite {
		cli.Field(w, "sides", "%s left, %s right", cli.Count(i.Left), cli.Count(i.Right))
	}
	cli.Field(w, "edges", "%s", cli.Count(i.Edges))
	cli.Field(w, "max degree", "%s", cli.Count(i.MaxDegree))
	cli.Field(w, "records", "%s (folded: %s repeated, %s reversed, %s self-loops)",
		cli.Count(i.Records), cli.Count(i.Repeats), cli.Count(i.Reversed), cli.Count(i.Loops))
}
