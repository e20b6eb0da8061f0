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
func takeInOrder(n int, edges []graph.Edge, limits optimum.Limits) map[graph.Edge]bool {
	degree, taken := make([]int64, n), map[graph.Edge]bool{}
	for _, e := range edges {
		crosses := limits.Left == 0 || (int(e.U) < limits.Left) != (int(e.V) < limits.Left)
		if crosses && degree[e.U] < limits.Cap(e.U) && degree[e.V] < limits.Cap(e.V) {
			degree[e.U]++
			degree[e.V]++
			taken[e] = true
		}
	}
	return taken
}

// textbook takes the heaviest edges first, with ties by hash, and returns them in ascending order.
func textbook(g *graph.Graph, limits optimum.Limits, weight func(u, v uint32) float64) []graph.Edge {
	edges := slices.Collect(g.Edges())
	inTurn := slices.Clone(edges)
	slices.SortStableFunc(inTurn, func(e, f graph.Edge) int {
		return cmp.Or(cmp.Compare(weight(f.U, f.V), weight(e.U, e.V)), cmp.Compare(hash(e), hash(f)))
	})
	taken := takeInOrder(g.NumVertices(), inTurn, limits)
	return slices.DeleteFunc(edges, func(e graph.Edge) bool { return !taken[e] })
}

func unweighted(_, _ uint32) float64 { return 1 }

func checkGreedy(t oracle.TB, g *graph.Graph, b int64) {
	want := textbook(g, optimum.Uniform(b), unweighted)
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

func TestGreedyFollowsCapsSidesAndWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := oracle.DrawPairs(t, 60, 400)
		g := oracle.Graph(t, n, pairs)
		limits := optimum.Limits{Cap: oracle.DrawCaps(t, n), Left: rapid.SampledFrom([]int{0, n / 2, 1, n}).Draw(t, "left")}
		want := textbook(g, limits, unweighted)
		if got := GreedyWithin(g, limits); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}

		lowIsBest := func(rank float64) float64 { return 6 - rank }
		if got, total := GreedyByWeight(g, limits, lowIsBest); !slices.Equal(got, want) || total != float64(len(want)) {
			t.Fatalf("without weights: got %v of weight %v, want %v", got, total, want)
		}

		rank := func(u, v uint32) float64 { return float64(1 + (3*u+7*v)%5) }
		want = textbook(g, limits, func(u, v uint32) float64 { return lowIsBest(rank(u, v)) })
		got, total := GreedyByWeight(g.WithWeights(rank), limits, lowIsBest)
		for _, e := range want {
			total -= lowIsBest(rank(e.U, e.V))
		}
		if !slices.Equal(got, want) || total != 0 {
			t.Fatalf("by weight: got %v, want %v; the total is off by %v", got, want, total)
		}
	})
}

// Vertex 0 with a hash of 0 has the first position of all.
func TestGreedyGivesNothingToACapOfZero(t *testing.T) {
	star := oracle.Generate(t, "star:n=5000")
	if got := GreedyWithin(star, optimum.Limits{Cap: func(v uint32) int64 { return int64(star.Degree(v) - 1) }}); len(got) != 0 {
		t.Errorf("matched %v", got)
	}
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
