package engine

import (
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"reflect"
	"slices"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// neighbour plays bob by hand, from the description of picks alone. Vertex 0 is ann's, 1 to 8 are his, and 9 is cat's.
type neighbour struct {
	*world
	noise randomizer.Key
}

// cheats are what a neighbour may add to posts in which each of its vertices lists and picks ann's.
type cheats struct{ bothTags, repeatsBlocks, claimsCat bool }

func (n *neighbour) post(releases []protocol.Release) {
	check(n.writer.Offer(1, must(n.writer.Sign(n.parties[1].Key, 1, releases))))
	if n.writer.Traits().InTurns {
		must(n.writer.Publish())
	}
}

// shared returns the cipher that he has with ann, for the run or for one use of it.
func (n *neighbour) shared(name [32]byte) cipher.Block {
	key, _ := n.writer.Board().HostKey(0)
	own := n.noise.Agreement()
	return own.Cipher(name, randomizer.Party{Place: 1, Key: own.Public()}, randomizer.Party{Key: key})
}

func (n *neighbour) postBlocks(c cheats) {
	run := n.run()
	shared := n.shared(sha256.Sum256(slices.Concat([]byte("billboard picks v1 discovery\n"), run[:], []byte{0, 0, 0, 1})))
	listers := []byte{1, 2, 3, 4, 5, 6, 7, 8}
	if c.repeatsBlocks {
		listers = slices.Repeat(listers, 2)
	} else if c.claimsCat {
		listers = append(listers, 9)
	}
	blocks := make([]string, 16)
	for i := range blocks {
		block := [16]byte{15: byte(i + 1)} // filler
		if i < len(listers) {
			block = [16]byte{3: listers[i]}
		}
		shared.Encrypt(block[:], block[:])
		blocks[i] = string(block[:])
	}
	var releases []protocol.Release
	for _, block := range slices.Sorted(slices.Values(blocks)) {
		releases = protocol.AppendPayload(releases, 1, protocol.Block, []byte(block))
	}
	n.post(releases)
}

func (n *neighbour) postTags(c cheats) {
	const purposeTag = 5
	shared := n.shared(n.run())
	tag := func(from, to byte) uint64 {
		block := [16]byte{0: from, 4: to, 8: byte(n.writer.Rounds()), 12: purposeTag}
		shared.Encrypt(block[:], block[:])
		return binary.LittleEndian.Uint64(block[:])
	}
	var tags []uint64
	for v := byte(1); v <= 8; v++ {
		other := uint64(v) // filler
		if c.bothTags {
			other = tag(0, v)
		} else if c.claimsCat && v == 1 {
			other = tag(9, 0)
		}
		tags = append(tags, tag(v, 0), other)
	}
	var releases []protocol.Release
	for _, word := range slices.Sorted(slices.Values(tags)) {
		releases = append(releases, protocol.Release{Vertex: 1, Kind: protocol.Pick, R: int64(word)})
	}
	n.post(releases)
}

// againstNeighbour returns all that ann releases, and her matches. She lists everyone, and cat nobody.
func againstNeighbour(t *testing.T, turns bool, seed int, c cheats) (posts [][]protocol.Release, matches []uint32) {
	n := &neighbour{newWorld(t, 8, "ann", "bob", "cat"), randomizer.SeededKey(99)}
	ann, bob, cat := n.parties[0], n.parties[1], n.parties[2]
	ann.Card.Labels, cat.Card.Labels, cat.lists, ann.drawn = ann.Card.Labels[:1], cat.Card.Labels[:1], ByLabel{}, seed
	ann.Card.Terms.MaxList, bob.Card.Terms.MaxList, cat.Card.Terms.MaxList = 30, 2, 1
	params := paramsOf(protocol.Picks)
	params.Discover, params.Turns = true, turns
	n.begin(params)
	ann.start()
	cat.start()
	lists := protocol.Lists{Vertices: n.writer.Header().VerticesOf(1), Neighbours: noNeighbours}
	n.post(must(must(n.writer.Local().Join(lists, n.noise)).Step()))
	for !n.writer.Ended() {
		if round := n.writer.Rounds(); round == 1 {
			n.postBlocks(c)
		} else if round > 1 {
			n.postTags(c)
		}
		n.settle()
		posts = append(posts, must(n.writer.Commit()).Entries[0].Releases)
	}
	n.settle()
	for _, match := range ann.matches {
		matches = append(matches, match.V)
	}
	return posts, matches
}

func TestANeighbourThatCheatsChangesNothing(t *testing.T) {
	matched := 0
	for seed := range 8 {
		turns := seed%2 == 0
		wantPosts, want := againstNeighbour(t, turns, seed, cheats{})
		if matched += len(want); len(want) > 2 {
			t.Errorf("ann has the matches %v, at a cap of 2", want)
		}
		for _, c := range []cheats{{bothTags: true}, {repeatsBlocks: true}, {claimsCat: true}} {
			if posts, got := againstNeighbour(t, turns, seed, c); !reflect.DeepEqual(posts, wantPosts) || !slices.Equal(got, want) {
				t.Errorf("with %+v ann posted otherwise, or matched %v and not %v", c, got, want)
			}
		}
	}
	if matched == 0 {
		t.Error("the neighbour's own blocks and tags were not understood")
	}
}
