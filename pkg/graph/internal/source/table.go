package source

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A Table is the cells of a file.
type Table struct {
	*File
	text.Splitter
	Sample   Rows // the first rows that are neither blank nor comments
	Quoted   bool // words are in quotes, as R writes them
	Hashtags bool // names begin with # or %
	Own      bool // the header is one that billboard writes above names that are safe in a spreadsheet

	cells []string
	err   error
}

var ownHeader = regexp.MustCompile(`^((vertex,match|left,right)(,weight)?|vertex,capacity left)$`)

// Table splits the file as a graph is written.
func (f *File) Table() *Table { return f.split(f.findNotation()) }

// Listing splits the file as a list of vertices is written, whose labels may start with # or %. Unless it needs
// more columns, a line that is not plainly a table's is one label.
func (f *File) Listing(isHeading func(string) bool, needsColumns bool) *Table {
	f.flags.Comments = cmp.Or(f.flags.Comments, "no")
	s := text.Splitter{Delimiter: f.findDelimiter(text.Splitter{})}
	switch {
	case len(f.Content) > 0 && strings.EqualFold(f.Content[0].Text, "BEGIN:VCARD"):
		f.readCards()
	case !needsColumns && (s.Delimiter == "" || !f.hasColumns(s, isHeading)):
		s.Delimiter = "\n"
	}
	return f.split(s)
}

func (f *File) split(s text.Splitter) *Table {
	t := &Table{File: f, Splitter: s}
	if n := len(f.Content); n > 0 && f.sheet == nil {
		t.Quoted = strings.Count(f.Content[0].Text, `"`) >= 4 && strings.Count(f.Content[n-1].Text, `"`) >= 2
		t.Own = ownHeader.MatchString(f.Lines[0].Text) && s.Delimiter == "," && f.flags.Header != "no"
	}
	f.Complete = f.Complete && f.sheet == nil || f.sheet != nil && len(f.sheet) <= sampleRows
	rows, lines := f.sheet[:min(len(f.sheet), sampleRows)], f.Lines
	next := func() (l text.Line, ok bool) {
		if ok = len(lines) > 0; ok {
			l, lines = text.Line{Text: []byte(lines[0].Text), Number: lines[0].Number, After: "\n"}, lines[1:]
		}
		return l, ok
	}
	for r, ok := t.read(next); ok && f.sheet == nil; r, ok = t.read(next) {
		r.Cells = slices.Clone(r.Cells)
		rows = append(rows, r)
	}
	t.err = nil // it comes up again in its turn
	t.keepSample(rows)
	return t
}

// keepSample keeps doubtful lines only if names like theirs occur in a second column.
func (t *Table) keepSample(rows Rows) {
	numbered := false
	for i, r := range rows {
		second := r.Cell(1)
		t.Hashtags = t.Hashtags || len(second) > 1 && text.MarkOf(second) == text.Doubtful && !strings.HasSuffix(second, ":")
		if r.Mark == text.Unmarked {
			numbered = (numbered || len(t.Sample) == 0) && cell.IsNumber(r.Cell(0)) &&
				(len(r.Cells) == 1 || cell.IsNumber(second))
			t.Sample = append(t.Sample, rows[i])
		}
	}
	guessing := t.flags.Comments == "" && !t.account.Verbatim && !t.flags.Spelled()
	if t.Hashtags = t.flags.Comments == "no" || t.Hashtags && guessing && !numbered; t.Hashtags {
		t.Sample = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Mark == text.Comment })
	}
}

// Next returns the next row that is not blank. Its cells are valid until the next call.
func (t *Table) Next() (r Row, ok bool) {
	if t.sheet == nil {
		return t.read(t.In.Take)
	}
	if ok = len(t.sheet) > 0; ok {
		r, t.sheet = t.sheet[0], t.sheet[1:]
	}
	return r, ok
}

// Err returns what stopped Next, other than the end of the input.
func (t *Table) Err() error { return cmp.Or(t.In.Err(), t.err) }

func (t *Table) read(next func() (text.Line, bool)) (Row, bool) {
	for l, ok := next(); ok; l, ok = next() {
		line := string(l.Text)
		trimmed := text.Trim(line)
		if trimmed == "" || l.Number == t.flags.Skip+1 && excelDelimiter.MatchString(line) {
			continue
		}
		mark := t.markOf(trimmed)
		if mark == text.Comment {
			return Row{Line: l.Number, Mark: mark, Text: trimmed}, true
		}
		cells, open := t.Split(t.cells[:0], line)
		if t.cells = cells; open && (mark == text.Unmarked || t.flags.Comments == "no") {
			if t.cells, line, t.err = t.Row(t.cells, l, next); t.err != nil {
				break
			}
		}
		for c, value := range t.cells {
			t.cells[c] = t.trueValue(value)
		}
		if r := NewRow(l.Number, t.cells...); len(r.Cells) > 0 {
			r.Mark, r.Text = mark, line
			return r, true
		}
	}
	return Row{}, false
}

func (t *Table) markOf(line string) text.Mark {
	mark := text.MarkOf(line)
	switch delimited := t.Delimiter != "" && t.Delimiter != "\n"; {
	case mark == text.Unmarked || !delimited:
		return mark
	case t.Own && len(t.Splitter.Cells(line)) == strings.Count(t.Lines[0].Text, ",")+1,
		strings.HasPrefix(line, "#"+t.Delimiter) && t.Delimiter != "\t": // a heading
		return text.Unmarked
	case line[0] == '/' && line[1] == '/': // which has no special meaning in such a table
		return text.Doubtful
	}
	return mark
}

// guard matches the apostrophe that our files have wherever a spreadsheet might see the start of a formula.
var guard = regexp.MustCompile(`((?:^|[;\t\r\n])[ "]*)'('*[=+@-])`)

// trueValue removes what only protects a cell from a spreadsheet.
func (t *Table) trueValue(value string) string {
	switch {
	case t.Own && strings.Contains(value, "'"):
		return guard.ReplaceAllString(value, "$1$2")
	case t.Own || t.account.Verbatim || !strings.HasPrefix(value, `="`) || t.flags.Known(value):
	case len(value) > 2 && strings.IndexByte(value[2:], '"') == len(value)-3:
		return value[2 : len(value)-1]
	}
	return value
}
