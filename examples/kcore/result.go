package kcore

import (
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Report gives a vertex's estimate, or for the whole graph the largest.
func (b *Board) Report(v uint32) []protocol.Figure {
	if v == protocol.NoVertex {
		return []protocol.Figure{{Name: "largest_core", Value: float64(b.level - 1)}}
	}
	if estimate, known := b.Core(v); known {
		return []protocol.Figure{{Name: "core", Value: float64(estimate)}}
	}
	return nil
}

// Words explain a transcript.
func (b *Board) Words() protocol.Words {
	return protocol.Words{
		About: "Vertices that seem to have fewer than k neighbours left are peeled away, and k rises whenever none is. " +
			"The level before that at which a vertex leaves estimates its core number.",
		Phases: map[protocol.Phase]protocol.PhaseWords{"peel": {
			Clock: "level", About: "Each remaining vertex leaves if its noisy count of remaining neighbours is below {step}.",
		}},
		Kinds: map[protocol.Kind]protocol.KindWords{
			peeled: {About: "a vertex leaves", Says: "has left, with an estimate of {value}", Role: protocol.Stops},
			protocol.Dropped: {
				About: "a vertex leaves because its host missed a round", Says: "has left, with no estimate", Role: protocol.Stops,
			},
		},
		Dwindles: true,
	}
}

// Evaluate compares the estimates with the true core numbers.
func Evaluate(g *graph.Graph, public protocol.Local) []protocol.Figure {
	var sum, worst, known float64
	for v, core := range ExactCores(g) {
		if estimate, isKnown := public.(*Board).Core(uint32(v)); isKnown {
			off := math.Abs(float64(estimate - core))
			sum, worst, known = sum+off, max(worst, off), known+1
		}
	}
	return []protocol.Figure{{Name: "mean_error", Value: sum / known}, {Name: "largest_error", Value: worst}}
}

// ExactCores returns the true core numbers. It peels as the protocol does, without noise.
func ExactCores(g *graph.Graph) []int64 {
	n := uint32(g.NumVertices())
	degrees, cores := make([]int64, n), make([]int64, n)
	var remaining []uint32
	for v := range n {
		degrees[v], remaining = int64(g.Degree(v)), append(remaining, v)
	}
	for level := int64(1); len(remaining) > 0; level++ {
		leaving := slices.DeleteFunc(slices.Clone(remaining), func(v uint32) bool { return degrees[v] >= level })
		for ; len(leaving) > 0; leaving = leaving[1:] {
			cores[leaving[0]] = level - 1
			for _, u := range g.Neighbours(leaving[0]) {
				// Only a vertex that falls below the level just now has yet to join those leaving.
				if degrees[u]--; degrees[u] == level-1 {
					leaving = append(leaving, u)
				}
			}
		}
		remaining = slices.DeleteFunc(remaining, func(v uint32) bool { return degrees[v] < level })
	}
	return cores
}
