package graph

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// WriteMatchesCSV writes matches for people to read: a header, and then the names of each edge's
// ends, under "left,right" if the roster is bipartite and otherwise under "vertex,match" with U
// first. Unless weight is nil, a third column holds what it returns.
//
// A name that a spreadsheet would run as a formula gets an apostrophe before it, and the file
// starts with a byte-order mark if Excel needs one to show a name. For programs, use [Roster.WriteEdges].
func (r *Roster) WriteMatchesCSV(w io.Writer, edges []Edge, weight func(Edge) float64) error {
	row := []string{"vertex", "match"}
	if r.bipartite {
		row = []string{"left", "right"}
	}
	if weight != nil {
		row = append(row, "weight")
	}
	for _, e := range edges {
		if !isASCII(r.labels[e.U]) || !isASCII(r.labels[e.V]) {
			row[0] = "\ufeff" + row[0]
			break
		}
	}
	out := csv.NewWriter(w)
	err := out.Write(row)
	for i := 0; i < len(edges) && err == nil; i++ {
		e := edges[i]
		if weight != nil {
			row[2] = formatWeight(weight(e))
		}
		if r.bipartite && e.U > e.V {
			e = Edge{e.V, e.U}
		}
		row[0], row[1] = inert(r.Name(e.U)), inert(r.Name(e.V))
		err = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

func formatWeight(w float64) string { return strconv.FormatFloat(w, 'g', -1, 64) }

func isASCII(s string) bool { return !strings.ContainsFunc(s, func(r rune) bool { return r > '~' }) }

// inert keeps a spreadsheet from taking a name for a formula. Where the list separator is a
// semicolon or a tab, a cell may also start after one of those.
func inert(name string) string {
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
