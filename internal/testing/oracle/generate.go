package oracle

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

// Generate returns the graph that spec describes, the same every time.
func Generate(tb testing.TB, spec string) *graph.Graph {
	tb.Helper()
	g, err := graph.Generate(spec, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// Public reads a public graph, and skips the test where it is absent.
func Public(tb testing.TB, name string) *graph.Graph {
	tb.Helper()
	g, _, err := graph.ReadFile(testenv.Graph(tb, name), graph.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// DrawPairs draws a simple graph for a property test: 2 to maxVertices vertices, and up to maxEdges
// distinct pairs in any order and either way round.
func DrawPairs(t *rapid.T, maxVertices, maxEdges int) (n int, pairs [][2]int) {
	n = rapid.IntRange(2, maxVertices).Draw(t, "n")
	seen := map[[2]int]bool{}
	for range rapid.IntRange(0, maxEdges).Draw(t, "tries") {
		u := rapid.IntRange(0, n-1).Draw(t, "u")
		v := (u + rapid.IntRange(1, n-1).Draw(t, "step")) % n
		if key := [2]int{min(u, v), max(u, v)}; !seen[key] {
			seen[key] = true
			pairs = append(pairs, [2]int{u, v})
		}
	}
	return n, pairs
}

// DrawCaps draws a cap for each of n vertices, from 0 to more than any degree.
func DrawCaps(t *rapid.T, n int) func(v uint32) int64 {
	caps := rapid.SliceOfN(rapid.SampledFrom([]int64{1, 2, 3, 0, 5, 1e11}), n, n).Draw(t, "caps")
	return func(v uint32) int64 { return caps[v] }
}
