package sim

import (
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// thinned holds a graph's lists with some entries missing, so that an edge may be listed at one end, or at neither.
type thinned struct {
	start      []int
	neighbours []uint32
	weights    []float64 // nil if the graph has none
}

func thin(g *graph.Graph, missing float64, random randomizer.Noise) *thinned {
	t := &thinned{start: make([]int, 1, g.NumVertices()+1)}
	for v := range uint32(g.NumVertices()) {
		for i, u := range g.Neighbours(v) {
			if chance(random, missing) {
				continue
			}
			if t.neighbours = append(t.neighbours, u); g.Weighted() {
				t.weights = append(t.weights, g.Weights(v)[i])
			}
		}
		t.start = append(t.start, len(t.neighbours))
	}
	return t
}

func (t *thinned) Neighbours(v uint32) []uint32 { return t.neighbours[t.start[v]:t.start[v+1]] }

func (t *thinned) Weights(v uint32) []float64 {
	if t.weights == nil {
		return nil
	}
	return t.weights[t.start[v]:t.start[v+1]]
}

// keepMutual keeps the matches that both ends list, and counts those that just one does.
func (t *thinned) keepMutual(matches []graph.Edge) (mutual []graph.Edge, oneSided int) {
	mutual = slices.DeleteFunc(matches, func(e graph.Edge) bool {
		_, there := slices.BinarySearch(t.Neighbours(e.U), e.V)
		_, back := slices.BinarySearch(t.Neighbours(e.V), e.U)
		if there != back {
			oneSided++
		}
		return !there || !back
	})
	return mutual, oneSided
}
