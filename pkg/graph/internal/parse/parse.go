// Package parse reads graph files of every supported format as a sequence of records.
//
// It finds the format from the top of the input, and reads those that describe themselves. A table goes through
// three stages: package source gives its cells, layout says what they mean, and edges turns them into records.
package parse

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/own"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

type parser struct {
	*edges.Emitter
	*source.File

	slotsSeen int // the line up to which empty slots have been emitted
	digits    [2][]byte
}

// A Reader reads one kind of file into a sink.
type Reader func(io.Reader, reading.Flags, collect.Sink) (*reading.Account, error)

// Graph is the Reader of edges.
func Graph(r io.Reader, flags reading.Flags, sink collect.Sink) (*reading.Account, error) {
	return readWith(r, flags, sink, func(p *parser) error {
		format, err := own.Detect(p.In)
		if err != nil {
			return err
		}
		if format != nil && slices.Contains([]string{"", "tab", "\t", `\t`, "space", " "}, flags.Delimiter) {
			return p.readOwn(format, sink)
		}
		if err := p.look(); err != nil {
			return err
		}
		return p.readGraph()
	})
}

// Roster is the Reader of vertices: one to a line, or one column of a table.
func Roster(r io.Reader, flags reading.Flags, sink collect.Sink) (*reading.Account, error) {
	return readWith(r, flags, sink, func(p *parser) error { return p.readListing("roster", layout.Roster) })
}

// Caps is the Reader of caps, each of which is a vertex with one weight.
func Caps(r io.Reader, flags reading.Flags, sink collect.Sink) (*reading.Account, error) {
	return readWith(r, flags, sink, func(p *parser) error { return p.readListing("caps", layout.Caps) })
}

func readWith(r io.Reader, flags reading.Flags, sink collect.Sink, read func(*parser) error) (*reading.Account, error) {
	e, err := edges.NewEmitter(flags, sink)
	if err != nil {
		return nil, err
	}
	file, err := source.Open(r, flags, e.Account)
	if err != nil {
		return nil, err
	}
	err = read(&parser{Emitter: e, File: file})
	if line := file.In.GuessedAt; line > 0 {
		e.Note("line %d is not UTF-8 and was read as Windows-1252; if accents look wrong, name the --encoding", line)
	}
	e.Finish()
	// A failure to read outranks whatever was made of the missing input.
	return e.Account, cmp.Or(file.In.Err(), err)
}

func (p *parser) look() error {
	return p.Look(p.isDue, func(line int) error {
		p.slotsSeen = line
		return p.Emit(collect.Record{Kind: collect.Slot, Line: line})
	})
}

// isDue reports whether a live stream's reader may be waiting for a line.
func (p *parser) isDue(line string) bool {
	words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;:|\""+p.Delimiter, r) })
	if p.Header != "no" && layout.NamesEnds(words) || p.Header == "yes" && len(p.Content) == 1 {
		return false
	}
	if p.Live && p.Spell != nil && len(p.Content) == 1 && !slices.ContainsFunc(words, cell.IsNumber) &&
		!slices.ContainsFunc(p.Cells(line), p.Known) {
		return false // a title or a header, or else an error that the next line will not change
	}
	return len(words) >= 2 || p.Lists || p.Flags.Format == "adjlist"
}

func (p *parser) readListing(format string, find func(*source.File, reading.Flags, *reading.Account) (*source.Table, layout.Layout, error)) error {
	if err := p.look(); err != nil {
		return err
	}
	p.Account.Format = format
	t, l, err := find(p.File, p.Flags, p.Account)
	if err != nil {
		return err
	}
	return p.Read(t, l, edges.Hooks{})
}

func (p *parser) readGraph() (err error) {
	if p.Account.Format = p.Flags.Format; p.Flags.Format == "" && !p.Workbook {
		if p.Account.Format, err = p.detect(); err != nil {
			return err
		}
	}
	read, ok := map[string]func() error{
		"mtx": p.readMatrixMarket, "metis": p.readMETIS, "dimacs": p.readDIMACS, "pajek": p.readPajek,
		"gml": p.readGML, "graphml": p.readXML, "gexf": p.readXML, "json": p.readJSON,
		"preflib": p.readPrefLib, "sif": p.readSIF, "lgl": p.readLGL,
	}[p.Account.Format]
	switch {
	case !ok:
		return p.readTable(nil)
	case p.Times || p.Latest || p.NoEdge != nil || p.SkipLast > 0 || p.Workbook:
		return fmt.Errorf("this is read as a %s file, and only a table has times, sheets, --latest, "+
			"--skip-last and --no-edge; "+
			"leave edges out with --where", p.Account.Format)
	}
	return read()
}

// errorf reports a fault in the current line.
func (p *parser) errorf(format string, args ...any) error {
	return text.ErrorAt(p.In.Number, format, args...)
}

func (p *parser) emit(r collect.Record) error {
	r.Line = cmp.Or(r.Line, p.In.Number)
	return p.Emit(r)
}

func (p *parser) emitEdges(r collect.Record, field func(i, column int) string) error {
	r.Line = cmp.Or(r.Line, p.In.Number)
	return p.Select(r, field)
}

// emitValued emits an edge of a format that gives it at most one number. Any column's name means that one.
func (p *parser) emitValued(r collect.Record, value []byte) error {
	if len(value) > 0 && !p.Selecting() {
		p.NoteWeights()
	}
	return p.emitEdges(r, func(int, int) string { return string(value) })
}

// words returns the next line that is not blank or a comment, split at spaces.
func (p *parser) words(cells [][]byte) ([][]byte, bool) {
	for p.In.Next() {
		if line := trim(p.In.Text); len(line) > 0 &&
			(line[0] > '/' && line[0] != '`' || text.MarkOf(string(line)) == text.Unmarked) {
			return appendWords(cells[:0], line), true
		}
	}
	return nil, false
}

func trim(line []byte) []byte { return bytes.TrimFunc(line, text.IsSpace) }

func appendWords(cells [][]byte, line []byte) [][]byte {
	return slices.AppendSeq(cells, bytes.FieldsSeq(line))
}

func toStrings(cells [][]byte) []string {
	out := make([]string, len(cells))
	for i, word := range cells {
		out[i] = string(word)
	}
	return out
}

func cellAt(cells [][]byte, i int) []byte {
	if i < len(cells) {
		return cells[i]
	}
	return nil
}
