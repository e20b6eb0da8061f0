package edges

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// entries joins a row of a grid to its columns. The first row also names the columns that it is not joined to.
func (r *reader) entries(l *listing) (err error) {
	g, who := r.layout, strconv.Itoa(r.rows)
	switch {
	case g.Who == nil && !g.Bipartite && r.rows <= len(g.Names):
		who = cmp.Or(g.Names[r.rows-1], who)
	case g.Who != nil && r.isUnwanted(l.row):
		return nil
	case g.Who != nil:
		if who, err = r.whose(l.row); who == "" {
			return err
		}
	}
	if last := slices.Max(g.Targets); l.row.Width <= last && !r.table.Workbook && r.Flags.Columns == nil ||
		g.Header.Rows == nil && len(l.row.Cells) > last+1 && r.Flags.Columns == nil {
		return text.ErrorAt(l.row.Line, "expected a row of the matrix, with %d entries", len(g.Targets))
	}
	l.labels = append(l.labels, who)
	var unjoined []string
	for i, c := range g.Targets {
		entry := l.row.Cell(c)
		edge, err := r.isEdge(l.row.Line, entry)
		switch name := g.Names[i]; {
		case err != nil:
			return err
		case edge && name == "":
			return text.ErrorAt(l.row.Line, "%s is in a column of the matrix that has no name", text.Excerpt(entry))
		case edge:
			l.labels, l.values = append(l.labels, name), append(l.values, entry)
		case !r.declared && name != "":
			unjoined = append(unjoined, name)
		}
		if !edge && entry != "" {
			r.Leave("the entry "+text.Excerpt(entry), 1)
		}
	}
	r.declared = !r.Latest // which may drop this row
	l.labels, l.unjoined = append(l.labels, unjoined...), len(unjoined)
	return nil
}

// isEdge judges an entry. Zero is an edge only if a --where asks for it, as 'entry>=0' does.
func (r *reader) isEdge(line int, entry string) (bool, error) {
	x, numeric := cell.Number(entry)
	explained := slices.ContainsFunc(r.conditions, func(c condition) bool { return c.at == placeColumn }) ||
		r.weighing != nil && r.weighing.at == placeColumn
	switch {
	case cell.IsGap(entry) || slices.ContainsFunc(r.NoEdge, func(value string) bool { return cell.Same(value, entry) }):
		return false, nil
	case numeric && x == 0 || !numeric && cell.IsNo(entry):
		wanted := slices.ContainsFunc(r.conditions, func(c condition) bool { return c.at == placeColumn && c.names(entry) })
		if !wanted && numeric && r.NoEdge != nil && !slices.ContainsFunc(r.NoEdge, cell.IsZero) {
			r.Note("an entry of zero is no edge either; if it is one, add --where 'entry>=0'")
		}
		return wanted, nil
	case cell.IsError(entry):
		return false, failure(line, entry)
	case explained:
	case numeric:
		if r.NoEdge == nil && (x < 0 || x > 998) && cell.Sentinel.MatchString(entry) {
			r.Note("entries of %s were read as edges; if they are not, use --no-edge %[1]s", entry)
		}
		if x != 1 {
			r.NoteWeights()
		}
	case r.NoEdge != nil && !cell.IsAnswer(entry):
		r.Note("entries such as %s were read as edges, since no --no-edge names them", text.Excerpt(entry))
	case !cell.IsAnswer(entry):
		return false, reading.DoubtAt(line, "the matrix has the entry "+text.Excerpt(entry),
			reading.As("it is an edge", "--where", "entry!="), reading.As("it is no edge", "--no-edge", entry))
	}
	return true, nil
}

// indexRow keeps a row of an edge index.
func (r *reader) indexRow(row source.Row) error {
	if r.index = append(r.index, slices.Clone(row.Cells)); r.rows > 3 || row.Filled() != len(r.index[0]) ||
		row.Filled() != len(row.Cells) {
		return text.ErrorAt(row.Line, "an edge index has two full rows of equal length, and perhaps a third of weights")
	}
	return nil
}

// finish emits what had to wait for the last row, and checks that nothing is cut off.
func (r *reader) finish() (err error) {
	l, end := r.layout, r.table.In.Number
	// Where the rows have names, only their order tells a matrix that is cut off from one that few have filled in.
	ordered := l.Who == nil || r.Flags.Columns == nil && !r.Lists && !r.Mutual && l.Header.Name(l.Who[0]) == "" &&
		r.rows < len(l.Names) &&
		slices.EqualFunc(l.Sample, l.Names[:min(len(l.Sample), len(l.Names))],
			func(row source.Row, name string) bool { return row.Cell(l.Who[0]) == name })
	switch {
	case l.Shape == layout.Grid && !l.Bipartite && r.rows != len(l.Names) && ordered:
		return reading.DoubtAt(end, fmt.Sprintf("the matrix has %d rows and %d columns, so it may be cut off", r.rows,
			len(l.Names)),
			reading.As("its rows and columns are two sides", "--bipartite"))
	case len(r.index) == 1:
		return text.ErrorAt(end, "an edge index has two rows, and this file has one; it is cut off")
	case len(r.index) == 3:
		r.NoteWeights()
	}
	for c := 0; err == nil && r.index != nil && c < len(r.index[0]); c++ {
		record := collect.Record{Line: end, Names: r.bytes(r.index[0][c], r.index[1][c]), Side: r.FirstSide()}
		err = r.Select(record, func(int, int) string { return source.Row{Cells: append(r.index, nil)[2]}.Cell(c) })
	}
	return cmp.Or(err, r.emitLatest())
}
