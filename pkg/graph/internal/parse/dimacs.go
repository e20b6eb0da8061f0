package parse

import (
	"errors"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A dimacs is what the problem line declares.
type dimacs struct {
	numbering
	edges int
	left  int // in PACE's "p ocr left right edges", the vertices up to this one are one side
}

// readDIMACS reads "p kind n m" and then "e u v" or "a u v w" lines. PACE files leave out the letter.
func (p *parser) readDIMACS() (err error) {
	var d dimacs
	for words, ok := p.words(nil); ok && err == nil; words, ok = p.words(words) {
		switch kind := words[0][0]; {
		case kind == 'c':
		case kind == 'p' && d.line == 0:
			d, err = p.problemLine(source.Row{Cells: toStrings(words[1:])})
		case d.line == 0:
			err = p.errorf(`expected the DIMACS problem line, such as "p edge 10 25"`)
		case kind == 'e' || kind == 'a':
			p.Undirected = kind == 'e'
			err = p.emitBetween(&d.numbering, words[1:])
		case kind-'0' <= 9 && d.left > 0:
			err = p.emitCrossing(d, words)
		case kind-'0' <= 9:
			p.Undirected = true
			err = p.emitBetween(&d.numbering, words)
		case len(words[0]) > 1 || kind == 'p':
			err = p.errorf("%s is not a DIMACS line", text.Excerpt(p.In.Text))
		default:
			p.Note("DIMACS lines that describe vertices, such as line %d, are ignored", p.In.Number)
		}
	}
	if err != nil {
		return err
	}
	if d.line == 0 {
		return errors.New("the file ends before the DIMACS problem line")
	}
	// Some of the colouring benchmarks count each edge twice and list it once.
	if p.Edges >= 100 && 2*p.Edges == d.edges {
		p.Note("line %d declares %d edges, exactly twice as many as are listed; it was taken to count both directions",
			d.line, d.edges)
	} else if err := p.checkCount(d.line, d.edges, p.Edges, "edges"); err != nil {
		return err
	}
	if d.left == 0 {
		return p.declareNumbered(d.numbering)
	}
	if err := p.declare(d.left, core.Left, d.line); err != nil {
		return err
	}
	return p.declareFrom(d.left+1, d.declared, core.Right, d.line)
}

var otherProblems = map[string]string{
	"cnf": "a CNF formula", "wcnf": "a weighted CNF formula", "sat": "a SAT formula", "hs": "a hypergraph", "htd": "a hypergraph",
}

// problemLine reads what follows the p: "kind n m", "n m" or "ocr left right m".
func (p *parser) problemLine(counts source.Row) (d dimacs, err error) {
	kind := counts.Cell(0)
	if what := otherProblems[kind]; what != "" {
		return d, p.errorf("this is %s, not a graph; write out the pairs that you want as an edge list", what)
	}
	if kind != "" && !cell.IsDigits(kind) {
		counts.Cells = counts.Cells[1:]
	}
	if d.line = p.In.Number; kind == "ocr" && len(counts.Cells) > 2 {
		if d.left, err = count(d.line, counts.Cell(0), "vertices", core.MaxVertices); err != nil {
			return d, err
		}
		counts.Cells = counts.Cells[1:]
	} else if p.Bipartite {
		return d, errors.New("a DIMACS file numbers all its vertices together, so --bipartite does not apply")
	}
	if d.declared, err = count(d.line, counts.Cell(0), "vertices", core.MaxVertices-d.left); err == nil {
		d.edges, err = count(d.line, counts.Cell(1), "edges", core.MaxEdges)
	}
	d.declared += d.left
	return d, err
}

// emitCrossing reads a line of PACE's "ocr". Its cutwidth track first lists the vertices in an order, one a line.
func (p *parser) emitCrossing(d dimacs, words [][]byte) error {
	u, err := p.index(words[0], d.declared)
	if err != nil || len(words) == 1 && p.Edges == 0 {
		return err
	}
	v, err := p.index(cellAt(words, 1), d.declared)
	if err != nil {
		return err
	}
	if min(u, v) > d.left || max(u, v) <= d.left {
		return p.errorf("vertices %d and %d are on the same side", u, v)
	}
	p.Undirected = true
	return p.emitNumbered(min(u, v), max(u, v), core.Left, nil)
}
