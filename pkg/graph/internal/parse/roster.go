package parse

import (
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var rosterHeadings = wordSet(`id ids label labels name names vertex vertices node nodes user users item items roster
	email emails emailaddress fullname member members participant participants student students mentor mentors mentee mentees
	reviewer reviewers applicant applicants`)

func isRosterHeading(cell string) bool {
	name := normalName(cell)
	return rosterHeadings[name] || len(name) > 2 && name != stem(cell) && roleNames[stem(cell)]
}

// Roster reads a list of vertices into sink: one to a line, or one column of a table.
func Roster(r io.Reader, config Config, sink Sink) (Result, error) {
	return readWith(r, config, sink, (*parser).readRoster)
}

func (p *parser) readRoster() error {
	p.result.Format = "roster"
	t := &table{splitter: splitter{delimiter: p.sampleDelimiter()}}
	if t.delimiter == "" || !p.hasRosterColumns(t) {
		t.delimiter = "\n" // so that a label may hold anything
	}
	p.sampleListing(t)
	p.dropRosterTitles(t)
	if err := p.findRosterColumn(t); err != nil {
		return err
	}
	return p.eachRow(t, nil, func(t *table, cells [][]byte) error {
		if t.delimiter == "\n" && strings.Trim(string(trim(p.in.Text)), ",;") == "" {
			return nil // a spreadsheet's empty row
		}
		return p.emitListed(t, cells, Record{})
	})
}

// emitListed completes the record of the vertex that a row names.
func (p *parser) emitListed(t *table, cells [][]byte, r Record) error {
	name := cellAt(cells, t.u)
	if len(name) == 0 || spreadsheetErrors[string(name)] {
		return p.errorf("column %d has no label; fill it in or remove the row", t.u+1)
	}
	p.names[0] = name
	r.Kind, r.Names = Vertex, p.names[:1]
	return p.emit(r)
}

var tightComma = regexp.MustCompile(`,[^ ]`)

// hasRosterColumns tells a table from labels such as "Lee, Ann".
func (p *parser) hasRosterColumns(t *table) bool {
	content := p.sample.content
	if p.Delimiter != "" || p.workbook || p.Columns != nil || t.delimiter == "\t" {
		return true
	}
	if p.extension() == ".csv" && (t.delimiter != "," || slices.ContainsFunc(content, func(l line) bool { return tightComma.MatchString(l.text) })) {
		return true
	}
	return slices.ContainsFunc(content[:min(len(content), maxTitles)], func(l line) bool {
		cells := t.strings(l.text)
		return len(cells) > 1 && slices.ContainsFunc(cells, isRosterHeading)
	}) || all(content, func(l line) bool { return strings.HasSuffix(l.text, t.delimiter) })
}

// sampleListing samples a table with a row for each vertex, whose label may start with # or %.
func (p *parser) sampleListing(t *table) {
	if p.Comments == "" {
		p.Comments = "no"
	}
	p.sampleRows(t)
}

func (p *parser) dropRosterTitles(t *table) {
	if p.Header == "no" || len(t.rows) == 0 {
		return
	}
	top := t.rows[:min(len(t.rows), maxTitles)]
	at := slices.IndexFunc(top, func(r row) bool {
		return p.namesAll(r) || slices.ContainsFunc(r.cells, isRosterHeading) && (r.filled() > 1 || top[len(top)-1].filled() == 1)
	})
	if at < 0 { // with no header to go by, a title is a lone cell above a table
		if at = slices.IndexFunc(top, func(r row) bool { return r.filled() > 1 }); at < 0 || !all(t.rows[at:], func(r row) bool { return r.filled() > 1 }) {
			return
		}
	}
	first := top[at]
	if at > 0 && all(top[:at], func(r row) bool {
		setApart := first.line > top[at-1].line+1 || at == 1 && strings.ContainsAny(r.cell(0), " :")
		return r.filled() < first.filled() || at <= 3 && setApart
	}) {
		p.skipTitles(t, at)
	}
}

func (p *parser) findRosterColumn(t *table) (err error) {
	if len(t.rows) == 0 {
		return nil
	}
	first, body := t.rows[0], t.rows[1:]
	t.u = margin(t.rows)
	if first.filled() > 1 {
		p.result.Columns = first.cells
	}
	named := slices.IndexFunc(first.cells, isRosterHeading)
	if p.Header == "yes" || p.Header == "" && (named >= 0 || p.namesAll(first) || len(body) > 1 && namesNumbers(first, body)) {
		t.header, t.start, t.rows, t.u = first, first.line, body, max(named, t.u)
		if first.filled() == 1 && p.Header == "" && p.Columns == nil && normalName(first.cell(t.u)) != "label" {
			p.notice("line %d (%s) of the roster was read as a header; if it is a vertex, put a line that says label above it", first.line, first)
		}
	}
	if len(p.Columns) > 0 {
		t.u, err = columnIndex(t.header, p.Columns[0])
		return err
	}
	if first.filled() == 1 {
		return nil
	}
	if readings := p.rosterReadings(t, first); named < 0 && len(readings) > 0 {
		return doubtAt(first.line, "several columns of "+first.String()+" could hold the labels", readings...)
	}
	p.notice("the roster's labels were taken from %s", t.describe(t.u))
	return nil
}

// rosterReadings offers each column that could name the vertices, if any but the first could.
func (p *parser) rosterReadings(t *table, first row) (readings []reading) {
	others := false
	for c, cell := range first.cells[:min(len(first.cells), maxReadings)] {
		if c != t.u && (len(column(t.rows, c)) < len(t.rows) || all(t.rows, func(r row) bool { return isNumber(r.cell(c)) })) {
			continue
		}
		others = others || c != t.u
		if p.Header != "no" && !isNumber(cell) {
			readings = append(readings, readAs("the column headed "+excerpt(cell), "--columns", cell))
		}
		if t.header.line == 0 {
			readings = append(readings, readAs("no header, and "+excerpt(cell)+" is a label", "--columns", strconv.Itoa(c+1)))
		}
	}
	if !others {
		return nil
	}
	return readings
}
