package protocol

import (
	"slices"

	"github.com/billboard/billboard/internal/picktable"
	"github.com/billboard/billboard/pkg/randomizer"
)

// picksShard takes the steps of some of a host's vertices. Each acts on its own list and the board alone.
type picksShard struct {
	host     *picksHost
	noise    randomizer.Noise
	coins    *Coins
	vertices []uint32
	offers   offers // by step
	pickers  []picker
	tables   []*picktable.Table
	// slots has a stretch for each vertex: its matches, and then its open picks.
	slots []uint32
	// running are the positions, ascending, of the vertices that have not stopped. Unflagged have, but with no flag on record.
	running, unflagged []uint16
	openPicks          int
	// returned says, for each open pick in order, whether the other end picked too. If it is empty, none did.
	returned []bool
	scratch  []uint32
}

// A picker is one vertex. It is small, because neighbours on its host look it up at random.
type picker struct {
	start uint32 // of its slots
	// held counts its matches and its open picks, and never passes its cap.
	cap, matches, held uint8
	table              uint8
}

func (h *picksHost) newShard(l lists, noise randomizer.Noise) *picksShard {
	plan := h.public.plan
	s := &picksShard{host: h, noise: noise, coins: &Coins{}, vertices: l.Vertices, pickers: make([]picker, len(l.Vertices))}
	s.offers = l.group(plan.steps.Steps(), s.appendSteps)
	s.running, s.unflagged = make([]uint16, 0, len(l.Vertices)), make([]uint16, 0, len(l.Vertices))
	var classes []class
	slots := 0
	for i, v := range l.Vertices {
		c := plan.classOf(v)
		if c.cap == 0 {
			continue
		}
		if !slices.Contains(classes, c) {
			table, _ := plan.tableOf(c) // joining has built it
			classes, s.tables = append(classes, c), append(s.tables, table)
		}
		s.pickers[i] = picker{start: uint32(slots), cap: uint8(c.cap), table: uint8(slices.Index(classes, c))}
		s.running = append(s.running, uint16(i))
		slots += min(int(c.cap), len(l.given(v)))
	}
	s.slots = make([]uint32, slots+1)
	return s
}

func (s *picksShard) appendSteps(steps []uint16, v uint32, others []uint32, values []float64) []uint16 {
	plan, first := s.host.public.plan, len(steps)
	for batch := range slices.Chunk(others, coinBatch) {
		blocks := s.host.keys.drawEach(s.coins, v, batch)
		for i := range blocks {
			steps = append(steps, uint16(plan.stepOf(blocks[i].coin(), valueAt(values, len(steps)-first))))
		}
	}
	return steps
}

func (s *picksShard) holdings(p *picker) (matches, open []uint32) {
	slots := s.slots[p.start:]
	return slots[:p.matches], slots[p.matches:p.held]
}

// play takes a round's steps. In one that the host did not attend, no vertex has an offer.
func (s *picksShard) play(round int, attended bool) {
	public := s.host.public
	// Only a forged history has a flag for a running vertex. Its picks would not fit in the host's tags.
	s.running = slices.DeleteFunc(s.running, func(i uint16) bool { return !public.board.Active(s.vertices[i]) })
	first, end := public.plan.steps.StepsOf(round - public.plan.first)
	for step := first; step < end; step++ {
		own, other := s.offers.of(step)
		if !attended {
			own = nil
		}
		s.takeStep(round, step, own, other)
	}
}

// takeStep has each running vertex stop with some of its offers, or keep them all and go on.
// The edges that arrive are in order of their own end.
func (s *picksShard) takeStep(round, step int, own []uint16, other []uint32) {
	board, turns := s.host.public.board, s.host.public.plan.Turns
	running, at := s.running[:0], 0
	for _, i := range s.running {
		offers := s.scratch[:0]
		for ; at < len(own) && own[at] <= i; at++ {
			if u := other[at]; own[at] == i && !board.inactive.has(u) && (!turns || !s.passedOver(round, s.vertices[i], u)) {
				offers = append(offers, u)
			}
		}
		p := &s.pickers[i]
		picks, stops := s.tables[p.table].Draw(s.noise, step, int(p.cap-p.held), len(offers))
		s.pick(p, offers, picks)
		if stops {
			s.unflagged = append(s.unflagged, i)
		} else {
			running = append(running, i)
		}
		s.scratch = offers
	}
	s.running = running
}

// passedOver reports whether u's host has posted in the open round, and u did not pick v.
func (s *picksShard) passedOver(round int, v, u uint32) bool {
	public := s.host.public
	return public.posted(round, public.hosts.index(u)) && !s.pickedBy(round, v, u)
}

// pickedBy reports whether the post of u's host has u's tag for the host's vertex v.
func (s *picksShard) pickedBy(round int, v, u uint32) bool {
	s.coins.cipher = s.host.keys.with(s.host.keys.index(u))
	return s.host.public.picked(s.coins, round, u, v)
}

// pick keeps so many offers, chosen uniformly. Preferring any, such as those that have picked this vertex, would leak.
func (s *picksShard) pick(p *picker, offers []uint32, picks int) {
	for j := range picks {
		if picks < len(offers) {
			chosen := j + int(s.noise.Uniform(uint64(len(offers)-j)))
			offers[j], offers[chosen] = offers[chosen], offers[j]
		}
		s.slots[p.start+uint32(p.held)] = offers[j]
		p.held++
	}
	s.openPicks += picks
}

// countFlags counts those that are to be posted. Each is repeated until it is on record.
func (s *picksShard) countFlags() int {
	s.unflagged = slices.DeleteFunc(s.unflagged, func(i uint16) bool { return !s.host.public.board.Active(s.vertices[i]) })
	return len(s.unflagged)
}

func (s *picksShard) writeFlags(flags []Release) {
	slices.Sort(s.unflagged)
	for j, i := range s.unflagged {
		flags[j] = Release{s.vertices[i], Flag, 0}
	}
}

// writeTags puts a tag for each open pick in words.
func (s *picksShard) writeTags(words []uint64, round int) {
	for i, v := range s.vertices {
		_, open := s.holdings(&s.pickers[i])
		for _, u := range open {
			words[0], words = s.host.keys.tag(s.coins, v, u, round), words[1:]
		}
	}
}

// findReturned looks only at the vertex's own picks. A neighbour can compute both of a pair's tags, so finding
// both on the board proves nothing.
func (s *picksShard) findReturned(round int) {
	keys := s.host.keys
	s.returned = slices.Grow(s.returned, s.openPicks)
	var batch []ownPick
	for i, v := range s.vertices {
		_, open := s.holdings(&s.pickers[i])
		for _, u := range open {
			onHost := keys.index(u) == keys.own.Place
			if onHost {
				batch = append(batch, ownPick{by: v, of: u, at: len(s.returned)})
			}
			s.returned = append(s.returned, !onHost && s.pickedBy(round, v, u))
		}
		if len(batch) >= lookahead || i == len(s.vertices)-1 {
			s.findReturnedOnHost(batch)
			batch = batch[:0]
		}
	}
}

// An ownPick is between two vertices of one host, and has a position among its shard's open picks.
type ownPick struct {
	by, of uint32
	at     int
	// theirs are the open picks of the vertex that was picked, and first is read only to bring them into cache.
	theirs []uint32
	first  uint32
}

// findReturnedOnHost misses the cache twice for each pick. In separate loops the misses overlap.
func (s *picksShard) findReturnedOnHost(picks []ownPick) {
	for i := range picks {
		shard, p := s.host.locate(picks[i].of)
		// The slot after the picks is included, so that there is always a first to fetch.
		picks[i].theirs = shard.slots[p.start+uint32(p.matches) : p.start+uint32(p.held)+1]
	}
	for i := range picks {
		picks[i].first = picks[i].theirs[0]
	}
	for _, pick := range picks {
		s.returned[pick.at] = slices.Contains(pick.theirs[:len(pick.theirs)-1], pick.by)
	}
}

func (s *picksShard) keepReturned() {
	returned := s.returned
	for i := range s.pickers {
		p := &s.pickers[i]
		_, open := s.holdings(p)
		for j := 0; j < len(open) && len(returned) > 0; j++ {
			if returned[0] {
				s.slots[p.start+uint32(p.matches)] = open[j]
				p.matches++
			}
			returned = returned[1:]
		}
		p.held = p.matches
	}
	s.returned, s.openPicks = s.returned[:0], 0
}
