package core

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
)

// Folded counts the records that did not become edges of their own.
type Folded struct {
	Repeats  int // records that repeat another
	Reversed int // records that are the reverse of another
	Loops    int // records that join a vertex to itself
	OneWay   int // pairs left out because they are not mutual
}

// Build is [New] for a reader of large files, which has checked the limits and that every end is on the roster.
// It drops the blocks as it goes, to save memory. If mutual, it keeps only the pairs that are listed both ways.
func Build(roster *Roster, blocks [][]Edge, mutual bool) (*Graph, Folded) {
	// Only the half of each list above its vertex is sorted. The other half comes out sorted when those are transposed.
	n := roster.Len()
	upper, loops := bucketByLowerEnd(n, blocks)
	clear(blocks)
	release(len(upper.items))
	counts := upper.fold(mutual)
	counts.Loops = loops
	g := &Graph{roster: roster}
	g.fill(upper)
	release(len(g.neighbours) / 2)
	return g, counts
}

// release hands back what the last step of a large build left behind. Otherwise it would stay
// in memory until the heap had doubled, beneath the next large allocation.
func release(edges int) {
	const large = 1 << 25
	if edges > large {
		debug.FreeOSMemory()
	}
}

// upperLists holds, for each vertex u, its neighbours above u in
// items[start[u]:end[u]]. Until fold, an item is v<<1, plus 1 if the record ran
// from v to u.
type upperLists struct{ start, end, items []uint32 }

func bucketByLowerEnd(n int, blocks [][]Edge) (lists upperLists, loops int) {
	start := make([]uint32, n+1)
	for _, block := range blocks {
		for _, e := range block {
			if e.U == e.V {
				loops++
				continue
			}
			start[min(e.U, e.V)+1]++
		}
	}
	accumulate(start)
	end, items := slices.Clone(start[:n]), make([]uint32, start[n])
	inRanges(start, func(lo, hi uint32) {
		for _, block := range blocks {
			for _, e := range block {
				if u := min(e.U, e.V); u-lo < hi-lo && e.U != e.V {
					backward := (e.V - e.U) >> 31
					items[end[u]] = max(e.U, e.V)<<1 | backward
					end[u]++
				}
			}
		}
	})
	return upperLists{start, end, items}, loops
}

// fold sorts each list and keeps one item for each neighbour: if mutual, only for those listed both ways.
func (l upperLists) fold(mutual bool) (total Folded) {
	var mu sync.Mutex
	inRanges(l.start, func(lo, hi uint32) {
		repeats, reversed, oneWay := 0, 0, 0
		for u := lo; u < hi; u++ {
			list := l.items[l.start[u]:l.end[u]]
			slices.Sort(list)
			kept, last := uint32(0), ^uint32(0)
			for _, item := range list {
				switch {
				case item == last:
					repeats++
				case item>>1 == last>>1:
					if reversed++; mutual {
						list[kept] = item >> 1
						kept, oneWay = kept+1, oneWay-1
					}
				case mutual:
					oneWay++
				default:
					list[kept] = item >> 1
					kept++
				}
				last = item
			}
			l.end[u] = l.start[u] + kept
		}
		mu.Lock()
		defer mu.Unlock()
		total.Repeats += repeats
		total.Reversed += reversed
		total.OneWay += oneWay
	})
	return total
}

// fill lays out both halves of every list.
func (g *Graph) fill(upper upperLists) {
	n := uint32(len(upper.end))
	start := make([]uint32, n+1)
	for u := range n {
		list := upper.items[upper.start[u]:upper.end[u]]
		start[u+1] += uint32(len(list))
		for _, v := range list {
			start[v+1]++
		}
	}
	g.maxDegree = int(slices.Max(start))
	accumulate(start)
	next, neighbours := slices.Clone(start[:n]), make([]uint32, start[n])
	inRanges(start, func(lo, hi uint32) {
		for u := range hi {
			list := upper.items[upper.start[u]:upper.end[u]]
			if u >= lo {
				copy(neighbours[next[u]:], list)
			}
			for _, v := range list {
				if v >= hi {
					break
				}
				if v >= lo {
					neighbours[next[v]] = u
					next[v]++
				}
			}
		}
	})
	g.start, g.neighbours = start, neighbours
}

func accumulate(counts []uint32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// workers is the number of goroutines for work that is bound by memory.
func workers() int { return min(runtime.GOMAXPROCS(0), 8) }

// inRanges runs work in parallel on ranges of vertices that hold about the same
// number of items, given where each vertex's items start.
func inRanges(start []uint32, work func(lo, hi uint32)) {
	const worthSplitting = 1 << 16
	n := len(start) - 1
	parts := min(workers(), 1+int(start[n]/worthSplitting))
	var wg sync.WaitGroup
	lo := 0
	for part := 1; part < parts; part++ {
		from := lo
		to, _ := slices.BinarySearch(start, start[n]/uint32(parts)*uint32(part))
		wg.Go(func() { work(uint32(from), uint32(to)) })
		lo = to
	}
	work(uint32(lo), uint32(n))
	wg.Wait()
}
