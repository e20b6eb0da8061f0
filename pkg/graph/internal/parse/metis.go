package parse

import (
	"errors"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// metis is the header line "n m [fmt [ncon]]".
type metis struct {
	line, vertices, edges int
	lead, step            int // words before a line's neighbours, and words for each neighbour
}

func parseMETISHeader(line int, words []string) (m metis, err error) {
	header := source.Row{Cells: words}
	m.line, m.step = line, 1
	if m.vertices, err = count(line, header.Cell(0), "vertices", core.MaxVertices); err != nil {
		return m, err
	}
	if m.edges, err = count(line, header.Cell(1), "edges", core.MaxEdges/2); err != nil {
		return m, err
	}
	code := "000" + header.Cell(2)
	if strings.Trim(code, "01") != "" || len(code) > 6 || len(words) > 4 {
		return m, text.ErrorAt(line, "%s is not a METIS header; if the format is wrong, name it with --format", header)
	}
	code = code[len(code)-3:] // vertex sizes, vertex weights, edge weights
	weights := int(code[1] - '0')
	if len(words) == 4 && weights > 0 {
		weights, err = count(line, words[3], "vertex weights", 1000)
		weights = max(weights, 1) // METIS takes 0 as it does no number
	}
	m.lead, m.step = int(code[0]-'0')+weights, 1+int(code[2]-'0')
	return m, err
}

// fitsMETIS reports whether the sampled lines, taken as the lists of vertices 1, 2 and so on,
// agree with the first line and with each other. An edge list all but never does.
func (p *parser) fitsMETIS(named bool) bool {
	first := p.Content[0]
	m, err := parseMETISHeader(first.Number, strings.Fields(first.Text))
	if err != nil {
		return named && strings.Contains(err.Error(), "limit")
	}
	listed, widths, u := map[[2]int]bool{}, map[int]bool{}, 0
	for _, l := range p.Lines {
		words := strings.Fields(l.Text)
		if l.Number <= first.Number || strings.HasPrefix(l.Text, "%") {
			continue
		}
		if u++; len(words) == 0 {
			continue
		}
		widths[len(words)] = true
		for i := m.lead; i < len(words); i += m.step {
			v, err := strconv.Atoi(words[i])
			if err != nil || v < 1 || v > m.vertices || u > m.vertices || v == u {
				return named && len(widths) > 2
			}
			listed[[2]int{u, v}] = true
		}
	}
	mutual := 0
	for pair := range listed {
		if listed[[2]int{pair[1], pair[0]}] {
			mutual++
		} else if pair[1] <= u {
			return named && len(widths) > 2
		}
	}
	whole := u >= m.vertices && mutual == 2*m.edges && mutual > 0
	return whole || len(widths) > 1 && (named || mutual > 0) || mutual > 20 || len(widths) > 2 && !p.Complete && !p.Live ||
		named && len(widths) == 0 && u > 0
}

// readMETIS reads one line of neighbours for each vertex. A blank line is an isolated vertex.
func (p *parser) readMETIS() error {
	if p.Bipartite {
		return errors.New("a METIS file numbers all its vertices together, so --bipartite does not apply")
	}
	words, ok := p.words(nil)
	if !ok {
		return errors.New("the file ends before the METIS header")
	}
	m, err := parseMETISHeader(p.In.Number, toStrings(words))
	if err != nil {
		return err
	}
	if m.step > 1 {
		p.NoteWeights()
	}
	u := 0
	for p.In.Next() {
		words = appendWords(words[:0], p.In.Text)
		if len(words) > 0 && words[0][0] == '%' || len(words) == 0 && u == m.vertices {
			continue
		}
		if u++; u > m.vertices {
			return p.errorf("there are more lines than the %d vertices that the METIS header declares; "+
				"if this is an edge list, use --format edgelist", m.vertices)
		}
		if err := p.emitMETISList(m, u, words); err != nil {
			return err
		}
	}
	// Editors strip blank lines from the end, which loses nothing if every edge has been seen.
	if p.Edges != 2*m.edges {
		if err := p.checkCount(m.line, m.vertices, u, "vertices"); err != nil {
			return err
		}
	}
	if err := p.checkCount(m.line, 2*m.edges, p.Edges, "edge ends"); err != nil || u == m.vertices {
		return err
	}
	return p.declare(m.vertices, core.NoSide, m.line)
}

func (p *parser) emitMETISList(m metis, u int, words [][]byte) error {
	if len(words) > 0 && (len(words) < m.lead || (len(words)-m.lead)%m.step != 0) {
		return p.errorf("a weight that the METIS header declares is missing")
	}
	list := [][]byte{strconv.AppendInt(nil, int64(u), 10)}
	for i := m.lead; i < len(words); i += m.step {
		v, err := p.index(words[i], m.vertices)
		if err != nil {
			return err
		}
		name := words[i]
		if _, plain := text.Number(name); !plain {
			name = strconv.AppendInt(nil, int64(v), 10)
		}
		list = append(list, name)
	}
	return p.emitEdges(collect.Record{Kind: collect.List, Names: list}, func(i, _ int) string {
		if m.step == 1 {
			return ""
		}
		return string(words[m.lead+2*i-1])
	})
}
