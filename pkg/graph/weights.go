package graph

import (
	"cmp"
	"slices"
)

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

type weighedEdge struct {
	ends   uint64 // the lower in the upper half
	weight float64
}

// withMeanWeights gives each edge the mean of the weights that it is listed with, and counts those
// that have more than one. Adding them in order makes the mean the same in any order of the file.
func (g *Graph) withMeanWeights(listed []weighedEdge) (_ *Graph, differing int) {
	slices.SortFunc(listed, func(a, b weighedEdge) int {
		if a.ends != b.ends {
			return cmp.Compare(a.ends, b.ends)
		}
		return cmp.Compare(a.weight, b.weight)
	})
	weighted := g.WithWeights(func(u, v uint32) (mean float64) {
		ends, n := uint64(u)<<32|uint64(v), 0
		for listed[0].ends < ends { // a loop, or a pair that is listed only one way
			listed = listed[1:]
		}
		for n < len(listed) && listed[n].ends == ends {
			n++
		}
		if listed[0].weight == listed[n-1].weight {
			return listed[0].weight
		}
		differing++
		for _, e := range listed[:n] {
			mean += e.weight / float64(n)
		}
		return mean
	})
	return weighted, differing
}
