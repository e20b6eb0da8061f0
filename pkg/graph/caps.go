package graph

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// Caps are the rows of a caps file: some vertices, each with the most matches that it may get.
type Caps struct {
	opts   Options
	header []string
	rows   []capRow
	index  map[string]int // of each label in rows
}

type capRow struct {
	label string
	limit int64
	line  int
}

// ReadCaps reads a label and a cap of 0 or more from each line, with or without a header. A wider
// table needs a column called cap, capacity or the like, or else Options.Columns to name the
// labels' column and the caps'. A column called side may hold left or right. With Options.Roster or Expected,
// a label may differ from the roster's as an edge's may.
func ReadCaps(r io.Reader, opts Options) (*Caps, Report, error) {
	if n := len(opts.Columns); n != 0 && n != 2 {
		return nil, Report{}, errors.New("--columns needs two columns here, the labels' and the caps', " +
			"such as email,capacity or 1,3")
	}
	caps := &Caps{opts: opts, index: map[string]int{}}
	flags := opts.listing().flags(nil)
	flags.Columns = append(flags.Columns, opts.Columns...)
	if err := opts.listing().Validate(); err != nil {
		return nil, Report{}, err
	}
	account, err := parse.Caps(&meter{in: r, progress: opts.Progress}, flags, capSink{caps})
	if doubt, ok := errors.AsType[*reading.Doubt](err); ok { // a command's flags are for its graph
		err = doubt.Renamed("", "")
	}
	if err != nil {
		return nil, Report{}, opts.named(err)
	}
	// A run that leaves nobody short writes only the header.
	if caps.header = account.Columns; len(caps.rows) == 0 && !slices.Equal(caps.header, []string{"vertex", "capacity left"}) {
		return nil, Report{}, opts.named(errors.New("the file has no caps; write a label and a cap on each line"))
	}
	report := newReport(account, collect.Counts{Records: len(caps.rows)})
	if s := opts.speller(); s != nil {
		for _, row := range caps.rows {
			s.respelling()(row.label)
		}
		report.Notices = append(report.Notices, s.notices()...)
	}
	return caps, report, nil
}

// ReadCapsFile is [ReadCaps] for the named file, or for standard input if path is "-".
func ReadCapsFile(path string, opts Options) (*Caps, Report, error) {
	return withFile(path, opts, ReadCaps)
}

type capSink struct{ *Caps }

func (c capSink) Record(r *collect.Record) error {
	if len(r.Weights) == 0 {
		return nil // a comment that declares a vertex
	}
	row := capRow{r.Side.Label(string(r.Names[0])), int64(r.Weights[0]), r.Line}
	if i, listed := c.index[row.label]; listed {
		return c.rows[i].agrees(row)
	}
	c.index[row.label], c.rows = len(c.rows), append(c.rows, row)
	return nil
}

func (r capRow) agrees(later capRow) error {
	if r.limit == later.limit {
		return nil
	}
	return fmt.Errorf("line %d: %.80q has the cap %d here and %d on line %d; keep one of the two", later.line,
		later.label, later.limit, r.limit, r.line)
}

// All yields each label once, with its cap, in the order of the file.
func (c *Caps) All() iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		for _, row := range c.rows {
			if !yield(row.label, row.limit) {
				return
			}
		}
	}
}

// On returns the cap of each vertex of a roster, or -1 where the file is silent. A label that is
// not on the roster is an error. On a bipartite roster a name needs no side unless both sides have it.
func (c *Caps) On(roster *Roster) ([]int64, error) { return c.OnSide(roster, NoSide) }

// OnSide is [Caps.On] for a file whose bare names are all on one side.
func (c *Caps) OnSide(roster *Roster, side Side) ([]int64, error) {
	caps, err := c.on(roster, side)
	return caps, c.opts.named(err)
}

func (c *Caps) on(roster *Roster, side Side) ([]int64, error) {
	caps, given := make([]int64, roster.Len()), map[uint32]capRow{}
	for v := range caps {
		caps[v] = -1
	}
	if len(c.header) == 2 && c.opts.Header == "" && !slices.ContainsFunc(c.header, layout.IsCapHeading) &&
		len(candidates(roster, nil, c.header[0], side)) > 0 {
		return nil, fmt.Errorf("the cap of %.80q is %.40q; write a whole number, 0 or more", c.header[0], c.header[1])
	}
	var unknown []string
	respell := c.respelling(roster)
	for _, row := range c.rows {
		switch found := candidates(roster, respell, row.label, side); len(found) {
		case 0:
			unknown = append(unknown, fmt.Sprintf("%.80q (line %d)", row.label, row.line))
		case 1:
			if earlier, listed := given[found[0]]; listed && earlier.limit != row.limit {
				return nil, earlier.agrees(row)
			}
			caps[found[0]], given[found[0]] = row.limit, row
		default:
			return nil, fmt.Errorf("line %d: both sides have a vertex %.80q; write %.80q or %.80q, "+
				"or add a column called side", row.line, row.label, Left.Label(row.label), Right.Label(row.label))
		}
	}
	if len(unknown) > 0 {
		return nil, fmt.Errorf("not on the roster: %s; correct or remove those lines, "+
			"or add the vertices to the roster", someOf(unknown))
	}
	return caps, nil
}

// respelling mends spellings only if the options had a roster, so that ReadCaps has given notice of them.
func (c *Caps) respelling(roster *Roster) collect.Respelling {
	if c.opts.speller() == nil {
		return nil
	}
	return newSpeller(roster).respelling()
}

// Within returns the caps without the labels that are not on a roster, and a notice that names
// those, if any. It is for a roster drawn from the edges, which lacks whoever has none. If no
// label at all is on the roster, the caps are returned whole, for [Caps.On] to refuse.
func (c *Caps) Within(roster *Roster) (_ *Caps, notice string) {
	within, absent, spellings := *c, []string(nil), map[string]string{}
	respell := c.respelling(roster)
	within.rows = slices.DeleteFunc(slices.Clone(c.rows), func(row capRow) bool {
		if len(candidates(roster, respell, row.label, NoSide)) > 0 {
			return false
		}
		absent, spellings[collect.PlainForm(row.label)] = append(absent, fmt.Sprintf("%.80q", row.label)), row.label
		return true
	})
	if len(absent) == 0 || len(within.rows) == 0 {
		return c, ""
	}
	notice = "these have a cap but are not in the graph, and were left out: " + someOf(absent)
	for v := range uint32(roster.Len()) {
		if label, ok := spellings[collect.PlainForm(roster.Name(v))]; ok {
			return &within, fmt.Sprintf("%s; %.80q may be meant for %.80q", notice, label, roster.Name(v))
		}
	}
	return &within, notice
}
