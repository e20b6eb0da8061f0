package baseline

import (
	"cmp"
	"iter"
	"slices"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/graph"
)

// GreedyByWeight takes the most valuable edges first, with ties in Greedy's order, and returns the
// matching in ascending order with its total value. That is at least half the best total, if no
// value is negative. It is not private.
//
// value turns a weight as read into one where higher is better. Without weights, each edge is worth 1.
func GreedyByWeight(g *graph.Graph, limits optimum.Limits, value func(weight float64) float64) (matches []graph.Edge, total float64) {
	if !g.Weighted() {
		matches = GreedyWithin(g, limits)
		return matches, float64(len(matches))
	}
	g = limits.Usable(g)
	room, overfull := roomWithin(g, limits)

	var contested []valuedEdge
	for e := range valuedEdges(g, value) {
		if overfull.has(e.U) || overfull.has(e.V) {
			contested = append(contested, e)
		}
	}
	slices.SortFunc(contested, inTurn)

	refused := make([]bool, g.NumEdges())
	hasRoom := func(v uint32) bool { return !overfull.has(v) || room[v] > 0 }
	for _, e := range contested {
		if refused[e.index] = !hasRoom(e.U) || !hasRoom(e.V); !refused[e.index] {
			room[e.U]-- // read only where the vertex is overfull
			room[e.V]--
		}
	}
	for e := range valuedEdges(g, value) {
		if !refused[e.index] {
			matches, total = append(matches, e.Edge), total+e.value
		}
	}
	return matches, total
}

type valuedEdge struct {
	graph.Edge
	value float64
	index uint32 // among the graph's edges, ascending
	hash  uint8
}

func inTurn(e, f valuedEdge) int {
	if e.value != f.value {
		return cmp.Compare(f.value, e.value)
	}
	return cmp.Compare(positionAt(e.hash, e.index), positionAt(f.hash, f.index))
}

func valuedEdges(g *graph.Graph, value func(weight float64) float64) iter.Seq[valuedEdge] {
	return func(yield func(valuedEdge) bool) {
		var index uint32
		for u := range uint32(g.NumVertices()) {
			weights := g.Weights(u)
			for i, v := range g.Neighbours(u) {
				if v < u {
					continue
				}
				e := graph.Edge{U: u, V: v}
				if !yield(valuedEdge{e, value(weights[i]), index, hash(e)}) {
					return
				}
				index++
			}
		}
	}
}
