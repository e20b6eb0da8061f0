package parse

import (
	"slices"
	"strings"
)

// maxTitles is the most lines that are taken for titles above a table.
const maxTitles = 20

// dropTitles removes leading rows that cannot be part of the table.
func (p *parser) dropTitles(t *table) {
	for n := range min(len(t.rows), maxTitles) {
		if p.namesAll(t.rows[n]) || headsChoices(t.rows[n:]) {
			p.skipTitles(t, n)
			return
		} else if len(choiceColumns(t.rows[n])) > 1 {
			break
		}
	}
	for n := 1; n < len(t.rows) && n <= maxTitles; n++ {
		if all(t.rows[:n], func(r row) bool { return p.isTitle(r, t.rows[n:]) }) {
			p.skipTitles(t, n)
			return
		}
	}
}

// skipTitles removes the first n rows.
func (p *parser) skipTitles(t *table, n int) {
	if n <= 0 {
		return
	}
	p.notice("line %d (%s) was skipped as a title", t.rows[0].line, t.rows[0])
	if n > 1 {
		p.notice("so were the lines up to line %d", t.rows[n-1].line)
	}
	t.start, t.rows, t.titled = t.rows[n].line-1, t.rows[n:], true
}

// isTitle judges a row by the body below it, which may start with a header.
func (p *parser) isTitle(r row, body []row) bool {
	top, data := body[0], body[min(1, len(body)-1):]
	_, _, named := namedEnds(r.cells)
	if named && len(r.cells) >= len(data[0].cells) || len(r.cells) > 1 && numericEnds(r) {
		return false
	}
	if words := strings.Fields(r.cell(0)); len(words) > 1 && all(words, isNumber) {
		return false // an edge with the wrong delimiter
	}
	fits := len(r.cells) == len(top.cells) && r.cell(0) != "" && r.cell(1) != ""
	if u, v, named := namedEnds(top.cells); named {
		return !fits || unseen(r.cells, body) && unseen([]string{top.cell(u), top.cell(v)}, body[1:])
	}
	partial := len(r.cells) > 1 && (r.cell(0) == "" || r.cell(1) == "")
	shortHeader := len(r.cells) > 1 && all(r.cells, isColumnName)
	if r.filled() == 1 && top.filled() > 1 && p.headsColumns(body) && unseen(r.cells, body) {
		return true
	}
	if fits || partial || shortHeader {
		return false
	}
	even := len(widthsOf(body)) == 1 && len(top.cells) > 1
	if all(data, numericEnds) && (even || numericEnds(top)) && !isNumber(r.cell(0)) {
		return true
	}
	return even && !p.Lists && p.result.Format != "adjlist" && isTitleOverEvenRows(r, body)
}

// headsColumns reports whether the first of the rows is plainly a header.
func (p *parser) headsColumns(rows []row) bool {
	top := rows[0]
	return unseen(top.cells, rows[1:]) && (p.Header == "yes" || all(top.cells, isColumnName) || namesNumbers(top, rows[1:]))
}

// isTitleOverEvenRows judges a row whose width is not the one that all the others share.
func isTitleOverEvenRows(r row, body []row) bool {
	top := body[0]
	if _, mutual := closure(body); mutual && len(top.cells) > 2 {
		return false // a vertex of an adjacency list
	}
	if len(r.cells) == 1 {
		return isDigits(r.cell(0)) && len(top.cells) == 2 || !isNumber(r.cell(0)) && unseen(r.cells, body)
	}
	weightsDiffer := slices.ContainsFunc(r.cells[2:], isNumber) || len(r.cells) == 2 && isNumber(top.cell(2))
	return len(body) > 1 && r.width != top.width && !weightsDiffer && unseen(r.cells, body)
}

// unseen reports whether none of the names is in the first two columns of rows.
func unseen(names []string, rows []row) bool {
	ends := column(rows, 0, 1)
	return all(names, func(name string) bool { return ends[name] == 0 })
}
