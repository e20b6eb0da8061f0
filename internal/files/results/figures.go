package results

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/billboard/billboard/internal/cli"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// WriteFigures writes what a protocol reports as CSV: a row for the whole graph, with no label, and one for each
// vertex, or for only one unless that is NoVertex. A row with no figure is left out, and an unknown figure is blank.
func WriteFigures(w io.Writer, roster *graph.Roster, reporter protocol.Reporter, only uint32) error {
	rows := [][]string{{"vertex"}}
	var names []string
	add := func(label string, figures []protocol.Figure) {
		row := []string{cli.Cell(label)}
		for _, figure := range figures {
			if !slices.Contains(names, figure.Name) {
				names, rows[0] = append(names, figure.Name), append(rows[0], cli.Cell(figure.Name))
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
