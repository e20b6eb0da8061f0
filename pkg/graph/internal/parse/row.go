package parse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

func (p *parser) noticeColumns(t *table) {
	if u, v := t.header.cell(t.u), t.header.cell(t.v); t.numeric && !p.Bipartite && itemNames[stem(u)] != itemNames[stem(v)] {
		p.notice("if the same number means different things in columns %s and %s, use --bipartite", excerpt(u), excerpt(v))
	}
	if t.numeric && !p.Bipartite && len(t.header.cells) == 0 && p.result.Format != "konect" && looksLikeRatings(t.rows) {
		p.notice("these look like ratings; if the same number means different things in columns 1 and 2, use --bipartite")
	}
	used := 2 + len(slices.Compact(slices.Sorted(slices.Values(p.selected()))))
	if t.time >= 0 {
		used++
	}
	if len(t.header.cells) > used && len(t.rows) > 0 {
		p.notice("the edges are in columns %s and %s; %s are ignored (see --columns)", excerpt(t.header.cell(t.u)), excerpt(t.header.cell(t.v)), p.ignored())
	} else if t.width > used && t.v == 1 && t.counted.line == 0 && p.Format == "" && !p.selecting() && p.Columns == nil && p.result.Format != "konect" && len(column(t.rows, 0)) == len(t.rows) {
		p.notice("weights and other columns are ignored; if they are neighbours, use --format adjlist")
	} else if t.width > used {
		p.noticeExtras(t)
	} else if slices.ContainsFunc(p.sample.content, func(l line) bool { return strings.Contains(l.text, " {'") }) {
		p.noticeWeights()
	}
}

func (p *parser) noticeExtras(t *table) {
	p.notice("the edges are in columns %d and %d; %s are ignored", t.u+1, t.v+1, p.ignored())
}

func (p *parser) ignored() string {
	if p.weighing != nil {
		return "columns that no flag names"
	}
	return "weights and other columns"
}

func (p *parser) edgeRow(t *table, cells [][]byte) (err error) {
	if p.result.Verbatim {
		if err := p.checkOwnRow(t, cells); err != nil {
			return err
		}
	}
	if len(cells) == 1 && t.delimiter == "\t" && !t.spaced && !p.Spelled() && !bytes.HasPrefix(p.in.Text, []byte(`"`)) {
		cells = appendWords(nil, cells[0]) // tabs on some lines and spaces on others
	}
	u, v := cellAt(cells, t.u), cellAt(cells, t.v)
	minus := len(cells) > 2 && string(cells[0]) == "-" && (p.Slots || t.u == 1 && len(t.header.cells) == 0)
	if minus || p.Slots && p.dynamic && string(cellAt(cells, 2)) == "-1" {
		return p.errorf("this is a deletion, and edges can only be added")
	}
	field := func(_, c int) string { return p.field(t, cells, c) }
	if len(u) == 0 || len(v) == 0 || !p.result.Verbatim && isRule(u) && isRule(v) {
		if len(u) > 0 && len(cells) > max(t.u, t.v) && !p.passes(1, field) {
			return p.emit(Record{Kind: List, Names: [][]byte{u}, Side: p.firstSide()})
		}
		return p.incompleteRow(t, cells)
	}
	if p.repeatsHeader(t, cells) {
		return nil
	}
	if err := p.checkRow(t, dropEmptyEnd(cells)); err != nil {
		return err
	}
	p.names[0], p.names[1] = u, v
	record := Record{Kind: Edge, Names: p.names[:], Side: p.firstSide()}
	if p.Times {
		if record.Time, err = p.timeOf(t, cells); err != nil {
			return err
		}
	}
	for _, tally := range p.tallies {
		tally.add(cellAt(cells, tally.at))
	}
	return p.emitEdges(record, field)
}

// field returns the text of a column that bindColumns found.
func (p *parser) field(t *table, cells [][]byte, c int) string {
	if c >= rankColumn {
		return string(cellAt(cells, c))
	}
	if match := t.attributes[rankColumn-1-c].FindSubmatch(p.in.Text); match != nil {
		return string(match[1])
	}
	return ""
}

func (p *parser) repeatsHeader(t *table, cells [][]byte) bool {
	repeats := len(t.header.cells) > 0 && !t.commented && string(cellAt(cells, t.u)) == t.header.cell(t.u) && string(cellAt(cells, t.v)) == t.header.cell(t.v)
	if repeats {
		p.notice("line %d repeats the header and was skipped", p.in.Number)
	}
	return repeats
}

func (p *parser) skipRow() error {
	p.notice("rows that name no vertex were skipped, from line %d on", p.in.Number)
	return nil
}

func (p *parser) spreadsheetError(cell []byte) error {
	return p.errorf("%s is a spreadsheet's error, not a label; mend the cell or remove the row", cell)
}

func isTotal(cell string) bool {
	name := normalName(cell)
	return name == "total" || name == "totals" || name == "grandtotal"
}

func cellAt(cells [][]byte, i int) []byte {
	if i >= 0 && i < len(cells) {
		return cells[i]
	}
	return nil
}

// isRule reports whether a cell is empty or only dashes, as under a heading.
func isRule(cell []byte) bool {
	return len(cell) == 0 || (cell[0] == '-' || cell[0] == '=') && len(bytes.Trim(cell, "-=")) == 0
}

func (p *parser) incompleteRow(t *table, cells [][]byte) error {
	r := row{cells: toStrings(dropEmptyEnd(cells)), line: p.in.Number}
	switch {
	case t.nodes >= 0 && r.cell(t.nodes) != "" && r.cell(t.u)+r.cell(t.v) == "":
		if p.Bipartite { // which gives a side only to the ends of an edge
			return nil
		}
		return p.emit(Record{Kind: Vertex, Names: cells[t.nodes : t.nodes+1]})
	case len(r.cells) == 1 && p.Lists && t.u == 0:
		return p.emit(Record{Kind: List, Names: cells[:1], Side: p.firstSide()})
	case len(cells) > max(t.u, t.v) && isRule(cells[t.u]) && isRule(cells[t.v]):
		return p.skipRow()
	case p.Columns != nil && r.cell(t.u) != "" && len(cells) > t.v:
		p.notice("rows with an empty second end, such as line %d, give a vertex with no edges", r.line)
		return p.emit(Record{Kind: List, Names: cells[t.u : t.u+1], Side: p.firstSide()})
	case len(cells) == 1 && t.width > 2:
		return p.errorf("an edge needs two labels, but this line has only %s; mend or remove it", r)
	case len(cells) == 1:
		return undecidedWidth(r)
	case r.cell(t.u) == "":
		return p.errorf("an edge needs two labels, but column %d of %s is empty; fill it in or remove the row", t.u+1, r)
	default:
		return p.errorf("an edge needs two labels, but column %d of %s is empty; fill it in or remove the row", t.v+1, r)
	}
}

var spreadsheetErrors = wordSet("#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL!")

func startsNumber(cell []byte) bool { return cell[0]-'0' <= 9 || isNumber(string(cell)) }

// checkRow looks for signs that a row does not mean what the others do.
func (p *parser) checkRow(t *table, cells [][]byte) error {
	if p.result.Verbatim {
		return nil
	}
	for _, end := range [][]byte{cells[t.u], cells[t.v]} {
		if end[0] == '#' && spreadsheetErrors[string(end)] {
			return p.spreadsheetError(end)
		}
		if t.quoted && absences[string(end)] && !bytes.Contains(p.in.Text, []byte(`"`+string(end)+`"`)) {
			return p.errorf("%s without quotes, among quoted names, is a missing value; fill it in, quote it or remove the row", end)
		}
	}
	if t.header.line > 0 && cells[t.u][0]|' ' == 't' && len(cells[t.u]) < len("totals:") && isTotal(string(cells[t.u])) && isNumber(string(cells[t.v])) {
		return p.errorf("%s looks like a row of totals; remove it", row{cells: toStrings(cells)})
	}
	if t.numeric && string(cells[t.u]) == "-1" && string(cells[t.v]) == "-1" {
		return p.errorf("-1 -1 looks like a mark for the end of the list, not an edge; remove the line")
	}
	if t.numeric && (!startsNumber(cells[t.u]) || !startsNumber(cells[t.v])) {
		r := row{cells: toStrings(cells)}
		if strings.Contains(normalName(r.cell(0)), "total") {
			return p.errorf("%s looks like a row of totals; remove it", r)
		}
		if isMissing(r.cell(t.u)) || isMissing(r.cell(t.v)) {
			return p.errorf("%s has a missing value for an end; fill it in or remove the row", r)
		}
		p.notice("line %d (%s) was read as an edge, although the other labels are numbers", p.in.Number, r)
	}
	if t.header.line > 0 && len(cells) > t.header.width && p.Spelled() && !all(p.Columns, isDigits) { // R's row names, perhaps
		return p.errorf("%s has more columns than the header, so the names may not line up; give --columns by number", row{cells: toStrings(cells)})
	}
	usual := t.usualWidth
	if len(cells) <= usual {
		return nil
	}
	// A surplus number after numbers, or any word, may be a neighbour or the rest of a name.
	extra, last := string(cells[usual]), string(cells[len(cells)-1])
	harmless := extra == "" || extra[0] == '#' || extra[0] == '{' || isDate(extra) ||
		usual == 2 && isNumber(extra) && (!isDigits(extra) || len(cells) == 3 && !isNumber(string(cells[1]))) ||
		usual > 2 && (numericEnds(row{cells: toStrings(cells[:2])}) || isNumber(extra) || !isNumber(last) && t.delimiter != "")
	if !harmless && p.Format == "" && p.Columns == nil && p.result.Format != "konect" && (p.extension() != ".edges" || !isNumber(extra)) {
		if t.header.line > 0 && t.delimiter != "" {
			return p.errorf("%s has more columns than the header; quote any cell that holds the delimiter, or give each column a heading", row{cells: toStrings(cells)})
		}
		return undecidedWidth(row{cells: toStrings(cells), line: p.in.Number})
	}
	if t.width <= usual {
		p.noticeExtras(t)
	}
	return nil
}

func (p *parser) listRow(t *table, cells [][]byte) error {
	if t.colons {
		if string(cellAt(cells, 1)) == "->" {
			cells = slices.Delete(cells, 1, 2)
		}
		for i, cell := range cells {
			if cells[i] = bytes.Trim(cell, ",[]"); i < 2 {
				cells[i] = bytes.TrimSuffix(cells[i], []byte(":"))
			}
		}
		if rest := cells[1:]; len(rest) == 1 { // "a: b,c"
			cells = append(cells[:1], bytes.Split(rest[0], []byte(","))...)
		}
	}
	if len(cells[0]) == 0 {
		return p.errorf("a list must start with its vertex")
	}
	cells = slices.DeleteFunc(cells, func(cell []byte) bool { return len(cell) == 0 })
	return p.emitEdges(Record{Kind: List, Names: cells, Side: p.firstSide()}, func(i, _ int) string { return strconv.Itoa(i) })
}
