package source

import (
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A Row is a line of a table, or several if a cell runs on.
type Row struct {
	Cells []string // without empty ones at the end
	Width int      // with them
	Line  int
	Mark  text.Mark
	Text  string // as written; empty in a workbook
}

// NewRow returns a row of cells.
func NewRow(line int, cells ...string) Row {
	r := Row{Cells: cells, Width: len(cells), Line: line}
	for len(r.Cells) > 0 && r.Cells[len(r.Cells)-1] == "" {
		r.Cells = r.Cells[:len(r.Cells)-1]
	}
	return r
}

// Cell returns "" for a column that the row lacks.
func (r Row) Cell(c int) string {
	if c >= 0 && c < len(r.Cells) {
		return r.Cells[c]
	}
	return ""
}

// Filled counts the cells that are not empty.
func (r Row) Filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r Row) String() string { return text.Excerpt(strings.Join(r.Cells, " ")) }

// Rows are some rows of a table.
type Rows []Row

// Values counts the values in the given columns.
func (rows Rows) Values(columns ...int) map[string]int {
	seen := map[string]int{}
	for _, r := range rows {
		for _, c := range columns {
			if cell := r.Cell(c); cell != "" {
				seen[cell]++
			}
		}
	}
	return seen
}

// Distinct reports whether each row has a value of its own in a column.
func (rows Rows) Distinct(c int) bool { return len(rows.Values(c)) == len(rows) }

// Widths counts the rows of each length.
func (rows Rows) Widths() map[int]int {
	widths := map[int]int{}
	for _, r := range rows {
		widths[len(r.Cells)]++
	}
	return widths
}

// Width is the length of the longest row.
func (rows Rows) Width() (width int) {
	for _, r := range rows {
		width = max(width, len(r.Cells))
	}
	return width
}

// Margin counts the empty columns at the left.
func (rows Rows) Margin() int {
	least := rows.Width()
	for _, r := range rows {
		least = min(least, slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" }))
	}
	return least
}
