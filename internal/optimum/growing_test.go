package optimum_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
)

func TestGrowingEqualsFractionalAtEveryPrefix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := oracle.DrawPairs(t, 30, 120)
		b := rapid.SampledFrom([]int64{1, 2, 3, 5, 0, 1e11}).Draw(t, "b")
		growing := optimum.NewGrowing(n, b)
		for i, p := range pairs {
			growing.Add(uint32(p[0]), uint32(p[1]))
			if got, want := growing.Value(), optimum.Fractional(oracle.Graph(t, n, pairs[:i+1]), b); got != want {
				t.Fatalf("after %v: got %d, want %d", pairs[:i+1], got, want)
			}
		}
	})
}

func shuffledEdges(g *graph.Graph) []graph.Edge {
	edges := slices.Collect(g.Edges())
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

func TestGrowingOnLargerGraphs(t *testing.T) {
	for _, spec := range []string{"random:n=2000,m=20000", "powerlaw:n=2000,m=20000", "bipartite:left=100,right=101"} {
		g := oracle.Generate(t, spec)
		edges := shuffledEdges(g)
		for _, b := range []int64{1, 3, 10} {
			growing := optimum.NewGrowing(g.NumVertices(), b)
			for i, e := range edges {
				growing.Add(e.U, e.V)
				if i%1000 != 999 {
					continue
				}
				prefix, err := graph.New(g.Roster(), edges[:i+1])
				if err != nil {
					t.Fatal(err)
				}
				if got, want := growing.Value(), optimum.Fractional(prefix, b); got != want {
					t.Fatalf("%s at b = %d, %d edges: got %d, want %d", spec, b, i+1, got, want)
				}
			}
		}
	}
}

func BenchmarkGrowing(b *testing.B) {
	for _, spec := range []string{
		"powerlaw:n=100000,m=500000", "powerlaw:n=10000,m=500000",
		"random:n=200000,m=500000", "random:n=50000,m=500000", "random:n=8000,m=500000",
		"path:n=500000", "star:n=500000", "bipartite:left=700,right=700",
	} {
		g := oracle.Generate(b, spec)
		for order, edges := range [][]graph.Edge{shuffledEdges(g), slices.Collect(g.Edges())} {
			for _, limit := range []int64{1, 10, 100} {
				b.Run(fmt.Sprintf("%s/sorted=%t/b=%d", spec, order == 1, limit), func(b *testing.B) {
					for b.Loop() {
						growing := optimum.NewGrowing(g.NumVertices(), limit)
						for _, e := range edges {
							growing.Add(e.U, e.V)
						}
					}
				})
			}
		}
	}
}
