// Package parse reads graph files of every supported format as a sequence of records.
//
// It first samples the top of the input to settle the format and, for a table, its
// delimiter, header and columns. Where the evidence is clear it proceeds; where it has
// made a choice it leaves a notice; where two readings are both likely it stops and
// names the flag that decides.
package parse

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/own"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// Limits on what a file may declare or nest.
const (
	MaxVertices = core.MaxVertices
	MaxEdges    = core.MaxEdges
	MaxDepth    = 100
)

// Config mirrors graph.Options, which documents the fields that they share.
type Config struct {
	Name, Format, Encoding, Delimiter, Header, Comments string
	TimeColumn, Weights, ListSeparator, Sheet           string

	Columns, Where, NoEdge          []string
	Skip                            int
	Bipartite, Mutual, Times, Slots bool

	Lists   bool                   // adjacency lists are expected, perhaps of only a few vertices
	Listing bool                   // a roster or caps are expected
	Live    bool                   // look no further ahead than what has already arrived
	Known   func(name string) bool // whether a name is on the roster; nil without one
}

// plain reports whether the settings leave one of our own files as it is.
func (c Config) plain() bool {
	return c.Format+c.Delimiter+c.Header+c.Comments+c.Weights+c.ListSeparator == "" && c.Columns == nil && c.Where == nil && c.NoEdge == nil && !c.Bipartite
}

// Spelled reports whether the settings give a table's whole layout, so that none of it is guessed.
func (c Config) Spelled() bool {
	edges := c.Format == "edgelist" || c.Format == "csv"
	return c.Delimiter != "" && c.Header != "" &&
		(c.Format == "adjlist" || edges && c.Header == "no" || c.Columns != nil && (edges || c.Format == ""))
}

type (
	Side   = core.Side
	Record = collect.Record
	Sink   = collect.Sink
)

const (
	NoSide, Left, Right      = core.NoSide, core.Left, core.Right
	Edge, List, Vertex, Slot = collect.Edge, collect.List, collect.Vertex, collect.Slot
)

// Number is text.Number.
var Number = text.Number

// A Result says how the input was taken.
type Result struct {
	Format   string
	Notices  []string
	Verbatim bool // the file is one of ours, so names that look alike are meant to differ
	Weighted bool
	Filtered int      // pairs that Where left out
	Columns  []string // the first row of a roster with several columns, or the header of caps
}

type parser struct {
	Config
	selection
	in     *text.Lines
	sink   Sink
	result Result
	sample sample

	noticed       map[string]bool
	tallies       []*tally
	workbook      bool   // the input is a sheet, written out as CSV
	ownWeights    bool   // it is one of our files, with weights
	apostrophes   bool   // names are in single quotes
	decimalCommas bool   // 1,500 is one and a half
	undirected    bool   // the edges being read go both ways
	terminator    string // ends each line of a table
	dynamic       bool   // KONECT's weights are +1 to add an edge and -1 to remove it
	edges         int    // emitted so far
	slotsSeen     int    // the line up to which empty slots have been emitted
	record        Record
	digits        [2][]byte
	names         [2][]byte
}

// Run reads a graph file into sink.
func Run(r io.Reader, config Config, sink Sink) (Result, error) {
	return readWith(r, config, sink, (*parser).run)
}

func readWith(r io.Reader, config Config, sink Sink, read func(*parser) error) (Result, error) {
	p, err := open(r, config, sink)
	if err != nil {
		return Result{}, err
	}
	if c, ok := sink.(*collect.Collector); ok && config.plain() {
		format, err := own.Detect(p.in)
		if err != nil {
			return Result{}, err
		}
		if format != nil && !config.Listing && (!config.Mutual || !format.Undirected) {
			format.Lists = config.Lists
			p.result = Result{Format: "edgelist", Verbatim: true, Weighted: format.Weighted}
			return p.finish(format.Read(p.in, c))
		}
	}
	if err = p.takeSample(); err == nil {
		err = read(p)
	}
	return p.finish(err)
}

func open(r io.Reader, config Config, sink Sink) (p *parser, err error) {
	p = &parser{Config: config, sink: sink, noticed: map[string]bool{}}
	if p.selection, err = newSelection(config); err != nil {
		return nil, err
	}
	p.result.Weighted = p.weighing != nil
	if r, err = p.unpack(r); err != nil {
		return nil, err
	}
	if p.in, err = source.Open(r, p.Encoding); err != nil {
		return nil, err
	}
	for i := 0; i < config.Skip && p.in.Next(); {
		i++
	}
	return p, nil
}

// finish prefers a failure to read over whatever the parser made of the missing input.
func (p *parser) finish(err error) (Result, error) {
	if line := p.in.GuessedAt; line > 0 {
		p.notice("line %d is not UTF-8 and was read as Windows-1252; if accents look wrong, name the --encoding", line)
	}
	return p.result, cmp.Or(p.in.Err(), err)
}

func (p *parser) run() (err error) {
	if p.result.Format = p.Format; p.Format == "" {
		if p.result.Format, err = p.detect(); err != nil {
			return err
		}
	}
	read, ok := map[string]func() error{
		"mtx": p.readMatrixMarket, "metis": p.readMETIS, "dimacs": p.readDIMACS, "pajek": p.readPajek,
		"gml": p.readGML, "graphml": p.readXML, "gexf": p.readXML, "json": p.readJSON,
		"preflib": p.readPrefLib, "sif": p.readSIF, "lgl": p.readLGL,
	}[p.result.Format]
	switch {
	case !ok:
		err = p.readTable()
	case p.Times:
		err = fmt.Errorf("this is a %s file, and only edge lists have times", p.result.Format)
	case p.NoEdge != nil:
		err = fmt.Errorf("this is a %s file, and --no-edge is for a matrix written as a table; leave edges out with --where", p.result.Format)
	default:
		err = read()
	}
	p.noticeValues()
	p.noticeUnmet()
	if p.workbook && p.result.Format == "csv" {
		p.result.Format = "xlsx"
	}
	return err
}

// notice records one message of each kind.
func (p *parser) notice(format string, args ...any) {
	if !p.noticed[format] {
		p.noticed[format] = true
		p.result.Notices = append(p.result.Notices, fmt.Sprintf(format, args...))
	}
}

// errorf reports a fault in the current line.
func (p *parser) errorf(format string, args ...any) error {
	return errorAt(p.in.Number, format, args...)
}

func errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}

// excerpt quotes the start of a user's text for a message.
func excerpt[T string | []byte](s T) string {
	const most = 60
	if runes := []rune(string(s[:min(len(s), 4*most+4)])); len(runes) > most {
		return strconv.Quote(string(runes[:most]) + "...")
	}
	return strconv.Quote(string(s))
}

func (p *parser) emit(r Record) error {
	if r.Line == 0 {
		r.Line = p.in.Number
	}
	p.edges += max(len(r.Names)-1, 0)
	p.record = r
	if err := p.sink.Record(&p.record); err != nil || !p.Mutual || !p.undirected || r.Kind != Edge || r.Unjoined > 0 {
		return err
	}
	p.record.Names, p.record.Side = [][]byte{r.Names[1], r.Names[0]}, collect.Opposite(r.Side)
	return p.sink.Record(&p.record)
}

// firstSide is the side of the first column.
func (p *parser) firstSide() Side {
	if p.Bipartite {
		return Left
	}
	return NoSide
}

func (p *parser) emitNumbered(u, v int, side Side, weight []byte) error {
	p.digits[0] = strconv.AppendInt(p.digits[0][:0], int64(u), 10)
	p.digits[1] = strconv.AppendInt(p.digits[1][:0], int64(v), 10)
	return p.emitValued(Record{Kind: Edge, Names: p.digits[:], Side: side}, weight)
}

// declare emits the vertices 1 to n. Formats call it last, so that a file which
// fails its own counts has cost no more memory than it has bytes.
func (p *parser) declare(n int, side Side, line int) error { return p.declareFrom(1, n, side, line) }

func (p *parser) declareFrom(first, last int, side Side, line int) error {
	for v := first; v <= last; v++ {
		p.digits[0] = strconv.AppendInt(p.digits[0][:0], int64(v), 10)
		if err := p.emit(Record{Kind: Vertex, Names: p.digits[:1], Side: side, Line: line}); err != nil {
			return err
		}
	}
	return nil
}

// count parses a declared number of things, up to a limit.
func count(line int, field, things string, limit int) (int, error) {
	if !isDigits(field) {
		return 0, errorAt(line, "expected the number of %s, found %s; if the format is wrong, name it with --format", things, excerpt(field))
	}
	n, err := strconv.Atoi(field)
	if err != nil || n > limit {
		return 0, errorAt(line, "declares %.30s %s, and the limit is %d", field, things, limit)
	}
	return n, nil
}

// index parses a vertex number from 1 to n.
func (p *parser) index(field []byte, n int) (int, error) {
	v, err := strconv.Atoi(string(field))
	if err != nil || v < 1 || v > n {
		return 0, p.errorf("%s is not a vertex number from 1 to the declared %d", excerpt(field), n)
	}
	return v, nil
}

// checkCount compares what was found with what line declared.
func (p *parser) checkCount(line, declared, found int, things string) error {
	if found < declared {
		return errorAt(line, "declares %d %s, but the file ends after %d; it is cut off, or that line needs correcting", declared, things, found)
	}
	if found > declared {
		p.notice("line %d declares %d %s, but there are %d; all were read", line, declared, things, found)
	}
	return nil
}
