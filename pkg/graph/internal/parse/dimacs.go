package parse

import "errors"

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
			d, err = p.problemLine(row{cells: toStrings(words[1:])})
		case d.line == 0:
			err = p.errorf(`expected the DIMACS problem line, such as "p edge 10 25"`)
		case kind == 'e' || kind == 'a':
			p.undirected = kind == 'e'
			err = p.emitBetween(&d.numbering, words[1:])
		case kind-'0' <= 9 && d.left > 0:
			err = p.emitCrossing(d, words)
		case kind-'0' <= 9:
			p.undirected = true
			err = p.emitBetween(&d.numbering, words)
		case len(words[0]) > 1 || kind == 'p':
			err = p.errorf("%s is not a DIMACS line", excerpt(p.in.Text))
		default:
			p.notice("DIMACS lines that describe vertices, such as line %d, are ignored", p.in.Number)
		}
	}
	if err != nil {
		return err
	}
	if d.line == 0 {
		return errors.New("the file ends before the DIMACS problem line")
	}
	// Some of the colouring benchmarks count each edge twice and list it once.
	if p.edges >= 100 && 2*p.edges == d.edges {
		p.notice("line %d declares %d edges, exactly twice as many as are listed; it was taken to count both directions", d.line, d.edges)
	} else if err := p.checkCount(d.line, d.edges, p.edges, "edges"); err != nil {
		return err
	}
	if d.left == 0 {
		return p.declareNumbered(d.numbering)
	}
	if err := p.declare(d.left, Left, d.line); err != nil {
		return err
	}
	return p.declareFrom(d.left+1, d.declared, Right, d.line)
}

var otherProblems = map[string]string{
	"cnf": "a CNF formula", "wcnf": "a weighted CNF formula", "sat": "a SAT formula", "hs": "a hypergraph", "htd": "a hypergraph",
}

// problemLine reads what follows the p: "kind n m", "n m" or "ocr left right m".
func (p *parser) problemLine(counts row) (d dimacs, err error) {
	kind := counts.cell(0)
	if what := otherProblems[kind]; what != "" {
		return d, p.errorf("this is %s, not a graph; write out the pairs that you want as an edge list", what)
	}
	if kind != "" && !isDigits(kind) {
		counts.cells = counts.cells[1:]
	}
	if d.line = p.in.Number; kind == "ocr" && len(counts.cells) > 2 {
		if d.left, err = count(d.line, counts.cell(0), "vertices", MaxVertices); err != nil {
			return d, err
		}
		counts.cells = counts.cells[1:]
	} else if p.Bipartite {
		return d, errors.New("a DIMACS file numbers all its vertices together, so --bipartite does not apply")
	}
	if d.declared, err = count(d.line, counts.cell(0), "vertices", MaxVertices-d.left); err == nil {
		d.edges, err = count(d.line, counts.cell(1), "edges", MaxEdges)
	}
	d.declared += d.left
	return d, err
}

// emitCrossing reads a line of PACE's "ocr". Its cutwidth track first lists the vertices in an order, one a line.
func (p *parser) emitCrossing(d dimacs, words [][]byte) error {
	u, err := p.index(words[0], d.declared)
	if err != nil || len(words) == 1 && p.edges == 0 {
		return err
	}
	v, err := p.index(cellAt(words, 1), d.declared)
	if err != nil {
		return err
	}
	if min(u, v) > d.left || max(u, v) <= d.left {
		return p.errorf("vertices %d and %d are on the same side", u, v)
	}
	p.undirected = true
	return p.emitNumbered(min(u, v), max(u, v), Left, nil)
}
