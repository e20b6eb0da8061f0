package collect

import (
	"cmp"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/graph/core"
)

// withMeanWeights gives each edge the mean of the weights that it is listed with, and counts those that have more
// than one. Adding them in order makes the mean the same in any order of the file.
func withMeanWeights(g *core.Graph, records []core.Edge, weights []float64) (_ *core.Graph, differing int) {
	// A record's weight goes to its place in the list of its first end, which a sorted file fills in order.
	start := make([]uint32, g.NumVertices()+1)
	for v := range uint32(g.NumVertices()) {
		start[v+1] = start[v] + uint32(g.Degree(v))
	}
	placed := slices.Repeat([]float64{math.NaN()}, 2*g.NumEdges())
	repeated := map[uint32][]float64{}
	for i, e := range records {
		at, found := slices.BinarySearch(g.Neighbours(e.U), e.V)
		switch place := start[e.U] + uint32(at); {
		case !found: // a loop, or a pair that is listed only one way
		case math.IsNaN(placed[place]):
			placed[place] = weights[i]
		default:
			repeated[place] = append(repeated[place], weights[i])
		}
	}
	var listed []float64
	return g.WithWeights(func(u, v uint32) (mean float64) {
		listed = listed[:0]
		for _, end := range [2]uint32{u, v} { // the edges reach each vertex in the order of its list
			if w := placed[start[end]]; !math.IsNaN(w) {
				listed = append(append(listed, w), repeated[start[end]]...)
			}
			start[end]++
		}
		slices.SortFunc(listed, cmp.Compare)
		if listed[0] == listed[len(listed)-1] {
			return listed[0]
		}
		differing++
		for _, w := range listed {
			mean += w / float64(len(listed))
		}
		return mean
	}), differing
}
