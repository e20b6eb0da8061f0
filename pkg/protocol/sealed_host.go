package protocol

import "github.com/billboard/billboard/pkg/randomizer"

// sealedHost releases a key, then its shards' flags, then its tags.
type sealedHost struct {
	public *sealedPublic
	lists  lists
	noise  randomizer.Streams
	keys   *pairKeys
	shards shards[*sealedShard] // nil until the coins are known
}

func (p *sealedPublic) join(l lists, noise randomizer.Streams) (hosting, error) {
	keys, err := p.hosts.keysOf(l.Vertices, noise)
	return &sealedHost{public: p, lists: l, noise: noise, keys: keys}, err
}

func (h *sealedHost) answer() ([]Release, error) {
	switch phase := h.public.board.open.Phase; {
	case phase == Keys:
		return h.keys.announce(), nil
	case h.keys.party().key == nil:
		return nil, nil
	case phase == Confirm:
		return h.confirm(), nil
	}
	if h.shards == nil {
		if !h.lists.Unpaced {
			h.keys.agreeWithAll()
		}
		h.shards = newShards(h.lists, verticesPerShard, h.noise, h.newShard)
	}
	return h.shards.answer()
}

// confirm returns exactly the host's quota of tags, sorted: one for each match, and filler for the rest.
func (h *sealedHost) confirm() []Release {
	words := make([]uint64, h.keys.party().quota)
	h.keys.agreement.Fill(h.public.board.run, words)
	next := make([]int, len(h.shards))
	for i, s := range h.shards {
		next[i] = s.quota
	}
	start := startsOf(next)
	inParallel(len(h.shards), func(i int) { h.shards[i].writeTags(words[start[i]:start[i+1]]) })
	h.shards = nil
	return sortedTags(h.keys.party().first, Tag, words)
}
