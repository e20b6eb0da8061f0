package protocol

import (
	"math/bits"
	"slices"
)

// A tagSet is one host's tags, with an index by leading bits so that a search touches little memory.
type tagSet struct {
	sorted []uint64
	start  []uint32 // the tags that begin with the bits of i are sorted[start[i]:start[i+1]]
	shift  uint
}

func newTagSet(tags []Release) tagSet {
	const tagsPerCell = 3 // as a power of two
	leading := max(bits.Len(uint(len(tags)))-tagsPerCell, 0)
	s := tagSet{make([]uint64, len(tags)), make([]uint32, 1<<leading+1), uint(64 - leading)}
	for i, tag := range tags {
		s.sorted[i] = uint64(tag.R)
		s.start[s.sorted[i]>>s.shift+1]++
	}
	for cell := 1; cell < len(s.start); cell++ {
		s.start[cell] += s.start[cell-1]
	}
	return s
}

func (s *tagSet) has(tag uint64) bool {
	if len(s.sorted) == 0 {
		return false
	}
	cell := tag >> s.shift
	_, found := slices.BinarySearch(s.sorted[s.start[cell]:s.start[cell+1]], tag)
	return found
}

// sortedTags returns words as a host's tags, ascending, and spoils the slice. The words are uniform, so
// two passes by leading bits leave almost nothing to compare.
func sortedTags(vertex uint32, kind Kind, words []uint64) []Release {
	const perPart = 13 // as a power of two; a part then fits in cache
	outer := uint(max(bits.Len(uint(len(words)))-perPart, 0))
	tags, next := make([]Release, len(words)), make([]int, 1<<outer)
	for _, word := range words {
		next[word>>(64-outer)]++
	}
	start := startsOf(next)
	for _, word := range words {
		at := &next[word>>(64-outer)]
		tags[*at] = Release{vertex, kind, int64(word)}
		*at++
	}
	inParallel(len(next), func(i int) {
		sortPart(tags[start[i]:start[i+1]], words[start[i]:start[i+1]], outer)
	})
	return tags
}

// sortPart sorts tags that share their leading bits.
func sortPart(tags []Release, scratch []uint64, shared uint) {
	inner := uint(bits.Len(uint(len(tags))))
	next := make([]uint32, 1<<inner+1)
	for _, tag := range tags {
		next[uint64(tag.R)<<shared>>(64-inner)+1]++
	}
	for cell := 1; cell < len(next); cell++ {
		next[cell] += next[cell-1]
	}
	for _, tag := range tags {
		at := &next[uint64(tag.R)<<shared>>(64-inner)]
		scratch[*at] = uint64(tag.R)
		*at++
	}
	for i, word := range scratch {
		for ; i > 0 && uint64(tags[i-1].R) > word; i-- {
			tags[i].R = tags[i-1].R
		}
		tags[i].R = int64(word)
	}
}
