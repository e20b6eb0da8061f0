package protocol

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// sealedShard counts and checks for some of a host's vertices.
type sealedShard struct {
	board    *Board
	keys     *pairKeys
	noise    randomizer.Noise
	vertices []uint32
	offers   offers
	// gap is b + 1 − c for each vertex, where c counts its matches and its offers.
	gap     []int64
	cohorts []cohort
	// idle has the cohort of each active vertex to which no edge has yet arrived, and otherwise notIdle.
	idle   []uint16
	quota  int
	checks randomizer.Checks
}

const notIdle = verticesPerShard

// A cohort is the vertices of one class in a shard, by position. In most rounds most are idle, with a count of 0.
type cohort struct {
	class
	rates   []randomizer.Rate
	members []uint16
	busy    []uint16 // those that are active and not idle
	idle    int
}

func (h *sealedHost) newShard(l lists, noise randomizer.Noise) *sealedShard {
	b, size := h.public.board, len(l.Vertices)
	s := &sealedShard{board: b, keys: h.keys, noise: noise, vertices: l.Vertices, gap: make([]int64, size), idle: make([]uint16, size)}
	coins := &Coins{}
	s.offers = l.group(b.plan.Rounds, func(rounds []uint16, v uint32, others []uint32, values []float64) []uint16 {
		return b.plan.delay(h.public.appendRounds(rounds, h.keys, coins, v, others), values)
	})
	at := -1
	for i, v := range l.Vertices {
		c := b.plan.classOf(v)
		s.gap[i], s.idle[i], s.quota = c.cap+1, notIdle, s.quota+int(b.plan.places(c.cap))
		if !b.Active(v) {
			continue
		}
		if at < 0 || s.cohorts[at].class != c {
			if at = slices.IndexFunc(s.cohorts, func(other cohort) bool { return other.class == c }); at < 0 {
				at, s.cohorts = len(s.cohorts), append(s.cohorts, cohort{class: c, rates: h.public.plan.ratesOf(c)})
			}
		}
		s.idle[i], s.cohorts[at].members = uint16(at), append(s.cohorts[at].members, uint16(i))
		s.cohorts[at].idle++
	}
	return s
}

func (s *sealedShard) step(releases []Release) []Release {
	first, round := len(releases), s.board.open.Round
	s.count(round)
	for i := range s.cohorts {
		c := &s.cohorts[i]
		releases = s.checkBusy(s.checkIdle(releases, c, c.rates[round-1]), c, c.rates[round-1])
	}
	slices.SortFunc(releases[first:], func(a, b Release) int { return cmp.Compare(a.Vertex, b.Vertex) })
	return releases
}

func (s *sealedShard) count(round int) {
	gap, justStopped, inactive := s.gap, s.board.justStopped, s.board.inactive
	// An offer that its other end lost, by stopping in the last round, counts no longer.
	own, other := s.offers.of(round - 1)
	for i, u := range other {
		gap[own[i]] += int64(justStopped.bit(u))
	}
	own, other = s.offers.of(round)
	for i, u := range other {
		gap[own[i]] -= int64(1 - inactive.bit(u))
	}
	for _, position := range own {
		if at := s.idle[position]; at != notIdle {
			s.idle[position], s.cohorts[at].busy = notIdle, append(s.cohorts[at].busy, position)
			s.cohorts[at].idle--
		}
	}
}

// checkIdle makes a check at a count of 0 for every member, skipping to those that fire, and heeds it for the idle.
func (s *sealedShard) checkIdle(releases []Release, c *cohort, rate randomizer.Rate) []Release {
	for rest := c.members; len(rest) > 0 && c.idle > 0; rest = rest[1:] {
		if rest = rest[s.noise.Wait(rate, c.cap+1, int64(len(rest))):]; len(rest) == 0 {
			break
		}
		if position := rest[0]; s.idle[position] != notIdle {
			s.idle[position], c.idle = notIdle, c.idle-1
			releases = append(releases, Release{s.vertices[position], Flag, 0})
		}
	}
	return releases
}

func (s *sealedShard) checkBusy(releases []Release, c *cohort, rate randomizer.Rate) []Release {
	s.checks.Reset(s.noise, rate, uint32(len(c.busy)))
	quiet, gap := c.busy[:0], s.gap
	for _, position := range c.busy {
		if s.checks.Fires(gap[position]) {
			releases = append(releases, Release{s.vertices[position], Flag, 0})
		} else {
			quiet = append(quiet, position)
		}
	}
	c.busy = quiet
	return releases
}

// writeTags puts a tag for each match at the start of words. A vertex that outlasts a round had a
// count within its cap, so they fit.
func (s *sealedShard) writeTags(words []uint64) {
	b, coins := s.board, &Coins{}
	for round := 1; round < b.open.Round; round++ {
		own, other := s.offers.of(round)
		for i, u := range other {
			v := s.vertices[own[i]]
			if int(b.stoppedIn[v]) > round && int(b.stoppedIn[u]) > round {
				words[0], words = s.keys.tag(coins, v, u, 0), words[1:]
			}
		}
	}
}
