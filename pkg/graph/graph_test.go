package graph_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

func TestNewRosterRefusesBadLabels(t *testing.T) {
	for _, labels := range [][]string{{"a", "b", "a"}, {""}, {"\xff"}} {
		if _, err := graph.NewRoster(labels); err == nil {
			t.Errorf("%q was accepted", labels)
		}
	}
}

func TestSidesSurviveInTheLabels(t *testing.T) {
	r := rosterOf(graph.Right.Label("1"), graph.Left.Label("2"))
	if r.Side(0) != graph.Left || r.Name(0) != "2" || r.Side(1) != graph.Right || r.Name(1) != "1" {
		t.Errorf("wrong sides for %q", r.Labels())
	}
	if r := rosterOf(graph.Left.Label("2"), "x"); r.Bipartite() || r.Name(0) != r.Label(0) {
		t.Errorf("%q has sides", r.Labels())
	}
}

func TestNewAgreesWithSortedSetsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const n = 1000
	roster, rng := must(graph.Generate("path:n=1000", 1)).Roster(), rand.New(rand.NewPCG(1, 1))
	edges, want := make([]graph.Edge, 200_000), make([][]uint32, n)
	for i := range edges {
		u, v := rng.Uint32N(1+rng.Uint32N(n)), rng.Uint32N(n)
		if edges[i] = (graph.Edge{U: u, V: v}); u != v {
			want[u], want[v] = append(want[u], v), append(want[v], u)
		}
	}
	for _, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		g := must(graph.New(roster, edges))
		for v := range uint32(n) {
			if !slices.Equal(g.Neighbours(v), slices.Compact(slices.Sorted(slices.Values(want[v])))) {
				t.Fatalf("%d cores: wrong neighbours of %d", cores, v)
			}
		}
	}
	if _, err := graph.New(roster, []graph.Edge{{U: 0, V: n}}); err == nil {
		t.Error("an end off the roster was accepted")
	}
}

func TestGeneratedSizes(t *testing.T) {
	for spec, want := range map[string][3]int{
		"powerlaw:n=30,m=435":      {30, 435, 29},
		"random:n=1e1,m=45":        {10, 45, 9},
		"random:n=5,m=0":           {5, 0, 0},
		"star:n=120":               {120, 119, 119},
		"star:n=1":                 {1, 0, 0},
		"perfect-matching:n=100":   {100, 50, 1},
		"path:n=4":                 {4, 3, 2},
		"bipartite:left=2,right=3": {5, 6, 3},
	} {
		g := must(graph.Generate(spec, 1))
		if got := [3]int{g.NumVertices(), g.NumEdges(), g.MaxDegree()}; got != want || !slices.IsSorted(g.Roster().Labels()) {
			t.Errorf("%s: got %v, want %v", spec, got, want)
		}
	}
}

func TestGeneratedGraphsFollowTheSeed(t *testing.T) {
	g := must(graph.Generate("powerlaw:n=12,m=15", 7))
	testenv.Golden(t, "powerlaw.golden", []byte(written(g.Write)))
	if !sameGraph(g, must(graph.Generate("powerlaw:n=12,m=15,seed=7", 8))) || sameGraph(g, must(graph.Generate("powerlaw:n=12,m=15", 8))) {
		t.Error("the graph does not follow the seed")
	}
}

func TestPowerLawHasHubs(t *testing.T) {
	// The heaviest vertex is drawn about 2m/n^(1/3) = 4,600 times; the mean degree is 10.
	if g := must(graph.Generate("powerlaw:n=10000,m=50000", 1)); g.NumEdges() != 50000 || g.MaxDegree() < 1000 {
		t.Errorf("got %d edges and degree %d", g.NumEdges(), g.MaxDegree())
	}
}

func TestBadSpecs(t *testing.T) {
	for _, spec := range []string{
		"", "tree:n=3", "star", "star:n=0", "star:n=-1", "star:n=1.5", "star:n=NaN", "star:n=3,m=1", "star:n=3,n=3",
		"random:n=3,m=4", "matching:n=3", "clique:n=1000000", "star:n=1e12", "bipartite:left=1e8,right=1",
	} {
		if _, err := graph.Generate(spec, 1); !errors.Is(err, graph.ErrSpec) {
			t.Errorf("%q: got %v", spec, err)
		}
	}
}

// Comparing the two sizes shows how close to linear each step is.
func BenchmarkScale(b *testing.B) {
	for _, size := range []struct{ name, spec string }{{"1e6", "powerlaw:n=1e5,m=1e6"}, {"1e7", "powerlaw:n=1e6,m=1e7"}} {
		b.Run(size.name, func(b *testing.B) {
			g := must(graph.Generate(size.spec, 1))
			edges := slices.Collect(g.Edges())
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
			sorted, shuffled := written(g.Write), written(func(w io.Writer) error { return g.WriteEdges(w, edges) })
			for _, step := range []struct {
				name string
				run  func()
			}{
				{"generate", func() { must(graph.Generate(size.spec, 1)) }},
				{"read-sorted", func() { mustRead(b, sorted, graph.Options{}) }},
				{"read-shuffled", func() { mustRead(b, shuffled, graph.Options{}) }},
				{"build", func() { must(graph.New(g.Roster(), edges)) }},
				{"write", func() { must(0, g.WriteEdges(io.Discard, edges)) }},
			} {
				b.Run(step.name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						step.run()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(edges)), "ns/edge")
				})
			}
		})
	}
}

func BenchmarkReadNames(b *testing.B) {
	g := must(graph.Generate("powerlaw:n=1e5,m=1e6", 1))
	text := written(func(w io.Writer) error { return g.WriteEdges(w, slices.Collect(g.Edges())) })
	text = "source,target\nv" + strings.NewReplacer("\t", ",v", "\n", "\nv").Replace(strings.TrimSpace(text))
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		mustRead(b, text, graph.Options{})
	}
}

func BenchmarkReadListsOfOneHostInEight(b *testing.B) {
	g := must(graph.Generate("powerlaw:n=1e6,m=1e7", 1))
	var own []uint32
	for v := 0; v < g.NumVertices(); v += 8 {
		own = append(own, uint32(v))
	}
	text := written(func(w io.Writer) error { return g.WriteLists(w, own) })
	for b.Loop() {
		if _, _, err := graph.ReadLists(strings.NewReader(text), g.Roster(), graph.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestASortedRosterIsNotSortedAgain(t *testing.T) {
	if _, err := graph.NewSortedRoster([]string{"b", "a"}); err == nil || !strings.Contains(err.Error(), "not sorted") {
		t.Errorf("got %v", err)
	}
}
