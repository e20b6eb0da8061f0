package edges

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A listing is what one row says: a vertex, and its neighbours with the place or the entry of each.
type listing struct {
	row      source.Row
	labels   []string
	values   []string // parallel to labels
	unjoined int      // the last labels are only vertices
}

// take reads a row of data.
func (r *reader) take(row source.Row) (err error) {
	r.rows++
	if r.Check != nil {
		if err := r.Check(row); err != nil {
			return err
		}
	}
	l := &r.listing
	*l = listing{row: row, labels: l.labels[:0], values: append(l.values[:0], "")}
	switch r.layout.Shape {
	case layout.Pairs:
		err = r.pair(l)
	case layout.Choices:
		err = r.choices(l)
	case layout.Grid:
		err = r.entries(l)
	case layout.Lists:
		err = r.neighbours(l)
	case layout.Members:
		return r.member(row)
	case layout.EdgeIndex:
		return r.indexRow(row)
	}
	if err != nil || len(l.labels) == 0 {
		return err
	}
	for i, label := range l.labels {
		if l.labels[i], err = r.label(row, label); err != nil {
			return err
		}
	}
	return r.submit(l)
}

// label refuses what cannot be a label, and takes the address out of "Name <address>".
func (r *reader) label(row source.Row, label string) (string, error) {
	if c := label[len(label)-1]; r.Verbatim || r.table.Own || c >= 'a' {
		return label, nil
	}
	switch _, email := cell.Address(label); {
	case cell.IsError(label):
		return "", failure(row.Line, label)
	case cell.IsRounded(label) && !r.Known(label):
		return "", text.ErrorAt(row.Line, "%s is what a spreadsheet leaves of a long id, and may stand for several; "+
			"export the file again with that column formatted as text", label)
	case email != "" && !r.Known(label) && (!r.Lists || r.Spell != nil): // a running node must keep to the cards' labels
		r.Note("labels such as %s were read as their addresses", text.Excerpt(label))
		return email, nil
	}
	return label, nil
}

// emit passes on a row's record.
func (r *reader) emit(l *listing) (err error) {
	record := collect.Record{Kind: collect.List, Line: l.row.Line, Names: r.bytes(l.labels...), Side: r.FirstSide(),
		Unjoined: l.unjoined}
	if r.layout.Shape == layout.Pairs && len(l.labels) == 2 {
		record.Kind = collect.Edge
	}
	if r.Times {
		if record.Time, err = timeOf(l.row, r.layout.Time); err != nil {
			return err
		}
	}
	r.count(l.row)
	err = r.Select(record, func(i, c int) string {
		if c == placeColumn {
			return l.values[i]
		}
		return r.field(l.row, c)
	})
	if err == nil {
		r.explain(l.row)
	}
	return err
}

func (r *reader) pair(l *listing) error {
	row, t := l.row, r.table
	u, v := r.layout.Ends()
	if row.Width == 1 && t.Delimiter == "\t" && !r.Spelled() && row.Text[0] != '"' &&
		!slices.ContainsFunc(r.layout.Sample[:min(len(r.layout.Sample), 50)], func(other source.Row) bool {
			return other.Width > 1 && strings.Contains(other.Cell(u)+other.Cell(v), " ")
		}) {
		row = source.NewRow(row.Line, strings.Fields(row.Cells[0])...) // tabs on some lines and spaces on others
	}
	if len(row.Cells) > 2 && row.Cells[0] == "-" && (r.Slots || u == 1 && r.layout.Header.Rows == nil) {
		return text.ErrorAt(row.Line, "this is a deletion, and edges can only be added")
	}
	first, second := layout.Join(row, r.layout.Who), row.Cell(v)
	if first != "" && second != "" && (r.Verbatim || !cell.IsRule(row.Cell(u)) || !cell.IsRule(second) || t.Own ||
		r.Known(first)) {
		l.labels = append(l.labels, first, second)
		return r.checkPair(row)
	}
	passes, _ := r.passes(row.Line, func(c int) string {
		return r.field(row,
			c)
	}) // a row that is not wanted need not be whole
	switch whole := row.Width > max(u, v); {
	case first+second == "" && row.Cell(r.layout.Nodes) != "":
		if !r.Bipartite { // which gives a side only to the ends of an edge
			return r.Emit(collect.Record{Kind: collect.Vertex, Line: row.Line, Names: r.bytes(row.Cell(r.layout.Nodes))})
		}
	case whole && cell.IsRule(first) && cell.IsRule(second):
		r.skip(row)
	case first != "" && (len(row.Cells) == 1 && r.Lists || whole && !passes):
		if t.Delimiter == "\n" {
			r.Note("this is one column of names, which only a host with one vertex can import as its list")
		}
		l.labels = append(l.labels, first)
	case first != "" && whole && (r.Flags.Columns != nil || r.layout.Email != layout.None):
		r.Note("rows with an empty second end, such as line %d, give a vertex with no edges", row.Line)
		l.labels = append(l.labels, first)
	case t.Delimiter == "\n":
		return text.ErrorAt(row.Line, "this is one column of names, such as %s, and an edge needs two; "+
			"only a host with one vertex can import such a list", row)
	case row.Width == 1 && r.layout.Sample.Width() <= 2:
		return layout.UndecidedWidth(row)
	case first == "":
		return text.ErrorAt(row.Line, "an edge needs two labels, but column %d of %s is empty; "+
			"fill it in or remove the row", u+1, row)
	default:
		return text.ErrorAt(row.Line, "an edge needs two labels, but column %d of %s is empty; fill it in, "+
			"or name the ends with --columns "+
			"if such a row is a vertex with no edges", v+1, row)
	}
	return nil
}

func (r *reader) skip(row source.Row) {
	r.Note("rows that name no vertex were skipped, from line %d on", row.Line)
	r.Leave("rows that name no vertex", row.Filled())
}

func totals(row source.Row, more ...reading.Offer) error {
	return reading.DoubtAt(row.Line, row.String()+" looks like a row of totals, which must be the last or be removed",
		append([]reading.Offer{reading.As("the last row is no part of the table", "--skip-last", "1")}, more...)...)
}

// isVertex reports whether a word such as "Total" is a label after all.
func (r *reader) isVertex(word string, row source.Row) bool {
	_, v := r.layout.Ends()
	worded := slices.ContainsFunc(row.Cells[v:], func(s string) bool { return !cell.IsEntry(s) })
	return worded || r.Known(word) || r.layout.Sample.Values(v)[word] > 0 || r.Flags.Format == "edgelist"
}

// checkPair looks for signs that a row does not mean what the others do.
func (r *reader) checkPair(row source.Row) error {
	l := r.layout
	u, v := l.Ends()
	first, second, headed := row.Cell(u), row.Cell(v), l.Header.Rows != nil
	bare := func(end string) bool {
		return end != "" && cell.IsAbsent(end) && !strings.Contains(row.Text, `"`+end+`"`) && !r.Known(end)
	}
	plain := func(end string) bool {
		return !cell.IsAbsent(end) && !cell.IsNumber(end) && !strings.Contains(row.Text, `"`+end+`"`)
	}
	worded := func(end string) bool { return end != "" && end[0]-'0' > 9 && !cell.IsNumber(end) }
	switch {
	case r.Verbatim || r.table.Own || cell.IsError(first) || cell.IsError(second):
		return nil
	case r.table.Quoted && (bare(first) && !plain(second) || bare(second) && !plain(first)):
		return text.ErrorAt(row.Line, "%s has a missing value, without quotes among quoted names; fill it in, "+
			"quote it or remove the row", row)
	case (headed || l.Numeric) && cell.IsTotal(first) && cell.IsNumber(second) && !r.isVertex(first, row):
		return totals(row, reading.As("it is an edge", "--format", "edgelist"))
	case l.Numeric && first == "-1" && second == "-1":
		return reading.DoubtAt(row.Line, "-1 -1 looks like a mark for the end of the list",
			reading.As("it is no edge", "--skip-last", "1"))
	case l.Numeric && (cell.IsMissing(first) && !r.Known(first) || cell.IsMissing(second) && !r.Known(second)):
		return text.ErrorAt(row.Line, "%s has a missing value for an end; fill it in or remove the row", row)
	case l.Numeric && (worded(first) || worded(second)):
		r.Note("line %d (%s) was read as an edge, although the other labels are numbers", row.Line, row)
	}
	if headed && len(row.Cells) > l.Header.Width && r.Spelled() &&
		!cell.All(r.Flags.Columns, cell.IsDigits) { // R's row names, perhaps
		return text.ErrorAt(row.Line, "%s has more columns than the header, so the names may not line up; "+
			"give --columns by number", row)
	}
	// A surplus number after numbers, or any word, may be a neighbour or the rest of a name.
	extra := row.Cell(l.UsualWidth)
	switch {
	case extra == "" || extra[0] == '#' || extra[0] == '{' || cell.IsDate(extra):
	case cell.IsNumber(extra) && (l.UsualWidth > 2 || !cell.IsDigits(extra) ||
		len(row.Cells) == 3 && !cell.IsNumber(row.Cell(1)) || r.table.Extension() == ".edges"):
	case l.UsualWidth > 2 && (cell.All(row.Cells[:2], cell.IsNumber) ||
		!cell.IsNumber(row.Cells[len(row.Cells)-1]) && r.table.Delimiter != ""):
	case r.Flags.Format != "" || r.Flags.Columns != nil || r.Account.Format == "konect":
	case headed && r.table.Delimiter != "":
		return tooWide(row)
	default:
		return layout.UndecidedWidth(row)
	}
	return nil
}

func tooWide(row source.Row) error {
	return text.ErrorAt(row.Line, "%s has more columns than the header; quote any cell that holds the delimiter, "+
		"or give each column a heading", row)
}

// whose returns the vertex of a row of choices or entries, or "" if the row is to be skipped.
func (r *reader) whose(row source.Row) (string, error) {
	who := layout.Join(row, r.layout.Who)
	rest := source.Rows{row}.Values(r.layout.Targets...)
	counts := len(rest) > 0 && cell.All(slices.Collect(maps.Keys(rest)), cell.IsNumber)
	switch {
	case strings.HasPrefix(who, `{"ImportId"`):
		return "", reading.DoubtAt(row.Line, "this is a third row of headings",
			reading.As("the header has three rows", "--header-rows", "3"))
	case cell.IsRule(who) && cell.All(slices.Collect(maps.Keys(rest)), cell.IsRule):
		r.skip(row)
		return "", nil
	case who == "":
		return "", text.ErrorAt(row.Line, "%s of %s is empty, so these answers are nobody's; fill it in, "+
			"remove the row, or leave it out with --where",
			r.layout.Describe(r.layout.Who[0]), row)
	case counts && cell.IsTotal(who):
		return "", totals(row)
	case r.layout.Header.Rows != nil && r.layout.Rest == 0 && len(row.Cells) > r.layout.Header.Width:
		return "", tooWide(row)
	}
	return who, nil
}

// isUnwanted reports whether --where leaves out the whole of a row that names nobody, such as a survey's preview.
func (r *reader) isUnwanted(row source.Row) bool {
	unwanted := layout.Join(row, r.layout.Who) == "" &&
		slices.ContainsFunc(r.conditions, func(c condition) bool { return c.at >= 0 && !c.holds(row.Cell(c.at)) })
	if unwanted {
		r.skip(row)
	}
	return unwanted
}

func (r *reader) choices(l *listing) error {
	if r.isUnwanted(l.row) {
		return nil
	}
	who, err := r.whose(l.row)
	if who == "" {
		return err
	}
	l.labels = append(l.labels, who)
	targets, place := slices.Clip(r.layout.Targets), 0
	for c := r.layout.Rest; c > 0 && c < len(l.row.Cells); c++ {
		targets = append(targets, c)
	}
	for _, c := range targets {
		for _, item := range r.items(l.row.Cell(c)) {
			if place++; !cell.IsNoChoice(item) || r.Known(item) {
				l.labels, l.values = append(l.labels, item), append(l.values, strconv.Itoa(place))
			} else if item != "" {
				r.Note("cells such as %s on line %d were taken as empty", text.Excerpt(item), l.row.Line)
				r.Leave("the value "+text.Excerpt(item), 1)
			}
		}
	}
	if len(l.labels) == 1 {
		r.Note("rows that choose nothing, such as line %d (%s), give a vertex with no edges", l.row.Line, l.row)
	}
	return nil
}

// items returns the labels in a cell: one, or those of a list such as a;b or ['a', 'b']. Parts that together are a
// name on the roster stay together.
func (r *reader) items(list string) (items []string) {
	if r.ListSeparator == "" {
		return []string{list}
	}
	if n := len(list); n > 1 && (list[0] == '[' && list[n-1] == ']' || list[0] == '{' && list[n-1] == '}') {
		list = list[1 : n-1]
	}
	separator := cmp.Or(map[string]string{"space": " ", "tab": "\t", `\t`: "\t", `\n`: "\n"}[r.ListSeparator],
		r.ListSeparator)
	parts, open := text.Splitter{Delimiter: separator, Apostrophes: true}.Split(nil, list)
	if open {
		parts = strings.Split(list, separator)
	}
	const longest = 6
	for len(parts) > 0 {
		item, n := text.Trim(parts[0]), 1
		for more := 2; more <= min(len(parts), longest) && r.Spell != nil; more++ {
			for _, between := range []string{separator, separator + " "} {
				if whole := strings.Join(parts[:more], between); r.Known(whole) {
					item, n = whole, more
				}
			}
		}
		if parts = parts[n:]; item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (r *reader) neighbours(l *listing) error {
	cells := l.row.Cells
	if r.layout.Colons {
		if l.row.Cell(1) == "->" {
			cells = slices.Delete(cells, 1, 2)
		}
		for i, value := range cells {
			if cells[i] = strings.Trim(value, ",[]"); i < 2 {
				cells[i] = strings.TrimSuffix(cells[i], ":")
			}
		}
		if len(cells) == 2 { // "a: b,c"
			cells = append(cells[:1:1], strings.Split(cells[1], ",")...)
		}
	}
	if cells[0] == "" {
		return text.ErrorAt(l.row.Line, "a list must start with its vertex")
	}
	for _, label := range cells {
		if label != "" {
			l.labels, l.values = append(l.labels, label), append(l.values, strconv.Itoa(len(l.values)))
		}
	}
	return nil
}

// member declares a row's vertex, with any cap as its one weight.
func (r *reader) member(row source.Row) error {
	l, record := r.layout, collect.Record{Kind: collect.Vertex, Line: row.Line}
	if r.table.Delimiter == "\n" && strings.Trim(row.Cell(0), ",;") == "" {
		return nil // a spreadsheet's empty row
	}
	last := max(1, len(row.Cells)-1)
	label, limit := strings.Join(row.Cells[:last], " "), row.Cell(last)
	u, v := l.Ends()
	if l.Who != nil {
		label, limit = layout.Join(row, l.Who), row.Cell(v)
	}
	if label == "" {
		return text.ErrorAt(row.Line, "%s has no label in %s; fill it in or remove the row", row, l.Describe(max(u, 0)))
	}
	if l.Targets != nil {
		x, ok := cell.Number(limit)
		side, sided := map[string]core.Side{"left": core.Left, "right": core.Right}[strings.ToLower(row.Cell(l.Side))]
		switch record.Side, record.Weights = side, []float64{x}; {
		case l.Who != nil && r.Flags.Columns == nil && len(row.Cells) > max(l.Who[0]+1, l.Targets[0]+1, len(l.Header.Names)):
			return text.ErrorAt(row.Line, "%s has more than a label and a cap; quote a label that holds the delimiter", row)
		case !ok || x < 0 || x > 1e15 || x != math.Trunc(x) || cell.Thousands.MatchString(limit):
			return text.ErrorAt(row.Line, "the cap of %s is %s; write a whole number, 0 or more, in plain digits",
				text.Excerpt(label), text.Excerpt(limit))
		case l.Side != layout.None && !sided:
			return text.ErrorAt(row.Line, "the side of %s must be left or right", text.Excerpt(label))
		}
	}
	labels := mailbox.FindAllString(label, -1) // as an e-mail's recipients are pasted
	if len(labels) < 2 {
		labels = []string{label}
	}
	for _, label := range labels {
		label, err := r.label(row, label)
		if err != nil {
			return err
		}
		r.meet(row, label)
		record.Names = r.bytes(label)
		if err := r.Emit(record); err != nil {
			return err
		}
	}
	r.count(row)
	return nil
}

var mailbox = regexp.MustCompile(`<[^<>@\s]+@[^<>@\s]+>`)
