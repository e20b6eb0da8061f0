package protocol

import (
	"runtime"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// turnTaker makes the moves of sequential, however the lists reach it.
type turnTaker struct {
	board    *Board
	coins    *Coins
	monitors monitors
	// Scratch.
	candidates []uint32
	levels     []uint16
}

func newTurnTaker(b *Board, vertices []uint32, noise randomizer.Noise) turnTaker {
	return turnTaker{board: b, coins: b.coins.fork(), monitors: newMonitors(b.plan, noise, vertices, b.plan.Vertices)}
}

// propose chooses the i-th vertex's index. Every neighbour that is still active comes later.
func (t *turnTaker) propose(i uint32, neighbours []uint32) Release {
	candidates, kept := slices.Grow(t.candidates[:0], len(neighbours))[:len(neighbours)], 0
	for _, u := range neighbours {
		candidates[kept] = u
		kept += 1 - t.board.inactive.bit(u)
	}
	t.candidates = candidates
	t.levels = t.board.appendLevels(t.levels[:0], t.coins, t.monitors.vertices[i], candidates[:kept], 0, purposeLevel)
	release := t.monitors.index(i, t.levels)
	t.monitors.Stop(i)
	return release
}

// credit counts a match for each of the proposer's neighbours, given by position, that its index reaches.
func (t *turnTaker) credit(proposal Release, neighbours []uint32) {
	for _, i := range neighbours {
		if proposal.R == 0 || int64(t.board.level(t.coins, proposal.Vertex, t.monitors.vertices[i], 0, purposeLevel)) >= proposal.R {
			t.monitors.Add(i, 1)
		}
	}
}

// sequentialShard files each vertex under the turns of its earlier neighbours, so that a turn
// touches only the vertices that list its proposer.
type sequentialShard struct {
	turnTaker
	public *sequentialPublic
	lists  lists
	// The positions of the vertices that list the proposer of turn t are listers[start[t]:start[t+1]].
	start   []uint32
	listers []uint32

	upcoming [lookahead]upcomingTurn
	touched  int64 // never read; it keeps the compiler from removing the fetches
}

func (p *sequentialPublic) newShard(l lists, noise randomizer.Noise) shard {
	s := &sequentialShard{turnTaker: newTurnTaker(p.board, l.Vertices, noise), public: p, lists: l}
	// A counting sort, for which each core takes a stretch of the vertices and keeps its own counts.
	const leastPerPart, mostParts = 1 << 16, 4
	parts := min(1+len(l.Vertices)/leastPerPart, mostParts, runtime.GOMAXPROCS(0))
	next := make([][]uint32, parts)
	inParallel(parts, func(part int) {
		counts := make([]uint32, len(p.order))
		s.eachListing(part, parts, func(batch []listing) {
			for _, l := range batch {
				counts[l.turn]++
			}
		})
		next[part] = counts
	})
	s.start = make([]uint32, len(p.order)+1)
	for turn := range p.order {
		at := s.start[turn]
		for _, counts := range next {
			counts[turn], at = at, at+counts[turn]
		}
		s.start[turn+1] = at
	}
	s.listers = make([]uint32, s.start[len(p.order)])
	inParallel(parts, func(part int) {
		listers, slots := s.listers, next[part]
		s.eachListing(part, parts, func(batch []listing) {
			for _, l := range batch {
				listers[slots[l.turn]] = l.position
				slots[l.turn]++
			}
		})
	})
	return s
}

// listing says that the vertex at a position lists the proposer of an earlier turn.
type listing struct{ position, turn uint32 }

// eachListing visits those of one part of the vertices. It does so in batches, so that the visitor's cache misses can overlap.
func (s *sequentialShard) eachListing(part, parts int, visit func([]listing)) {
	var batch [256]listing
	size, turns := 0, s.public.turn
	for i, n := part*len(s.lists.Vertices)/parts, (part+1)*len(s.lists.Vertices)/parts; i < n; i++ {
		own := turns[s.lists.Vertices[i]]
		for _, u := range s.lists.of(i) {
			turn := turns[u]
			batch[size] = listing{uint32(i), turn}
			if turn < own {
				size++
			}
			if size == len(batch) {
				visit(batch[:])
				size = 0
			}
		}
	}
	visit(batch[:size])
}

func (s *sequentialShard) step(releases []Release) []Release {
	open := &s.board.open
	if open.Phase == Flags {
		for _, release := range s.board.last {
			if release.Kind == Index {
				s.credit(release, s.listers[s.start[open.Step-1]:s.start[open.Step]])
			}
		}
		return s.monitors.flags(releases, 0)
	}
	if open.Step%lookahead == 0 {
		s.fetchTurns(int(open.Step))
	}
	if next := &s.upcoming[open.Step%lookahead]; next.own && s.board.Active(open.Vertex) {
		releases = append(releases, s.propose(uint32(next.position), cleanList(open.Vertex, next.list, len(s.public.order))))
	}
	return releases
}

// Turns come in random order, so each would wait on a chain of cache misses. Fetching for this many
// at once lets the misses overlap.
const lookahead = 64

type upcomingTurn struct {
	own      bool
	position int
	list     []uint32
}

func (s *sequentialShard) fetchTurns(first int) {
	end := min(first+lookahead, len(s.public.order))
	for i, v := range s.public.order[first:end] {
		next := &s.upcoming[i]
		if next.position, next.own = s.position(v); next.own {
			next.list = s.lists.Neighbours(v)
		}
	}
	var touched int64
	for _, next := range s.upcoming[:end-first] {
		if next.own && len(next.list) > 0 {
			touched += int64(next.list[0]+next.list[len(next.list)-1]+s.lists.Vertices[next.position]) + s.monitors.Count(uint32(next.position))
		}
	}
	for _, position := range s.listers[s.start[first]:s.start[end]] {
		touched += s.monitors.Count(position)
	}
	s.touched = touched
}

func (s *sequentialShard) position(v uint32) (i int, own bool) {
	if len(s.lists.Vertices) == len(s.public.order) {
		return int(v), true
	}
	return slices.BinarySearch(s.lists.Vertices, v)
}
