package parse

import "strconv"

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
			return p.errorf("expected a vertex number, found %s", excerpt(cellAt(words, i)))
		}
		ends[i], n.zero, n.highest = v, n.zero || v == 0, max(n.highest, v)
	}
	return p.emitNumbered(ends[0], ends[1], NoSide, cellAt(words, 2))
}

// declareNumbered emits the declared vertices.
func (p *parser) declareNumbered(n numbering) error {
	if n.zero && n.highest < n.declared {
		p.notice("the vertices are numbered from 0, not from 1")
		return p.declare(n.declared-1, NoSide, n.line)
	}
	if n.zero || n.highest > n.declared {
		p.notice("line %d declares %d vertices, but some edges name others; all were read", n.line, n.declared)
	}
	return p.declare(n.declared, NoSide, n.line)
}
