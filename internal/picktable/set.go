package picktable

import (
	"maps"
	"math/bits"
	"slices"
	"sync"
)

// Caps up to ownTable each have a table. Above it, a table for twice the cap is almost the same.
const ownTable = 8

// A Set holds the tables for all caps that have one share of ε, and builds each when it is first asked for.
// Large caps within an octave share the table of the largest, so that however many caps there are, a set is
// not much larger than its largest table.
type Set struct {
	tables [MaxCap + 1]func() (*Table, error)
}

// NewSet takes every cap that the roster has at this share, in any order. It ignores caps of 0, and refuses
// what [Fits] would.
func NewSet(ladder *Ladder, caps []int64, share uint64) (*Set, error) {
	largest := map[int64]int64{}
	for _, b := range caps {
		if known, seen := largest[groupOf(b)]; b != 0 && (!seen || b > known) {
			largest[groupOf(b)] = b
		}
	}
	set := &Set{}
	for _, b := range slices.Backward(slices.Sorted(maps.Values(largest))) {
		if err := Fits(ladder, b, share); err != nil {
			return nil, err
		}
		build := sync.OnceValues(func() (*Table, error) { return Build(ladder, b, share) })
		for served := b; groupOf(served) == groupOf(b); served-- {
			set.tables[served] = build
		}
	}
	return set, nil
}

func groupOf(b int64) int64 {
	if b <= ownTable {
		return b
	}
	return ownTable + int64(bits.Len64(uint64(b-1)))
}

// Of returns the table for one of the set's caps.
func (s *Set) Of(b int64) (*Table, error) {
	if b < 1 || b > MaxCap || s.tables[b] == nil {
		return nil, refuse("no vertex with this share of epsilon has a cap of %d", b)
	}
	return s.tables[b]()
}
