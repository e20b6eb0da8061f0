package core

import (
	"io"
	"iter"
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
	foreign := func(label string) bool { return strings.ContainsFunc(label, func(r rune) bool { return r > '~' }) }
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

func formatWeight(w float64) string { return strconv.FormatFloat(w, 'g', -1, 64) }

func csvCell(text string) string {
	if isDigits(text) {
		return text
	}
	if text = inert(text); strings.ContainsAny(text, ",\"\r\n") || strings.TrimSpace(text) != text {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// inert keeps a spreadsheet from taking a name for a formula. Where the list separator is a
// semicolon or a tab, a cell may also start after one of those.
func inert(name string) string {
	if !strings.ContainsAny(name, "=+-@") {
		return name
	}
	var safe strings.Builder
	starting := true
	for _, r := range name {
		if starting && strings.ContainsRune("=+-@", r) {
			safe.WriteByte('\'')
		}
		starting = strings.ContainsRune(";\t\r\n", r) || starting && (r == ' ' || r == '"')
		safe.WriteRune(r)
	}
	return safe.String()
}
