package parse

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// takeHeader removes the first row if it names the columns.
func (p *parser) takeHeader(t *table) error {
	if len(t.rows) == 0 || p.Header == "no" {
		return nil
	}
	first := t.rows[0]
	if p.Header != "yes" && !p.namesAll(first) && !headsChoices(t.rows) && !slices.ContainsFunc(first.cells, neo4jHeading.MatchString) {
		header, err := p.isHeader(t)
		if !header {
			return err
		}
		// Only in a spaced list of words might "from to" be an edge.
		_, _, named := namedEnds(first.cells)
		if named = named || len(first.cells) > 2 && all(first.cells, isColumnName); !named || t.delimiter == "" && !namesNumbers(first, t.rows[1:]) {
			p.notice("line %d (%s) was read as a header; if it is an edge, use --header no", first.line, first)
		}
	}
	t.header, t.start, t.rows = first, first.line, t.rows[1:]
	return nil
}

// namesAll reports whether the flags name some column, and the row holds every such name.
func (p *parser) namesAll(r row) bool {
	named := false
	for _, name := range slices.Concat(p.Columns, p.selected()) {
		if _, err := columnIndex(r, name); err == nil {
			named = named || !isDigits(name)
			continue
		}
		low, high, isRange := strings.Cut(name, "..")
		if _, err := columnIndex(r, low); !isRank(name) && (!isRange || err != nil) {
			return false
		}
		named = named || isRange && !isDigits(low+high)
	}
	return named && r.filled() > 1 || named && len(p.Columns) == 1
}

var (
	letterPairs    = map[string]bool{"u v": true, "i j": true, "x y": true, "s t": true, "a b": true}
	numberedLetter = regexp.MustCompile(`^[A-Za-z]\d+$`)
)

// isPlaceholders recognises "u v", and R's "V1 V2", above vertices that are not named in that way.
func isPlaceholders(a, b string, ends map[string]int) bool {
	var alike func(string) bool
	switch pair := strings.ToLower(a + " " + b); {
	case pair == "u v":
		alike = func(name string) bool { return len(name) == 1 && strings.Contains("stwxyzSTWXYZ", name) }
	case letterPairs[pair]:
		alike = func(name string) bool { return len(name) == 1 }
	case pair == "v1 v2" || pair == "x1 x2":
		alike = numberedLetter.MatchString
	default:
		return false
	}
	return !slices.ContainsFunc(slices.Collect(maps.Keys(ends)), alike)
}

// isHeader weighs the first row's words, whether they recur as vertices, and how they differ from the rows below.
func (p *parser) isHeader(t *table) (bool, error) {
	first, body := t.rows[0], t.rows[1:]
	u, v, named := namedEnds(first.cells)
	if !named {
		u = margin(t.rows)
		v = u + 1
	}
	a, b := first.cell(u), first.cell(v)
	body = slices.DeleteFunc(slices.Clone(body), func(r row) bool { return slices.Equal(r.cells, first.cells) })
	ends := column(body, u, v)
	recurs := ends[a] > 0 || ends[b] > 0
	switch {
	case p.Known != nil && p.Known(a) && p.Known(b) && !named:
		return false, nil
	case len(choiceColumns(first)) > 1 && slices.IsSorted(choiceColumns(first)), // and rows choose things of those names
		named && ends[a] > 0 && ends[b] > 0 && !namesNumbers(first, body):
		return false, p.undecidedHeader(t)
	case named && (!recurs || t.delimiter != "" || stem(a) == "source" || namesNumbers(first, body)):
		return true, nil
	case a == "": // pandas and R leave the index column unnamed
		return len(first.cells) > 2 && (!isNumber(b) || b == "0" && first.cell(v+1) == "1" || len(body) > 0 && len(column(body, u)) == len(body)), nil
	case a == "0" && b == "1" && len(body) > 0 && !isNumber(body[0].cell(0)) && t.delimiter == "," && !recurs:
		return false, p.undecidedHeader(t) // pandas numbers its columns
	case recurs || isNumber(a) || isNumber(b) || b == "" || isNumber(first.cell(v+1)):
		return false, nil
	case namesNumbers(first, body), isColumnName(a) && isColumnName(b), t.delimiter != "" && len(body) > 0 && rosterHeadings[normalName(a)]:
		return true, nil
	case len(body) > 0 && isColumnName(first.cell(v+1)) && column(body, v+1)[first.cell(v+1)] == 0:
		return true, nil
	case len(body) > 0 && len(first.cells) > v+1 && !isAnswer(first.cell(v+1)) && profileOf(body, v+1).answers && len(column(body, v+1)) > 0:
		return true, nil
	case len(body) > 0 && isPlaceholders(a, b, ends):
		return true, nil
	}
	if _, _, shared := pairedEnds(first.cells); shared != "" && !styleOf(a).address {
		alike := func(name string) bool {
			rest, ok := strings.CutPrefix(normalName(name), shared)
			return ok && (len(rest) <= 1 || isDigits(rest))
		}
		return len(body) > 0 && !slices.ContainsFunc(body, func(r row) bool { return alike(r.cell(u)) || alike(r.cell(v)) }), nil
	}
	return false, p.doubtFirstRow(t, body, ends)
}

// doubtFirstRow deals with a first row of two unfamiliar words that are not seen again.
func (p *parser) doubtFirstRow(t *table, body []row, ends map[string]int) error {
	first := t.rows[0]
	if separator := listSeparatorIn(&table{rows: body}, 0, 1); separator != "" && !strings.Contains(first.cell(1), separator) &&
		!slices.ContainsFunc(body, func(r row) bool { return strings.Contains(r.cell(1), first.cell(1)) }) {
		return p.undecidedHeader(t)
	}
	if len(body) == 0 || p.Lists {
		return nil
	}
	connected, styles := 0, map[style]bool{}
	for _, r := range body {
		if ends[r.cell(0)] > 1 || ends[r.cell(1)] > 1 {
			connected++
		}
		styles[styleOf(r.cell(0))], styles[styleOf(r.cell(1))] = true, true
	}
	unlike := !styles[styleOf(first.cell(0))] && !styles[styleOf(first.cell(1))]
	spreadsheet := t.delimiter == "," || t.delimiter == ";"
	if len(body) >= 2 && unlike && (spreadsheet || len(styles) == 1) || spreadsheet && len(body) >= 3 && connected == len(body) {
		return p.undecidedHeader(t)
	}
	p.notice("line %d (%s) was read as an edge; if it is a header, use --header yes", first.line, first)
	return nil
}

// A style is the look of a name, which a header seldom shares with the names below it.
type style struct{ letter, capital, digit, address bool }

func styleOf(name string) style {
	return style{
		letter:  len(name) == 1,
		capital: strings.ContainsFunc(name, unicode.IsUpper),
		digit:   strings.ContainsFunc(name, unicode.IsDigit),
		address: strings.ContainsAny(name, "@/"),
	}
}

var missingValues = wordSet("na nan null none inf infinity")

func isMissing(cell string) bool {
	return len(cell) <= len("infinity") && missingValues[normalName(cell)]
}

// namesNumbers reports whether the first row has a word above a column of numbers or dates.
func namesNumbers(first row, body []row) bool {
	for c, cell := range first.cells[:min(len(first.cells), 200)] {
		if name := normalName(cell); name == "" || isNumber(cell) || missingValues[name] || len(body) == 0 || isDate(cell) {
			continue
		}
		// A few numbers below a word are little evidence, unless the other ends are numbers too.
		if (c >= 2 || len(body) > 2 || all(body, numericEnds)) &&
			!isGap(cell) && all(body, func(r row) bool { return isNumber(r.cell(c)) || isDate(r.cell(c)) || c >= 2 && isGap(r.cell(c)) }) &&
			!all(body, func(r row) bool { return isGap(r.cell(c)) }) {
			return true
		}
	}
	return false
}

// commentedHeader adopts a comment such as "# time source target" just above the data.
func (p *parser) commentedHeader(t *table) {
	at := slices.IndexFunc(p.sample.lines, func(l line) bool { return l.number == t.rows[0].line })
	if at < 1 {
		return
	}
	above := p.sample.lines[at-1]
	names := strings.TrimLeft(above.text, "#% ")
	cells := t.strings(names)
	if names != above.text && len(cells) == len(t.rows[0].cells) && t.namesColumns(cells) {
		t.header = row{cells: cells, width: len(cells), line: above.number}
		t.start, t.commented = max(t.start, above.number), true
	}
}

// namesColumns tells a commented header from a remark that has as many words as there are columns.
func (t *table) namesColumns(cells []string) bool {
	familiar := all(cells, func(cell string) bool { return isColumnName(cell) || len(cell) == 1 })
	if _, _, named := namedEnds(cells); named && familiar {
		return true
	}
	if len(cells) < 2 || len(widthsOf(t.rows)) > 1 || !unseen(cells, t.rows) {
		return false
	}
	if _, _, shared := pairedEnds(cells); shared != "" {
		return isColumnName(shared)
	}
	return familiar && len(cells) > 2 && (timeNames[normalName(cells[0])] || t.delimiter != "" && !t.hashtags && all(cells, isColumnName))
}
