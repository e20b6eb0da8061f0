package parse

import (
	"strconv"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A numbering follows the vertex numbers of a file that declares how many there are. Some
// published files count from 0 or declare too few, and their edges are no less clear for it.
type numbering struct {
	line, declared int
	zero           bool // vertex 0 was seen
	highest        int
}

// emitBetween emits the edge between the two vertices that start words.
func (p *parser) emitBetween(n *numbering, words [][]byte) error {
	var ends [2]int
	for i := range ends {
		v, err := strconv.Atoi(string(cellAt(words, i)))
		if err != nil || v < 0 {
			return p.errorf("expected a vertex number, found %s", text.Excerpt(cellAt(words, i)))
		}
		ends[i], n.zero, n.highest = v, n.zero || v == 0, max(n.highest, v)
	}
	return p.emitNumbered(ends[0], ends[1], core.NoSide, cellAt(words, 2))
}

// declareNumbered emits the declared vertices.
func (p *parser) declareNumbered(n numbering) error {
	if n.zero && n.highest < n.declared {
		p.Note("the vertices are numbered from 0, not from 1")
		return p.declare(n.declared-1, core.NoSide, n.line)
	}
	if n.zero || n.highest > n.declared {
		p.Note("line %d declares %d vertices, but some edges name others; all were read", n.line, n.declared)
	}
	return p.declare(n.declared, core.NoSide, n.line)
}

func (p *parser) emitNumbered(u, v int, side core.Side, weight []byte) error {
	p.digits[0] = strconv.AppendInt(p.digits[0][:0], int64(u), 10)
	p.digits[1] = strconv.AppendInt(p.digits[1][:0], int64(v), 10)
	return p.emitValued(collect.Record{Kind: collect.Edge, Names: p.digits[:], Side: side}, weight)
}

// declare emits the vertices 1 to n. Formats call it last, so that a file which
// fails its own counts has cost no more memory than it has bytes.
func (p *parser) declare(n int, side core.Side, line int) error {
	return p.declareFrom(1, n, side, line)
}

func (p *parser) declareFrom(first, last int, side core.Side, line int) error {
	for v := first; v <= last; v++ {
		p.digits[0] = strconv.AppendInt(p.digits[0][:0], int64(v), 10)
		if err := p.emit(collect.Record{Kind: collect.Vertex, Names: p.digits[:1], Side: side, Line: line}); err != nil {
			return err
		}
	}
	return nil
}

// count parses a declared number of things, up to a limit.
func count(line int, field, things string, limit int) (int, error) {
	if !cell.IsDigits(field) {
		return 0, text.ErrorAt(line, "expected the number of %s, found %s; if the format is wrong, "+
			"name it with --format", things, text.Excerpt(field))
	}
	n, err := strconv.Atoi(field)
	if err != nil || n > limit {
		return 0, text.ErrorAt(line, "declares %.30s %s, and the limit is %d", field, things, limit)
	}
	return n, nil
}

// index parses a vertex number from 1 to n.
func (p *parser) index(field []byte, n int) (int, error) {
	v, err := strconv.Atoi(string(field))
	if err != nil || v < 1 || v > n {
		return 0, p.errorf("%s is not a vertex number from 1 to the declared %d", text.Excerpt(field), n)
	}
	return v, nil
}

// checkCount compares what was found with what line declared.
func (p *parser) checkCount(line, declared, found int, things string) error {
	if found < declared {
		return text.ErrorAt(line, "declares %d %s, but the file ends after %d; it is cut off, "+
			"or that line needs correcting", declared, things, found)
	}
	if found > declared {
		p.Note("line %d declares %d %s, but there are %d; all were read", line, declared, things, found)
	}
	return nil
}
