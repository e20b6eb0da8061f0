package parse

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func isZero(s string) bool {
	x, ok := number(s)
	return s == "" || ok && x == 0
}

func isBit(s string) bool {
	x, _ := number(s)
	return isZero(s) || x == 1
}

var infinities = wordSet("inf infinity ∞")

// isGap reports whether an entry is missing or infinite.
func isGap(cell string) bool {
	return isAbsent(cell) || cell == "#N/A" || len(cell) < 10 && infinities[strings.ToLower(strings.TrimLeft(cell, "+-"))]
}

// isEntry reports whether a matrix can hold a cell with no flag to explain it.
func isEntry(cell string) bool { return isNumber(cell) || isGap(cell) || isAnswer(cell) }

// A grid is the layout of a matrix.
type grid struct {
	margin    int
	columns   []string // nil if they have no names
	rowsNamed bool
	body      []row // without the margin
	titles    int
}

var errUnsureOfHeader = errors.New("the first row could be names or entries")

// layOutMatrix finds the names, if any, above and beside the entries. header is --header.
func layOutMatrix(rows []row, header string) (g grid, err error) {
	for ; header != "no" && g.titles < min(len(rows)-2, maxTitles); g.titles++ {
		if r := rows[g.titles]; r.filled() > 1 || all(r.cells, isEntry) || len(r.cells) > 1+margin(rows[g.titles+1:]) {
			break
		}
	}
	if rows = rows[g.titles:]; !all(rows, func(r row) bool { return all(r.cells, isEntry) }) {
		g.margin = margin(rows)
	}
	for _, r := range rows {
		g.body = append(g.body, row{r.cells[g.margin:], r.width - g.margin, r.line})
	}
	top, below := g.body[0], g.body[1:]
	corner, rest := top.cells[0], top.cells[1:]
	firsts := make([]string, len(below))
	for i, r := range below {
		firsts[i] = r.cell(0)
	}
	worded := !all(firsts, isEntry)
	distinct := len(below) > 0 && len(column(below, 0)) == len(below)
	ids := len(rest) > 0 && all(rest, isDigits) && len(wordSet(strings.Join(rest, " "))) == len(rest)
	// x and y are marks in a matrix, but names above one that has no such marks.
	lettered := slices.ContainsFunc(rest, func(cell string) bool {
		return isAnswer(cell) && (isColumnName(corner) || len(cell) == 1 && !slices.ContainsFunc(below, func(r row) bool { return slices.Contains(r.cells, cell) }))
	})
	switch {
	case header == "no" || len(below) == 0 && header == "":
		g.rowsNamed = worded || !isEntry(corner)
		return g, nil
	case len(below) > 0 && top.width+1 == below[0].width:
		g.columns, g.rowsNamed, g.body = top.cells, true, below
		return g, nil
	case header == "yes" || !all(rest, isEntry) || lettered || !isNumber(corner) && slices.Equal(rest, firsts) || corner == "" && (worded || ids && distinct):
	case !isEntry(corner) && (!worded || ids && (isColumnName(corner) || ascends(rest))):
	case !isEntry(corner) && ids:
		return g, errUnsureOfHeader
	default:
		g.rowsNamed = !isEntry(corner)
		return g, nil
	}
	g.columns, g.body = top.cells, below
	if g.rowsNamed = corner == "" || worded || distinct && (isColumnName(corner) || isNumber(corner) || ascends(firsts) || slices.Equal(firsts, rest)); g.rowsNamed {
		g.columns = rest
	} else if distinct && all(firsts, isDigits) && len(below) != len(top.cells) {
		return g, errorAt(top.line, "column %s could name the matrix's rows or hold entries; if it names them, call it id, and otherwise add a column that does", excerpt(corner))
	}
	return g, nil
}

// ascends reports whether the cells count up in ones.
func ascends(cells []string) bool {
	first, _ := strconv.Atoi(row{cells: cells}.cell(0))
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(cells) > 1
}

// twoSided reports whether the names show that the rows are other vertices than the columns.
func (g grid) twoSided() bool {
	if !g.rowsNamed || g.columns == nil {
		return g.rowsNamed
	}
	return overlap(column(g.body, 0), countOf(g.columns)) < len(column(g.body, 0))
}

func countOf(names []string) map[string]int {
	counts := map[string]int{}
	for _, name := range names {
		counts[name]++
	}
	return counts
}

// entries returns a row without its name.
func (g grid) entries(r row) []string {
	if g.rowsNamed {
		return r.cells[1:]
	}
	return r.cells
}

// width counts the columns of entries.
func (g grid) width() int {
	if g.columns != nil {
		return len(g.columns)
	}
	width := 0
	for _, r := range g.body {
		width = max(width, len(g.entries(r)))
	}
	return width
}

// isMatrix recognises a square of numbers with an empty diagonal, a block of zeros and
// ones, or rows named like the columns.
func isMatrix(rows []row, header string, complete bool) bool {
	g, err := layOutMatrix(rows, header)
	n := g.width()
	each := func(test func(string) bool) bool {
		return all(g.body, func(r row) bool { return all(g.entries(r), test) })
	}
	if err != nil || len(g.body) == 0 || !each(isEntry) {
		return false
	}
	square := len(g.body) == n || !complete && len(g.body) < n && (n > 100 || g.columns != nil)
	if g.columns != nil && g.rowsNamed {
		bits := n > 2 && each(isBit) && rows[g.titles].cell(g.margin) == ""
		return bits || n > 1 && square && (n > 2 || !isNumber(g.columns[0])) &&
			slices.EqualFunc(g.body, g.columns[:len(g.body)], func(r row, name string) bool { return r.cell(0) == name })
	}
	if n < 3 || g.rowsNamed || g.columns != nil && !square || !each(isNumber) || len(widthsOf(g.body)) > 1 {
		return false
	}
	hollow := square
	for i := 0; hollow && i < len(g.body); i++ {
		hollow = isZero(g.body[i].cell(i))
	}
	return hollow && (g.columns == nil || !all(g.columns[:2], isColumnName)) || (square || n > 4) && each(isBit)
}

// sentinel matches what people write in a matrix for a pair that is not allowed.
var sentinel = regexp.MustCompile(`^-1$|^-?9{3,}$|^10{5,}$|^1[eE]\+?\d+$`)

// matrixReadings offers the sampled table as a matrix.
func (p *parser) matrixReadings(t *table) (readings []reading) {
	rows := t.rows
	if t.header.line > 0 && !t.commented {
		rows = append([]row{t.header}, rows...)
	}
	answers := []string{p.Header}
	if _, err := layOutMatrix(rows, p.Header); errors.Is(err, errUnsureOfHeader) {
		answers = []string{"yes", "no"}
	}
	for _, answer := range answers {
		g, _ := layOutMatrix(rows, answer)
		r := readAs("a matrix, with an edge for each entry but zero and the missing ones", "--format", "matrix")
		if answer != p.Header {
			r.meaning, r.flags = map[string]string{"yes": "a header above ", "no": "no header, and "}[answer]+r.meaning, append(r.flags, "--header", answer)
		}
		for _, body := range g.body {
			if i := slices.IndexFunc(g.entries(body), sentinel.MatchString); i >= 0 && p.NoEdge == nil {
				r.meaning, r.flags = r.meaning+", such as "+g.entries(body)[i], append(r.flags, "--no-edge", g.entries(body)[i])
				break
			}
		}
		if p.Bipartite || g.twoSided() {
			readings = append(readings, r)
			continue
		}
		readings = append(readings, reading{r.meaning + "; its rows and columns are two sides", append(slices.Clone(r.flags), "--bipartite")})
		if len(g.body) == g.width() {
			readings = append(readings, reading{r.meaning + "; its rows and columns are the same vertices", r.flags})
		}
	}
	return readings
}
