package parse

import (
	"math"
	"slices"
	"strings"
)

// A profile says what the sampled cells of a column are like.
type profile struct {
	values                   map[string]int
	gaps, numeric, fractions bool // some are missing; all others are numbers; some of those are not whole
	answers, dates, sorted   bool
	median                   float64 // of the positive numbers
}

func profileOf(rows []row, c int) profile {
	f := profile{values: column(rows, c), numeric: true, answers: true, dates: true}
	var numbers []float64
	for _, r := range rows {
		cell := r.cell(c)
		if isGap(cell) {
			f.gaps = true
			continue
		}
		x, ok := number(cell)
		numbers = append(numbers, x)
		f.numeric, f.fractions = f.numeric && ok, f.fractions || x != math.Trunc(x)
		f.answers = f.answers && isAnswer(cell) && (len(cell) > 1 || len(rows) > 3)
		f.dates = f.dates && (isDate(cell) || clockPattern.MatchString(cell) || strings.HasPrefix(cell, "{"))
	}
	f.fractions = f.fractions && f.numeric
	f.sorted = f.numeric && !f.gaps && slices.IsSorted(numbers) && (len(rows) > 4 || len(f.values) == 1 && len(rows) > 1 && !isZero(rows[0].cell(c)))
	numbers = slices.DeleteFunc(numbers, func(x float64) bool { return x <= 0 })
	if slices.Sort(numbers); len(numbers) > 0 {
		f.median = numbers[len(numbers)/2]
	}
	return f
}

// timed reports whether the column holds times or one constant, as no column of a sheet does.
func (f profile) timed() bool { return f.dates || f.sorted || f.median > 1e8 }

// couldBeEnd reports whether neither its name, its values nor the flags mark a column as something else.
func (p *parser) couldBeEnd(t *table, c int) bool {
	name := t.header.cell(c)
	if t.header.filled() == 2 {
		return normalName(name) != "" && (len(name) == 1 || !timeNames[normalName(name)] && !otherNames[normalName(name)])
	}
	f := profileOf(t.rows, c)
	return normalName(name) != "" && !isAttributeName(name) && !p.measures(t, c) && (len(t.rows) == 0 || !f.dates && !f.answers)
}

// possibleEnds returns the columns that could be ends.
func (p *parser) possibleEnds(t *table) []int {
	return slices.DeleteFunc(upTo(min(len(t.header.cells), 200)), func(c int) bool { return !p.couldBeEnd(t, c) })
}

// likelyEnds leaves out those that number the rows or describe another column, if there are enough others.
func (p *parser) likelyEnds(t *table) []int {
	possible := p.possibleEnds(t)
	likely := slices.DeleteFunc(slices.Clone(possible), func(c int) bool { return indexNames[normalName(t.header.cell(c))] || t.describesEarlier(c) })
	if len(likely) < 2 || len(likely) > 2 && isGrid(t) {
		return possible
	}
	return likely
}

// isGrid reports whether each row has a name of its own and then only what a matrix may hold.
func isGrid(t *table) bool { return len(t.rows) > 0 && isGridFrom(t, margin(t.rows)) }

// isGridFrom is isGrid for names in the given column.
func isGridFrom(t *table, c int) bool {
	return len(column(t.rows, c)) == len(t.rows) && t.sampledWidth() >= c+3 && all(t.rows, func(r row) bool { return all(r.cells[c+1:], isEntry) })
}

func (t *table) sampledWidth() int {
	width := len(t.header.cells)
	for _, r := range t.rows {
		width = max(width, len(r.cells))
	}
	return width
}

// guessEnds chooses the ends under a header that does not name them.
func (p *parser) guessEnds(t *table) error {
	ends, grid := p.likelyEnds(t), isGrid(t)
	if len(ends) < 2 {
		if grid {
			return p.undecidedTable(t, nil, true)
		}
		return errorAt(t.header.line, "the header %s does not show which two columns hold an edge's ends; name them with --columns A,B", t.header)
	}
	t.u, t.v = ends[0], ends[1]
	if p.isEdgeList() {
		return nil
	}
	named, second, width := t.namesRole(t.u) && t.namesRole(t.v) && stem(t.header.cell(t.v)) != "email", profileOf(t.rows, t.v), len(ends)
	numbered := len(ends) > 2 && countsRows(t.rows, t.u) && !named
	rivals := slices.DeleteFunc(ends[2:], func(c int) bool {
		switch f := profileOf(t.rows, c); {
		case p.isSelected(t, c):
			return true
		case t.namesRole(c):
			return named && t.isCategory(f)
		case f.numeric:
			return !numbered && (named || !second.numeric || !grid && !isGridFrom(t, t.u) || isWeight(f, second) && (width < 5 || f.median > 1e8))
		default:
			return named && !t.amongEnds(f) || t.isCategory(f) || all(t.rows, t.numericEnds) && !numbered
		}
	})
	if len(rivals) > 0 || grid && t.hasCorner() || t.header.filled() > 2 && !named && (second.fractions || grid && second.gaps) {
		return p.undecidedTable(t, append([]int{t.u, t.v}, rivals...), grid)
	}
	return nil
}

// hasCorner reports whether the header is empty above the names of the rows, which are not just a data frame's index.
func (t *table) hasCorner() bool {
	m := margin(t.rows)
	first := t.rows[0].cell(m)
	return t.header.line > 0 && t.header.cell(m) == "" && first != "0" && first != "1" && (!isNumber(first) || t.header.filled() > 2 && isNumber(t.header.cell(m+1)))
}

func (t *table) numericEnds(r row) bool { return isNumber(r.cell(t.u)) && isNumber(r.cell(t.v)) }

// isWeight reports whether a column of numbers is plainly of another kind than the second ends.
func isWeight(f, second profile) bool {
	return f.timed() || f.fractions && !second.fractions && !second.gaps && second.median > 0 && second.values["-1"] == 0
}

func (t *table) amongEnds(f profile) bool { return overlap(f.values, column(t.rows, t.u, t.v)) > 0 }

// isCategory reports whether a column holds a few values over and over, none of which is a vertex.
func (t *table) isCategory(f profile) bool {
	n := len(f.values)
	return n <= fewValues && (len(t.rows) >= 3*n || n == 1 && len(t.rows) > 1) && !t.amongEnds(f)
}

// checkUnnamedWidth stops unless the columns after the first two are plainly weights, times or categories.
func (p *parser) checkUnnamedWidth(t *table) error {
	rows, width := t.rows, t.sampledWidth()
	if width < t.v+2 || slices.ContainsFunc(rows, isUpdate) {
		return nil
	}
	first, second := profileOf(rows, t.u), profileOf(rows, t.v)
	distinct, ends := len(first.values) == len(rows), []int{t.u, t.v}
	worded, plain, alike := false, false, true
	for c := t.v + 1; c < min(width, 200); c++ {
		f := profileOf(rows, c)
		switch {
		case p.isSelected(t, c) || f.dates && width < 5 || f.answers && !second.answers || !f.numeric && (t.isCategory(f) || first.numeric && second.numeric):
			plain = true
		case f.numeric:
			plain = plain || !second.numeric || isWeight(f, second) && (width < 5 || f.median > 1e8)
			alike = alike && f.median <= 3*second.median+1 && second.median <= 3*f.median+1
			if second.numeric {
				ends = append(ends, c)
			}
		default:
			worded, ends = true, append(ends, c)
		}
	}
	numbers := all(rows, func(r row) bool { return all(r.cells[t.u:], isEntry) })
	var sheet bool
	switch {
	case p.Live || p.Times || !numbers && !isGrid(t):
	case second.fractions || second.gaps && len(rows) > 1 && (distinct || first.gaps):
		sheet = width > t.v+3 || distinct || !samePool(first.values, second.values) || first.gaps || manyLoops(t)
	case width == t.v+2: // as likely as not an edge and its weight, unless names stand before two sets of the same numbers
		sheet = !first.numeric && !plain && len(rows) > 2 && samePool(second.values, column(rows, t.v+1))
	default:
		sheet = !plain && (alike && (distinct || !first.sorted) || distinct && !first.numeric || width > 4) ||
			(manyLoops(t) || first.values["-1"]+second.values["-1"] > 0) && second.median < 1e8 && !profileOf(rows, width-1).timed()
	}
	if !worded && !sheet {
		return nil
	}
	return p.undecidedTable(t, ends, numbers || isGrid(t))
}

// manyLoops reports whether too many rows would join a vertex to itself for this to be an edge list.
func manyLoops(t *table) bool {
	loops := 0
	for _, r := range t.rows {
		if r.cell(t.u) == r.cell(t.v) {
			loops++
		}
	}
	return loops > 1 && 4*loops >= len(t.rows)
}
