package graph_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

var awkwardLabels = []string{
	"source", "target", "#x", "# y", "%", "a b", "007", "7", "-", "{}", "\"", "'q'", "x\ty", "x\r\ny", "\n# z", " ", "\x00",
	"\ufeffx", "x\x1a", "Zoë", "Zoe\u0308", "a,b", "a::b", "//", "```", "*Vertices", "<graphml>", "\\\"", "a\\", "\n\n", "Total",
}

func written(write func(io.Writer) error) string {
	var out strings.Builder
	must(0, write(&out))
	return out.String()
}

func checkRoundTrip(t interface{ Fatalf(string, ...any) }, g *graph.Graph) {
	text := written(g.Write)
	back, report, err := graph.Read(strings.NewReader(text), graph.Options{})
	if err != nil || !sameGraph(g, back) || len(report.Notices) > 0 {
		t.Fatalf("%q did not read back: %v %v", text, err, report.Notices)
	}
}

func TestWrittenFilesReadBackWhateverTheLabels(t *testing.T) {
	label := rapid.OneOf(rapid.SampledFrom(awkwardLabels), rapid.StringN(1, 9, -1))
	rapid.Check(t, func(t *rapid.T) {
		roster := rosterOf(rapid.SliceOfNDistinct(label, 1, 8, rapid.ID).Draw(t, "labels")...)
		vertex := rapid.Uint32Range(0, uint32(roster.Len()-1))
		edge := rapid.Custom(func(t *rapid.T) graph.Edge { return graph.Edge{U: vertex.Draw(t, "u"), V: vertex.Draw(t, "v")} })
		g := must(graph.New(roster, rapid.SliceOf(edge).Draw(t, "edges")))
		if rapid.Bool().Draw(t, "weighted") {
			g = g.WithWeights(func(uint32, uint32) float64 { return rapid.Float64().Draw(t, "weight") })
		}
		checkRoundTrip(t, g)

		own := slices.Sorted(slices.Values(rapid.SliceOfDistinct(vertex, rapid.ID).Draw(t, "own")))
		text := written(func(w io.Writer) error { return g.WriteLists(w, own) })
		lists, _, err := graph.ReadLists(strings.NewReader(text), roster, graph.Options{})
		if err != nil || !slices.Equal(lists.Own, own) {
			t.Fatalf("%q gave own vertices %v, %v", text, lists.Own, err)
		}
		for _, v := range own {
			if !slices.Equal(lists.Neighbours(v), g.Neighbours(v)) || !slices.Equal(lists.Weights(v), g.Weights(v)) {
				t.Fatalf("%q gave %d the neighbours %v", text, v, lists.Neighbours(v))
			}
		}
	})
}

func TestStoredFormats(t *testing.T) {
	g, _ := mustRead(t, "a,b\n\"c \"\"d\"\"\",b\n\"#e\",b\nf,f\n", graph.Options{Header: "no"})
	testenv.Golden(t, "graph.golden", []byte(written(g.Write)))
	testenv.Golden(t, "lists.golden", []byte(written(func(w io.Writer) error { return g.WriteLists(w, []uint32{2, 4}) })))
	testenv.Golden(t, "matches.golden", []byte(written(func(w io.Writer) error { return g.WriteEdges(w, slices.Collect(g.Edges())) })))
	weighted := g.WithWeights(func(u, v uint32) float64 { return float64(u) + float64(v)/8 })
	testenv.Golden(t, "graph-v2.golden", []byte(written(weighted.Write)))
	testenv.Golden(t, "lists-v2.golden", []byte(written(func(w io.Writer) error { return weighted.WriteLists(w, []uint32{2, 4}) })))
	runReadCases(t, []readCase{
		{name: "no weight", text: "# billboard lists v2\na\tb\n", err: "two labels and a weight"},
		{name: "sides given twice", text: "# billboard lists v1\n\"(left) a\"\t\"(right) b\"\n", opts: graph.Options{Bipartite: true}, want: "La-Rb"},
		{name: "newer", text: "# billboard graph v3\n1 2\n", err: "newer"},
		{name: "cut off", text: strings.TrimSuffix(written(g.Write), "b\t\"c \"\"d\"\"\"\n"), err: "cut off"},
	})
}

func TestBipartiteMatchesHaveNamesAsWrittenLeftFirst(t *testing.T) {
	g, _ := mustRead(t, "9 01\n", graph.Options{Bipartite: true})
	edges := []graph.Edge{{U: 1, V: 0}}
	if got := written(func(w io.Writer) error { return g.WriteEdges(w, edges) }); got != "9\t01\n" {
		t.Errorf("got %q", got)
	}
	if got := written(func(w io.Writer) error { return g.Roster().WriteEdges(w, edges) }); got != "01\t9\n" {
		t.Errorf("own vertex first: got %q", got)
	}
	checkRoundTrip(t, g)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteEdgesKeepsOrderAcrossChunks(t *testing.T) {
	g := must(graph.Generate("clique:n=700", 1))
	edges := slices.Collect(g.Edges())
	var want strings.Builder
	for _, e := range edges {
		fmt.Fprintf(&want, "%s\t%s\n", g.Roster().Label(e.U), g.Roster().Label(e.V))
	}
	if written(func(w io.Writer) error { return g.WriteEdges(w, edges) }) != want.String() {
		t.Error("the lines differ")
	}
	if err := g.WriteEdges(fullDisk{}, edges); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v from a failing writer", err)
	}
}
