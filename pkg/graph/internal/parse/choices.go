package parse

import (
	"bytes"
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	choiceWord = regexp.MustCompile(`(?i)(^|[^\pL])(choice|pref|wish|option|rank|pick|priority|wahl|wunsch|choix|v(oe|œ)u|opci[oó]n|scelta|keuze)|Choice`)
	ordinal    = regexp.MustCompile(`(?i)\d+|first|second|third|fourth|fifth|sixth`)
	ordinals   = []string{"first", "second", "third", "fourth", "fifth", "sixth"}
)

// choiceColumns returns, in the order of preference, columns headed "Choice 1", "2nd choice" and
// so on. Of "Choice 1" and "Reason for choice 1", it takes the shorter.
func choiceColumns(header row) (columns []int) {
	byPlace := map[int]int{}
	for c, name := range header.cells[:min(len(header.cells), 200)] {
		if len(name) > 200 || !choiceWord.MatchString(name) {
			continue
		}
		text := strings.ToLower(ordinal.FindString(name))
		place, _ := strconv.Atoi(text)
		place = cmp.Or(place, 1+slices.Index(ordinals, text))
		if other, taken := byPlace[place]; !taken || len(name) < len(header.cells[other]) {
			byPlace[place] = c
		}
	}
	for place := 1; ; place++ {
		c, ok := byPlace[place]
		if !ok {
			return columns
		}
		columns = append(columns, c)
	}
}

// headsChoices reports whether the first row is the header of a choice sheet, and not a row that chooses "Option 1".
func headsChoices(rows []row) bool {
	columns := choiceColumns(rows[0])
	chosen := column(rows[1:], columns...)
	return len(columns) > 1 && (slices.ContainsFunc(rows[0].cells, isColumnName) || all(columns, func(c int) bool {
		name := rows[0].cell(c)
		return chosen[name] == column(rows[1:], c)[name] &&
			!slices.ContainsFunc(rows[1:], func(r row) bool { return r.cell(c) == name && r.cell(0) != rows[0].cell(0) })
	}))
}

// choosers returns the columns that could name whose choices the given ones hold.
func (p *parser) choosers(t *table, choices []int) (columns []int) {
	for c := range min(len(t.header.cells), 200) {
		if !slices.Contains(choices, c) && (p.couldBeEnd(t, c) || t.header.cell(c) == "" && !profileOf(t.rows, c).numeric) {
			columns = append(columns, c)
		}
	}
	return columns[:min(len(columns), maxReadings)]
}

// findChooser takes the only such column, or asks.
func (p *parser) findChooser(t *table, choices []int) error {
	choosers := p.choosers(t, choices)
	if len(choosers) == 1 && (p.Bipartite || !sharesNumbers(t, choosers[0], choices)) {
		t.u, t.v, t.targets = choosers[0], choices[0], choices
		return nil
	}
	var readings []reading
	for _, c := range choosers {
		if 2*len(column(t.rows, c)) > len(t.rows) || len(choosers) == 1 {
			readings = append(readings, p.choiceReadings(t, c, choices)...)
		}
	}
	if len(readings) == 0 {
		return errorAt(t.header.line, "no column of %s names who is choosing; add one", t.header)
	}
	return doubtAt(t.header.line, "the choices under "+t.header.String()+" can be read in more than one way", readings...)
}

// sharesNumbers reports whether some number is both a chooser and a choice.
func sharesNumbers(t *table, chooser int, choices []int) bool {
	chosen := column(t.rows, choices...)
	return slices.ContainsFunc(t.rows, func(r row) bool { return isDigits(r.cell(chooser)) && chosen[r.cell(chooser)] > 0 })
}

func (p *parser) choiceReadings(t *table, chooser int, choices []int) []reading {
	var spans []string
	for i := 0; i < len(choices); i++ {
		from, span := i, strconv.Itoa(choices[i]+1)
		for i+1 < len(choices) && choices[i+1] == choices[i]+1 {
			i++
		}
		if i > from {
			span += ".." + strconv.Itoa(choices[i]+1)
		}
		spans = append(spans, span)
	}
	meaning := "a choice sheet, joining " + t.describe(chooser) + " to " + t.describe(choices[0]) + " and the rest"
	flags := []string{"--columns", strconv.Itoa(chooser+1) + "," + strings.Join(spans, ",")}
	if p.Bipartite || !sharesNumbers(t, chooser, choices) {
		return []reading{{meaning, flags}}
	}
	apart := readAs(meaning+", which are numbered apart", flags[0], flags[1], "--bipartite")
	if slices.ContainsFunc(t.rows, func(r row) bool { return column([]row{r}, choices...)[r.cell(chooser)] > 0 }) {
		return []reading{apart} // nobody chooses themselves
	}
	return []reading{apart, {meaning + ", which are numbered together", flags}}
}

// listSeparatorIn returns what separates the items, if a column seems to hold lists and not names such as "Lee, Ann".
func listSeparatorIn(t *table, u, v int) string {
	heads, cells := column(t.rows, u), column(t.rows, v)
	for _, separator := range []string{";", "|", "\n", ","} {
		holds := func(cell string) bool { return strings.Contains(cell, separator) }
		if slices.ContainsFunc(slices.Collect(maps.Keys(heads)), holds) {
			continue
		}
		lists, items, telling := 0, map[string]int{}, false
		for cell := range cells {
			parts := strings.Split(cell, separator)
			if len(parts) > 1 {
				lists++
				telling = telling || len(parts) > 2 || !strings.Contains(cell, ", ") || cell[0] == '['
			}
			for _, part := range parts {
				part = strings.TrimSpace(part)
				items[part]++
				telling = telling || items[part] > 1 || len(parts) > 1 && (heads[part] > 0 || isDigits(part))
			}
		}
		if telling && 5*lists >= len(cells) && lists > 0 {
			return strings.ReplaceAll(separator, "\n", `\n`)
		}
	}
	return ""
}

// checkListCells stops at a column of lists, unless the flags chose it as it is.
func (p *parser) checkListCells(t *table) error {
	separator := listSeparatorIn(t, t.u, t.v)
	switch {
	case separator == "" || p.ListSeparator != "" || t.tuples || t.grouped:
		return nil
	case p.Columns != nil || p.isEdgeList() || t.targets != nil:
		p.notice("each cell of %s was read as one label; if they are lists, use --list-separator %s", t.describe(t.v), shellWords(separator))
		return nil
	}
	ends := strconv.Itoa(t.u+1) + "," + strconv.Itoa(t.v+1)
	return doubtAt(t.rows[0].line, "the cells of "+t.describe(t.v)+" could be lists or labels",
		readAs("lists", "--list-separator", separator), readAs("one label each", "--columns", ends))
}

func (p *parser) noticeChoices(t *table) {
	if p.Columns == nil {
		p.notice("%s was joined to each choice, from %s on (see --columns)", t.describe(t.u), t.describe(t.v))
	}
	if !p.Bipartite && sharesNumbers(t, t.u, t.targets) {
		p.notice("if the same number means different things in %s and among its choices, use --bipartite", t.describe(t.u))
	}
}

// appendItems appends the labels in a cell: one, or those of a list such as a;b or ['a', 'b'].
func (p *parser) appendItems(items [][]byte, cell []byte) [][]byte {
	if p.ListSeparator == "" {
		return append(items, cell)
	}
	if n := len(cell); n > 1 && (cell[0] == '[' && cell[n-1] == ']' || cell[0] == '{' && cell[n-1] == '}') {
		cell = cell[1 : n-1]
	}
	separator := cmp.Or(map[string]string{"space": " ", "tab": "\t", `\t`: "\t", `\n`: "\n"}[p.ListSeparator], p.ListSeparator)
	parts, open := splitter{delimiter: separator, apostrophes: true}.split(nil, cell)
	if open {
		parts = bytes.Split(cell, []byte(separator))
	}
	for _, part := range parts {
		if part = trim(part); len(part) > 0 {
			items = append(items, part)
		}
	}
	return items
}

// choiceRow joins one column to each of several, or to each item of a list.
func (p *parser) choiceRow(t *table, cells [][]byte) (err error) {
	r := row{cells: toStrings(dropEmptyEnd(cells))}
	if p.repeatsHeader(t, cells) {
		return nil
	}
	names, ranks, rank := [][]byte{cellAt(cells, t.u)}, []int{0}, 0
	targets := slices.Clip(t.targets)
	for c := t.rest; t.rest > 0 && c < len(cells); c++ {
		targets = append(targets, c)
	}
	for _, c := range targets {
		for _, item := range p.appendItems(nil, cellAt(cells, c)) {
			if rank++; isAbsent(string(item)) || isRule(item) {
				if len(item) > 0 {
					p.notice("cells such as %s on line %d were taken as empty", excerpt(item), p.in.Number)
				}
				continue
			}
			names, ranks = append(names, item), append(ranks, rank)
		}
	}
	switch broken := slices.IndexFunc(names, func(name []byte) bool { return spreadsheetErrors[string(name)] }); {
	case broken >= 0:
		return p.spreadsheetError(names[broken])
	case isRule(names[0]) && len(names) == 1:
		return p.skipRow()
	case len(names[0]) == 0:
		return p.errorf("column %d of %s is empty, so nobody makes these choices; fill it in or remove the row", t.u+1, r)
	case isTotal(r.cell(t.u)) && all(names[1:], func(name []byte) bool { return isNumber(string(name)) }):
		return p.errorf("%s looks like a row of totals; remove it", r)
	case t.header.line > 0 && t.rest == 0 && len(r.cells) > t.header.width:
		return p.errorf("%s has more columns than the header; quote any cell that holds the delimiter", r)
	case len(names) == 1:
		p.notice("rows that choose nothing, such as line %d (%s), give a vertex with no edges", p.in.Number, r)
	}
	record := Record{Kind: List, Names: names, Side: p.firstSide()}
	if p.Times {
		if record.Time, err = p.timeOf(t, cells); err != nil {
			return err
		}
	}
	for _, tally := range p.tallies {
		tally.add(cellAt(cells, tally.at))
	}
	return p.emitEdges(record, func(i, c int) string {
		if c == rankColumn {
			return strconv.Itoa(ranks[i])
		}
		return r.cell(c)
	})
}
