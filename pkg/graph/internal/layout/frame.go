package layout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// maxTitles is the most rows that are taken for titles above a table, or for totals below it.
const maxTitles = 20

// findFrame sets apart any titles and header.
func (s *survey) findFrame() error {
	if s.account.Format != "konect" && s.flags.Header != "no" {
		s.skipTitles(s.countTitles())
		first := s.Sample[0]
		if s.flags.Header == "yes" || s.table.Own || s.isPlainlyHeader(s.Sample) ||
			slices.ContainsFunc(first.Cells, neo4jHeading.MatchString) {
			s.takeHeader()
			return nil
		}
		header, err := s.isHeader()
		if err != nil {
			return err
		}
		if header {
			// Only in a spaced list of words might "from to" be an edge.
			_, _, named := namedEnds(first.Cells)
			if named = named || len(first.Cells) > 2 && 2*count(first.Cells, isFamiliar) > min(len(first.Cells), 3) ||
				len(first.Cells) > 2 && isPersonal(first.Cells[0]); !named ||
				s.table.Delimiter == "" && !namesValues(first, s.Sample[1:]) {
				s.account.Note("line %d (%s) was read as a header; if it is an edge, use --header no", first.Line, first)
			}
			s.takeHeader()
			return nil
		}
	}
	s.findCommentedHeader()
	return nil
}

func (s *survey) isPlainlyHeader(top rows) bool {
	return s.namesAll(top[0]) || headsChoices(top) || top[0].Filled() > 1 && s.table.Delimiter != "" && headingRows(top) > 1
}

// headsChoices reports whether the first row is the header of a choice sheet, and not a row that chooses "Option 1".
func headsChoices(top rows) bool {
	columns := choiceColumns(top[0].Cells)
	chosen := top[1:].Values(columns...)
	return len(columns) > 1 && (slices.ContainsFunc(top[0].Cells, isHeading) || cell.All(columns, func(c int) bool {
		name := top[0].Cell(c)
		return chosen[name] == top[1:].Values(c)[name] &&
			!slices.ContainsFunc(top[1:], func(r row) bool { return r.Cell(c) == name && r.Cell(0) != top[0].Cell(0) })
	}))
}

// takeHeader sets apart the first row, and any more rows of headings.
func (s *survey) takeHeader() {
	n := min(s.flags.HeaderRows, len(s.Sample))
	if n == 0 {
		if n = 1; !s.flags.Spelled() && s.table.Delimiter != "" && !s.table.Own {
			n = headingRows(s.Sample)
		}
		if n > 1 {
			s.account.Note("the header was taken to have %d rows, up to line %d (see --header-rows)", n, s.Sample[n-1].Line)
		}
	}
	s.Header, s.Sample = newHeader(s.Sample[:n]), s.Sample[n:]
	clear(s.profiles)
}

// headingRows counts the first row and those below it that go on naming the columns, as survey tools write them.
func headingRows(top rows) (n int) {
	const most = 5
	isID := func(r row) bool { return strings.HasPrefix(r.Cell(0), `{"ImportId"`) }
	if at := slices.IndexFunc(top[:min(len(top), 3)], isID); at > 0 {
		return at + 1
	}
	for n = 1; n < min(len(top)-1, most) && isSubheading(top[:n], top[n], top[n+1:min(len(top), 200)]); {
		n++
	}
	return n
}

func isSubheading(above rows, r row, below rows) bool {
	h, lead := newHeader(above), below.Margin()
	numbersOptions := r.Cell(lead) == "" && h.Name(lead) != "" && h.Name(len(r.Cells)-1) == "" &&
		len(rows{r}.Values(span(0, len(r.Cells))...)) == r.Filled()
	if slices.Equal(r.Cells, above[0].Cells) ||
		!numbersOptions && cell.All(r.Cells, func(s string) bool { return cell.IsEntry(s) || cell.IsRule(s) }) {
		return false
	}
	if h.Name(lead) != "" && !slices.ContainsFunc(h.Names, isFamiliar) &&
		slices.ContainsFunc(h.Names, func(s string) bool { return s != "" && s[0] <= '9' }) {
		return false // it is data
	}
	echoes, fills, dated, person, spans := 0, false, false, false, false
	for c, name := range r.Cells[:min(len(r.Cells), maxGuessed)] {
		f := profileOf(below, c)
		if cell.Normal(name) == cell.Normal(h.Name(c)) && f.values[name] == 0 && isFamiliar(name) ||
			boilerplate.MatchString(name) && f.values[name] == 0 {
			echoes++
		}
		person = person || headsPerson(name) && f.values[name] == 0 && f.filled > 0
		spans = spans || c > 0 && name != "" && (h.Name(c) == "" || h.Name(c) == h.Name(c-1) && name != r.Cell(c-1))
		fills = fills || name != "" && h.Name(c) == "" || boilerplate.MatchString(name)
		dated = dated || f.dates && f.filled == len(below) && h.Name(c) != "" && name != "" &&
			!strings.ContainsAny(name, "0123456789") &&
			!cell.IsGap(name) && unseen(r.Cells, below)
	}
	unnamed := r.Cell(lead) == "" && below[len(below)-1].Cell(lead) != ""
	return unnamed && (fills || h.Name(lead) == "") && r.Filled() > 1 || len(r.Cells) > 2 && (echoes > 1 || dated || person && spans && len(above) == 1)
}

// countTitles counts the leading rows that cannot be part of the table.
func (s *survey) countTitles() int {
	for n := range min(len(s.Sample), maxTitles) {
		top := s.Sample[n:]
		gap := n > 0 && n <= 4 && top[0].Line > s.Sample[n-1].Line+1 &&
			cell.All(s.Sample[:n], func(r row) bool { return r.Filled() <= 2 && !slices.ContainsFunc(r.Cells, isFamiliar) })
		if s.isPlainlyHeader(top) && (n == 0 || gap || s.namesAll(top[0]) || headsChoices(top) || s.Sample[n-1].Filled() == 1) ||
			n > 0 && s.headsPeople(n, gap) {
			return n
		} else if len(choiceColumns(top[0].Cells)) > 1 {
			break
		}
	}
	for n := 1; n < len(s.Sample) && n <= maxTitles && !s.table.Own; n++ {
		if cell.All(s.Sample[:n], func(r row) bool { return s.isTitle(r, s.Sample[n:]) }) {
			return n
		}
	}
	return 0
}

// headsPeople recognises a row with a heading such as "Name", below rows that are emptier or set apart by a gap.
func (s *survey) headsPeople(n int, gap bool) bool {
	r, below := s.Sample[n], s.Sample[n+1:]
	if s.table.Delimiter == "" || s.table.Own || len(below) == 0 || r.Filled() < 2 || r.Width < below.Width() ||
		!slices.ContainsFunc(r.Cells, headsPerson) || !unseen(r.Cells, below) {
		return false
	}
	return cell.All(s.Sample[:n], func(title row) bool {
		groups := n == 1 && !slices.ContainsFunc(title.Cells, isPersonal) && namesValues(r, below)
		emptier := title.Filled() < r.Filled() && (n == 1 || 2*title.Filled() <= r.Filled())
		return (gap || groups || emptier) && unseen(title.Cells, below)
	})
}

// skipTitles sets apart the first n rows.
func (s *survey) skipTitles(n int) {
	if n <= 0 {
		return
	}
	s.account.Note("line %d (%s) was skipped as a title", s.Sample[0].Line, s.Sample[0])
	if n > 1 {
		s.account.Note("so were the lines up to line %d", s.Sample[n-1].Line)
	}
	s.Titles, s.Sample = s.Sample[n].Line-1, s.Sample[n:]
}

// isTitle judges a row by the body below it, which may start with a header.
func (s *survey) isTitle(r row, body rows) bool {
	top, data := body[0], body[min(1, len(body)-1):]
	_, _, named := namedEnds(r.Cells)
	words := strings.Fields(r.Cell(0))
	if named && len(r.Cells) >= len(data[0].Cells) || len(r.Cells) > 1 && numericEnds(r) ||
		len(words) > 1 && cell.All(words, cell.IsNumber) {
		return false
	}
	fits := len(r.Cells) == len(top.Cells) && r.Cell(0) != "" && r.Cell(1) != ""
	if u, v, named := namedEnds(top.Cells); named {
		return !fits || unseen(r.Cells, body) && unseen([]string{top.Cell(u), top.Cell(v)}, body[1:])
	}
	if r.Filled() == 1 && top.Filled() > 1 && unseen(r.Cells, body) && unseen(top.Cells[:2], body[1:]) &&
		(s.flags.Header == "yes" || cell.All(top.Cells, isColumnName) || namesValues(top, body[1:]) ||
			s.table.Delimiter != "" && slices.ContainsFunc(top.Cells, isPersonal)) {
		return true
	}
	if s.table.Delimiter == "" && top.Line > r.Line+1 && len(r.Cells) > 2 && !cell.IsNumber(r.Cell(2)) && unseen(r.Cells, body) &&
		(len(body.Widths()) == 1 && len(top.Cells) != len(r.Cells) || namesValues(top, body[1:])) && s.Shape != Lists && !s.flags.Lists {
		return true // a sentence above a gap
	}
	heads := r.Filled() >= top.Filled() && (s.flags.Header == "yes" || s.table.Delimiter != "" && r.Width == top.Width)
	if fits || len(r.Cells) > 1 && (heads || r.Cell(0) == "" || r.Cell(1) == "" || cell.All(r.Cells, isColumnName)) {
		return false
	}
	even := len(body.Widths()) == 1 && len(top.Cells) > 1
	if cell.All(data, numericEnds) && (even || numericEnds(top)) && !cell.IsNumber(r.Cell(0)) {
		return true
	}
	if !even || s.flags.Lists || s.Shape == Lists {
		return false
	}
	if _, mutual := closure(body); mutual && len(top.Cells) > 2 {
		return false // a vertex of an adjacency list
	}
	if len(r.Cells) == 1 {
		return cell.IsDigits(r.Cell(0)) && len(top.Cells) == 2 || !cell.IsNumber(r.Cell(0)) && unseen(r.Cells, body)
	}
	weightsDiffer := slices.ContainsFunc(r.Cells[2:], cell.IsNumber) || len(r.Cells) == 2 && cell.IsNumber(top.Cell(2))
	return len(body) > 1 && r.Width != top.Width && !weightsDiffer && unseen(r.Cells, body)
}

// unseen reports whether none of the names is in the first two columns of some rows.
func unseen(names []string, body rows) bool {
	ends := body.Values(0, 1)
	return cell.All(names, func(name string) bool { return ends[name] == 0 })
}

func numericEnds(r row) bool {
	return cell.IsNumber(r.Cell(0)) && (len(r.Cells) == 1 || cell.IsNumber(r.Cell(1)))
}

// findCommentedHeader adopts a comment such as "# time source target" just above the data.
func (s *survey) findCommentedHeader() {
	at := slices.IndexFunc(s.table.Lines, func(l source.Line) bool { return l.Number == s.Sample[0].Line })
	if at < 1 {
		return
	}
	above := s.table.Lines[at-1]
	uncommented := strings.TrimLeft(above.Text, "#% ")
	names := s.table.Splitter.Cells(uncommented)
	if uncommented == above.Text || len(names) != len(s.Sample[0].Cells) {
		return
	}
	// It may also be a remark that has as many words as there are columns.
	familiar := cell.All(names, func(name string) bool { return isColumnName(name) || len(name) == 1 })
	_, _, named := namedEnds(names)
	_, _, shared := pairedEnds(names)
	listed := shared == "" && familiar && len(names) > 2 &&
		(timeNames[cell.Normal(names[0])] || s.table.Delimiter != "" && !s.table.Hashtags && cell.All(names, isColumnName))
	if named && familiar || (isColumnName(shared) || listed) && len(s.Sample.Widths()) == 1 && unseen(names, s.Sample) {
		s.Header = newHeader(rows{source.NewRow(above.Number, names...)})
		s.Header.Commented = true
	}
}

// findFooter sets apart the rows that --skip-last names, or else any totals and the remarks below them.
func (s *survey) findFooter() {
	n, guessing := len(s.Sample), s.flags.SkipLast == 0 && !s.flags.Spelled() && !s.account.Verbatim && !s.table.Own
	if s.Footer = s.flags.SkipLast; !s.table.Complete {
		return
	}
	for at := n - 1; guessing && at > max(1, n-maxTitles); at-- { // a poll's comments have a heading of their own
		if r := s.Sample[at]; r.Filled() == 1 && r.Width > 2 && remarkNames[cell.Normal(r.Cell(0))] && r.Line > s.Sample[at-1].Line+1 {
			s.Footer = n - at
		}
	}
	for at := n - s.Footer - 1; guessing && at > max(0, n-maxTitles); at-- {
		r, above := s.Sample[at], s.Sample[:at]
		lone := r.Filled() == 1 && s.table.Delimiter != "" && above[at-1].Width > 1
		if s.isTotals(r, above) || lone && above[at-1].Width > 2 && strings.Contains(r.Cell(0), " ") && isRemark(r, above) {
			s.Footer = n - at
		} else if !lone {
			break
		}
	}
	if s.Sample = s.Sample[:max(0, n-s.Footer)]; guessing && s.Footer > 0 {
		first := s.table.Sample[n-s.Footer]
		s.account.Note("line %d (%s) and any below it were left out as totals or remarks", first.Line, first)
	}
}

var remarkStart = regexp.MustCompile(`(?i)^(\*|notes?:|source:|exported|generated|printed|downloaded|(last )?updated|as of )`)

func isRemark(r row, above rows) bool {
	return remarkStart.MatchString(r.Cell(0)) && unseen(r.Cells, above)
}

// isTotals recognises a word such as "Total" before numbers, and numbers alone that sum or count their columns.
func (s *survey) isTotals(r row, above rows) bool {
	isCount := func(s string) bool { return s == "" || s == cell.NoResult || countPattern.MatchString(s) }
	at := rows{r}.Margin()
	label, rest := r.Cells[at], r.Cells[at+1:]
	switch delimited := s.table.Delimiter != ""; {
	case !cell.All(rest, isCount) || above.Values(at)[label] > 0:
		return false
	case cell.IsTotal(label):
		return delimited || len(rest) > 0 && s.account.Format != "adjlist"
	case cell.IsSummary(label) || IsCapHeading(label) && isFact(label) && r.Filled() > 2:
		return delimited && len(rest) > 0 && (len(above.Values(at)) >= len(above)-maxTitles/4 || r.Filled() > 3) &&
			(len(rest) > 1 || s.account.Format == "roster" || s.account.Format == "caps")
	}
	for c := at; c < len(r.Cells); c++ {
		sum, marks := 0.0, 0.0
		for _, other := range above[1:] {
			x, _ := cell.Number(other.Cell(c))
			if sum += x; !cell.IsZero(other.Cell(c)) && !cell.IsNo(other.Cell(c)) {
				marks++
			}
		}
		if x, ok := cell.Number(r.Cells[c]); !ok || x != sum && x != marks {
			return false
		}
	}
	return at > above.Margin() && len(above) > 2
}

var countPattern = regexp.MustCompile(`(?i)^((yes|no|maybe|if need be)|[-\d.,:%/() ])*\d[%)]?$`)

// takeCounts sets apart "n m", on one line or two, or "n" alone, above numbered edges whose rows are all wider.
func (s *survey) takeCounts() bool {
	if format := s.account.Format; s.flags.Header != "" || s.flags.Lists || format != "" && format != "edgelist" ||
		len(s.Sample) < 4 {
		return false
	}
	first := s.Sample[0]
	counts, body := first.Cells, s.Sample[1:]
	if len(counts) == 1 && len(body[0].Cells) == 1 {
		counts, body = []string{counts[0], body[0].Cell(0)}, body[1:]
	}
	n, plain := text.Number([]byte(counts[0]))
	m, err := strconv.Atoi(row{Cells: counts}.Cell(1))
	if !plain || len(counts) > 2 || len(counts) == 2 && (err != nil || m < len(body)) || len(body.Widths()) > 1 ||
		len(body[0].Cells) <= len(first.Cells) || !NumberedWithin(body, 0, [2]int{int(n), int(n)}) {
		return false
	}
	if closed, _ := closure(s.Sample); closed {
		return false
	}
	s.account.Note("line %d (%s) was read as the size of the graph, and only vertices with edges are kept", first.Line, first)
	s.Titles, s.Sample, s.Declared = body[0].Line-1, body, m
	return true
}

// NumberedWithin reports whether each row starts with two numbers in the given ranges.
func NumberedWithin(body source.Rows, least int, most [2]int) bool {
	return cell.All(body, func(r row) bool {
		u, okU := text.Number([]byte(r.Cell(0)))
		v, okV := text.Number([]byte(r.Cell(1)))
		return okU && okV && int(min(u, v)) >= least && int(u) <= most[0] && int(v) <= most[1]
	})
}
