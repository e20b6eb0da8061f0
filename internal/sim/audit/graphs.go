package audit

import (
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Graph returns a graph on the vertices 0…n−1.
func Graph(n int, edges ...graph.Edge) (*graph.Graph, error) {
	labels := make([]string, n)
	for v := range labels {
		labels[v] = strconv.Itoa(v)
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		return nil, err
	}
	return graph.New(roster, edges)
}

// A Set of vertices has one bit for each.
type Set uint8

// Has reports whether v is in the set.
func (s Set) Has(v int) bool { return s>>v&1 == 1 }

// List returns the vertices, ascending.
func (s Set) List() (vertices []uint32) {
	for v := 0; s>>v != 0; v++ {
		if s.Has(v) {
			vertices = append(vertices, uint32(v))
		}
	}
	return vertices
}

// All returns the vertices 0…n−1.
func All(n int) []uint32 { return Set(1<<n - 1).List() }

// EveryGraph returns each graph's lists. Bit i of a graph's number says whether it has the i-th pair.
func EveryGraph(n int) (graphs [][]Set, pairs int) {
	graphs = [][]Set{make([]Set, n)}
	for u := range n {
		for v := range u {
			for _, without := range graphs {
				with := append([]Set(nil), without...)
				with[u] |= 1 << v
				with[v] |= 1 << u
				graphs = append(graphs, with)
			}
			pairs++
		}
	}
	return graphs, pairs
}

// randomGraph draws the density first, so that empty and full lists are common at any size.
func randomGraph(noise randomizer.Noise, n int) []Set {
	const steps = 4
	lists, density := make([]Set, n), noise.Uniform(steps+1)
	for v := range n {
		for u := range v {
			lists = withEdge(lists, u, v, noise.Uniform(steps) < density)
		}
	}
	return lists
}

func withEdge(lists []Set, u, v int, present bool) []Set {
	lists = slices.Clone(lists)
	lists[u], lists[v] = lists[u]&^(1<<v), lists[v]&^(1<<u)
	if present {
		lists[u], lists[v] = lists[u]|1<<v, lists[v]|1<<u
	}
	return lists
}
