// Package baseline holds the two simple algorithms that the protocols are compared with:
// what can be had with no privacy, and what is left when the matching itself is published.
package baseline

import (
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/graph"
)

// Greedy returns a maximal b-matching in ascending order. It is not private.
//
// It takes every edge whose ends both have room, in a fixed pseudo-random order: by a one-byte hash
// of the pair, then ascending. The result depends on the graph alone, not on how a file listed it.
func Greedy(g *graph.Graph, b int64) []graph.Edge {
	return GreedyWithin(g, optimum.Uniform(b))
}

// GreedyWithin is Greedy for any caps and sides.
func GreedyWithin(g *graph.Graph, limits optimum.Limits) []graph.Edge {
	g = limits.Usable(g)
	room, overfull := roomWithin(g, limits)
	contested, count := contestedEdges(g, overfull)
	cutoffs, taken := fill(contested[:], room, overfull)
	kept := make([]graph.Edge, 0, g.NumEdges()-count+taken)
	for e := range g.Edges() {
		if cutoffs.allow(e.U, e.V, hash(e)) && cutoffs.allow(e.V, e.U, hash(e)) {
			kept = append(kept, e)
		}
	}
	return kept
}

// roomWithin returns the vertices with more edges than their cap, which alone can refuse an edge,
// and the caps of those.
func roomWithin(g *graph.Graph, limits optimum.Limits) (room []uint32, overfull vertexSet) {
	room, overfull = make([]uint32, g.NumVertices()), newVertexSet(g.NumVertices())
	for v := range uint32(len(room)) {
		if b := max(0, limits.Cap(v)); int64(g.Degree(v)) > b {
			room[v] = uint32(b)
			overfull.add(v)
		}
	}
	return room, overfull
}

// cutoffs records the last edge that each full vertex had room for. That tells which edges were
// taken, so they need not be sorted back into order. A vertex with a cap of 0 keeps position 0,
// which is before every edge.
type cutoffs struct {
	full vertexSet
	last []position
}

func (c *cutoffs) allow(v, neighbour uint32, hash uint8) bool {
	return !c.full.has(v) || positionAt(hash, neighbour) <= c.last[v]
}

// fill makes the greedy pass.
func fill(byHash [][]graph.Edge, room []uint32, overfull vertexSet) (c cutoffs, taken int) {
	c = cutoffs{full: newVertexSet(len(room)), last: make([]position, len(room))}
	for v := range uint32(len(room)) {
		if overfull.has(v) && room[v] == 0 {
			c.full.add(v)
		}
	}
	seat := func(v, neighbour uint32, hash uint8) {
		if !overfull.has(v) {
			return
		}
		if room[v]--; room[v] == 0 {
			c.full.add(v)
			c.last[v] = positionAt(hash, neighbour)
		}
	}
	for hash, edges := range byHash {
		for _, e := range edges {
			if !c.full.has(e.U) && !c.full.has(e.V) {
				seat(e.U, e.V, uint8(hash))
				seat(e.V, e.U, uint8(hash))
				taken++
			}
		}
	}
	return c, taken
}

const buckets = 256

// contestedEdges returns the edges that touch an overfull vertex, by hash, and their number.
func contestedEdges(g *graph.Graph, overfull vertexSet) (byHash [buckets][]graph.Edge, count int) {
	atMost := 0
	for v := range uint32(g.NumVertices()) {
		if overfull.has(v) {
			atMost += g.Degree(v)
		}
	}
	perBucket := min(atMost, g.NumEdges()) / buckets
	for i := range byHash {
		byHash[i] = make([]graph.Edge, 0, perBucket+perBucket/16)
	}
	for e := range g.Edges() {
		if overfull.has(e.U) || overfull.has(e.V) {
			byHash[hash(e)] = append(byHash[hash(e)], e)
			count++
		}
	}
	return byHash, count
}

// hash is a multiply-shift mix of the pair, whose top byte depends on every bit.
func hash(e graph.Edge) uint8 {
	const golden = 0x9e3779b97f4a7c15
	x := (uint64(e.U)<<32 | uint64(e.V)) * golden
	return uint8((x ^ x>>32) * golden >> 56)
}

// position orders the edges at one vertex as Greedy meets them.
type position uint64

func positionAt(hash uint8, neighbour uint32) position {
	return (position(hash)+1)<<32 | position(neighbour)
}

// vertexSet is a bit set, small enough to stay in cache while the edges stream past.
type vertexSet []uint64

func newVertexSet(n int) vertexSet    { return make(vertexSet, (n+63)/64) }
func (s vertexSet) add(v uint32)      { s[v/64] |= 1 << (v % 64) }
func (s vertexSet) has(v uint32) bool { return s[v/64]>>(v%64)&1 != 0 }
