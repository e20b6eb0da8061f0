package parse

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

type pajek struct {
	*parser
	line           int // of *Vertices
	vertices, left int // left is 0 unless the network is two-mode
	labels         map[int]string
	section        string
	linked         bool         // a section of edges has begun
	entries        int          // read from the current section
	counted        declarations // by a heading such as "*Edges 78"
	shift          int          // 1 if the vertex lines count from 0
}

// readPajek reads a network, ignoring the partitions and vectors that a project file adds to it.
func (p *parser) readPajek() (err error) {
	n := pajek{parser: p, labels: map[int]string{}}
	for words, ok := p.words(nil); ok && err == nil; words, ok = p.words(words) {
		if words[0][0] == '*' {
			err = n.startSection(strings.Fields(strings.ToLower(string(trim(p.In.Text)[1:]))))
		} else {
			err = n.readLine(words)
		}
	}
	switch {
	case err != nil:
		return err
	case n.line == 0:
		return errors.New("the file has no *Vertices line")
	case !n.linked:
		return errors.New("the file ends before any *Edges, *Arcs or *Matrix line; it is cut off")
	}
	err = n.endSection()
	for v := 1; v <= n.vertices && err == nil; v++ {
		err = p.emit(collect.Record{Kind: collect.Vertex, Names: [][]byte{n.name(v)}, Side: n.side(v), Line: n.line})
	}
	return err
}

func (n *pajek) startSection(words []string) (err error) {
	if err := n.endSection(); err != nil {
		return err
	}
	heading, previous := source.Row{Cells: words}, n.section
	switch n.section = heading.Cell(0); n.section {
	case "vertices":
		if previous == "partition" || previous == "vector" || previous == "permutation" || previous == "cluster" {
			n.section = previous
			return nil
		}
		return n.startVertices(heading)
	case "edges", "arcs", "links", "edgeslist", "arcslist", "matrix":
		if n.line == 0 {
			return n.errorf("*Vertices must come first")
		}
		if !n.linked {
			n.dropRepeatedLabels()
		}
		n.linked, n.entries, n.Undirected = true, 0, strings.HasPrefix(n.section, "edges")
		if len(words) == 2 && cell.IsDigits(words[1]) {
			n.counted.line = n.In.Number
			n.counted.edges, err = count(n.In.Number, words[1], "edges", core.MaxEdges)
		}
	case "network", "description", "partition", "vector", "permutation", "cluster":
	default:
		n.section = "remark" // such as *Date, unless lines follow it
	}
	return err
}

func (n *pajek) startVertices(heading source.Row) (err error) {
	if n.line != 0 {
		return n.errorf("a second network starts here; save each in a file of its own")
	}
	n.line = n.In.Number
	if n.vertices, err = count(n.line, heading.Cell(1), "vertices", core.MaxVertices); err == nil &&
		cell.IsDigits(heading.Cell(2)) {
		n.left, err = count(n.line, heading.Cell(2), "vertices in the first mode", n.vertices)
	}
	if err == nil && n.Bipartite && n.left == 0 {
		return n.errorf(`--bipartite needs a two-mode network, such as "*Vertices 32 18"`)
	}
	return err
}

// matrixShape returns the size of a *Matrix, whose columns start at vertex left+1.
func (n *pajek) matrixShape() (rows, columns int) {
	if n.left > 0 {
		return n.left, n.vertices - n.left
	}
	return n.vertices, n.vertices
}

func (n *pajek) endSection() error {
	counted := n.counted
	n.counted = declarations{}
	if counted.line > 0 && n.section != "matrix" && !strings.HasSuffix(n.section, "list") {
		return n.checkCount(counted.line, counted.edges, n.entries, "edges")
	}
	if rows, columns := n.matrixShape(); n.section == "matrix" {
		return n.checkCount(n.line, rows*columns, n.entries, "matrix entries")
	}
	return nil
}

func (n *pajek) readLine(words [][]byte) error {
	switch n.section {
	case "vertices":
		return n.readVertex(words)
	case "matrix":
		return n.readEntries(words)
	case "edges", "arcs", "links":
		if n.entries++; bytes.HasSuffix(words[0], []byte(":")) { // the number of a relation
			words = words[1:]
		}
		if len(words) < 2 {
			return n.errorf("an edge needs two vertex numbers")
		}
		if weight := cellAt(words, 2); cell.IsNumber(string(weight)) {
			return n.readList(words[:2], weight)
		}
		return n.readList(words[:2], nil)
	case "edgeslist", "arcslist":
		return n.readList(words, nil)
	case "remark":
		return n.errorf("%s is in a Pajek section that is not supported", text.Excerpt(n.In.Text))
	default:
		return nil
	}
}

// index parses a vertex number, and returns it counting from 1.
func (n *pajek) index(field []byte) (int, error) {
	v, err := strconv.Atoi(string(field))
	if err != nil || v < 1-n.shift || v > n.vertices-n.shift {
		return 0, n.errorf("%s is not a vertex number from %d to %d", text.Excerpt(field), 1-n.shift, n.vertices-n.shift)
	}
	return v + n.shift, nil
}

func (n *pajek) readVertex(words [][]byte) error {
	if n.entries++; n.entries == 1 && string(words[0]) == "0" {
		n.shift = 1
	}
	v, err := n.index(words[0])
	if err != nil || len(words) < 2 {
		return err
	}
	label := words[1]
	if quote := label[:1]; label[0] == '"' || label[0] == '\'' && bytes.Count(n.In.Text, quote) == 2 {
		_, rest, _ := bytes.Cut(n.In.Text, quote)
		var closed bool
		if label, _, closed = bytes.Cut(rest, quote); !closed {
			return n.errorf("a quotation mark is never closed")
		}
	}
	if label = trim(label); len(label) > 0 {
		n.labels[v] = string(label)
	}
	return nil
}

// dropRepeatedLabels falls back on numbers if the labels would merge two vertices.
func (n *pajek) dropRepeatedLabels() {
	type sided struct {
		core.Side
		label string
	}
	seen := map[sided]bool{}
	for v, label := range n.labels {
		other, isNumber := text.Number([]byte(label))
		place := int(other) + n.shift
		shadows := isNumber && place >= 1 && place <= n.vertices && n.labels[place] == ""
		if shadows || seen[sided{n.side(v), label}] {
			n.Note("some vertices share a label, so all are named by their numbers")
			clear(n.labels)
			return
		}
		seen[sided{n.side(v), label}] = true
	}
}

func (n *pajek) readList(words [][]byte, weight []byte) error {
	u, err := n.index(words[0])
	for i := 1; i < len(words) && err == nil; i++ {
		var v int
		if v, err = n.index(bytes.TrimPrefix(words[i], []byte("-"))); err == nil {
			err = n.link(u, v, weight)
		}
	}
	return err
}

func (n *pajek) readEntries(words [][]byte) error {
	rows, columns := n.matrixShape()
	for _, entry := range toStrings(words) {
		if n.entries == rows*columns || !cell.IsNumber(entry) {
			return n.errorf("%s is not an entry of the %d by %d matrix", text.Excerpt(entry), rows, columns)
		}
		if !cell.IsZero(entry) {
			if err := n.link(1+n.entries/columns, 1+n.left+n.entries%columns, []byte(entry)); err != nil {
				return err
			}
		}
		n.entries++
	}
	return nil
}

func (n *pajek) link(u, v int, weight []byte) error {
	if n.side(v) != collect.Opposite(n.side(u)) {
		return n.errorf("vertices %d and %d are in the same mode of a two-mode network; "+
			"remove the second number from *Vertices", u, v)
	}
	if len(weight) == 0 && n.Selecting() {
		weight = []byte("1") // Pajek's default
	} else if string(weight) == "1" && !n.Selecting() {
		weight = nil
	}
	return n.emitValued(collect.Record{Kind: collect.Edge, Names: [][]byte{n.name(u), n.name(v)}, Side: n.side(u)}, weight)
}

func (n *pajek) side(v int) core.Side {
	switch {
	case n.left == 0:
		return core.NoSide
	case v <= n.left:
		return core.Left
	default:
		return core.Right
	}
}

func (n *pajek) name(v int) []byte {
	if label, ok := n.labels[v]; ok {
		return []byte(label)
	}
	return strconv.AppendInt(nil, int64(v-n.shift), 10)
}
