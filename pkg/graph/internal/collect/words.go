package collect

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
)

// A wordSet gives each distinct word a place, counting from 0. With millions of words, a search is
// two cache misses, one for its slot and one for its text. Unlike a map, it can overlap those of many searches.
type wordSet struct {
	slots  []uint64        // the top of a word's hash, and below that where it is in arena; 0 if free
	arena  strings.Builder // for each word: its place and its length, in four bytes each, and its text
	starts []uint64        // where each word's text is in arena, by place
}

const (
	startBits = 40
	startMask = 1<<startBits - 1
	noPlace   = ^uint32(0)
)

// wordSeed is random, so that no file can be made to collide. No order depends on it.
var wordSeed = maphash.MakeSeed()

func (s *wordSet) len() int { return len(s.starts) }

func uint32At(arena string, i uint64) uint32 {
	b := arena[i : i+4]
	return uint32(b[0]) | uint32(b[1])<<8 | uint32(b[2])<<16 | uint32(b[3])<<24
}

func textAt(arena string, start uint64) string {
	return arena[start : start+uint64(uint32At(arena, start-4))]
}

func (s *wordSet) word(place uint32) string { return textAt(s.arena.String(), s.starts[place]) }

// search returns the word's place, or noPlace and the free slot for it.
func (s *wordSet) search(word []byte, hash uint64) (place uint32, free uint64) {
	arena, mask := s.arena.String(), uint64(len(s.slots)-1)
	for i := hash & mask; len(s.slots) > 0; i = (i + 1) & mask {
		if slot := s.slots[i]; slot == 0 {
			return noPlace, i
		} else if start := slot & startMask; (slot^hash)>>startBits == 0 && textAt(arena, start) == string(word) {
			return uint32At(arena, start-8), 0
		}
	}
	return noPlace, 0
}

func (s *wordSet) find(word string) (place uint32, ok bool) {
	place, _ = s.search([]byte(word), maphash.String(wordSeed, word))
	return place, place != noPlace
}

func (s *wordSet) add(word []byte) (place uint32, fresh bool) {
	if 2*s.len() >= len(s.slots) {
		s.grow()
	}
	hash := maphash.Bytes(wordSeed, word)
	place, free := s.search(word, hash)
	if place != noPlace {
		return place, false
	}
	var head [8]byte
	place = uint32(s.len())
	binary.LittleEndian.PutUint64(head[:], uint64(len(word))<<32|uint64(place))
	s.arena.Grow(len(head) + len(word)) // which doubles it, where a write would add a quarter
	s.arena.Write(head[:])
	start := uint64(s.arena.Len())
	s.arena.Write(word)
	s.slots[free], s.starts = hash&^startMask|start, append(s.starts, start)
	return place, true
}

func (s *wordSet) grow() {
	s.slots = make([]uint64, max(16, 2*len(s.slots)))
	arena, mask := s.arena.String(), uint64(len(s.slots)-1)
	for _, start := range s.starts {
		hash := maphash.String(wordSeed, textAt(arena, start))
		i := hash & mask
		for s.slots[i] != 0 {
			i = (i + 1) & mask
		}
		s.slots[i] = hash&^startMask | start
	}
}

// searchBatch is how many searches findAll overlaps.
const searchBatch = 128

// findAll finds up to searchBatch words. It changes nothing, so several may run at once.
// Each of its loops has loads that do not wait for one another.
func (s *wordSet) findAll(words [][]byte, places []uint32) {
	var hashes, starts [searchBatch]uint64
	var lengths [searchBatch]uint32
	arena, mask := s.arena.String(), uint64(len(s.slots)-1)
	for i, word := range words {
		hashes[i], places[i] = maphash.Bytes(wordSeed, word), noPlace
	}
	if s.len() == 0 {
		return
	}
	for i := range words {
		starts[i] = s.slots[hashes[i]&mask]
	}
	for i := range words {
		slot := starts[i]
		for j := hashes[i] + 1; slot != 0 && (slot^hashes[i])>>startBits != 0; j++ {
			slot = s.slots[j&mask]
		}
		starts[i] = slot & startMask
	}
	for i, word := range words {
		if start := starts[i]; start != 0 { // the last byte may be in the next cache line
			lengths[i] = uint32At(arena, start-4) + uint32(arena[min(start+uint64(len(word)),
				uint64(len(arena)))-1]^word[len(word)-1])<<28
		}
	}
	for i, word := range words {
		switch start := starts[i]; {
		case start == 0:
		case int(lengths[i]) == len(word) && textAt(arena, start) == string(word):
			places[i] = uint32At(arena, start-8)
		default: // another word has the same top of its hash
			places[i], _ = s.search(word, hashes[i])
		}
	}
}

// A sortKey holds eight bytes of a word, so that most comparisons need not fetch it.
type sortKey struct {
	bytes uint64
	place uint32
}

// sorted returns the places in the bytewise order of their words.
func (s *wordSet) sorted() []sortKey {
	keys := make([]sortKey, s.len())
	for i := range keys {
		keys[i].place = uint32(i)
	}
	s.sortFrom(keys, 0)
	return keys
}

// sortFrom sorts words that agree up to depth, or end before it.
func (s *wordSet) sortFrom(keys []sortKey, depth int) {
	const deepest = 128
	if len(keys) < 4 || depth == deepest {
		slices.SortFunc(keys, func(a, b sortKey) int { return strings.Compare(s.word(a.place), s.word(b.place)) })
		return
	}
	for i := range keys {
		var next [8]byte
		word := s.word(keys[i].place)
		copy(next[:], word[min(depth, len(word)):])
		keys[i].bytes = binary.BigEndian.Uint64(next[:])
	}
	slices.SortFunc(keys, func(a, b sortKey) int { return cmp.Compare(a.bytes, b.bytes) })
	for len(keys) > 0 {
		n := 1
		for n < len(keys) && keys[n].bytes == keys[0].bytes {
			n++
		}
		if n > 1 {
			s.sortFrom(keys[:n], depth+8)
		}
		keys = keys[n:]
	}
}
