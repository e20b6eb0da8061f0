package decode

import (
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/labelfile"
	"github.com/billboard/billboard/pkg/graph"
)

// form is what a result lists.
type form int

const (
	matches form = iota
	items
	marks
	cover
	figures
)

// Result is what a participant learns.
type Result struct {
	form   form
	roster *graph.Roster
	// asked holds the vertices that were decoded, and empty those of them that got nothing.
	asked, empty []uint32
	// pairs each start with one of asked.
	pairs []graph.Edge
	// weight is nil if the lists have none.
	weight func(graph.Edge) float64
	cover  []uint32
	// write writes figures, which are always CSV.
	write func(io.Writer) error
}

// newResult pairs each vertex with those that choose returns.
func newResult(form form, roster *graph.Roster, asked []uint32, choose func(v uint32) []uint32) *Result {
	r := &Result{form: form, roster: roster, asked: asked}
	for _, v := range asked {
		chosen := choose(v)
		if len(chosen) == 0 {
			r.empty = append(r.empty, v)
		}
		for _, u := range chosen {
			r.pairs = append(r.pairs, graph.Edge{U: v, V: u})
		}
	}
	return r
}

// ownResult is newResult for the own vertices of some lists.
func ownResult(form form, lists graph.Lists, choose func(v uint32) []uint32) *Result {
	r := newResult(form, lists.Roster(), lists.Own, choose)
	if lists.Weighted() {
		r.weight = func(edge graph.Edge) float64 { return lists.Weight(edge.U, edge.V) }
	}
	return r
}

// WriteCSV writes matches for a spreadsheet, with a header and any weights.
func (r *Result) WriteCSV(w io.Writer) error {
	if r.form == figures {
		return r.write(w)
	}
	if r.form == cover || r.form == marks {
		return cli.Usagef("--csv is for matches, and this result is not; leave it out")
	}
	return r.roster.WriteMatchesCSV(w, r.pairs, r.weight)
}

// Write writes the result with exact labels, for programs to read back.
func (r *Result) Write(w io.Writer) error {
	switch r.form {
	case figures:
		return r.write(w)
	case cover:
		return labelfile.WriteVertices(w, r.roster, r.cover)
	case marks:
		return labelfile.WriteMarks(w, r.roster, r.pairs)
	}
	return r.roster.WriteEdges(w, r.pairs)
}

// namedAtMost bounds the vertices that a shortfall names.
const namedAtMost = 10

// Shortfall says in a sentence who got nothing, since the output has no line for them. It is empty if all got something.
func (r *Result) Shortfall() string {
	who, what := "vertex", "match"
	if r.form == items {
		who, what = "bidder", "item"
	}
	switch {
	case r.form == marks || r.form == cover || r.form == figures:
		return ""
	case len(r.asked) == 0:
		return fmt.Sprintf("there is nothing to decode: no line of your lists starts with a %s of this run", who)
	case len(r.empty) == 0:
		return ""
	}
	var names []string
	for _, v := range r.empty[:min(len(r.empty), namedAtMost)] {
		names = append(names, fmt.Sprintf("%.40q", r.roster.Name(v)))
	}
	if len(r.asked) == 1 {
		return fmt.Sprintf("%s got no %s", names[0], what)
	}
	if more := len(r.empty) - len(names); more > 0 {
		names = append(names, "and "+cli.Count(more)+" more")
	}
	return fmt.Sprintf("%s of your %s got no %s: %s", cli.Count(len(r.empty)), cli.Plural(len(r.asked), who), what, strings.Join(names, ", "))
}
