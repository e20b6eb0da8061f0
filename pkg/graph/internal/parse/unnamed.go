package parse

import "strconv"

var arrows = wordSet("-> -- <-> - => →")

// findUnnamedEnds chooses the edge's columns with no header to go by. They are the first two
// unless the values show otherwise.
func (p *parser) findUnnamedEnds(t *table) error {
	if len(t.rows) == 0 || len(t.rows[0].cells) < 3 || p.result.Format == "konect" {
		return nil
	}
	top := t.rows[0]
	first, second, third := column(t.rows, 0), column(t.rows, 1), column(t.rows, 2)
	switch {
	case first["+"] > 0 && first["+"]+first["-"] == len(t.rows): // "+ u v" adds an edge
		t.u, t.v = 1, 2
	case len(first) == 0:
		t.u = margin(t.rows)
		t.v = t.u + 1
	case len(second) == 1 && arrows[top.cell(1)]:
		t.v = 2
	case len(top.cells) > 4 && !isEpoch(top.cell(0)) && !ticks(t.rows) && all(t.rows, func(r row) bool { return all(r.cells, isEntry) }):
	case p.Bipartite || p.Format != "" || p.isSelected(t, 2):
	case !p.Lists && timesFirst(t.rows):
		t.u, t.v, t.timed = 1, 2, true
		p.notice("column 1 was taken for times; if it holds vertices, use --columns 1,2")
	case !p.Lists && top.cell(0) == "0" && numbersBeforeNames(t.rows) && profileOf(t.rows, 3).numeric:
		t.u, t.v = 1, 2
		p.notice("column 1 was taken to number the rows; if it holds vertices, use --columns 1,2")
	case !isNumber(top.cell(2)) && overlap(first, second)+overlap(second, third) == 0 &&
		(len(second) == 1 && overlap(first, third) > 0 || len(t.rows) >= 10 && samePool(first, third)):
		if p.Lists {
			return p.undecidedEnds(t, 0)
		}
		t.v = 2
		p.notice("column 2 was taken for the kind of edge; if it holds vertices, use --columns 1,2")
	case isDate(top.cell(0)),
		first["e"] > 1 && first["e"]+first["v"]+first["t"] == len(t.rows) && isDigits(t.rows[len(t.rows)-1].cell(1)), // "e u v"
		min(len(first), len(third)) >= 10 && overlap(second, third) > 0 && ticks(t.rows),
		len(first) < len(t.rows) && min(len(first), len(second), len(third)) >= 10 && overlap(first, second) == 0 && samePool(second, third):
		return p.undecidedEnds(t, 1)
	case len(third) > 2 && samePool(second, third) && (countsRows(t.rows, 0) || len(first) >= 10 && overlap(first, second) == 0 && len(first) == len(t.rows)):
		return p.undecidedTable(t, upTo(min(t.sampledWidth(), 200)), isGrid(t))
	}
	return nil
}

// undecidedEnds offers the third column with another.
func (p *parser) undecidedEnds(t *table, u int) error {
	return doubtAt(t.rows[0].line, "in rows such as "+t.rows[0].String()+" the first two columns may not be an edge's ends",
		p.pairReading(t, u, 2), p.pairReading(t, 0, 1))
}

// timesFirst recognises "t u v", as contact sensors record it: dates, seconds since 1970, or
// the ticks of a clock, before two columns that name the same vertices.
func timesFirst(rows []row) bool {
	if all(rows, func(r row) bool {
		return len(r.cells) == 3 && isDate(r.cell(0)) && !clockPattern.MatchString(r.cell(1))
	}) {
		return true
	}
	if !samePool(column(rows, 1), column(rows, 2)) {
		return false
	}
	if all(rows, func(r row) bool { return isEpoch(r.cell(0)) && len(r.cell(0)) > max(len(r.cell(1)), len(r.cell(2)))+3 }) {
		return true
	}
	return ticks(rows)
}

// ticks reports whether the first column rises like a clock that is read at intervals.
func ticks(rows []row) bool {
	const shortestTick = 10 // vertex numbers seldom rise only in such steps
	tick, rising := commonStep(rows, 0)
	other, _ := commonStep(rows, 1)
	return rising && tick >= shortestTick && other < shortestTick && len(column(rows, 0)) >= 3 && len(column(rows, 2)) >= 3 &&
		overlap(column(rows, 0), column(rows, 1)) < len(column(rows, 0))
}

// commonStep returns the greatest common divisor of the changes down a column of whole
// numbers, or 0 for any other column, and whether it never falls.
func commonStep(rows []row, c int) (step int, rising bool) {
	last, rising := 0, true
	for i, r := range rows {
		value, err := strconv.Atoi(r.cell(c))
		if err != nil || value < 0 {
			return 0, false
		}
		if i > 0 {
			rising = rising && value >= last
			for change := max(value-last, last-value); change > 0; {
				step, change = change, step%change
			}
		}
		last = value
	}
	return step, rising
}

// numbersBeforeNames recognises a data frame's index before two columns of the same names.
func numbersBeforeNames(rows []row) bool {
	return len(column(rows, 0)) == len(rows) && len(rows) > 1 && samePool(column(rows, 1), column(rows, 2)) &&
		all(rows, func(r row) bool { return isDigits(r.cell(0)) && !isNumber(r.cell(1)) && !isNumber(r.cell(2)) })
}

// samePool reports whether two columns share over a third of their values.
func samePool(a, b map[string]int) bool { return 3*overlap(a, b) > max(len(a), len(b)) }

func overlap(a, b map[string]int) (n int) {
	for value := range a {
		if b[value] > 0 {
			n++
		}
	}
	return n
}

// looksLikeRatings recognises "user item stars time".
func looksLikeRatings(rows []row) bool {
	return len(column(rows, 2)) > 2 && all(rows, func(r row) bool {
		stars, err := strconv.ParseFloat(r.cell(2), 64)
		return len(r.cells) == 4 && err == nil && stars >= 0 && stars <= 10 && isEpoch(r.cell(3))
	})
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
