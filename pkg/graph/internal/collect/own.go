package collect

import (
	"slices"

	"github.com/billboard/billboard/pkg/graph/core"
)

// OwnLists is Fold for records without weights, where only the lists of some vertices are wanted. It is much quicker,
// because a host's file has those lists nearly as they stand. The result is not defined for any other vertex.
func (c *Collector) OwnLists(n int, own []uint32) func(v uint32) []uint32 {
	c.toVertices()
	isOwn := make([]uint64, n/64+1)
	for _, v := range own {
		isOwn[v/64] |= 1 << (v % 64)
	}
	owns := func(v uint32) bool { return isOwn[v/64]&(1<<(v%64)) != 0 }

	// A record counts for both its ends. Each list is laid out with its own records first, and then the others'.
	var reversed []core.Edge
	bounds := make([]uint32, n+1)
	for _, block := range c.blocks {
		for _, e := range block {
			if owns(e.U) {
				bounds[e.U+1]++
			}
			if owns(e.V) {
				bounds[e.V+1]++
				reversed = append(reversed, core.Edge{U: e.V, V: e.U})
			}
		}
	}
	total := uint32(0)
	for _, v := range own {
		bounds[v+1], total = total, total+bounds[v+1]
	}
	entries := make([]uint32, total)
	for _, block := range append(c.blocks, reversed) {
		for _, e := range block {
			if owns(e.U) {
				entries[bounds[e.U+1]] = e.V
				bounds[e.U+1]++
			}
		}
	}
	c.blocks = nil

	var merged []uint32
	from, kept := uint32(0), uint32(0)
	for _, v := range own {
		merged = appendDistinct(merged[:0], entries[from:bounds[v+1]], v)
		from, bounds[v] = bounds[v+1], kept
		kept += uint32(copy(entries[kept:], merged))
		bounds[v+1] = kept
	}
	return func(v uint32) []uint32 { return entries[bounds[v]:bounds[v+1]:bounds[v+1]] }
}

// appendDistinct appends v's list, ascending and without repeats or v. Only what follows its first ascending run is sorted.
func appendDistinct(merged, list []uint32, v uint32) []uint32 {
	split := min(1, len(list))
	for split < len(list) && list[split-1] <= list[split] {
		split++
	}
	a, b := list[:split], list[split:]
	slices.Sort(b)
	for last := v; len(a)+len(b) > 0; {
		var next uint32
		if len(b) == 0 || len(a) > 0 && a[0] <= b[0] {
			next, a = a[0], a[1:]
		} else {
			next, b = b[0], b[1:]
		}
		if next != last && next != v {
			merged, last = append(merged, next), next
		}
	}
	return merged
}
