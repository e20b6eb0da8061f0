// Package results tells people what a matching gave them: how many vertices got how many matches,
// and who was left short. All of it depends on the edges, so none of it may be made public.
package results

import (
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli/plain"
	graph "github.com/billboard/billboard/pkg/graph/core"
)

// Loads holds some vertices' numbers of matches, and their caps.
type Loads struct {
	Roster *graph.Roster
	Cap    func(v uint32) int64
	// Vertices are those to report on, ascending, or nil for all.
	Vertices []uint32
	// Matches is indexed by vertex.
	Matches []uint32
}

// Count returns the loads of a whole matching, which lists each edge once.
func Count(roster *graph.Roster, capOf func(v uint32) int64, matches []graph.Edge) Loads {
	l := Loads{Roster: roster, Cap: capOf, Matches: make([]uint32, roster.Len())}
	for _, edge := range matches {
		l.Matches[edge.U]++
		l.Matches[edge.V]++
	}
	return l
}

// each visits the vertices that take part, with the room that each has left.
func (l Loads) each(visit func(v uint32, room int64)) {
	one := func(v uint32) {
		if b := l.Cap(v); b > 0 {
			visit(v, b-int64(l.Matches[v]))
		}
	}
	for _, v := range l.Vertices {
		one(v)
	}
	if l.Vertices == nil {
		for v := range uint32(len(l.Matches)) {
			one(v)
		}
	}
}

// A Side sums up the vertices of one side that have a cap above 0.
type Side struct {
	// Name is "left", "right" or, where there are no sides, "all".
	Name     string `json:"side"`
	Vertices int    `json:"vertices"`
	// WithMatches counts those that got 0, 1, 2, … matches.
	WithMatches []int `json:"with_matches"`
	// Short and Over count those below and above their caps.
	Short int `json:"short"`
	Over  int `json:"over"`
}

// Sides sums up each side that has a vertex.
func (l Loads) Sides() (sides []Side) {
	all := [...]Side{graph.NoSide: {Name: "all"}, graph.Left: {Name: "left"}, graph.Right: {Name: "right"}}
	l.each(func(v uint32, room int64) {
		side := &all[l.Roster.Side(v)]
		for len(side.WithMatches) <= int(l.Matches[v]) {
			side.WithMatches = append(side.WithMatches, 0)
		}
		side.WithMatches[l.Matches[v]]++
		if side.Vertices++; room > 0 {
			side.Short++
		} else if room < 0 {
			side.Over++
		}
	})
	for _, side := range all {
		if side.Vertices > 0 {
			sides = append(sides, side)
		}
	}
	return sides
}

// Print writes the side as a row of a report. Large numbers of matches are grouped, but 0 never is.
func (s Side) Print(w io.Writer) {
	const mostGroups = 6
	width := max(1, (len(s.WithMatches)-2)/mostGroups+1)
	parts := []string{plain.Count(s.WithMatches[0]) + " got none"}
	for from := 1; from < len(s.WithMatches); from += width {
		to, vertices := min(from+width, len(s.WithMatches))-1, 0
		for _, count := range s.WithMatches[from : to+1] {
			vertices += count
		}
		if part := fmt.Sprintf("%s got %d", plain.Count(vertices), from); vertices > 0 && to > from {
			parts = append(parts, fmt.Sprintf("%s–%d", part, to))
		} else if vertices > 0 {
			parts = append(parts, part)
		}
	}
	name := s.Name + " side"
	if s.Name == "all" {
		name = "vertices"
	}
	plain.Field(w, name, "%s; %s of %s below their caps", strings.Join(parts, ", "), plain.Count(s.Short), plain.Count(s.Vertices))
}

// WriteShort lists, as CSV that is safe in a spreadsheet, each vertex below its cap and the capacity
// that it has left. It is also a caps file, for a run on that capacity.
func (l Loads) WriteShort(w io.Writer) error {
	var short []uint32
	l.each(func(v uint32, room int64) {
		if room > 0 {
			short = append(short, v)
		}
	})
	return l.Roster.WriteCapsCSV(w, short, func(v uint32) int64 { return l.Cap(v) - int64(l.Matches[v]) })
}
