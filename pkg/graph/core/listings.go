package core

import (
	"cmp"
	"fmt"
	"slices"
)

// Listings say whom each vertex of a roster lists. Unlike a [Graph], they keep the two directions of a pair apart.
// They are immutable.
type Listings struct {
	roster  *Roster
	start   []uint32 // v lists listed[start[v]:start[v+1]]
	listed  []uint32
	weights []float64 // parallel to listed; nil if there are none
}

// NewListings returns the listings in which each edge's U lists its V. weights is nil, or has one for each edge.
// Loops are dropped, and a repeated listing gets the mean of its weights. It does not keep or change the slices.
func NewListings(roster *Roster, edges []Edge, weights []float64) (*Listings, error) {
	if err := checkEdges(roster, edges); err != nil {
		return nil, err
	}
	if weights != nil && len(weights) != len(edges) {
		return nil, fmt.Errorf("%d listings have %d weights", len(edges), len(weights))
	}
	start, order := orderByU(roster.Len(), edges)
	l := &Listings{roster: roster, start: make([]uint32, len(start)), listed: make([]uint32, 0, len(edges))}
	if weights != nil {
		l.weights = make([]float64, 0, len(edges))
	}
	for u := range roster.Len() {
		list := order[start[u]:start[u+1]]
		slices.Sort(list)
		for len(list) > 0 {
			v, n := uint32(list[0]>>32), 1
			for n < len(list) && uint32(list[n]>>32) == v {
				n++
			}
			if int(v) != u {
				l.add(v, list[:n], weights)
			}
			list = list[n:]
		}
		l.start[u+1] = uint32(len(l.listed))
	}
	return l, nil
}

// orderByU groups the edges by U. Each item holds an edge's V above its index.
func orderByU(n int, edges []Edge) (start []uint32, items []uint64) {
	start, items = make([]uint32, n+1), make([]uint64, len(edges))
	for _, e := range edges {
		start[e.U+1]++
	}
	accumulate(start)
	next := slices.Clone(start)
	for i, e := range edges {
		items[next[e.U]] = uint64(e.V)<<32 | uint64(i)
		next[e.U]++
	}
	return start, items
}

// add appends one listing. Its weights are added in ascending order, so that their order in a file does not matter.
func (l *Listings) add(v uint32, items []uint64, weights []float64) {
	l.listed = append(l.listed, v)
	if weights == nil {
		return
	}
	slices.SortFunc(items, func(a, b uint64) int { return cmp.Compare(weights[uint32(a)], weights[uint32(b)]) })
	mean := weights[uint32(items[0])]
	if mean != weights[uint32(items[len(items)-1])] {
		mean = 0
		for _, item := range items {
			mean += weights[uint32(item)] / float64(len(items))
		}
	}
	l.weights = append(l.weights, mean)
}

// Roster returns the vertices.
func (l *Listings) Roster() *Roster { return l.roster }

// Len returns the number of listings. A pair that is listed both ways counts twice.
func (l *Listings) Len() int { return len(l.listed) }

// Weighted reports whether the listings have weights.
func (l *Listings) Weighted() bool { return l.weights != nil }

// Of returns those whom v lists, in ascending order. The slice is shared and must not be changed.
func (l *Listings) Of(v uint32) []uint32 { return slices.Clip(l.listed[l.start[v]:l.start[v+1]]) }

// Weights returns v's weights in the order of [Listings.Of], or nil if the listings have none.
// The slice is shared and must not be changed.
func (l *Listings) Weights(v uint32) []float64 {
	if l.weights == nil {
		return nil
	}
	return slices.Clip(l.weights[l.start[v]:l.start[v+1]])
}

// Within returns the listings that are edges of a graph on the same roster.
func (l *Listings) Within(g *Graph) *Listings {
	kept := &Listings{roster: l.roster, start: make([]uint32, len(l.start))}
	if l.weights != nil {
		kept.weights = []float64{}
	}
	for u := range uint32(l.roster.Len()) {
		for i, v := range l.Of(u) {
			if _, stays := slices.BinarySearch(g.Neighbours(u), v); !stays {
				continue
			}
			kept.listed = append(kept.listed, v)
			if l.weights != nil {
				kept.weights = append(kept.weights, l.Weights(u)[i])
			}
		}
		kept.start[u+1] = uint32(len(kept.listed))
	}
	return kept
}

// Mutual returns the graph of the pairs that are listed both ways, each with the mean of its two weights.
func (l *Listings) Mutual() *Graph {
	edges := make([]Edge, 0, len(l.listed))
	for u := range uint32(l.roster.Len()) {
		for _, v := range l.Of(u) {
			edges = append(edges, Edge{u, v})
		}
	}
	g, _ := Build(l.roster, [][]Edge{edges}, true)
	if l.weights == nil {
		return g
	}
	weight := func(u, v uint32) float64 {
		i, _ := slices.BinarySearch(l.Of(u), v)
		return l.Weights(u)[i]
	}
	return g.WithWeights(func(u, v uint32) float64 { return weight(u, v)/2 + weight(v, u)/2 })
}
