// Package oracle gives tests exact answers to check mechanisms against, and small graphs to try
// them on. It shares no code with the solvers that the product uses.
package oracle

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/graph"
)

// TB is what the helpers need of a *testing.T, a *testing.B or a *rapid.T.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Graph returns the graph on vertices 0 to n−1 with the given pairs as edges. Labels are padded
// with zeros, so that each vertex keeps its number in the sorted roster.
func Graph(tb TB, n int, pairs [][2]int) *graph.Graph {
	tb.Helper()
	labels := make([]string, n)
	width := len(strconv.Itoa(n - 1))
	for v := range labels {
		labels[v] = fmt.Sprintf("%0*d", width, v)
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		tb.Fatalf("%v", err)
	}
	edges := make([]graph.Edge, len(pairs))
	for i, pair := range pairs {
		edges[i] = graph.Edge{U: uint32(pair[0]), V: uint32(pair[1])}
	}
	g, err := graph.New(roster, edges)
	if err != nil {
		tb.Fatalf("%v", err)
	}
	return g
}

// CheckSubgraph fails the test unless edges are distinct edges of g, written either way round.
// It returns their largest degree.
func CheckSubgraph(tb TB, g *graph.Graph, edges []graph.Edge) (maxDegree int) {
	tb.Helper()
	seen := make(map[graph.Edge]bool, len(edges))
	degree := make([]int, g.NumVertices())
	for _, e := range edges {
		e = graph.Edge{U: min(e.U, e.V), V: max(e.U, e.V)}
		if int(e.V) >= len(degree) {
			tb.Fatalf("%d–%d has an end outside the %d vertices", e.U, e.V, len(degree))
		}
		if _, found := slices.BinarySearch(g.Neighbours(e.U), e.V); !found {
			tb.Fatalf("%d–%d is not an edge of the graph", e.U, e.V)
		}
		if seen[e] {
			tb.Fatalf("%d–%d is listed twice", e.U, e.V)
		}
		seen[e] = true
		degree[e.U]++
		degree[e.V]++
		maxDegree = max(maxDegree, degree[e.U], degree[e.V])
	}
	return maxDegree
}
