// Package layout is a reader's second stage. From a sample of a table and the flags, it works out what each row and
// column means. It fills in only what the flags leave open, and where that is in doubt it offers flags instead.
package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A Shape says how a row gives edges.
type Shape uint8

// The shapes of a table.
const (
	Pairs     Shape = iota // a row is one edge
	Choices                // it joins Who to each label in the Targets
	Grid                   // it joins Who to the name of each of the Targets in which it has an entry
	Lists                  // it is a vertex and then its neighbours
	EdgeIndex              // each column is one edge
	Members                // it declares Who, with any cap in the one target
)

// Format returns the --format that has this shape and no other.
func (s Shape) Format() string {
	return map[Shape]string{Grid: "matrix", Lists: "adjlist", EdgeIndex: "edgeindex"}[s]
}

// None stands for a column that a table does not have.
const None = -1

// A Layout says what each row and column of a table means. Nothing changes it once it is returned.
type Layout struct {
	Shape  Shape
	Titles int // the lines up to this one are no part of the table
	Header Header
	Footer int // nor are this many rows at the end

	Who     []int    // the columns that together name a row's vertex; none if a grid's rows are only counted
	Targets []int    // the columns of its neighbours
	Rest    int      // if positive, the columns from this one on are targets too
	Names   []string // of a grid's targets
	Email   int      // the column that tells apart people of one name
	Time    int
	Nodes   int // a row with no ends declares the vertex in this column
	Side    int // of a member

	Bipartite bool
	Colons    bool // lists are written "a: b, c" or "a -> b, c"
	Declared  int  // the number of edges, if a row above them gives it

	// What the sampled rows are like, to judge the others by.
	Sample     source.Rows
	UsualWidth int  // of the header, or else of the narrowest row that holds an edge
	Numeric    bool // the ends are numbers, in all rows but perhaps one
}

// A survey is a layout in the making.
type survey struct {
	Layout
	table    *source.Table
	flags    reading.Flags
	selected []string // the columns that --where and --weights name
	weights  string
	account  *reading.Account
	profiles map[int]*profile
}

type (
	row  = source.Row
	rows = source.Rows
)

func newSurvey(t *source.Table, flags reading.Flags, account *reading.Account) *survey {
	s := &survey{table: t, flags: flags, account: account, profiles: map[int]*profile{}}
	s.Layout = Layout{Sample: t.Sample, Bipartite: flags.Bipartite, Email: None, Time: None, Nodes: None, Side: None}
	s.setEnds(0, 1)
	s.findFooter()
	return s
}

// Find returns the layout of a graph's table, given the columns that --where tests and the one that holds weights.
// The account has any format that the file announces.
func Find(t *source.Table, flags reading.Flags, tested []string, weights string, account *reading.Account) (Layout, error) {
	s := newSurvey(t, flags, account)
	if s.selected, s.weights = slices.Clip(tested), weights; weights != "" {
		s.selected = append(s.selected, weights)
	}
	if account.Format == "adjlist" {
		s.Shape = Lists
	}
	if len(s.Sample) > 0 && !account.Verbatim {
		if err := cmp.Or(s.checkNetworkX(), s.findShape()); err != nil {
			return Layout{}, err
		}
	} else if flags.Columns != nil && account.Verbatim {
		if err := s.takeColumns(flags.Columns); err != nil {
			return Layout{}, err
		}
	}
	if s.Shape == Pairs && flags.ListSeparator != "" {
		s.Shape = Choices
	}
	s.measure()
	err := s.findTime()
	return s.Layout, err
}

// findShape tells edge lists from adjacency lists and grids, and finds any titles and header.
func (s *survey) findShape() error {
	format := s.account.Format
	switch {
	case format == "edgeindex":
		s.Shape = EdgeIndex
		return nil
	case format == "matrix" || s.flags.NoEdge != nil && (format == "" || format == "csv"):
		return s.findGrid()
	case s.table.Own && s.flags.Columns == nil && s.Shape == Pairs:
		s.takeHeader()
		return nil
	case s.flags.Spelled():
		return s.followFlags()
	case (format == "" || format == "adjlist") && s.table.Delimiter == "" && hasListMarks(s.Sample):
		if s.Shape, s.Colons = Lists, true; format == "" && s.Sample[0].Cell(1) == "->" {
			s.account.Note("all that follows an arrow was read as neighbours; if some are weights, use --format edgelist")
		}
		return nil
	case format == "" && s.flags.Columns == nil && !s.flags.Lists && s.isMatrix():
		return s.takeMatrix()
	case s.takeCounts():
		return s.findEnds()
	}
	if err := s.findFrame(); err != nil {
		return err
	}
	if format == "" && s.Header.Rows == nil && s.flags.Columns == nil && !s.flags.Times && cell.All(s.selected, IsRank) {
		if err := s.findLists(); err != nil {
			return err
		}
	}
	if s.Shape == Lists {
		return nil
	}
	return s.findEnds()
}

// followFlags looks at no row below the header.
func (s *survey) followFlags() error {
	if s.flags.Header == "yes" {
		top := s.Sample[:min(len(s.Sample), maxTitles)]
		at := slices.IndexFunc(top, s.namesAll)
		if at < 0 && s.Shape != Lists {
			at = slices.IndexFunc(top, func(r row) bool { return r.Filled() > 1 })
		}
		s.skipTitles(at)
		s.takeHeader()
	}
	if s.flags.Columns == nil {
		s.Colons = s.Shape == Lists && s.table.Delimiter == "" && len(s.Sample) > 0 && hasListMarks(s.Sample)
		return nil
	}
	return s.takeColumns(s.flags.Columns)
}

func (s *survey) setEnds(u, v int) { s.Who, s.Targets = []int{u}, []int{v} }

// Ends returns the first columns of an edge's two ends.
func (l Layout) Ends() (u, v int) {
	return firstOf(l.Who), firstOf(l.Targets)
}

func firstOf(columns []int) int {
	if len(columns) == 0 {
		return None
	}
	return columns[0]
}

// Uses reports whether a column holds labels or a grid's entries.
func (l Layout) Uses(c int) bool {
	return l.Shape == Lists || l.Shape == EdgeIndex || l.Rest > 0 && c >= l.Rest || c == l.Time || c == l.Side ||
		slices.Contains(l.Who, c) || slices.Contains(l.Targets, c)
}

func (s *survey) measure() {
	u, v := s.Ends()
	worded := 0
	for _, r := range s.Sample {
		if len(r.Cells) >= 2 && (s.UsualWidth == 0 || r.Width < s.UsualWidth) {
			s.UsualWidth = r.Width
		}
		if second := r.Cell(v); !cell.IsNumber(r.Cell(u)) ||
			second != "" && !cell.IsNumber(second) && !cell.IsMissing(second) {
			worded++
		}
	}
	s.UsualWidth = max(s.UsualWidth, s.Header.Width, 2)
	s.Numeric = len(s.Sample) > 0 && worded == 0 || len(s.Sample) > 2 && worded == 1
	for c, name := range s.Header.Names[:min(len(s.Header.Names), maxGuessed)] {
		if s.Email == None && isPersonal(s.Header.Name(u)) && !s.Uses(c) &&
			(s.profile(c).emails || personID.MatchString(name)) {
			s.Email = c
		}
	}
}

// MayHaveSides reports whether the same numbers seem to name two kinds of vertex, such as users and what they rate.
func (l Layout) MayHaveSides() bool {
	u, v := l.Ends()
	chosen := l.Sample.Values(l.Targets...)
	ratings := cell.All(l.Sample, func(r row) bool {
		return len(r.Cells) == 4 && len(r.Cells[2]) < 4 && cell.IsEpoch(r.Cells[3]) && r.Cells[2] >= "0"
	})
	return slices.ContainsFunc(l.Sample, func(r row) bool {
		return l.Shape == Choices && cell.IsDigits(r.Cell(u)) &&
			chosen[r.Cell(u)] > 0
	}) ||
		l.Numeric && l.Shape == Pairs && (itemNames[stem(l.Header.Name(u))] != itemNames[stem(l.Header.Name(v))] ||
			ratings && l.Header.Rows == nil)
}

// Describe names a column for a message: by its heading, or else by its number and first value.
func (l Layout) Describe(c int) string {
	if name := l.Header.Name(c); name != "" {
		return "column " + text.Excerpt(name)
	}
	if len(l.Sample) == 0 || l.Sample[0].Cell(c) == "" {
		return "column " + strconv.Itoa(c+1)
	}
	return "column " + strconv.Itoa(c+1) + " (" + text.Excerpt(l.Sample[0].Cell(c)) + ")"
}

// Flags returns those that choose this layout.
func (l Layout) Flags(t *source.Table) (flags []string) {
	add := func(wanted bool, more ...string) {
		if wanted {
			flags = append(flags, more...)
		}
	}
	add(l.Shape.Format() != "", "--format", l.Shape.Format())
	// Other notations have no flag, and are found only when no delimiter is given.
	plain := !t.Workbook && t.Terminator == "" && !t.Grouped && t.Delimiter != "\n"
	add(plain, "--delimiter", cmp.Or(map[string]string{"": "space", "\t": "tab"}[t.Delimiter], t.Delimiter))
	add(l.Titles > 0, "--skip", strconv.Itoa(l.Titles))
	add(!l.Header.Commented, "--header", map[bool]string{true: "no", false: "yes"}[l.Header.Rows == nil])
	add(len(l.Header.Rows) > 1, "--header-rows", strconv.Itoa(len(l.Header.Rows)))
	add(l.Footer > 0, "--skip-last", strconv.Itoa(l.Footer))
	byColumns := l.Shape <= Grid && l.Who != nil && !l.Header.Shifted
	add(byColumns, "--columns", columnsFlag(l.Who, l.Targets)+strings.Repeat(","+strconv.Itoa(l.Rest+1)+"..", min(l.Rest, 1)))
	add(l.Bipartite, "--bipartite")
	return flags
}

// columnsFlag writes columns as --columns takes them.
func columnsFlag(who, targets []int) string {
	var spans []string
	for _, c := range who {
		spans = append(spans, strconv.Itoa(c+1))
	}
	spans = []string{strings.Join(spans, "+")}
	for len(targets) > 0 {
		n, span := 1, strconv.Itoa(targets[0]+1)
		for ; n < len(targets) && targets[n] == targets[0]+n; n++ {
			span = fmt.Sprintf("%d..%d", targets[0]+1, targets[n]+1)
		}
		spans, targets = append(spans, span), targets[n:]
	}
	return strings.Join(spans, ",")
}
