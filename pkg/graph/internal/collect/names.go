package collect

import (
	"cmp"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A nameTable holds the distinct names of a file. Most large files number their vertices,
// and a bitset of those stays in the cache where a hash table would not.
type nameTable struct {
	numbers []uint64 // a bit for each text.Number
	words   wordSet
	size    int

	aliases      map[uint32]uint32 // words that are another spelling of another
	ranks        []uint32          // how many bits are set before each element of numbers
	numberVertex []uint32          // by rank
	wordVertex   []uint32          // by place
}

func (t *nameTable) hasNumber(n uint32) bool {
	return int(n/64) < len(t.numbers) && t.numbers[n/64]&(1<<(n%64)) != 0
}

func (t *nameTable) addNumber(n uint32) (fresh bool) {
	if t.hasNumber(n) {
		return false
	}
	if missing := int(n/64) + 1 - len(t.numbers); missing > 0 {
		t.numbers = append(t.numbers, make([]uint64, missing)...)
	}
	t.numbers[n/64] |= 1 << (n % 64)
	t.size++
	return true
}

func (t *nameTable) add(name []byte) (id uint32, fresh bool) {
	if n, ok := text.Number(name); ok {
		return n, t.addNumber(n)
	}
	if id, fresh = t.words.add(name); fresh {
		t.size++
	}
	return id | wordBit, fresh
}

func (t *nameTable) rank(n uint32) uint32 {
	return t.ranks[n/64] + uint32(bits.OnesCount64(t.numbers[n/64]&(1<<(n%64)-1)))
}

// vertex returns the vertex of an id, once the table has been numbered.
func (t *nameTable) vertex(id uint32) uint32 {
	if id&wordBit != 0 {
		return t.wordVertex[id&placeMask]
	}
	return t.numberVertex[t.rank(id&placeMask)]
}

// sorted yields the names in bytewise order, each with the place for its vertex.
func (t *nameTable) sorted() iter.Seq2[string, *uint32] {
	numbers := make([]uint32, 0, t.size-t.words.len())
	t.ranks = make([]uint32, len(t.numbers))
	for i, set := range t.numbers {
		for t.ranks[i] = uint32(len(numbers)); set != 0; set &= set - 1 {
			numbers = append(numbers, uint32(64*i+bits.TrailingZeros64(set)))
		}
	}
	t.numberVertex, t.wordVertex = make([]uint32, len(numbers)), make([]uint32, t.words.len())
	words := slices.DeleteFunc(t.words.sorted(), func(key sortKey) bool {
		_, alias := t.aliases[key.place]
		return alias
	})
	return func(yield func(string, *uint32) bool) {
		for name, rank := range DecimalOrder(numbers) {
			for ; len(words) > 0 && t.words.word(words[0].place) < name; words = words[1:] {
				if !yield(t.words.word(words[0].place), &t.wordVertex[words[0].place]) {
					return
				}
			}
			if !yield(name, &t.numberVertex[rank]) {
				return
			}
		}
		for _, key := range words {
			if !yield(t.words.word(key.place), &t.wordVertex[key.place]) {
				return
			}
		}
	}
}

// numberFrom appends the table's labels to those of a new roster.
func (t *nameTable) numberFrom(labels *core.RosterBuilder, side core.Side) error {
	labels.Grow(t.size, t.textSize()+t.size*len(side.Label("")))
	for name, vertex := range t.sorted() {
		*vertex = uint32(labels.Len())
		if err := labels.Add(side.Label(name)); err != nil {
			return err
		}
	}
	for alias, place := range t.aliases {
		t.wordVertex[alias] = t.wordVertex[place]
	}
	return nil
}

// textSize bounds the bytes of all the names.
func (t *nameTable) textSize() int {
	size := (t.size - t.words.len()) * len(strconv.Itoa(64*len(t.numbers)))
	for place := range uint32(t.words.len()) {
		size += len(t.words.word(place))
	}
	return size
}

// reconcile merges names that Unicode holds to be the same text, and points out one pair
// that is kept apart although it may be a slip, such as Bob and BOB, or 7 and 7.0.
func (t *nameTable) reconcile() (notices []string) {
	t.aliases = map[uint32]uint32{}
	merged := ""
	var variants [][2]string // the plain form and the word
	for place := range uint32(t.words.len()) {
		word := t.words.word(place)
		if isPlain(word) {
			continue
		}
		if typed, ok := t.words.find(Typed(norm.NFC.String(word))); ok && typed != place {
			t.aliases[place], merged = typed, min(cmp.Or(merged, word), word)
		} else if plain := PlainForm(word); plain != word {
			variants = append(variants, [2]string{plain, word})
		}
	}
	if len(t.aliases) > 0 {
		notices = append(notices, fmt.Sprintf("labels such as %.60q (%d in all) are the same as another but for the kind of "+
			"apostrophe or space, or how an accent is stored, and were merged with it", merged, len(t.aliases)))
	}
	slices.SortFunc(variants, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	for i, variant := range variants {
		other := variant[0]
		_, found := t.words.find(other)
		if n, ok := text.Number([]byte(other)); ok {
			found = t.hasNumber(n)
		}
		if !found && i > 0 && variants[i-1][0] == other {
			other, found = variants[i-1][1], true
		}
		if found {
			return append(notices, fmt.Sprintf("labels %.60q and %.60q differ only in case, spacing, "+
				"punctuation or number format, and are different vertices", other, variant[1]))
		}
	}
	return notices
}

var apostrophes = strings.NewReplacer("’", "'", "‘", "'", "ʼ", "'", "´", "'", "`", "'", "\u200b", "")

// Typed returns a name with plain apostrophes and single plain spaces.
func Typed(name string) string { return strings.Join(strings.Fields(apostrophes.Replace(name)), " ") }

// isPlain is a quick test for most words that are their own PlainForm.
func isPlain(word string) bool {
	for _, c := range []byte(word) {
		if c >= utf8.RuneSelf || c-'A' <= 'Z'-'A' {
			return false
		}
	}
	return word[0] > '9' && word[len(word)-1] > '.'
}

// PlainForm is the same for labels that differ only in case, final punctuation or number format.
func PlainForm(word string) string {
	word = strings.TrimRight(strings.ToLower(norm.NFKC.String(word)), ". ")
	if word != "" && word[0] <= '9' {
		if x, err := strconv.ParseFloat(strings.ReplaceAll(word, ",", ""), 64); err == nil && x < 1e15 && x > -1e15 {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	return word
}
