package cli

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// Figures are what a protocol reports. In JSON they are an object, with null for a value that is not finite.
type Figures []protocol.Figure

// ResultOf returns what a finished run reports about the whole graph, if anything.
func ResultOf(public protocol.Local) Figures {
	if reporter, ok := public.(protocol.Reporter); ok && public.Done() {
		return reporter.Report(protocol.NoVertex)
	}
	return nil
}

// MarshalJSON keeps their order.
func (f Figures) MarshalJSON() ([]byte, error) {
	members := make([]string, len(f))
	for i, figure := range f {
		name, _ := json.Marshal(figure.Name) // any string can be written
		value, err := json.Marshal(figure.Value)
		if err != nil {
			value = []byte("null")
		}
		members[i] = string(name) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// Print writes a row for each.
func (f Figures) Print(w io.Writer) {
	for _, figure := range f {
		Field(w, strings.ReplaceAll(figure.Name, "_", " "), "%s", Number(figure.Value))
	}
}

// Number writes a whole or a large number with separators, and any other to four digits.
func Number(x float64) string {
	if size := math.Abs(x); size < 1e15 && (size >= 1000 || x == math.Round(x)) {
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// WriteFigures writes what a protocol reports as CSV: a row for the whole graph, with no label, and one for each
// vertex, or for only one unless that is NoVertex. A row with no figure is left out, and an unknown figure is blank.
func WriteFigures(w io.Writer, roster *graph.Roster, reporter protocol.Reporter, only uint32) error {
	rows := [][]string{{"vertex"}}
	var names []string
	add := func(label string, figures []protocol.Figure) {
		row := []string{Cell(label)}
		for _, figure := range figures {
			if !slices.Contains(names, figure.Name) {
				names, rows[0] = append(names, figure.Name), append(rows[0], Cell(figure.Name))
			}
			row = append(row, make([]string, len(rows[0])-len(row))...)
			row[1+slices.Index(names, figure.Name)] = strconv.FormatFloat(figure.Value, 'f', -1, 64)
		}
		if len(figures) > 0 {
			rows = append(rows, row)
		}
	}
	if only == protocol.NoVertex {
		add("", reporter.Report(protocol.NoVertex))
	}
	for v := range uint32(roster.Len()) {
		if only == protocol.NoVertex || only == v {
			add(roster.Label(v), reporter.Report(v))
		}
	}
	for i, row := range rows {
		rows[i] = append(row, make([]string, len(rows[0])-len(row))...)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
