package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A Header is the rows that name a table's columns.
type Header struct {
	Rows      source.Rows
	Names     []string // the most telling heading of each column
	Width     int
	End       int  // the last line
	Commented bool // it stands in a comment
	Shifted   bool // it has no cell above the rows' names
}

// boilerplate matches what survey tools put below a question.
var boilerplate = regexp.MustCompile(`^(\{"ImportId"|(Open-Ended )?Response$)`)

func newHeader(top rows) Header {
	h := Header{Rows: top, Names: make([]string, top.Width()), End: top[len(top)-1].Line}
	for _, r := range top {
		h.Width = max(h.Width, r.Width)
		for c, name := range r.Cells {
			if name != "" && (h.Names[c] == "" || !boilerplate.MatchString(name)) {
				h.Names[c] = strings.Join(strings.Fields(name), " ")
			}
		}
	}
	return h
}

// Name returns "" for a column with no heading.
func (h Header) Name(c int) string { return row{Cells: h.Names}.Cell(c) }

func (h Header) String() string { return row{Cells: h.Names}.String() }

// Index finds a column by its number from 1, or by its name in any row.
func (h Header) Index(name string) (int, error) {
	if n, err := strconv.Atoi(name); err == nil && n > 0 {
		return n - 1, nil
	}
	wanted := strings.Join(strings.Fields(name), " ")
	for _, matches := range []func(string) bool{
		func(heading string) bool {
			return strings.EqualFold(strings.Join(strings.Fields(heading), " "), wanted)
		},
		func(heading string) bool { // Neo4j's :TYPE, _type and score:float, and a form's "Question [Option]"
			before, _, _ := strings.Cut(strings.TrimLeft(heading, ":_"), ":")
			_, option := splitQuestion(heading)
			return wanted != "" && (strings.EqualFold(before, wanted) || strings.EqualFold(option, wanted))
		},
	} {
		for _, r := range h.Rows {
			if i := slices.IndexFunc(r.Cells, matches); i >= 0 {
				return i + len(h.Names) - h.Rows.Width(), nil
			}
		}
	}
	if h.Rows == nil {
		return 0, fmt.Errorf("no header has a column called %q; give its number, counting from 1", name)
	}
	return 0, text.ErrorAt(h.End, "the header %s has no column called %q", h, name)
}

// Flag returns what the flags can call a column.
func (h Header) Flag(c int) string {
	name := h.Name(c)
	if at, err := h.Index(name); err != nil || at != c || name == "" || len(name) > 30 || strings.ContainsAny(name, "=<>!") {
		return strconv.Itoa(c + 1)
	}
	return name
}

// namesAll reports whether the flags name some column, and the row holds every such name.
func (s *survey) namesAll(r row) bool {
	h, named := newHeader(rows{r}), false
	for _, name := range slices.Concat(s.flags.Columns, s.selected) {
		parts := []string{name}
		if _, err := h.Index(name); err != nil {
			parts = strings.FieldsFunc(strings.ReplaceAll(name, "..", "+"), func(r rune) bool { return r == '+' })
		}
		for _, part := range parts {
			_, err := h.Index(part)
			if err != nil && !IsRank(name) && !strings.EqualFold(name, "entry") {
				return false
			}
			named = named || err == nil && !cell.IsDigits(part)
		}
	}
	return named && (r.Filled() > 1 || len(s.flags.Columns) == 1)
}

// isHeader weighs the first row's words, whether they recur as vertices, and how they differ from the rows below.
func (s *survey) isHeader() (bool, error) {
	first := s.Sample[0]
	body := slices.DeleteFunc(slices.Clone(s.Sample[1:]), func(r row) bool { return slices.Equal(r.Cells, first.Cells) })
	u, v, named := namedEnds(first.Cells)
	if !named {
		u = s.Sample.Margin()
		v = u + 1
	}
	a, b, third, ends := first.Cell(u), first.Cell(v), first.Cell(v+1), body.Values(u, v)
	recurs, choices := ends[a] > 0 || ends[b] > 0, choiceColumns(first.Cells)
	switch {
	case !named && s.flags.Known(a) && s.flags.Known(b):
		return false, nil
	case len(choices) > 1 && slices.IsSorted(choices), // and rows choose things of those names
		named && ends[a] > 0 && ends[b] > 0 && !namesValues(first, body):
		return false, s.undecidedHeader()
	case named && (!recurs || s.table.Delimiter != "" || stem(a) == "source" || namesValues(first, body)):
		return true, nil
	case a == "": // pandas and R leave the index column unnamed
		return len(first.Cells) > 2 && (!cell.IsNumber(b) || b == "0" && third == "1" ||
			len(body) > 0 && body.Distinct(u)), nil
	case a == "0" && b == "1" && len(body) > 0 && !cell.IsNumber(body[0].Cell(0)) && s.table.Delimiter == "," && !recurs:
		return false, s.undecidedHeader() // pandas numbers its columns
	case s.headsForm(first, body):
		return true, nil
	case recurs || cell.IsNumber(a) || cell.IsNumber(b) || b == "" || cell.IsNumber(third):
		return false, nil
	case namesValues(first, body), isColumnName(a) && isColumnName(b):
		return true, nil
	case len(body) == 0:
		return false, nil
	case s.table.Delimiter != "" && isRosterHeading(a), isColumnName(third) && !cell.IsAnswer(third) && body.Values(v + 1)[third] == 0,
		isPlaceholders(a, b, ends):
		return true, nil
	}
	if _, _, shared := pairedEnds(first.Cells); shared != "" && !styleOf(a).address {
		return !slices.ContainsFunc(keysOf(ends), func(name string) bool {
			rest, ok := strings.CutPrefix(cell.Normal(name), shared)
			return ok && (len(rest) <= 1 || cell.IsDigits(rest))
		}), nil
	}
	return false, s.doubtFirstRow(body)
}

// headsForm recognises a heading such as "Your name" above a row for each person, whatever the others are called:
// even by numbers, or by the names in the rows.
func (s *survey) headsForm(first row, body rows) bool {
	weighed := count(first.Cells, cell.IsNumber) == 1 || slices.ContainsFunc(first.Cells, cell.IsYes) // as an edge is
	return len(first.Cells) > 2 && s.table.Delimiter != "" && (!weighed || count(first.Cells, isFamiliar) > 1) &&
		slices.ContainsFunc(span(0, min(len(first.Cells), 20)), func(c int) bool {
			names := body.Values(c)
			return isPersonal(first.Cells[c]) && (2*len(names) > len(body) || count(first.Cells, isPersonal) > 1) &&
				body.Values(span(0, 20)...)[first.Cells[c]] == 0
		})
}

// namesValues reports whether the first row has a word above a column of numbers, dates, answers or addresses.
func namesValues(first row, body rows) bool {
	for c, name := range first.Cells[:min(len(first.Cells), maxGuessed)] {
		if cell.Normal(name) == "" || cell.IsNumber(name) || cell.IsMissing(name) || cell.IsDate(name) || cell.IsGap(name) {
			continue
		}
		f := profileOf(body, c)
		counts := cell.All(body, func(r row) bool {
			return cell.IsNumber(r.Cell(c)) || cell.IsDate(r.Cell(c)) || c >= 2 && cell.IsGap(r.Cell(c))
		})
		// A few numbers below a word are little evidence, unless the other ends are numbers too.
		if f.filled > 0 && (counts && (c >= 2 || len(body) > 2 || f.dates || cell.All(body, numericEnds)) ||
			c >= 2 && f.answers && !cell.IsAnswer(name) || f.emails && isPersonal(name) && !strings.Contains(name, "@")) {
			return true
		}
	}
	return false
}

// isPlaceholders recognises "u v", and R's "V1 V2", above vertices that are not named in that way.
func isPlaceholders(a, b string, ends map[string]int) bool {
	alike := map[string]string{"u v": `^[stw-zSTW-Z]$`, "i j": `^.$`, "x y": `^.$`, "s t": `^.$`, "a b": `^.$`,
		"v1 v2": `^[A-Za-z]\d+$`, "x1 x2": `^[A-Za-z]\d+$`}[strings.ToLower(a+" "+b)]
	return alike != "" && !slices.ContainsFunc(keysOf(ends), regexp.MustCompile(alike).MatchString)
}

// doubtFirstRow deals with a first row of two unfamiliar words that are not seen again.
func (s *survey) doubtFirstRow(body rows) error {
	first, ends := s.Sample[0], body.Values(0, 1)
	if separator, plainly := s.listSeparator(body, 0, 1); plainly && !strings.Contains(first.Cell(1), separator) &&
		!slices.ContainsFunc(body, func(r row) bool { return strings.Contains(r.Cell(1), first.Cell(1)) }) {
		return s.undecidedHeader()
	}
	if s.flags.Lists {
		return nil
	}
	styles := map[style]bool{}
	for _, r := range body {
		styles[styleOf(r.Cell(0))], styles[styleOf(r.Cell(1))] = true, true
	}
	connected := cell.All(body, func(r row) bool { return ends[r.Cell(0)] > 1 || ends[r.Cell(1)] > 1 })
	unlike := !styles[styleOf(first.Cell(0))] && !styles[styleOf(first.Cell(1))]
	spreadsheet := s.table.Delimiter == "," || s.table.Delimiter == ";"
	if len(body) >= 2 && unlike && (spreadsheet || len(styles) == 1) || spreadsheet && len(body) >= 3 && connected {
		return s.undecidedHeader()
	}
	s.account.Note("line %d (%s) was read as an edge; if it is a header, use --header yes", first.Line, first)
	return nil
}

// A style is the look of a name, which a header seldom shares with the names below it.
type style struct{ letter, capital, digit, address bool }

func styleOf(name string) style {
	return style{len(name) == 1, strings.ContainsFunc(name, unicode.IsUpper), strings.ContainsFunc(name, unicode.IsDigit),
		strings.ContainsAny(name, "@/")}
}

// undecidedHeader offers the first row as a header and as data.
func (s *survey) undecidedHeader() error {
	first, data := s.Sample[0], reading.As("no header", "--header", "no")
	if s.Titles > s.flags.Skip {
		data = data.And("", "--skip", strconv.Itoa(s.Titles))
	}
	return reading.DoubtAt(first.Line, first.String()+" could be a header or data",
		reading.As("a header", "--header", "yes"), data)
}
