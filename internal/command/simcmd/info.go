package simcmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/graph"
)

type graphInfo struct {
	Format    string      `json:"format"`
	Vertices  int         `json:"vertices"`
	Edges     int         `json:"edges"`
	MaxDegree int         `json:"max_degree"`
	Isolated  int         `json:"isolated"`
	Bipartite bool        `json:"bipartite"`
	Left      int         `json:"left,omitempty"`
	Right     int         `json:"right,omitempty"`
	Records   int         `json:"records"`
	Repeats   int         `json:"repeats"`
	Reversed  int         `json:"reversed"`
	Loops     int         `json:"self_loops"`
	Filtered  int         `json:"filtered,omitempty"`
	OneWay    int         `json:"one_way,omitempty"`
	Weights   []float64   `json:"weight_range,omitempty"`
	First     []shownEdge `json:"first_edges,omitempty"`
	Notices   []string    `json:"notices"`

	Layout []string       `json:"layout,omitempty"`
	Rows   []string       `json:"first_rows,omitempty"`
	Merged int            `json:"merged_rows,omitempty"`
	Unused map[string]int `json:"unused_cells,omitempty"`
}

type shownEdge struct {
	U      string   `json:"u"`
	V      string   `json:"v"`
	Weight *float64 `json:"weight,omitempty"`
}

func infoCommand() *cobra.Command {
	var source graphflags.Flags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info --graph FILE",
		Short: "Say what a graph file holds and how it was read",
		Long: `Read a graph as every other command would, and print its format, its size, how many records
were folded to make it simple and undirected, and its first few edges. For a table it also
prints the layout as flags, how the first rows were understood, and which cells were not used.
All is exact, not private.`,
		Example: `  sim info --graph friends.csv.gz
  sim info --graph ratings.dat --bipartite --json
  sim info --graph calls.csv --columns caller,callee
  sim info --graph bids.csv --where 'Bid!=conflict' --weights Bid:yes=2,maybe=1`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := nameGraph(&source, args); err != nil {
				return err
			}
			g, report, err := source.Load(cmd)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), describeGraph(g, report))
			}
			describeGraph(g, report).print(cmd.OutOrStdout())
			graphflags.PrintTable(cmd.OutOrStdout(), report)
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
		Filtered: report.Filtered, OneWay: report.OneWay,
		Layout: report.Layout, Rows: report.Rows, Merged: report.Merged, Unused: report.Unused,
	}
	for _, e := range report.First {
		shown := shownEdge{U: g.Roster().Label(e.U), V: g.Roster().Label(e.V)}
		if g.Weighted() {
			shown.Weight = new(g.Weight(e.U, e.V))
		}
		info.First = append(info.First, shown)
	}
	var sides [graph.Right + 1]int
	for v := range uint32(g.NumVertices()) {
		sides[g.Roster().Side(v)]++
		if g.Degree(v) == 0 {
			info.Isolated++
		}
		for _, w := range g.Weights(v) {
			if info.Weights == nil {
				info.Weights = []float64{w, w}
			}
			info.Weights[0], info.Weights[1] = min(info.Weights[0], w), max(info.Weights[1], w)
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
	if i.Filtered > 0 {
		cli.Field(w, "left out", "%s by --where", cli.Count(i.Filtered))
	}
	if i.OneWay > 0 {
		cli.Field(w, "left out", "%s listed only one way", cli.Count(i.OneWay))
	}
	if i.Weights != nil {
		cli.Field(w, "weights", "from %v to %v", i.Weights[0], i.Weights[1])
	}
	name := "first edges"
	for _, e := range i.First {
		weight := ""
		if e.Weight != nil {
			weight = fmt.Sprintf(", weight %v", *e.Weight)
		}
		cli.Field(w, name, "%.40q - %.40q%s", e.U, e.V, weight)
		name = ""
	}
}
