package parse

import (
	"regexp"
	"strconv"
	"strings"
)

// declarations are the counts that comments above an edge list give.
type declarations struct {
	line, edges int
	vertices    [2]int // numbered from 1, on each side
}

var (
	snapCounts   = regexp.MustCompile(`(?i)^#\s*Nodes:\s*(\d+),?\s+Edges:\s*(\d+)`)
	ownCounts    = regexp.MustCompile(`^# billboard graph v\d+: (\d+) vertices, (\d+) edges`)
	konectCounts = regexp.MustCompile(`^%\s*(\d+)\s+(\d+)(?:\s+(\d+))?[\s\d]*$`)
)

func (p *parser) readDeclarations(t *table) (d declarations, err error) {
	if p.result.Format == "konect" {
		return p.readKONECTBanner(t)
	}
	d = t.counted
	for _, pattern := range []*regexp.Regexp{snapCounts, ownCounts} {
		if line, match := p.findComment(pattern); match != nil {
			d.line = line
			if _, err = count(line, match[1], "vertices", MaxVertices); err == nil {
				d.edges, err = count(line, match[2], "edges", MaxEdges)
			}
		}
	}
	return d, err
}

// readKONECTBanner reads "% bip unweighted" and "% edges left right".
func (p *parser) readKONECTBanner(t *table) (d declarations, err error) {
	if _, match := p.findComment(konectBanner); match != nil {
		p.Bipartite, p.undirected = p.Bipartite || match[1] == "bip", match[1] != "asym"
		if p.dynamic = strings.Contains(match[2], "dynamic"); p.dynamic && !p.Slots {
			p.notice("removals are ignored: every edge that ever existed counts")
		}
	}
	line, match := p.findComment(konectCounts)
	if match == nil {
		return d, nil
	}
	d.line = line
	if d.edges, err = count(line, match[1], "edges", MaxEdges); err != nil {
		return d, err
	}
	for side, field := range match[2:] {
		if field != "" {
			if d.vertices[side], err = count(line, field, "vertices", MaxVertices); err != nil {
				return d, err
			}
		}
	}
	if !p.Bipartite {
		n := max(d.vertices[0], d.vertices[1])
		d.vertices = [2]int{n, n}
	}
	if !numberedWithin(t.rows, 1, d.vertices) { // then the counts do not say which vertices there are
		d.vertices = [2]int{}
	}
	return d, nil
}

func numberedWithin(rows []row, least int, most [2]int) bool {
	return all(rows, func(r row) bool {
		u, okU := Number([]byte(r.cell(0)))
		v, okV := Number([]byte(r.cell(1)))
		return okU && okV && int(min(u, v)) >= least && int(u) <= most[0] && int(v) <= most[1]
	})
}

func (p *parser) checkDeclarations(t *table, d declarations) error {
	if d.line == 0 {
		return p.checkCountRow(t)
	}
	if err := p.checkCount(d.line, d.edges, p.edges, "edges"); err != nil {
		return err
	}
	if err := p.declare(d.vertices[0], p.firstSide(), d.line); err != nil || !p.Bipartite {
		return err
	}
	return p.declare(d.vertices[1], Right, d.line)
}

// takeCounts removes "n m", on one line or two, or "n" alone, from above numbered edges whose rows are all wider.
func (p *parser) takeCounts(t *table) (bool, error) {
	if p.Header != "" || p.Lists || p.result.Format != "" && p.result.Format != "edgelist" || len(t.rows) < 4 {
		return false, nil
	}
	counts, body := t.rows[0].cells, t.rows[1:]
	if len(counts) == 1 && len(body[0].cells) == 1 {
		counts, body = []string{counts[0], body[0].cell(0)}, body[1:]
	}
	if len(counts) > 2 || !all(counts, isDigits) || len(widthsOf(body)) > 1 || len(body[0].cells) <= len(t.rows[0].cells) {
		return false, nil
	}
	line := t.rows[0].line
	n, plain := Number([]byte(counts[0]))
	if closed, _ := closure(t.rows); closed || !plain || !numberedWithin(body, 0, [2]int{int(n), int(n)}) {
		return false, nil
	}
	if len(counts) == 2 {
		m, err := count(line, counts[1], "edges", MaxEdges)
		if err != nil {
			return false, err
		}
		if m < len(body) {
			return false, nil
		}
		t.counted = declarations{line: body[0].line - 1, edges: m}
	}
	p.notice("line %d (%s) was read as the size of the graph, and only vertices with edges are kept", line, t.rows[0])
	t.start, t.rows = body[0].line-1, body
	return true, nil
}

// checkCountRow catches a first row "n m" that counts the vertices and edges after it.
func (p *parser) checkCountRow(t *table) error {
	if len(t.rows) < 4 || len(t.rows[0].cells) != 2 || p.Header != "" || len(t.header.cells) > 0 || p.Lists || p.result.Verbatim {
		return nil
	}
	first := t.rows[0]
	n, err := strconv.Atoi(first.cell(0))
	if counts := err == nil && first.cell(1) == strconv.Itoa(p.edges-1) && numberedWithin(t.rows[1:], 0, [2]int{n, n}); !counts {
		return nil
	}
	if p.edges-1 > n || p.edges > 100 {
		return doubtAt(first.line, first.String()+" could be an edge, or the numbers of vertices and edges",
			readAs("an edge", "--header", "no"), readAs("counts", "--skip", strconv.Itoa(first.line)))
	}
	p.notice("line %d (%s) was read as an edge; if it counts the vertices and edges, use --skip %d", first.line, first, first.line)
	return nil
}
