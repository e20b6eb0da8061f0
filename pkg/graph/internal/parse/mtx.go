package parse

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// matrixMarket is what the banner and the size line declare.
type matrixMarket struct {
	line                   int
	rows, columns, entries int
	symmetric, skew        bool
}

// readMatrixMarket reads a sparse or dense matrix. The rows and columns of one that is not square are two sides.
func (p *parser) readMatrixMarket() error {
	banner := ""
	if _, match := p.FindComment(matrixMarketBanner); match != nil {
		banner = strings.ToLower(match[1])
	}
	dense := strings.Contains(banner, "array")
	size := p.commentedSize()
	if content := p.Content; !dense && size.Line == 0 && len(content) > 0 && len(strings.Fields(content[0].Text)) == 2 {
		p.Note("the Matrix Market size line is missing, so this was read as an edge list")
		p.Account.Format = "edgelist"
		return p.readTable(nil)
	}
	m, err := p.readMatrixSize(size, dense)
	if err != nil {
		return err
	}
	m.symmetric = strings.Contains(banner, "symmetric") || strings.Contains(banner, "hermitian")
	m.skew = strings.Contains(banner, "skew")
	p.Undirected = m.symmetric || m.skew
	if m.rows != m.columns && !p.Bipartite {
		p.Bipartite = true
		p.Note("the matrix is not square, so its rows and columns are the two sides of a bipartite graph")
	}
	switch {
	case dense:
		err = p.readDenseEntries(m)
	case p.Bipartite:
		err = p.readSparseEntries(m, func(words [][]byte) error { return p.emitSidedEntry(m, words) })
	default:
		n := numbering{line: m.line, declared: m.rows}
		if err := p.readSparseEntries(m, func(words [][]byte) error { return p.emitBetween(&n, words) }); err != nil {
			return err
		}
		return p.declareNumbered(n)
	}
	if err == nil {
		err = p.declare(m.rows, p.FirstSide(), m.line)
	}
	if err != nil || !p.Bipartite {
		return err
	}
	return p.declare(m.columns, core.Right, m.line)
}

// commentedSize finds a size line that was made a comment, so that other tools would read an edge list.
func (p *parser) commentedSize() source.Row {
	content := p.Content
	at := slices.IndexFunc(p.Lines, func(l source.Line) bool { return len(content) > 0 && l.Number == content[0].Number })
	if at < 1 {
		return source.Row{}
	}
	above := p.Lines[at-1]
	size, first := strings.Fields(strings.TrimLeft(above.Text, "%#")), strings.Fields(content[0].Text)
	if len(size) != 3 || !cell.All(size, cell.IsDigits) || size[0] != size[1] || slices.Equal(size, first) ||
		!entriesWithin(content, size) {
		return source.Row{}
	}
	if len(first) == 3 && cell.All(first, cell.IsDigits) && entriesWithin(content[1:], first) {
		// The specification's own size line comes first, unless only the comment counts the entries.
		if counted := func(text string, n int) bool { return p.Complete && text == strconv.Itoa(n) }; !counted(size[2],
			len(content)) || counted(first[2], len(content)-1) {
			return source.Row{}
		}
	}
	return source.Row{Cells: size, Line: above.Number}
}

func entriesWithin(entries []source.Line, size []string) bool {
	rows := make(source.Rows, len(entries))
	for i, l := range entries {
		rows[i].Cells = strings.Fields(l.Text)
	}
	height, _ := strconv.Atoi(size[0])
	width, _ := strconv.Atoi(size[1])
	return layout.NumberedWithin(rows, 1, [2]int{height, width})
}

// fitsSizeLine reports whether three numbers with no banner above them give the size of the entries below.
func (p *parser) fitsSizeLine(size []string, pairs bool) bool {
	entries := p.Content[1:]
	declared, err := strconv.Atoi(size[2])
	if err != nil || len(entries) < 3 || !pairs && size[0] != size[1] || !entriesWithin(entries, size) {
		return false
	}
	if p.Complete {
		return declared == len(entries)
	}
	return !p.Live && declared >= len(entries) && !cell.IsEpoch(size[2])
}

// entryWords is words for a line that may be separated by commas instead.
func (p *parser) entryWords(words [][]byte) ([][]byte, bool) {
	words, ok := p.words(words)
	if ok && bytes.IndexByte(words[0], ',') > 0 {
		words = appendWords(words[:0], bytes.ReplaceAll(p.In.Text, []byte(","), []byte(" ")))
	}
	return words, ok
}

func (p *parser) readMatrixSize(size source.Row, dense bool) (m matrixMarket, err error) {
	if size.Line == 0 || dense {
		words, ok := p.entryWords(nil)
		if !ok {
			return m, errors.New("the file ends before the Matrix Market size line")
		}
		size = source.Row{Cells: toStrings(words), Line: p.In.Number}
	}
	m.line = size.Line
	if m.rows, err = count(m.line, size.Cell(0), "rows", core.MaxVertices); err != nil {
		return m, err
	}
	if m.columns, err = count(m.line, size.Cell(1), "columns", core.MaxVertices); err != nil {
		return m, err
	}
	if (p.Bipartite || m.rows != m.columns) && m.rows+m.columns > core.MaxVertices {
		return m, p.errorf("declares %d vertices, and the limit is %d", m.rows+m.columns, core.MaxVertices)
	}
	if !dense {
		m.entries, err = count(m.line, size.Cell(2), "entries", core.MaxEdges)
	}
	return m, err
}

func (p *parser) readSparseEntries(m matrixMarket, emit func(words [][]byte) error) error {
	found, narrowest, narrower := 0, 0, false
	for words, ok := p.entryWords(nil); ok; words, ok = p.entryWords(words) {
		if narrower = len(words) < narrowest; narrower || found == 0 {
			narrowest = len(words)
		}
		found++
		if err := emit(words); err != nil {
			return err
		}
	}
	if narrower {
		return p.errorf("the last entry is shorter than all the others; the file is cut off")
	}
	return p.checkCount(m.line, m.entries, found, "entries")
}

func (p *parser) emitSidedEntry(m matrixMarket, words [][]byte) error {
	u, err := p.index(words[0], m.rows)
	if err != nil {
		return err
	}
	v, err := p.index(cellAt(words, 1), m.columns)
	if err != nil {
		return err
	}
	return p.emitEntry(m, u, v, cellAt(words, 2))
}

// readDenseEntries goes down each column, from the diagonal if the matrix is symmetric.
func (p *parser) readDenseEntries(m matrixMarket) error {
	for v := 1; v <= m.columns; v++ {
		top := 1
		if m.skew {
			top = v + 1
		} else if m.symmetric {
			top = v
		}
		for u := top; u <= m.rows; u++ {
			words, ok := p.words(nil)
			if !ok {
				return text.ErrorAt(m.line, "declares a %d by %d matrix, but the file ends in column %d; it is cut off",
					m.rows, m.columns, v)
			}
			if entry := toStrings(words); !cell.All(entry, cell.IsNumber) || len(entry) > 2 {
				return p.errorf("expected one entry of the matrix, found %s", source.Row{Cells: entry})
			} else if cell.All(entry, cell.IsZero) {
				continue
			}
			if err := p.emitEntry(m, u, v, words[0]); err != nil {
				return err
			}
		}
	}
	if _, more := p.words(nil); more {
		return p.errorf("there are more entries than a %d by %d matrix holds", m.rows, m.columns)
	}
	return nil
}

func (p *parser) emitEntry(m matrixMarket, u, v int, value []byte) error {
	err := p.emitNumbered(u, v, p.FirstSide(), value)
	if err == nil && p.Bipartite && m.symmetric && m.rows == m.columns && u != v {
		return p.emitNumbered(v, u, core.Left, value)
	}
	return err
}
