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

// given returns v's list as its host gave it. An open host may give none.
func (l lists) given(v uint32) []uint32 {
	if l.Neighbours == nil {
		return nil
	}
	return l.Neighbours(v)
}

func (l lists) weightsOf(v uint32) []float64 {
	if l.Weights == nil {
		return nil
	}
	return l.Weights(v)
}

// of returns the clean list of the i-th vertex.
func (l lists) of(i int) []uint32 {
	return cleanList(l.Vertices[i], l.given(l.Vertices[i]), l.plan.Vertices)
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

// cleanWeights returns the weight of each edge of a clean list, from the list as given and its weights.
// A repeated edge has its best weight, and one with no weight has NaN. The result may be in scratch.
func (p *Plan) cleanWeights(scratch []float64, clean, given []uint32, weights []float64) []float64 {
	scratch = scratch[:0]
	for range clean {
		scratch = append(scratch, math.NaN())
	}
	for i, weight := range weights[:min(len(weights), len(given))] {
		at, found := i, i < len(clean) && clean[i] == given[i]
		if !found {
			at, found = slices.BinarySearch(clean, given[i])
		}
		if found && (math.IsNaN(scratch[at]) || p.Weights.Value(weight) > p.Weights.Value(scratch[at])) {
			scratch[at] = weight
		}
	}
	return scratch
}

// valuesOf returns what each edge of v's clean list counts as, or nil in a run without weights.
func (l lists) valuesOf(scratch []float64, v uint32, clean []uint32) []float64 {
	if l.plan.Weights.IsZero() {
		return nil
	}
	values := l.plan.cleanWeights(scratch, clean, l.given(v), l.weightsOf(v))
	for i, weight := range values {
		values[i] = l.plan.Weights.Value(weight)
	}
	return values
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

// An arrival appends the round, or noRound, in which the edge from v to each of the others arrives.
// The values are nil in a run without weights.
type arrival func(rounds []uint16, v uint32, others []uint32, values []float64) []uint16

// group sorts the edges by their round of arrival. Those of the round end, or a later one, never arrive.
func (l lists) group(end int, arrive arrival) offers {
	scratch := roundScratch.Get().(*[]uint16)
	defer roundScratch.Put(scratch)
	rounds, plan := (*scratch)[:0], l.plan
	var values []float64
	for i, v := range l.Vertices {
		others, first := l.of(i), len(rounds)
		values = l.valuesOf(values, v, others)
		rounds = arrive(rounds, v, others, values)
		for j := 0; plan.Left != 0 && j < len(others); j++ {
			if plan.sameSide(v, others[j]) {
				rounds[first+j] = noRound
			}
		}
	}
	*scratch = rounds

	// The edges that never arrive share one spare slot at the end, which spares the loops a branch.
	last := uint16(end)
	next := make([]int, last+1)
	for _, round := range rounds {
		next[min(round, last)]++
	}
	o := offers{start: startsOf(next)}
	spare := o.start[last]
	o.own, o.other = make([]uint16, spare+1), make([]uint32, spare+1)
	for i := range l.Vertices {
		for _, u := range l.of(i) {
			slot := &next[min(rounds[0], last)]
			at := min(*slot, spare)
			*slot++
			o.own[at], o.other[at], rounds = uint16(i), u, rounds[1:]
		}
	}
	return o
}

// startsOf is the middle of a counting sort. It turns each group's size into the position of its first
// member, and returns a copy of those positions with the total at the end.
func startsOf(sizes []int) []int {
	starts := make([]int, len(sizes)+1)
	for group, size := range sizes {
		sizes[group] = starts[group]
		starts[group+1] = starts[group] + size
	}
	return starts
}
