package baseline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
)

// takeInOrder is greedy as a textbook has it.
func takeInOrder(n int, edges []graph.Edge, b int64) map[graph.Edge]bool {
	degree, taken := make([]int64, n), map[graph.Edge]bool{}
	for _, e := range edges {
		if degree[e.U] < b && degree[e.V] < b {
			degree[e.U]++
			degree[e.V]++
			taken[e] = true
		}
	}
	return taken
}

func checkGreedy(t oracle.TB, g *graph.Graph, b int64) {
	edges := slices.Collect(g.Edges())
	byHash := slices.Clone(edges)
	slices.SortStableFunc(byHash, func(e, f graph.Edge) int { return cmp.Compare(hash(e), hash(f)) })
	taken := takeInOrder(g.NumVertices(), byHash, b)
	want := slices.DeleteFunc(edges, func(e graph.Edge) bool { return !taken[e] })
	if got := Greedy(g, b); !slices.Equal(got, want) {
		t.Fatalf("b = %d: got %d edges, which are not the textbook's %d", b, len(got), len(want))
	}
}

func TestGreedyIsTheTextbookAlgorithm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := oracle.DrawPairs(t, 80, 300)
		checkGreedy(t, oracle.Graph(t, n, pairs), rapid.SampledFrom([]int64{1, 2, 5, 0, 1 << 32}).Draw(t, "b"))
	})
	// Hubs with many edges of equal hash.
	checkGreedy(t, oracle.Generate(t, "bipartite:left=20,right=2000"), 10)
	checkGreedy(t, oracle.Generate(t, "clique:n=300"), 100)
}

func TestGreedyOnPublicGraphs(t *testing.T) {
	for _, c := range []struct {
		name  string
		b     int64
		ratio float64
	}{
		{"facebook_combined.txt.gz", 50, 0.94},
		{"facebook_combined.txt.gz", 100, 0.97},
		{"facebook_combined.txt.gz", 200, 1.00},
		{"email-Enron.txt.gz", 100, 0.97},
		{"soc-Slashdot0902.txt.gz", 100, 0.96},
	} {
		g := oracle.Public(t, c.name)
		ratio := float64(len(Greedy(g, c.b))) / float64(optimum.Fractional(g, c.b))
		t.Logf("%s at b = %d: %.4f", c.name, c.b, ratio)
		if math.Abs(ratio-c.ratio) > 0.01 {
			t.Errorf("%s at b = %d: %.4f of the optimum, want about %.2f", c.name, c.b, ratio, c.ratio)
		}
	}
}

func BenchmarkGreedy(b *testing.B) {
	for _, spec := range []string{"powerlaw:n=100000,m=1000000", "powerlaw:n=1000000,m=10000000"} {
		b.Run(spec, func(b *testing.B) {
			g := oracle.Generate(b, spec)
			for _, limit := range []int64{1, 200} {
				b.Run(fmt.Sprint("b=", limit), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						Greedy(g, limit)
					}
				})
			}
		})
	}
}
