package core

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"
)

// A Side is one of the two sides of a bipartite roster.
type Side uint8

// Left is the first column of a bipartite file and Right the second.
// Every vertex of any other roster has NoSide.
const (
	NoSide Side = iota
	Left
	Right
)

// The sides are kept in the labels so that they survive in a transcript, which
// stores labels alone. The left prefix sorts first.
const (
	leftPrefix  = "(left) "
	rightPrefix = "(right) "
)

// Label returns the roster label of the vertex on side s that a file calls name.
func (s Side) Label(name string) string {
	return [...]string{NoSide: "", Left: leftPrefix, Right: rightPrefix}[s] + name
}

// A Roster is the public list of vertices. Vertex v has the v-th label in
// bytewise order, so the numbering reveals nothing about the edges or the order
// in which they were listed. A Roster is immutable.
//
// A roster is bipartite when every label begins with "(left) " or "(right) ".
// The left vertices then come first, and the two sides may share names.
type Roster struct {
	// The label of v is text[start[v]:start[v+1]], which leaves the garbage collector nothing to follow.
	text      string
	start     []int
	bipartite bool
	left      uint32 // the number of left vertices, if bipartite
}

// NewRoster returns the roster of the given labels, which must be distinct,
// non-empty and valid UTF-8. It does not keep or change the slice.
func NewRoster(labels []string) (*Roster, error) {
	return NewSortedRoster(slices.Sorted(slices.Values(labels)))
}

// NewSortedRoster is [NewRoster] for labels that must already ascend bytewise.
func NewSortedRoster(labels []string) (*Roster, error) {
	var b RosterBuilder
	size := 0
	for _, label := range labels {
		size += len(label)
	}
	b.Grow(len(labels), size)
	for _, label := range labels {
		if err := b.Add(label); err != nil {
			return nil, err
		}
	}
	return b.Roster(), nil
}

// A RosterBuilder makes a roster of labels that come in bytewise order. It must not be copied.
type RosterBuilder struct {
	text  strings.Builder
	start []int
	sides [Right + 1]int
}

// Grow makes room for more labels, which have size bytes in all.
func (b *RosterBuilder) Grow(labels, size int) {
	b.start = slices.Grow(b.start, labels+1)
	b.text.Grow(size)
}

// Len returns the number of labels so far.
func (b *RosterBuilder) Len() int { return len(b.start) }

// Add copies a label, which must follow the last, and be non-empty and valid UTF-8.
func (b *RosterBuilder) Add(label string) error {
	last := ""
	if len(b.start) > 0 {
		last = b.text.String()[b.start[len(b.start)-1]:]
	}
	// The errors take a copy, so that the caller's label can stay on its stack.
	switch {
	case len(b.start) == MaxVertices:
		return fmt.Errorf("the vertices exceed the limit of %d", MaxVertices)
	case label == "":
		return errors.New("a vertex has an empty label")
	case !utf8.ValidString(label):
		return fmt.Errorf("label %q is not valid UTF-8", strings.Clone(label))
	case label > last:
	case label == last:
		return fmt.Errorf("label %q is listed twice", last)
	default:
		return fmt.Errorf("the roster is not sorted: %.40q follows %.40q", strings.Clone(label), last)
	}
	b.start = append(b.start, b.text.Len())
	b.text.WriteString(label)
	b.sides[sideOf(label)]++
	return nil
}

func sideOf(label string) Side {
	switch {
	case len(label) > len(leftPrefix) && strings.HasPrefix(label, leftPrefix):
		return Left
	case len(label) > len(rightPrefix) && strings.HasPrefix(label, rightPrefix):
		return Right
	}
	return NoSide
}

// Roster returns the roster, and leaves the builder empty.
func (b *RosterBuilder) Roster() *Roster {
	r := &Roster{text: b.text.String(), start: append(b.start, b.text.Len())}
	if r.Len() > 0 && b.sides[NoSide] == 0 {
		r.bipartite, r.left = true, uint32(b.sides[Left])
	}
	*b = RosterBuilder{}
	return r
}

// Len returns the number of vertices.
func (r *Roster) Len() int { return max(len(r.start)-1, 0) }

// Label returns the label of v, which no other vertex has.
func (r *Roster) Label(v uint32) string { return r.text[r.start[v]:r.start[v+1]] }

// Labels returns a copy of the labels, in vertex order.
func (r *Roster) Labels() []string {
	labels := slices.Grow([]string(nil), r.Len())
	for v := range uint32(r.Len()) {
		labels = append(labels, r.Label(v))
	}
	return labels
}

// Find returns the vertex with exactly the given label.
func (r *Roster) Find(label string) (uint32, bool) {
	v, found := sort.Find(r.Len(), func(v int) int { return strings.Compare(label, r.Label(uint32(v))) })
	if !found {
		return 0, false
	}
	return uint32(v), true
}

// Bipartite reports whether the vertices have sides.
func (r *Roster) Bipartite() bool { return r.bipartite }

// Side returns the side of v.
func (r *Roster) Side(v uint32) Side {
	switch {
	case !r.bipartite:
		return NoSide
	case v < r.left:
		return Left
	default:
		return Right
	}
}

// Name returns v as its file wrote it: the label without its side.
func (r *Roster) Name(v uint32) string {
	switch r.Side(v) {
	case Left:
		return r.Label(v)[len(leftPrefix):]
	case Right:
		return r.Label(v)[len(rightPrefix):]
	default:
		return r.Label(v)
	}
}
