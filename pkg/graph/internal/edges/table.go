package edges

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/own"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A reader takes the rows of one table.
type reader struct {
	*Emitter
	table  *source.Table
	layout *layout.Layout
	people

	rows       int
	unused     []int // cells, by column
	uses       []bool
	watched    map[int]*Tally
	attributes []*regexp.Regexp // find the keys that the flags name in NetworkX's {...}
	buffer     []byte
	names      [][]byte
	index      [][]string // the rows of an edge index

	Hooks
}

// Hooks let a format that is written as a table add to its rules.
type Hooks struct {
	SlotsSeen int                    // the line up to which empty slots have been emitted
	Check     func(source.Row) error // refuses a row
}

// FindLayout finds the layout of a graph's table.
func (e *Emitter) FindLayout(t *source.Table) (layout.Layout, error) {
	weights := ""
	if e.weighing != nil {
		weights = e.weighing.column
	}
	return layout.Find(t, e.Flags, e.Selected()[:len(e.conditions)], weights, e.Account)
}

// Read emits the records of a table.
func (e *Emitter) Read(t *source.Table, l layout.Layout, hooks Hooks) error {
	r := &reader{Emitter: e, table: t, layout: &l, Hooks: hooks, watched: map[int]*Tally{}}
	e.Bipartite, e.decimalCommas = l.Bipartite, t.Delimiter == ";"
	if e.NoEdge != nil && l.Shape != layout.Grid && len(l.Sample) > 0 {
		return errors.New("--no-edge is for a matrix; leave rows out with --where")
	}
	if err := e.Bind(r.column); err != nil && len(l.Sample) > 0 {
		return err
	}
	r.watchColumns()
	if err := cmp.Or(r.eachRow(r.bulkReader()), t.Err()); err != nil {
		return err
	}
	if err := r.finish(); err != nil {
		return err
	}
	r.settleAccount()
	return nil
}

// eachRow takes the rows that hold data, after offering each stretch of input to bulk.
func (r *reader) eachRow(bulk func() error) error {
	var last source.Rows // which may be the footer
	for row, ok := r.table.Next(); ok; row, ok = r.table.Next() {
		data, err := r.holdsData(row)
		if data && r.layout.Footer > 0 {
			row.Cells = slices.Clone(row.Cells)
			if last = append(last, row); len(last) <= r.layout.Footer {
				continue
			}
			row, last = last[0], last[1:]
		}
		if data {
			err = r.take(row)
		}
		if err == nil && bulk != nil && r.rows > 0 {
			err = bulk()
		}
		if err != nil {
			return err
		}
	}
	for _, row := range last {
		r.Leave("totals and remarks below the table", row.Filled())
	}
	return nil
}

// holdsData deals with any row that is not a vertex's.
func (r *reader) holdsData(row source.Row) (bool, error) {
	switch header := &r.layout.Header; {
	case row.Mark == text.Comment:
		name, err := own.Isolated(row.Text, row.Line)
		if name != "" && (r.layout.Shape != layout.Members || r.layout.Targets == nil) {
			err = r.Emit(collect.Record{Kind: collect.Vertex, Line: row.Line, Names: r.bytes(name), Side: r.FirstSide()})
		}
		return false, err
	case r.Slots && text.Trim(row.Text) == "-":
		if row.Line <= r.SlotsSeen {
			return false, nil
		}
		return false, r.Emit(collect.Record{Kind: collect.Slot, Line: row.Line})
	case row.Line <= r.layout.Titles:
		r.Leave("titles above the table", row.Filled())
	case row.Line <= header.End:
	case header.Rows != nil && !header.Commented && r.repeatsHeader(row):
		r.Note("line %d repeats the header and was skipped", row.Line)
		r.Leave("repeated headers", row.Filled())
	case row.Mark == text.Doubtful:
		return r.doubtfulIsData(row)
	default:
		return true, nil
	}
	return false, nil
}

func (r *reader) repeatsHeader(row source.Row) bool {
	u, v := r.layout.Ends()
	return v != layout.None && slices.ContainsFunc(r.layout.Header.Rows, func(heading source.Row) bool {
		if r.table.Own { // where labels like the headings are in quotes
			return row.Text == heading.Text
		}
		return row.Cell(u) == heading.Cell(u) && row.Cell(v) == heading.Cell(v) && row.Cell(u)+row.Cell(v) != "" &&
			(r.layout.Shape <= layout.Choices || slices.Equal(row.Cells, heading.Cells))
	})
}

// doubtfulIsData decides whether a line such as "#go rust" is an edge or a comment.
func (r *reader) doubtfulIsData(row source.Row) (data bool, err error) {
	l, lists := r.layout, r.layout.Shape == layout.Lists
	u, v := l.Ends()
	fits := lists || row.Cell(1) != "" && (row.Width == l.Sample.Width() ||
		len(l.Sample) > 0 && row.Width == l.Sample[0].Width)
	above := l.Header.Rows == nil && (len(l.Sample) == 0 || row.Line < l.Sample[0].Line)
	undecided := reading.DoubtAt(row.Line, row.String()+" could be a comment or an edge",
		reading.As("a comment", "--comments", "yes"), reading.As("an edge", "--comments", "no"))
	switch {
	case r.table.Hashtags && (fits || r.Comments == "no" || l.Shape == layout.Members) || cell.IsError(row.Cell(0)):
		return true, nil
	case r.Spelled() && r.Comments == "" && !r.Verbatim && (lists || row.Cell(v) != ""):
		return false, undecided
	case r.Comments == "yes" || !fits || r.Verbatim || r.Spelled() || l.Numeric && !cell.IsNumber(row.Cell(v)):
	case l.Numeric && u == 0, lists && above, above && l.Sample.Values(u, v)[row.Cell(v)] == 0:
		r.Note("line %d (%s) was skipped as a comment; if such lines are edges, use --comments no", row.Line, row)
	case r.table.Delimiter != "":
		r.Note("line %d (%s) was read as an edge; if such lines are comments, use --comments yes", row.Line, row)
		return true, nil
	default:
		return false, undecided
	}
	r.Leave("comments", row.Filled())
	return false, nil
}

// Besides a table's columns, a flag may name these.
const (
	placeColumn    = layout.None // a neighbour's place in its list, or its entry in a grid
	firstAttribute = -2          // and on downwards
)

// column finds what --where or --weights names.
func (r *reader) column(name string) (int, error) {
	l := r.layout
	c, err := l.Header.Index(name)
	found, unnamed := err == nil, l.Header.Rows == nil
	switch _, v := l.Ends(); {
	case l.Shape == layout.Grid || l.Shape == layout.EdgeIndex:
		return l.EntryOr(name), nil
	case l.Shape != layout.Pairs && layout.IsRank(name) && (!found || l.Uses(c)):
		return placeColumn, nil
	case r.Verbatim && r.Weighted && !cell.IsDigits(name):
		return 2, nil
	case l.Shape == layout.Lists:
		return 0, fmt.Errorf("an adjacency list has no column %q, only rank, the place of a neighbour in its list", name)
	case !found && unnamed && len(l.Sample) > 0 && layout.Attributes.MatchString(l.Sample[0].Text):
		key := regexp.QuoteMeta(strings.ToValidUTF8(name, ""))
		r.attributes = append(r.attributes, regexp.MustCompile(`[{ ]'`+key+`': *(?:np\.\w+\()?'?([^',})]*)`))
		return firstAttribute + 1 - len(r.attributes), nil
	case !found && unnamed && strings.EqualFold(name, "weight") && v == 1 &&
		(l.Sample.Width() == 3 || r.Account.Format == "konect"):
		return 2, nil
	case found && len(l.Sample) > 0 && c >= max(l.Sample.Width(), l.Header.Width) && !r.Spelled() && !r.Verbatim:
		return 0, text.ErrorAt(l.Sample[0].Line, "%s has no column %s", l.Sample[0], name)
	}
	return c, err
}

func (r *reader) field(row source.Row, c int) string {
	if c > firstAttribute {
		return row.Cell(c)
	}
	if match := r.attributes[firstAttribute-c].FindStringSubmatch(row.Text); match != nil {
		return match[1]
	}
	return ""
}

// bytes returns labels as a record holds them, valid until the next call.
func (r *reader) bytes(labels ...string) [][]byte {
	r.buffer, r.names = r.buffer[:0], r.names[:0]
	for _, label := range labels {
		r.buffer = append(r.buffer, label...)
		r.names = append(r.names, r.buffer[len(r.buffer)-len(label):])
	}
	return r.names
}

// bulkReader returns a function that takes what plain lines are buffered, or nil if the table has none.
func (r *reader) bulkReader() func() error {
	l, t := r.layout, r.table
	collector, ok := r.sink.(*collect.Collector)
	plain := !r.Times && !r.Slots && !r.Latest && !r.Selecting() && len(r.watched) == 0 &&
		(!r.Mutual || !r.Undirected) && !r.Verbatim
	if u, v := l.Ends(); !ok || !plain || l.Shape != layout.Pairs || u != 0 || v != 1 || l.Footer > 0 ||
		len(t.Delimiter) > 1 || cell.IsDigits(t.Delimiter) || cell.IsNumber(l.Header.Name(0)) {
		return nil
	}
	lines := text.Plain{
		Delimiter: (t.Delimiter + " ")[0], Spaced: t.Delimiter == "", Extras: l.UsualWidth > 2, Heading: l.Header.Name(0),
		Words: !l.Numeric && !t.Quoted && !t.Tuples && !t.Grouped && t.Terminator == "",
	}
	return lines.Reader(t.In, func(b *text.Batch) error {
		n := len(b.Pairs) + len(b.Spans)
		r.Edges += n
		for c := 2; b.Extras > 0; c++ {
			r.leaveColumn(c, min(n, b.Extras))
			b.Extras -= n
		}
		return collector.Batch(b, r.FirstSide())
	})
}
