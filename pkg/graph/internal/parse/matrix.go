package parse

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// surveyMatrix settles which cells of a table are a matrix's names and which its entries.
func (p *parser) surveyMatrix(t *table) (err error) {
	p.result.Format = "matrix"
	rows := t.rows
	if p.Columns != nil { // the rows' names, and then the entries
		p.dropTitles(t)
		t.header = t.rows[0]
		if err := p.takeColumns(t); err != nil {
			return err
		}
		rows = make([]row, len(t.rows))
		for i, r := range t.rows {
			cells := t.project(r.cells)
			rows[i] = row{cells, len(cells), r.line}
		}
		if p.Header != "no" {
			rows[0].cells[0] = ""
		}
		if rows = slices.DeleteFunc(rows, func(r row) bool { return r.filled() == 0 }); len(rows) == 0 {
			return errors.New("the columns that --columns names are empty")
		}
	}
	if t.grid, err = layOutMatrix(rows, p.Header); errors.Is(err, errUnsureOfHeader) {
		return p.undecidedHeader(t)
	}
	p.skipTitles(t, t.grid.titles)
	if t.grid.columns != nil {
		t.start = t.rows[0].line
	}
	return err
}

// project returns the cells that --columns names.
func (t *table) project(cells []string) []string {
	r := row{cells: cells}
	picked := []string{r.cell(t.u)}
	for _, c := range t.targets {
		picked = append(picked, r.cell(c))
	}
	if t.rest > 0 {
		picked = append(picked, cells[min(t.rest, len(cells)):]...)
	}
	return picked
}

// readMatrix reads an adjacency matrix. Rows and columns are different vertices if they have different names.
func (p *parser) readMatrix(t *table) error {
	if len(t.rows) == 0 {
		return nil
	}
	g, width := t.grid, t.grid.width()
	p.Bipartite = p.Bipartite || g.twoSided()
	names := make([][]byte, width)
	for c := range names {
		if names[c] = strconv.AppendInt(nil, int64(c+1), 10); g.columns != nil {
			names[c] = []byte(g.columns[c])
		}
	}
	counts := countOf(g.columns)
	if i := slices.IndexFunc(g.columns, func(name string) bool { return name != "" && counts[name] > 1 || isTotal(name) }); i >= 0 {
		return errorAt(t.rows[0].line, "the matrix's column %s is a total or has the name of another; remove or rename it", excerpt(g.columns[i]))
	}
	p.notice("read as a matrix; every entry but zero and the missing ones is an edge")
	rows := 0
	err := p.eachRow(t, nil, func(_ *table, raw [][]byte) error {
		cells := toStrings(raw)
		if p.Columns != nil {
			cells = t.project(cells)
		}
		cells, rows = cells[min(g.margin, len(cells)):], rows+1
		name := []byte(strconv.Itoa(rows))
		if g.rowsNamed && len(cells) > 0 {
			name, cells = []byte(cells[0]), cells[1:]
		} else if !p.Bipartite && rows <= width {
			name = names[rows-1]
		}
		if isTotal(string(name)) {
			return p.errorf("%s looks like a row of totals; remove it", excerpt(name))
		}
		if len(cells) < width || (row{cells: cells[width:]}).filled() > 0 || len(name) == 0 {
			return p.errorf("expected a row of the matrix, with %d entries", width)
		}
		return p.emitMatrixRow(name, names, cells, rows == 1)
	})
	if err == nil && !p.Bipartite && rows != width {
		return p.errorf("the matrix has %d rows and %d columns; it is cut off, or needs --bipartite", rows, width)
	}
	return err
}

// emitMatrixRow joins a row to its columns. The first row also names the columns that it is not joined to.
func (p *parser) emitMatrixRow(name []byte, columns [][]byte, cells []string, first bool) error {
	list, entries := [][]byte{name}, []string{""}
	var unjoined [][]byte
	for c, column := range columns {
		edge, err := p.isEdge(cells[c])
		switch {
		case err != nil:
			return err
		case edge && len(column) == 0:
			return p.errorf("%s is in a column of the matrix that has no name", excerpt(cells[c]))
		case edge:
			list, entries = append(list, column), append(entries, cells[c])
		case first && len(column) > 0:
			unjoined = append(unjoined, column)
		}
	}
	record := Record{Kind: List, Names: append(list, unjoined...), Unjoined: len(unjoined), Side: p.firstSide()}
	return p.emitEdges(record, func(i, _ int) string { return entries[i] })
}

// isEdge judges an entry. Zero is an edge only if a --where asks for it, as 'entry>=0' does.
func (p *parser) isEdge(entry string) (bool, error) {
	x, numeric := number(entry)
	switch word := strings.ToLower(entry); {
	case isGap(entry) || slices.ContainsFunc(p.NoEdge, func(value string) bool { return sameValue(value, entry) }):
		return false, nil
	case numeric && x == 0 || refusals[word]:
		wanted := slices.ContainsFunc(p.conditions, func(c condition) bool { return c.names(entry) })
		if !wanted && numeric && p.NoEdge != nil && !slices.ContainsFunc(p.NoEdge, isZero) {
			p.notice("an entry of zero is no edge either; if it is one, add --where 'entry>=0'")
		}
		return wanted, nil
	case numeric && !p.selecting():
		if p.NoEdge == nil && (x < 0 || x > 998) && sentinel.MatchString(entry) {
			p.notice("entries of %s were read as edges; if they are not, use --no-edge %[1]s", entry)
		}
		if x != 1 {
			p.noticeWeights()
		}
	case !numeric && !acceptances[word] && !p.selecting():
		return false, p.errorf("the matrix has the entry %s; name the entries that are edges with --where 'entry=A|B', or those that are not with --no-edge", excerpt(entry))
	}
	return true, nil
}

// readEdgeIndex reads two rows, with an edge in each column.
func (p *parser) readEdgeIndex(t *table) error {
	var ends [][]string
	err := p.eachRow(t, nil, func(_ *table, cells [][]byte) error {
		ends = append(ends, toStrings(dropEmptyEnd(cells)))
		if last := ends[len(ends)-1]; len(ends) > 3 || len(last) != len(ends[0]) || slices.Contains(last, "") {
			return p.errorf("an edge index has two full rows of equal length, and perhaps a third of weights")
		}
		return nil
	})
	if err == nil && len(ends) == 1 {
		return p.errorf("an edge index has two rows, and this file has one; it is cut off")
	}
	for c := 0; err == nil && len(ends) > 0 && c < len(ends[0]); c++ {
		var weight []byte
		if len(ends) == 3 {
			weight = []byte(ends[2][c])
		}
		err = p.emitValued(Record{Kind: Edge, Names: [][]byte{[]byte(ends[0][c]), []byte(ends[1][c])}, Side: p.firstSide()}, weight)
	}
	return err
}
