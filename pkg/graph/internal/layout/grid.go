package layout

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// findGrid lays out a table that the flags call a matrix.
func (s *survey) findGrid() error {
	s.Shape = Grid
	if s.flags.Columns == nil && !s.isForm() {
		return s.takeMatrix()
	}
	if s.flags.Header != "no" {
		s.flags.Header = "yes"
		s.skipTitles(s.countTitles())
		s.takeHeader()
	}
	if s.flags.Columns == nil {
		return s.decide(keep(s.readings(), func(r candidate) bool { return r.shape == Grid }))
	}
	if err := s.takeColumns(s.flags.Columns); err != nil {
		return err
	}
	return s.finishGrid()
}

// isForm reports whether a table has more than a plain matrix does: one row and one column of names, and entries.
func (s *survey) isForm() bool {
	top := s.Sample[max(0, slices.IndexFunc(s.Sample, func(r row) bool { return r.Filled() > 1 })):]
	m, body := top.Margin(), top[1:]
	aside := slices.ContainsFunc(span(m+1, min(len(top[0].Cells), maxGuessed)), func(c int) bool {
		f, name := profileOf(body, c), top[0].Cells[c]
		return remarkNames[cell.Normal(name)] || !f.entries() && (f.dates || f.emails) ||
			isPersonal(name) && (!f.entries() || f.digits && len(f.values) > 2 && c < m+3 && isFamiliar(top[0].Cells[m]))
	})
	return len(body) > 0 && s.flags.Header != "no" && (s.flags.HeaderRows > 1 || headingRows(top) > 1 || aside ||
		cell.IsDate(body[0].Cell(m)) && !profileOf(body, m+1).entries())
}

// A matrix says which of some rows' cells are names.
type matrix struct {
	titles, margin         int
	headed, named, shifted bool // it has names above, and beside; and no cell in the corner
	body                   rows
}

var errUnsureOfHeader = errors.New("the first row could be names or entries")

// matrixOf finds the names, if any, above and beside the entries. header is --header.
func matrixOf(all rows, header string) (m matrix, err error) {
	for ; header != "no" && m.titles < min(len(all)-2, maxTitles); m.titles++ {
		if r := all[m.titles]; r.Filled() > 1 || cell.All(r.Cells, cell.IsEntry) ||
			len(r.Cells) > 1+all[m.titles+1:].Margin() {
			break
		}
	}
	if m.body = all[m.titles:]; !cell.All(m.body, func(r row) bool { return cell.All(r.Cells, cell.IsEntry) }) {
		m.margin = m.body.Margin()
	}
	top, below := m.body[0], m.body[1:]
	corner, rest := top.Cells[m.margin], top.Cells[m.margin+1:]
	var firsts []string
	for _, r := range below {
		firsts = append(firsts, r.Cell(m.margin))
	}
	worded, distinct := !cell.All(firsts, cell.IsEntry), len(below) > 0 && below.Distinct(m.margin)
	ids := len(rest) > 0 && cell.All(rest, cell.IsDigits) && len(cell.Set(strings.Join(rest, " "))) == len(rest)
	// x and y are marks in a matrix, but names above one that has no such marks.
	lettered := slices.ContainsFunc(rest, func(name string) bool {
		marks := slices.ContainsFunc(below, func(r row) bool { return slices.Contains(r.Cells, name) })
		return cell.IsAnswer(name) && (isColumnName(corner) || len(name) == 1 && !marks)
	})
	switch {
	case header == "no" || len(below) == 0 && header == "":
		m.named = worded || !cell.IsEntry(corner)
		return m, nil
	case len(below) > 0 && top.Width+1 == below[0].Width:
		m.headed, m.named, m.shifted, m.body = true, true, true, below
		return m, nil
	case header == "yes" || !cell.All(rest, cell.IsEntry) || lettered || !cell.IsNumber(corner) && slices.Equal(rest, firsts):
	case corner == "" && (worded || ids && distinct),
		!cell.IsEntry(corner) && (!worded || ids && (isColumnName(corner) || ascends(rest))):
	case !cell.IsEntry(corner) && ids:
		return m, errUnsureOfHeader
	default:
		m.named = !cell.IsEntry(corner)
		return m, nil
	}
	m.headed, m.body = true, below
	m.named = corner == "" || worded || distinct &&
		(isColumnName(corner) || cell.IsNumber(corner) || ascends(firsts) || slices.Equal(firsts, rest))
	if !m.named && distinct && cell.All(firsts, cell.IsDigits) && len(below) != len(rest)+1 {
		return m, reading.DoubtAt(top.Line, "column "+text.Excerpt(corner)+" could name the matrix's rows or hold entries",
			reading.As("it names the rows", "--columns", strconv.Itoa(m.margin+1)+".."))
	}
	return m, nil
}

// first returns the first column of entries.
func (m matrix) first() int {
	if m.named {
		return m.margin + 1
	}
	return m.margin
}

// isMatrix recognises a square of numbers with an empty diagonal, a block of zeros and
// ones, or rows named like the columns.
func (s *survey) isMatrix() bool {
	m, err := matrixOf(s.Sample, s.flags.Header)
	each := func(test func(string) bool) bool {
		return cell.All(m.body, func(r row) bool { return cell.All(r.Cells[min(m.first(), len(r.Cells)):], test) })
	}
	if err != nil || len(m.body) == 0 || !each(cell.IsEntry) {
		return false
	}
	top, n := s.Sample[m.titles], m.body.Width()-m.first()
	names := top.Cells[m.margin:]
	if m.named && !m.shifted {
		names = names[1:]
	}
	if m.headed {
		n = len(names)
	}
	square := len(m.body) == n || !s.table.Complete && len(m.body) < n && (n > 100 || m.headed)
	bits := each(func(s string) bool { return cell.IsZero(s) || cell.Same(s, "1") })
	if m.headed && m.named {
		return n > 2 && bits && top.Cell(m.margin) == "" || n > 1 && square && (n > 2 || !cell.IsNumber(names[0])) &&
			slices.EqualFunc(m.body, names[:len(m.body)], func(r row, name string) bool { return r.Cell(m.margin) == name })
	}
	if n < 3 || m.named || m.headed && !square || !each(cell.IsNumber) || len(m.body.Widths()) > 1 {
		return false
	}
	hollow := square && cell.All(span(0, len(m.body)), func(i int) bool { return cell.IsZero(m.body[i].Cell(m.margin + i)) })
	return hollow && (!m.headed || !cell.All(names[:2], isColumnName)) || (square || n > 4) && bits
}

// takeMatrix lays out a plain matrix.
func (s *survey) takeMatrix() error {
	m, err := matrixOf(s.Sample, s.flags.Header)
	if s.skipTitles(m.titles); errors.Is(err, errUnsureOfHeader) {
		return s.undecidedHeader()
	} else if err != nil {
		return err
	}
	s.Shape, s.Who, s.Targets, s.Rest = Grid, nil, []int{m.first()}, m.first()+1
	if m.named {
		s.Who = []int{m.margin}
	}
	if s.flags.HeaderRows = 1; m.headed {
		s.takeHeader()
	}
	if m.shifted {
		s.Header.Names, s.Header.Shifted = append([]string{""}, s.Header.Names...), true
	}
	return s.finishGrid()
}

// finishGrid names the columns, and settles whether they are other vertices than the rows.
func (s *survey) finishGrid() error {
	if end := cmp.Or(len(s.Header.Names), s.Sample.Width()); s.Rest > 0 {
		s.Targets, s.Rest = append(s.Targets, span(s.Rest, end)...), 0
		s.Targets = prefer(s.Targets, func(c int) bool { return !cell.IsTotal(s.Header.Name(c)) })
	}
	s.Names = s.optionNames()
	columns := rows{{Cells: s.Names}}.Values(span(0, len(s.Names))...)
	if i := slices.IndexFunc(s.Names, func(name string) bool { return columns[name] > 1 }); i >= 0 {
		return text.ErrorAt(s.Header.End, "two columns of the matrix are called %s; rename one, "+
			"or leave it out with --columns", text.Excerpt(s.Names[i]))
	}
	if s.Who != nil {
		named := s.Sample.Values(s.Who[0])
		shared, numbered := overlap(named, columns), cell.All(s.Names, cell.IsDigits)
		apart := s.Header.Rows == nil || shared < len(named) &&
			(numbered || 2*shared < min(len(named), len(columns)) || shared == 0)
		s.Bipartite = s.Bipartite || apart && !s.flags.OneSided && !s.flags.Mutual
	}
	s.account.Note("read as a matrix; every entry is an edge, except zero, a refusal and a missing one")
	return s.checkEntries()
}

// optionNames returns the name of each of a grid's columns, without any question that they share.
func (s *survey) optionNames() (names []string) {
	var options, spanned []string
	questions := map[string]bool{}
	for i, c := range s.Targets {
		name := s.Header.Name(c)
		if s.Header.Rows == nil {
			name = strconv.Itoa(i + 1)
		}
		question, option := splitQuestion(name)
		if strings.HasSuffix(name, "]") && question != "" {
			question = "[" // a form's mark, whatever it asks
		}
		questions[question] = true
		names, options, spanned = append(names, name), append(options, option), append(spanned, s.Header.spanned(c))
	}
	distinct := func(names []string) bool {
		return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
	}
	switch {
	case len(questions) == 1 && (questions["["] || isQuestion(names[0])) && distinct(options) && !s.flags.Known(names[0]):
		return options
	case !distinct(names) && len(s.Header.Rows) > 1:
		return spanned
	}
	return names
}

// spanned joins a column's headings. An upper one that is empty goes on from the left, as a month does above its days.
func (h Header) spanned(c int) string {
	var parts []string
	for _, r := range h.Rows {
		at := c
		for at > 0 && r.Cell(at) == "" {
			at--
		}
		parts = append(parts, strings.Fields(r.Cell(at))...)
	}
	return strings.Join(parts, " ")
}

// checkEntries asks about words that could mean yes or no.
func (s *survey) checkEntries() error {
	values := keysOf(s.Sample.Values(s.Targets...))
	unknown := keep(values, func(value string) bool { return !cell.IsEntry(value) && !cell.IsError(value) })
	ticked := slices.ContainsFunc(values, func(value string) bool { return cell.IsYes(value) && value[0] > '~' })
	if unknown = append(unknown, keep(values,
		func(value string) bool { return ticked && strings.EqualFold(value, "x") })...); len(unknown) == 0 ||
		s.flags.NoEdge != nil || slices.ContainsFunc(s.selected, s.namesEntry) {
		return nil
	}
	var offers []reading.Offer
	if len(unknown) <= 2*fewValues {
		offers = append(offers, reading.As("every entry but a refusal is an edge", "--where", "entry!="))
		for _, value := range unknown {
			offers = append(offers, reading.As(text.Excerpt(value)+" is no edge", "--no-edge", value))
		}
	}
	return reading.DoubtAt(s.Sample[0].Line, "the matrix has entries such as "+text.Excerpt(unknown[0])+
		", which may or may not be edges (name those that are with --where 'entry=A|B')", offers...)
}

func (s *survey) namesEntry(name string) bool { return s.EntryOr(name) == None }

// EntryOr returns the column of a grid that a flag names, or None if the name means each entry.
func (l Layout) EntryOr(name string) int {
	c, err := l.Header.Index(name)
	if err != nil || cell.IsDigits(name) || slices.Contains(l.Targets, c) {
		return None
	}
	return c
}
