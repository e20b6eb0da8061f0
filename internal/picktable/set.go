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

// NewSet takes every cap that the roster has at this share, in any order, and ignores caps of 0.
// It builds nothing, and refuses tables that together would pass [MaxEntries].
func NewSet(ladder *Ladder, caps []int64, share uint64) (*Set, error) {
	largest := map[int64]int64{}
	for _, b := range caps {
		if known, seen := largest[groupOf(b)]; b != 0 && (!seen || b > known) {
			largest[groupOf(b)] = b
		}
	}
	built := slices.Sorted(maps.Values(largest))
	if err := fits(ladder, share, built...); err != nil {
		return nil, err
	}
	set := &Set{}
	for _, b := range built {
		table := ladder.lazyTable(b, share)
		for served := b; groupOf(served) == groupOf(b); served-- {
			set.tables[served] = table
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

// Serves reports whether the set has a table for a cap.
func (s *Set) Serves(b int64) bool { return b >= 1 && b <= MaxCap && s.tables[b] != nil }

// Of returns the table for one of the set's caps.
func (s *Set) Of(b int64) (*Table, error) {
	if !s.Serves(b) {
		return nil, refuse("no vertex with this share of epsilon has a cap of %d", b)
	}
	return s.tables[b]()
}

// lazyTable returns what builds a table once, for all the sets on a ladder.
func (l *Ladder) lazyTable(b int64, share uint64) func() (*Table, error) {
	build := sync.OnceValues(func() (*Table, error) { return Build(l, b, share) })
	first, _ := l.tables.LoadOrStore([2]uint64{uint64(b), share}, build)
	return first.(func() (*Table, error))
}
