package protocol

import (
	"cmp"
	"crypto/cipher"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// sealedHost releases a key, then its shards' flags, then its tags.
type sealedHost struct {
	public *sealedPublic
	party  *sealedParty
	lists  lists
	noise  randomizer.Streams
	keys   *pairKeys
	shards shards[*sealedShard] // nil until the coins are known
}

func (p *sealedPublic) join(l lists, noise randomizer.Streams) (shard, error) {
	keyring, ok := noise.(randomizer.Keyring)
	if !ok {
		return nil, errors.New("sealed needs a secret for its coins as well as noise; give it a randomizer.Key")
	}
	errWhole := errors.New("in sealed a host must hold all the vertices of one place, and no others; open the board with their hosts")
	if len(l.Vertices) == 0 {
		return nil, errWhole
	}
	place := p.place(l.Vertices[0])
	if len(l.Vertices) != p.hosts[place].vertices || slices.ContainsFunc(l.Vertices, func(v uint32) bool { return p.place(v) != place }) {
		return nil, errWhole
	}
	return &sealedHost{public: p, party: &p.hosts[place], lists: l, noise: noise, keys: newPairKeys(p, keyring.Agreement(), place)}, nil
}

func (h *sealedHost) step(releases []Release) []Release {
	switch phase := h.public.board.open.Phase; {
	case phase == Keys:
		for word := range slices.Chunk(h.keys.own.Key[:], 8) {
			releases = append(releases, Release{h.party.first, Key, int64(binary.BigEndian.Uint64(word))})
		}
		return releases
	case h.party.key == nil:
		return releases
	case phase == Confirm:
		return h.confirm()
	}
	if h.shards == nil {
		if !h.lists.Unpaced {
			// Agreeing only with the hosts that the lists name would take a time that counts them.
			inParallel(len(h.public.hosts), func(place int) { h.keys.with(place) })
		}
		h.shards = newShards(h.lists, verticesPerShard, h.noise, h.newShard)
	}
	return h.shards.step(releases)
}

// confirm returns exactly the host's quota of tags, sorted: one for each match, and filler for the rest.
func (h *sealedHost) confirm() []Release {
	words := make([]uint64, h.party.quota)
	h.keys.agreement.Fill(h.public.board.run, words)
	next := make([]int, len(h.shards))
	for i, s := range h.shards {
		next[i] = s.quota
	}
	start := startsOf(next)
	inParallel(len(h.shards), func(i int) { h.shards[i].writeTags(words[start[i]:start[i+1]]) })
	h.shards = nil
	return sortedTags(h.party.first, words)
}

type sealedShard struct {
	board    *Board
	keys     *pairKeys
	noise    randomizer.Noise
	vertices []uint32
	offers   offers
	// gap is b + 1 − c for each vertex, where c counts its matches and its offers.
	gap     []int64
	cohorts []cohort
	quota   int
	checks  randomizer.Checks
}

// A cohort is the active vertices of one class in a shard.
type cohort struct {
	rates     []randomizer.Rate
	positions []uint16
}

func (h *sealedHost) newShard(l lists, noise randomizer.Noise) *sealedShard {
	b := h.public.board
	s := &sealedShard{board: b, keys: h.keys, noise: noise, vertices: l.Vertices, gap: make([]int64, len(l.Vertices))}
	coins := &Coins{}
	s.offers = l.group(func(rounds []uint16, v uint32, others []uint32) []uint16 {
		return h.appendRounds(rounds, coins, v, others)
	})
	cohortOf, last := map[class]int{}, class{}
	var at int
	for i, v := range l.Vertices {
		c := b.plan.classOf(v)
		s.gap[i], s.quota = c.cap+1, s.quota+int(b.plan.tagsOf(v))
		if !b.Active(v) {
			continue
		}
		if c != last {
			var known bool
			if at, known = cohortOf[c]; !known {
				at, cohortOf[c] = len(s.cohorts), len(s.cohorts)
				s.cohorts = append(s.cohorts, cohort{rates: b.plan.ratesOf(c)})
			}
			last = c
		}
		s.cohorts[at].positions = append(s.cohorts[at].positions, uint16(i))
	}
	return s
}

// appendRounds appends the round in which v's edge to each of the others arrives. In separate loops
// the processor overlaps the encryptions.
func (h *sealedHost) appendRounds(rounds []uint16, coins *Coins, v uint32, others []uint32) []uint16 {
	var ciphers [coinBatch]cipher.Block
	for batch := range slices.Chunk(others, coinBatch) {
		blocks := coins.blocks[:len(batch)]
		for i, u := range batch {
			blocks[i].set(v, u, 0, purposeLevel)
			ciphers[i] = h.keys.with(h.public.place(u))
		}
		for i := range blocks {
			if ciphers[i] != nil {
				ciphers[i].Encrypt(blocks[i][:], blocks[i][:])
			}
		}
		for i := range blocks {
			round := h.public.arrival(blocks[i].coin())
			if ciphers[i] == nil {
				round = noRound
			}
			rounds = append(rounds, round)
		}
	}
	return rounds
}

func (s *sealedShard) step(releases []Release) []Release {
	b, round := s.board, s.board.open.Round
	// An offer that its other end lost, by stopping in the last round, counts no longer.
	own, other := s.offers.of(round - 1)
	for i, u := range other {
		s.gap[own[i]] += int64(b.justStopped.bit(u))
	}
	own, other = s.offers.of(round)
	for i, u := range other {
		s.gap[own[i]] -= int64(1 - b.inactive.bit(u))
	}

	first := len(releases)
	for i := range s.cohorts {
		c := &s.cohorts[i]
		s.checks.Reset(s.noise, c.rates[round-1], uint32(len(c.positions)))
		quiet := c.positions[:0]
		for _, position := range c.positions {
			if s.checks.Fires(s.gap[position]) {
				releases = append(releases, Release{s.vertices[position], Flag, 0})
			} else {
				quiet = append(quiet, position)
			}
		}
		c.positions = quiet
	}
	if len(s.cohorts) > 1 {
		slices.SortFunc(releases[first:], func(a, b Release) int { return cmp.Compare(a.Vertex, b.Vertex) })
	}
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
				coins.cipher = s.keys.with(b.sealed.place(u))
				words[0], words = coins.tag(v, u), words[1:]
			}
		}
	}
}
