package protocol

import (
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
