// Package optimum computes the non-private optima that mechanisms are measured against.
//
// The fractional optimum is half the maximum flow through the bipartite double cover, which has a left and a
// right copy of each vertex, each with the vertex's cap, and unit arcs u→v′ and v→u′ for each edge. A fractional
// solution put on both arcs is a flow of twice its size, and averaging the two arcs of any flow gives a solution
// back. With two sides the double cover is two copies of the graph, so one is solved, and its flow is integral.
//
// The cover bound is the same quantity at a cap of 1, since the two linear programs are dual. The allocation
// optimum is a flow from bidders of capacity 1 to items of their supply.
//
// Every function reads the true edges, so no result may be published without noise.
package optimum

import "github.com/billboard/billboard/pkg/graph"

// Progress hears that the optimum lies between found and bound. The two close in on each other,
// and are equal in the last call.
type Progress func(found, bound int64)

// Fractional returns the size of a maximum fractional b-matching, rounded down: half the maximum
// flow through the bipartite double cover. No b-matching is larger.
func Fractional(g *graph.Graph, b int64) int64 {
	return FractionalWithProgress(g, b, nil)
}

// FractionalWithProgress is Fractional, calling progress (if not nil) after each pass over the graph.
func FractionalWithProgress(g *graph.Graph, b int64, progress Progress) int64 {
	return FractionalWithin(g, Uniform(b), progress)
}

// FractionalWithin is FractionalWithProgress for any caps and sides. With sides the result is
// exact: some matching within the limits has that size.
func FractionalWithin(g *graph.Graph, limits Limits, progress Progress) int64 {
	if progress == nil {
		progress = func(_, _ int64) {}
	}
	if limits.Left > 0 {
		return twoSidedFlow(limits.Usable(g), limits, progress)
	}
	return doubleCoverFlow(g, limits, func(flow, bound int64) { progress(flow/2, bound/2) }) / 2
}

// CoverBound returns the size of a minimum fractional vertex cover, which by duality is that of a
// maximum fractional matching. No vertex cover is smaller.
func CoverBound(g *graph.Graph) float64 {
	return float64(doubleCoverFlow(g, Uniform(1), func(_, _ int64) {})) / 2
}

// Allocation returns the most bidders that can each be given one item from their list, within the
// items' supplies. wants[i] is bidder i's list, of item numbers below items.
func Allocation(wants [][]uint32, items int, supply func(item uint32) int64) int64 {
	units := make([]uint32, items)
	for _, list := range wants {
		for _, item := range list {
			if int64(units[item]) < supply(item) {
				units[item]++
			}
		}
	}
	bidders := make([]uint32, len(wants))
	for i := range bidders {
		bidders[i] = 1
	}
	net := newNetwork(bidders, units, func(bidder uint32) []uint32 { return wants[bidder] })
	return net.maxFlow(func(_, _ int64) {})
}

// doubleCoverFlow returns twice the fractional optimum.
func doubleCoverFlow(g *graph.Graph, limits Limits, progress Progress) int64 {
	p := peel(g, limits.Cap)
	capacity, neighbours := p.core()
	settled := 2 * p.taken
	return settled + newNetwork(capacity, capacity, neighbours).maxFlow(func(flow, bound int64) {
		progress(settled+flow, settled+bound)
	})
}

// twoSidedFlow returns the optimum of a graph whose edges all cross the sides. Its double cover
// would be two copies of itself, so one is solved.
func twoSidedFlow(g *graph.Graph, limits Limits, progress Progress) int64 {
	p := peel(g, limits.Cap)
	capacity, neighbours := p.core()
	var left uint32
	for _, removed := range p.removed[:limits.Left] {
		if !removed {
			left++
		}
	}
	arcs := func(v uint32) []uint32 {
		list := neighbours(v)
		for i := range list {
			list[i] -= left
		}
		return list
	}
	return p.taken + newNetwork(capacity[:left], capacity[left:], arcs).maxFlow(func(flow, bound int64) {
		progress(p.taken+flow, p.taken+bound)
	})
}
