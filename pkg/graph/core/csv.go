package core

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// WriteMatchesCSV writes matches for people to read: a header, and then the names of each edge's
// ends, under "left,right" if the roster is bipartite and otherwise under "vertex,match" with U
// first. Unless weight is nil, a third column holds what it returns; it is called on several goroutines at once.
//
// A name that a spreadsheet would run as a formula gets an apostrophe before it, and the file
// starts with a byte-order mark if Excel needs one to show a name. For programs, use [Roster.WriteEdges].
func (r *Roster) WriteMatchesCSV(w io.Writer, edges []Edge, weight func(Edge) float64) error {
	if err := r.writeCSVHeader(w, slices.Values(edges), weight != nil); err != nil {
		return err
	}
	out := r.newCSVWriter(w)
	out.weight = weight
	return out.write(edges)
}

func (r *Roster) writeCSVHeader(w io.Writer, edges iter.Seq[Edge], weighted bool) error {
	header := "vertex,match"
	if r.bipartite {
		header = "left,right"
	}
	if weighted {
		header += ",weight"
	}
	if foreign(r.text) {
		for e := range edges {
			if foreign(r.Label(e.U)) || foreign(r.Label(e.V)) {
				header = "\ufeff" + header
				break
			}
		}
	}
	_, err := io.WriteString(w, header+"\n")
	return err
}

func (r *Roster) newCSVWriter(w io.Writer) *edgeWriter {
	out := newEdgeWriter(w, r.Len(), func(v uint32) string { return csvCell(r.Name(v)) })
	out.separator, out.lowFirst = ',', r.bipartite
	return out
}

// WriteCapsCSV writes some vertices, each with the capacity that it has left, as [Roster.WriteMatchesCSV] writes
// matches. The file reads back as caps.
func (r *Roster) WriteCapsCSV(w io.Writer, vertices []uint32, left func(v uint32) int64) error {
	out := bufio.NewWriter(w)
	if slices.ContainsFunc(vertices, func(v uint32) bool { return foreign(r.Label(v)) }) {
		fmt.Fprint(out, "\ufeff")
	}
	fmt.Fprintln(out, "vertex,capacity left")
	for _, v := range vertices {
		fmt.Fprintf(out, "%s,%d\n", csvCell(r.Label(v)), left(v))
	}
	return out.Flush()
}

// foreign reports whether Excel needs a byte-order mark to show a label.
func foreign(label string) bool {
	return strings.ContainsFunc(label, func(r rune) bool { return r > '~' })
}

func formatWeight(w float64) string { return strconv.FormatFloat(w, 'g', -1, 64) }

// formula matches where a spreadsheet would see the start of a formula: where the list separator is a semicolon or a
// tab, a cell may also start after one of those. A name's own apostrophes there get one more too, so that a reader
// can always remove one.
var formula = regexp.MustCompile(`((?:^|[;\t\r\n])[ "]*)('*[=+@-])`)

func csvCell(name string) string {
	if strings.ContainsAny(name, "=+-@") {
		name = formula.ReplaceAllString(name, "$1'$2")
	}
	if name == "vertex" || name == "left" { // so that a row cannot be the header again
		return `"` + name + `"`
	}
	if name[0] == '\'' && !strings.ContainsAny(name, ",\"\r\n") && strings.TrimRightFunc(name, hidden) == name {
		return name
	}
	return quote(name, ",\"\r\n")
}
