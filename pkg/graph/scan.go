package graph

import (
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// A RecordKind says which fields of a [Record] are set.
type RecordKind uint8

// [Scan] gives only edges, unless [Options] asks for the others.
const (
	EdgeRecord   RecordKind = iota // an edge from U to V
	ListRecord                     // vertex U and its Neighbours, if any
	VertexRecord                   // vertex U, declared apart from its edges; some formats do so last
	EmptySlot                      // a slot of a stream that holds no edge
)

// A Record is one item of a graph file. Its labels are as a [Roster] has them, sides included.
type Record struct {
	Kind       RecordKind
	Line       int
	U, V       string
	Neighbours []string
	Time       float64 // with Options.Times: the number in the file, or a date as seconds since 1970 UTC
	Weight     float64 // of an EdgeRecord, if the input is read with weights
}

// Scan passes each record to visit in file order, folding nothing, and stops at the first
// error, which it returns as visit gave it. With Options.Roster, every label passed is on the roster.
//
// On a pipe, Scan passes on a record as soon as its line has arrived, so it judges the format
// from fewer lines than [Read] does. GML, XML, JSON and archives are passed on only once they are
// complete. With Options.Mutual, a pair is passed on once, when its second direction is listed.
func Scan(r io.Reader, opts Options, visit func(Record) error) (Report, error) {
	speller := opts.speller()
	flags := opts.flags(speller)
	flags.Times, flags.TimeColumn = opts.Times || opts.TimeColumn != "", opts.TimeColumn
	flags.Slots, flags.Lists, flags.Live = opts.Slots, opts.Lists, isLive(r)
	if opts.Mutual && opts.Lists {
		return Report{}, errors.New("--mutual needs both ends' lists, so it cannot apply to lists that arrive one at " +
			"a time; use 'sim convert --mutual' first")
	}
	s := &scanner{opts: opts, visit: visit, respell: speller.respelling(), listed: map[[2]string]bool{}}
	account, err := opts.run(r, flags, s, parse.Graph)
	if s.stopped != nil {
		err = s.stopped
	}
	report := newReport(cmp.Or(account, &reading.Account{}), collect.Counts{Records: s.edges})
	report.Notices = append(report.Notices, speller.notices()...)
	return report, err
}

// ScanFile is [Scan] for the named file, or for standard input if path is "-".
func ScanFile(path string, opts Options, visit func(Record) error) (Report, error) {
	_, report, err := withFile(path, opts, func(r io.Reader, opts Options) (any, Report, error) {
		report, err := Scan(r, opts, visit)
		return nil, report, err
	})
	return report, err
}

// isLive reports whether reading ahead might have to wait.
func isLive(r io.Reader) bool {
	if file, ok := r.(*os.File); ok {
		info, err := file.Stat()
		return err != nil || !info.Mode().IsRegular()
	}
	_, stored := r.(io.Seeker)
	return !stored
}

type scanner struct {
	opts    Options
	visit   func(Record) error
	respell collect.Respelling
	edges   int
	listed  map[[2]string]bool // for Options.Mutual
	stopped error              // by visit
}

func (s *scanner) Record(r *collect.Record) (err error) {
	labels := make([]string, len(r.Names))
	side, column := r.Side, Left
	for i, name := range r.Names {
		if labels[i], err = s.label(r.Line, string(name), side, column); err != nil {
			return err
		}
		side, column = collect.Opposite(r.Side), Right
	}
	joined := r.Joined()
	s.edges += joined
	pass := func(record Record) {
		if record.Line = r.Line; s.stopped == nil {
			s.stopped = s.visit(record)
		}
	}
	declare := func(labels ...string) {
		for i := 0; i < len(labels) && s.opts.Vertices; i++ {
			pass(Record{Kind: VertexRecord, U: labels[i]})
		}
	}
	switch {
	case r.Kind == collect.Slot:
		pass(Record{Kind: EmptySlot})
		return s.stopped
	case r.Kind == collect.List && s.opts.Lists:
		pass(Record{Kind: ListRecord, U: labels[0], Neighbours: labels[1 : 1+joined]})
	case joined == 0:
		declare(labels[0])
	default:
		for i, v := range labels[1 : 1+joined] {
			edge := Record{U: labels[0], V: v, Time: r.Time}
			if len(r.Weights) > 0 {
				edge.Weight = r.Weights[i]
			}
			if s.opts.Mutual && !s.completes(edge.U, v) {
				declare(edge.U, v)
			} else {
				pass(edge)
			}
		}
	}
	declare(labels[1+joined:]...)
	return s.stopped
}

// completes notes that u lists v, and reports whether that is new and v has listed u.
func (s *scanner) completes(u, v string) bool {
	completes := !s.listed[[2]string{u, v}] && s.listed[[2]string{v, u}]
	s.listed[[2]string{u, v}] = true
	return completes
}

func (s *scanner) label(line int, name string, side, column Side) (string, error) {
	roster := s.opts.Roster
	if roster == nil {
		return side.Label(s.respell.Apply(name)), nil
	}
	v, ok := s.respell.Find(roster, name, side, column)
	if !ok {
		return "", collect.NotOn(roster, line, name, side)
	}
	return roster.Label(v), nil
}
