package protocol

import (
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// picksHost releases a key, then its blocks, and then a post in each round that it attends.
// It first reads its lists at its first step after round 0.
type picksHost struct {
	public *picksPublic
	lists  lists
	noise  randomizer.Streams
	// keys give coins and tags, and discovery the blocks.
	keys, discovery *pairKeys
	discovered      bool // it has stepped in the round of discovery

	shards []*picksShard // nil until it first picks
	// next is the first round whose steps it has not taken, and unsettled the round of its open picks, or 0.
	next, unsettled int
}

func (p *picksPublic) join(l lists, noise randomizer.Streams) (hosting, error) {
	keys, err := p.hosts.keysOf(l.Vertices, noise)
	if err != nil {
		return nil, err
	}
	h := &picksHost{public: p, lists: l, noise: noise, keys: keys, discovery: p.discoveryKeys(keys), next: p.plan.first}
	if p.cast != nil {
		p.cast[keys.own.Place] = h
	}
	return h, p.plan.Prepare(l.Vertices)
}

func (h *picksHost) answer() ([]Release, error) {
	switch phase := h.public.board.open.Phase; {
	case phase == Keys:
		return h.keys.announce(), nil
	case h.keys.party().key == nil:
		return nil, nil
	case phase == Discovery:
		h.discovered = true
		h.agree(h.discovery)
		return h.postLists()
	}
	if h.shards == nil {
		h.agree(h.keys)
		h.shards = newShards(h.edges(), verticesPerShard, h.noise, h.newShard)
	}
	h.settle()
	round := h.public.board.open.Round
	inParallel(len(h.shards), func(i int) {
		// Whether a vertex stops must not show that its host was away, so the missed steps are taken, with no offers.
		for missed := h.next; missed < round; missed++ {
			h.shards[i].play(missed, false)
		}
		h.shards[i].play(round, true)
	})
	h.next, h.unsettled = round+1, round
	return h.post(round), nil
}

func (h *picksHost) agree(keys *pairKeys) {
	if !h.lists.Unpaced {
		keys.agreeWithAll()
	}
}

// edges returns the lists on which the host picks.
func (h *picksHost) edges() lists {
	switch p := h.public; {
	case p.exchangesLists():
		return p.hear(h.discovery, h.senders()).edges(h.lists)
	case p.plan.Discover && !h.discovered:
		return lists{Lists{Vertices: h.lists.Vertices}, h.lists.plan}
	}
	return h.lists
}

// senders lists the hosts whose blocks it tries. Trying only those that its lists name would take a time that counts them.
func (h *picksHost) senders() []int {
	p := h.public
	if !h.lists.Unpaced || p.board.termsOf(h.lists.Vertices[0]).Open {
		return p.everyHost()
	}
	var named []int
	for i := range h.lists.Vertices {
		for _, u := range h.lists.of(i) {
			named = append(named, p.hosts.index(u))
		}
	}
	slices.Sort(named)
	return slices.Compact(named)
}

// post returns the flags that are not yet on record, and exactly the host's quota of tags, sorted: one for each
// open pick, and filler for the rest. The filler is new in each round, or its repeats would show which tags are real.
func (h *picksHost) post(round int) []Release {
	flags := h.flags()
	first := h.keys.party().first
	_, quota := h.public.wordsOwed(first)
	if quota == 0 {
		return flags
	}
	words, next := make([]uint64, quota), make([]int, len(h.shards))
	h.keys.agreement.Fill(h.public.nameFor(useFiller, round), words)
	for i, s := range h.shards {
		next[i] = s.openPicks
	}
	start := startsOf(next)
	inParallel(len(h.shards), func(i int) { h.shards[i].writeTags(words[start[i]:start[i+1]], round) })
	before := 0
	if len(flags) > 0 && flags[0].Vertex == first {
		before = 1
	}
	return slices.Concat(flags[:before], sortedTags(first, Pick, words), flags[before:])
}

func (h *picksHost) flags() []Release {
	next := make([]int, len(h.shards))
	inParallel(len(h.shards), func(i int) { next[i] = h.shards[i].countFlags() })
	start := startsOf(next)
	flags := make([]Release, start[len(h.shards)])
	inParallel(len(h.shards), func(i int) { h.shards[i].writeFlags(flags[start[i]:start[i+1]]) })
	return flags
}

// settle turns the open picks that were returned into matches, and frees the places of the rest.
// A post that was made but not recorded has no pick returned.
func (h *picksHost) settle() {
	if h.unsettled == 0 {
		return
	}
	if round := h.unsettled; h.public.alone() || h.public.posted(round, h.keys.own.Place) {
		inParallel(len(h.shards), func(i int) { h.shards[i].findReturned(round) })
	}
	// Shards read each other's open picks, so none may change its own until all have looked.
	inParallel(len(h.shards), func(i int) { h.shards[i].keepReturned() })
	h.unsettled = 0
}

// locate finds one of the host's vertices.
func (h *picksHost) locate(v uint32) (*picksShard, *picker) {
	position := v
	if len(h.public.hosts.hosts) > 1 {
		position = h.public.positions()[v]
	}
	s := h.shards[position/verticesPerShard]
	return s, &s.pickers[position%verticesPerShard]
}

// holdings returns the matches and the open picks of one of the host's vertices.
func (h *picksHost) holdings(v uint32) (matches, open []uint32) {
	s, p := h.locate(v)
	return s.holdings(p)
}
