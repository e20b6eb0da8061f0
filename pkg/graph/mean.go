package graph

import (
	"cmp"
	"slices"
)

type weighedEdge struct {
	ends   uint64 // the lower in the upper half
	weight float64
}

// withMeanWeights gives each edge the mean of the weights that it is listed with, and counts those
// that have more than one. Adding them in order makes the mean the same in any order of the file.
func withMeanWeights(g *Graph, listed []weighedEdge) (_ *Graph, differing int) {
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
