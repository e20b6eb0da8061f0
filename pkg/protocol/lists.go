package protocol

import (
	"math"
	"slices"
	"sync"
)

// lists are the lists of some vertices, as a plan reads them.
type lists struct {
	Lists
	plan *Plan
}

// of returns the list of the i-th vertex.
func (l lists) of(i int) []uint32 {
	return cleanList(l.Vertices[i], l.Neighbours(l.Vertices[i]), l.plan.Vertices)
}

// cleanList returns v's list ascending, without repeats, loops or strangers. A repeat would count one
// edge twice and double its privacy loss, and complaining about any of them would reveal an edge.
func cleanList(v uint32, neighbours []uint32, n int) []uint32 {
	stray := func(u uint32) bool { return u == v || int(u) >= n }
	for i, u := range neighbours {
		if stray(u) || i > 0 && u <= neighbours[i-1] {
			clean := slices.DeleteFunc(slices.Clone(neighbours), stray)
			slices.Sort(clean)
			return slices.Compact(clean)
		}
	}
	return neighbours
}

// appendDelays appends the delay of each edge of a clean list, from the list as given and its weights.
// A repeated edge has its best weight, and one with no weight the worst.
func (p *Plan) appendDelays(delays []uint16, clean, given []uint32, weights []float64) []uint16 {
	first := len(delays)
	for range clean {
		delays = append(delays, uint16(p.longestDelay()))
	}
	for i, weight := range weights[:min(len(weights), len(given))] {
		at, found := i, i < len(clean) && clean[i] == given[i]
		if !found {
			at, found = slices.BinarySearch(clean, given[i])
		}
		if found {
			delays[first+at] = min(delays[first+at], uint16(p.Delay(weight)))
		}
	}
	return delays
}

// noRound is the round of an edge that never arrives. A plan's rounds of offers stay below it.
const noRound = math.MaxUint16

// offers keeps a shard's edges grouped by the round in which they arrive, so that a round touches only its own.
type offers struct {
	// The edges of round r are at start[r]:start[r+1] in own and other.
	start []int
	own   []uint16 // the position in the shard of the end that lists the edge
	other []uint32
}

func (o *offers) of(round int) (own []uint16, other []uint32) {
	from, to := o.start[round], o.start[round+1]
	return o.own[from:to], o.other[from:to]
}

var roundScratch = sync.Pool{New: func() any { return new([]uint16) }}

// group sorts the edges by round, given the rounds that their coins alone would give them.
func (l lists) group(appendRounds func(rounds []uint16, v uint32, others []uint32) []uint16) offers {
	scratch := roundScratch.Get().(*[]uint16)
	defer roundScratch.Put(scratch)
	rounds, plan := (*scratch)[:0], l.plan
	var delays []uint16
	for i, v := range l.Vertices {
		others, first := l.of(i), len(rounds)
		rounds = appendRounds(rounds, v, others)
		if plan.delays == nil && plan.Left == 0 {
			continue
		}
		var weights []float64
		if l.Weights != nil {
			weights = l.Weights(v)
		}
		delays = plan.appendDelays(delays[:0], others, l.Neighbours(v), weights)
		for j, u := range others {
			if round := &rounds[first+j]; *round == noRound || plan.sameSide(v, u) {
				*round = noRound
			} else {
				*round += delays[j]
			}
		}
	}
	*scratch = rounds

	// The edges that never arrive share one spare place at the end, which spares the loops a branch.
	last := uint16(plan.Rounds)
	next := make([]int, last+1)
	for _, round := range rounds {
		next[min(round, last)]++
	}
	o := offers{start: startsOf(next)}
	spare := o.start[last]
	o.own, o.other = make([]uint16, spare+1), make([]uint32, spare+1)
	for i := range l.Vertices {
		for _, u := range l.of(i) {
			place := &next[min(rounds[0], last)]
			at := min(*place, spare)
			*place++
			o.own[at], o.other[at], rounds = uint16(i), u, rounds[1:]
		}
	}
	return o
}

// startsOf is the middle of a counting sort. It turns each group's size into the place of its first
// member, and returns a copy of those places with the total at the end.
func startsOf(sizes []int) []int {
	starts := make([]int, len(sizes)+1)
	for group, size := range sizes {
		sizes[group] = starts[group]
		starts[group+1] = starts[group] + size
	}
	return starts
}
