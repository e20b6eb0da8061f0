package parse

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// undecidedTable offers each plausible reading of a table, given the columns that could be ends.
func (p *parser) undecidedTable(t *table, ends []int, matrix bool) error {
	if t.header.line == 0 && p.Header == "" && len(t.rows) > 1 && !slices.ContainsFunc(t.rows[0].cells, isNumber) &&
		overlap(column(t.rows[:1], ends...), column(t.rows[1:], ends...)) == 0 {
		return p.undecidedHeader(t)
	}
	var readings []reading
	indexed := t.header.line == 0 && len(t.rows) == 2 && isEdgeIndex(t.rows[0], t.rows[1])
	if indexed {
		readings = append(readings, readAs("a two-row edge index, with an edge in each column", "--format", "edgeindex"))
		matrix = false
	}
	if matrix {
		readings = append(readings, p.matrixReadings(t)...)
	} else if t.header.line > 0 && isGridFrom(t, t.u) {
		readings = append(readings, readAs("a matrix, with its rows named in "+t.describe(t.u), "--format", "matrix", "--columns", strconv.Itoa(t.u+1)+".."))
	}
	readings = append(readings, sifReadings(t)...)
	if len(ends) > 1 && (!matrix || !t.hasCorner()) && !manyLoops(t) && (!indexed || len(ends) < 5) {
		readings = slices.Concat(readings, p.sheetReadings(t, ends), p.pairReadings(t, ends, matrix || isGridFrom(t, t.u)))
	}
	if len(readings) == 0 {
		readings = append(readings, p.pairReading(t, t.u, t.v))
	}
	top := t.header
	if top.line == 0 {
		top = t.rows[0]
	}
	return doubtAt(top.line, "more than two columns of "+top.String()+" could hold an edge's ends", readings...)
}

// isEdgeIndex reports whether two rows could be the first and the second ends of some edges.
func isEdgeIndex(top, bottom row) bool {
	shared := false
	for c, cell := range top.cells {
		if cell == "" || bottom.cell(c) == "" {
			return false
		}
		shared = shared || c < 200 && slices.Contains(bottom.cells, cell) && cell != bottom.cell(c)
	}
	return shared && len(top.cells) == len(bottom.cells) && all(top.cells, isDigits)
}

// holdsLabels reports whether a column's cells could be vertices: words, or whole numbers from 0.
func (t *table) holdsLabels(c int) bool {
	f := profileOf(t.rows, c)
	return !f.dates && !f.answers && all(t.rows, func(r row) bool { return !f.numeric || r.cell(c) == "" || isDigits(r.cell(c)) })
}

// numberedColumns returns the longest run of columns with headings such as "p1", "p2" and "p3".
func numberedColumns(header row) (longest []int) {
	runs := map[string][]int{}
	for c, name := range header.cells[:min(len(header.cells), 200)] {
		if prefix := strings.TrimRight(name, "0123456789"); prefix != name && prefix != "" {
			if runs[prefix] = append(runs[prefix], c); len(runs[prefix]) > max(1, len(longest)) {
				longest = runs[prefix]
			}
		}
	}
	return longest
}

// sheetReadings offers the table as a choice sheet, unless its rows would often choose one thing twice.
func (p *parser) sheetReadings(t *table, ends []int) (readings []reading) {
	choices, choosers := numberedColumns(t.header), ends[:1]
	if choices == nil {
		numeric := profileOf(t.rows, ends[1]).numeric
		for c := ends[1]; c < min(t.sampledWidth(), 200); c++ {
			if f := profileOf(t.rows, c); f.numeric == numeric && !f.dates && !f.answers && (t.header.line == 0 || p.couldBeEnd(t, c)) {
				choices = append(choices, c)
			}
		}
		// In more than a few rows, some choice recurs in another column.
		if len(choices) > 1 && overlap(column(t.rows, choices[0]), column(t.rows, choices[1:]...)) == 0 && t.header.line > 0 &&
			(len(t.rows) > 10 || slices.ContainsFunc(choices, t.namesRole)) {
			return nil
		}
	} else {
		choosers = p.choosers(t, choices)
	}
	repeats := 0
	for _, r := range t.rows {
		for value, count := range column([]row{r}, choices...) {
			if count > 1 && !isGap(value) {
				repeats++
			}
		}
	}
	if len(choices) < 2 || 4*repeats >= len(t.rows) || !all(choices, t.holdsLabels) {
		return nil
	}
	for _, c := range choosers {
		readings = append(readings, p.choiceReadings(t, c, choices)...)
	}
	return readings
}

// pairReadings offers pairs of the first columns as an edge list.
func (p *parser) pairReadings(t *table, ends []int, numbers bool) (readings []reading) {
	pairs := [][2]int{{0, 1}, {0, 2}, {1, 2}}
	if roles := slices.DeleteFunc(slices.Clone(ends), func(c int) bool { return !t.namesRole(c) }); len(ends) > 3 && len(roles) > 1 && !numbers {
		ends = roles
	}
	switch {
	case numbers && len(ends) > 2 && len(ends) < 5 && profileOf(t.rows, ends[0]).sorted:
		pairs = [][2]int{{0, 1}, {1, 2}}
	case numbers && (len(ends) > 4 || !all(ends, t.holdsLabels) && t.header.line > 0):
		return nil
	case numbers || len(ends) == 2 || len(ends) > 3 && overlap(column(t.rows, ends[1]), column(t.rows, ends[2:]...)) > 0:
		pairs = pairs[:1]
	}
	for _, pair := range pairs {
		if u, v := ends[pair[0]], ends[pair[1]]; t.holdsLabels(u) && t.holdsLabels(v) && !profileOf(t.rows, u).gaps {
			readings = append(readings, p.pairReading(t, u, v))
		}
	}
	return readings
}

func (p *parser) pairReading(t *table, u, v int) reading {
	r := readAs("an edge list, joining "+t.describe(u)+" to "+t.describe(v), "--columns", strconv.Itoa(u+1)+","+strconv.Itoa(v+1))
	if separator := listSeparatorIn(t, u, v); separator != "" && p.ListSeparator == "" {
		r.meaning, r.flags = r.meaning+", which holds lists", append(r.flags, "--list-separator", separator)
	}
	return r
}

// describe names a column for a message: by its heading, or else by its first value.
func (t *table) describe(c int) string {
	if name := t.header.cell(c); name != "" {
		return "column " + excerpt(name)
	}
	if len(t.rows) == 0 {
		return "column " + strconv.Itoa(c+1)
	}
	return "column " + strconv.Itoa(c+1) + " (" + excerpt(t.rows[0].cell(c)) + ")"
}

// undecidedHeader offers the readings with the first row as a header and as data. Each goes on to
// settle any doubt that would follow it.
func (p *parser) undecidedHeader(t *table) error {
	first := t.rows[0]
	var readings []reading
	for _, choice := range []reading{readAs("a header", "--header", "yes"), readAs("no header", "--header", "no")} {
		trial := *p
		trial.Header, trial.noticed = choice.flags[1], map[string]bool{}
		if trial.Header == "no" && t.titled {
			choice.flags = append(choice.flags, "--skip", strconv.Itoa(first.line-1))
			trial.sample.lines = p.sample.lines[slices.IndexFunc(p.sample.lines, func(l line) bool { return l.number == first.line }):]
		}
		_, err := trial.survey()
		next, ok := errors.AsType[*doubt](err)
		if !ok {
			readings = append(readings, choice)
			continue
		}
		for _, r := range next.readings {
			readings = append(readings, reading{choice.meaning + ", and " + r.meaning, slices.Concat(choice.flags, r.flags)})
		}
	}
	return doubtAt(first.line, first.String()+" could be a header or data", readings...)
}

// namesRole reports whether a column's heading is a usual name for a kind of vertex.
func (t *table) namesRole(c int) bool { return roleNames[stem(t.header.cell(c))] }

// sifReadings offers SIF if the second column has a few words that are nowhere else.
func sifReadings(t *table) []reading {
	kinds, widths := profileOf(t.rows, 1), widthsOf(t.rows)
	if t.header.line > 0 || t.delimiter != "" && t.delimiter != "\t" || widths[2] > 0 || kinds.numeric || len(kinds.values) > fewValues ||
		len(kinds.values) == len(t.rows) || overlap(kinds.values, column(t.rows, 0, 2, 3)) > 0 {
		return nil
	}
	return []reading{readAs("SIF, with the kind of edge in column 2", "--format", "sif")}
}

// undecidedLists offers the readings of rows that differ in length.
func undecidedLists(t *table) error {
	widths := widthsOf(t.rows)
	odd := slices.MinFunc(t.rows, func(a, b row) int { return widths[len(a.cells)] - widths[len(b.cells)] })
	if len(odd.cells) == 2 {
		odd = t.rows[slices.IndexFunc(t.rows, func(r row) bool { return len(r.cells) != 2 })]
	}
	if len(odd.cells) == 1 && len(widths) == 2 && widths[1] == 1 {
		return undecidedWidth(odd)
	}
	readings := sifReadings(t)
	if widths[1] == 0 {
		readings = append(readings, readAs("an edge list, in which only the first two are vertices", "--format", "edgelist"))
	}
	return doubtAt(odd.line, "the columns after the second, in rows such as "+odd.String()+", could be neighbours",
		append(readings, readAs("adjacency lists, in which all are vertices", "--format", "adjlist"))...)
}
