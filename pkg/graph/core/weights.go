package core

import "slices"

// Weighted reports whether the edges have weights.
func (g *Graph) Weighted() bool { return g.weights != nil }

// Weights returns the weights of the edges at v, in the order of [Graph.Neighbours], or nil if the
// graph has none. The slice is shared and must not be changed.
func (g *Graph) Weights(v uint32) []float64 {
	if g.weights == nil {
		return nil
	}
	lo, hi := g.start[v], g.start[v+1]
	return g.weights[lo:hi:hi]
}

// Weight returns the weight of the edge between u and v: 0 if there is no such edge,
// and otherwise 1 if the graph has no weights.
func (g *Graph) Weight(u, v uint32) float64 {
	switch i, found := slices.BinarySearch(g.Neighbours(u), v); {
	case !found:
		return 0
	case g.weights == nil:
		return 1
	default:
		return g.Weights(u)[i]
	}
}

// WithWeights returns a graph with the same edges and the given weights. It calls weight once for
// each edge, with u < v, in the order of [Graph.Edges].
func (g *Graph) WithWeights(weight func(u, v uint32) float64) *Graph {
	weighted := *g
	weighted.weights = make([]float64, len(g.neighbours))
	next := slices.Clone(g.start) // the edges reach each vertex in the order of its list
	for e := range g.Edges() {
		w := weight(e.U, e.V)
		weighted.weights[next[e.U]], weighted.weights[next[e.V]] = w, w
		next[e.U]++
		next[e.V]++
	}
	return &weighted
}
