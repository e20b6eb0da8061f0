package parse

import (
	"errors"
	"slices"
	"strconv"
)

// undecidedTable offers each plausible reading of a table, given the columns that could be ends.
func (p *parser) undecidedTable(t *table, ends []int, matrix bool) error {
	var readings []reading
	if top := t.rows[0]; t.header.line == 0 && len(t.rows) == 2 && len(top.cells) == len(t.rows[1].cells) && isEdgeIndex(top, t.rows[1]) {
		readings = append(readings, readAs("a two-row edge index, with an edge in each column", "--format", "edgeindex"))
		matrix = false
	}
	if matrix {
		readings = append(readings, p.matrixReadings(t)...)
	}
	labels := slices.DeleteFunc(slices.Clone(ends), func(c int) bool { return profileOf(t.rows, c).fractions })
	cornered := t.header.line > 0 && t.header.cell(margin(t.rows)) == "" && matrix && !isNumber(t.rows[0].cell(margin(t.rows)))
	if len(labels) > 1 && labels[1] == ends[1] && !cornered && !manyLoops(t) && (len(readings) == 0 || matrix || len(ends) < 5) {
		readings = append(readings, p.labelReadings(t, labels, matrix)...)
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
	return shared && all(top.cells, isDigits)
}

// labelReadings offers the columns as a choice sheet and as pairs, where their cells allow it.
func (p *parser) labelReadings(t *table, ends []int, numbers bool) (readings []reading) {
	choices, repeats, unusable := ends[1:], 0, false
	for _, r := range t.rows {
		for value, count := range column([]row{r}, choices...) {
			if count > 1 && !isGap(value) {
				repeats++
			}
			unusable = unusable || numbers && value != "" && !isDigits(value)
		}
	}
	pooled := len(choices) > 1 && overlap(column(t.rows, choices[0]), column(t.rows, choices[1:]...)) > 0
	if len(choices) > 1 && !unusable && 4*repeats < len(t.rows) && (pooled || !numbers) {
		readings = p.choiceReadings(t, ends[0], choices)
	}
	pairs := [][2]int{{0, 1}, {0, 2}, {1, 2}}
	switch {
	case numbers && len(ends) > 2 && len(ends) < 5 && profileOf(t.rows, ends[0]).sorted:
		pairs = [][2]int{{0, 1}, {1, 2}}
	case numbers || len(ends) == 2 || pooled && len(ends) > 3:
		pairs = pairs[:1]
	}
	for _, pair := range pairs {
		if u, v := ends[pair[0]], ends[pair[1]]; !unusable && !profileOf(t.rows, u).gaps || !numbers {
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
