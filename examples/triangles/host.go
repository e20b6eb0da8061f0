package main

import (
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// half is the budget of each round. Only an edge's later end uses it, so that end may spend all of ε.
//
// In round 0 the edge is one bit, and randomized response costs ε/2. In round 1, fix the responses, whatever they are.
// The count is a sum, over the pairs of kept neighbours, of 1 − p or −p. One more edge either adds a neighbour to at
// most D − 1 others, or takes the place of one among D − 1 others. Each of those others then moves the sum by at
// most 1, so Laplace noise at the rate (ε/2)/(D − 1) costs the other ε/2.
func (b *board) half() randomizer.Rate { return b.epsilon.Scale(1, 2) }

// A host is the private state of some vertices.
type host struct {
	*board
	vertices []vertex
}

type vertex struct {
	number  uint32
	earlier []uint32
	noise   randomizer.Noise
}

// Join opens each vertex's stream once, for both rounds: a stream that is opened again repeats its draws.
func (b *board) Join(lists protocol.Lists, streams randomizer.Streams) (protocol.Player, error) {
	h := &host{board: b}
	for _, v := range lists.Vertices {
		h.vertices = append(h.vertices, vertex{v, earlierNeighbours(lists.Neighbours(v), v), streams.Stream(uint64(v))})
	}
	return h, nil
}

// earlierNeighbours returns those before v, ascending and without repeats, which would count an edge twice.
func earlierNeighbours(list []uint32, v uint32) []uint32 {
	list = slices.Compact(slices.Sorted(slices.Values(list)))
	before, _ := slices.BinarySearch(list, v)
	return list[:before]
}

func (h *host) Step() (releases []protocol.Release, _ error) {
	for _, v := range h.vertices {
		if h.round == 0 {
			reported := randomizer.RespondToList(v.noise, h.half(), v.number, v.earlier)
			releases = protocol.AppendPayload(releases, v.number, responses, protocol.NewBits(v.number, reported))
			continue
		}
		noise := randomizer.Laplace(v.noise, h.half().Scale(1, uint64(h.maxDegree-1)*unit))
		releases = append(releases, protocol.Release{Vertex: v.number, Kind: count, R: h.count(v) + noise})
	}
	return releases, nil
}

// count adds up, in units, the responses about each pair of v's kept neighbours, less the chance of a lie.
func (h *host) count(v vertex) (sum int64) {
	kept := v.earlier[:min(len(v.earlier), h.maxDegree)]
	for i, u := range kept {
		for _, w := range kept[:i] {
			if h.responded[u].Has(w) {
				sum += unit
			}
		}
	}
	return sum - int64(len(kept)*(len(kept)-1)/2)*h.lie
}
