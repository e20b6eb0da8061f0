package core

import (
	"errors"
	"fmt"
	"slices"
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
	labels    []string
	bipartite bool
	left      uint32 // the number of left vertices, if bipartite
}

// NewRoster returns the roster of the given labels, which must be distinct,
// non-empty and valid UTF-8. It does not keep or change the slice.
func NewRoster(labels []string) (*Roster, error) {
	return NewSortedRoster(slices.Sorted(slices.Values(labels)))
}

// NewSortedRoster is [NewRoster] for labels that must already ascend bytewise. It keeps the slice.
func NewSortedRoster(labels []string) (*Roster, error) {
	if len(labels) > MaxVertices {
		return nil, fmt.Errorf("%d vertices exceed the limit of %d", len(labels), MaxVertices)
	}
	for i, label := range labels {
		switch {
		case label == "":
			return nil, errors.New("a vertex has an empty label")
		case !utf8.ValidString(label):
			return nil, fmt.Errorf("label %q is not valid UTF-8", label)
		case i == 0 || label > labels[i-1]:
		case label == labels[i-1]:
			return nil, fmt.Errorf("label %q is listed twice", label)
		default:
			return nil, fmt.Errorf("the roster is not sorted: %.40q follows %.40q", label, labels[i-1])
		}
	}
	return sortedRoster(labels), nil
}

// sortedRoster adopts labels that are already valid, distinct and sorted.
func sortedRoster(labels []string) *Roster {
	var left uint32
	for _, label := range labels {
		if name, ok := strings.CutPrefix(label, leftPrefix); ok && name != "" {
			left++
		} else if name, ok := strings.CutPrefix(label, rightPrefix); !ok || name == "" {
			return &Roster{labels: labels}
		}
	}
	return &Roster{labels: labels, bipartite: len(labels) > 0, left: left}
}

// Len returns the number of vertices.
func (r *Roster) Len() int { return len(r.labels) }

// Label returns the label of v, which no other vertex has.
func (r *Roster) Label(v uint32) string { return r.labels[v] }

// Labels returns a copy of the labels, in vertex order.
func (r *Roster) Labels() []string { return slices.Clone(r.labels) }

// Find returns the vertex with exactly the given label.
func (r *Roster) Find(label string) (uint32, bool) {
	v, ok := slices.BinarySearch(r.labels, label)
	if !ok {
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
		return r.labels[v][len(leftPrefix):]
	case Right:
		return r.labels[v][len(rightPrefix):]
	default:
		return r.labels[v]
	}
}
