package parse

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/own"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// readOwn reads one of our own files. Only flags that pick from it send it through the stages of a table.
func (p *parser) readOwn(format *own.Format, sink collect.Sink) error {
	format.Lists, p.Verbatim, p.In.Verbatim, p.Undirected = p.Lists, true, true, format.Undirected
	p.Account.Format = "edgelist"
	picks := p.Selecting() || p.Flags.Columns != nil || p.NoEdge != nil || p.Bipartite || p.Latest || p.SkipLast > 0 ||
		p.ListSeparator != "" || p.Flags.Format == "adjlist"
	if c, ok := sink.(*collect.Collector); ok && !picks && (!p.Mutual || !p.Undirected) && p.Comments != "no" {
		p.Weighted = format.Weighted
		return format.Read(p.In, c)
	}
	if format.Weighted {
		p.WeighBy("3")
	}
	if err := p.look(); err != nil {
		return err
	}
	p.Bipartite = p.Bipartite && !slices.ContainsFunc(p.Lines,
		func(l source.Line) bool { return ownSide.MatchString(l.Text) })
	check := func(r source.Row) error { return format.Check(r.Line, r.Text, r.Cells) }
	if p.Flags.Format == "adjlist" {
		p.Account.Format, check = "adjlist", nil
	}
	if err := p.readTable(check); err != nil {
		return err
	}
	return p.checkCount(1, max(format.Edges, p.Edges), p.Edges, "edges")
}

var (
	ownSide      = regexp.MustCompile(`^(` + own.VertexComment + `)?"\((left|right)\) `)
	snapCounts   = regexp.MustCompile(`(?i)^#\s*Nodes:\s*(\d+),?\s+Edges:\s*(\d+)`)
	konectCounts = regexp.MustCompile(`^%\s*(\d+)\s+(\d+)(?:\s+(\d+))?[\s\d]*$`)
)

// readTable reads an edge list, a sheet of choices, an adjacency list or a matrix.
func (p *parser) readTable(check func(source.Row) error) error {
	t, konect := p.Table(), p.Account.Format == "konect"
	if _, match := p.FindComment(konectBanner); konect && match != nil {
		p.Bipartite, p.Undirected = p.Bipartite || match[1] == "bip", match[1] != "asym"
		if strings.Contains(match[2], "dynamic") && p.Slots {
			check = refuseRemoval
		} else if strings.Contains(match[2], "dynamic") {
			p.Note("removals are ignored: every edge that ever existed counts")
		}
	}
	l, err := p.FindLayout(t)
	if err != nil {
		return err
	}
	d, err := p.declarations(l)
	if err == nil {
		err = p.Read(t, l, edges.Hooks{SlotsSeen: p.slotsSeen, Check: check})
	}
	if p.Account.Format = formatOf(t, l, p.Account.Format); err != nil || p.Verbatim {
		return err
	}
	if p.Layout = l.Flags(t); l.Shape == layout.Pairs && l.Header.Rows != nil {
		p.Account.Columns = []string{l.Header.Name(l.Who[0]), l.Header.Name(l.Targets[0])}
	}
	if d.line == 0 {
		return p.checkCountRow(l)
	}
	if err := p.checkCount(d.line, d.edges, p.Edges, "edges"); err != nil {
		return err
	}
	if err := p.declare(d.vertices[0], p.FirstSide(), d.line); err != nil || !p.Bipartite {
		return err
	}
	return p.declare(d.vertices[1], core.Right, d.line)
}

func refuseRemoval(r source.Row) error {
	if r.Cell(2) == "-1" {
		return text.ErrorAt(r.Line, "this is a deletion, and edges can only be added")
	}
	return nil
}

func formatOf(t *source.Table, l layout.Layout, announced string) string {
	sheet := t.Extension() == ".csv" || t.Delimiter == "\t" && l.Header.Rows != nil && !l.Header.Commented
	switch {
	case l.Shape > layout.Choices:
		return l.Shape.Format()
	case t.Workbook:
		return "xlsx"
	case announced == "" && (sheet || t.Delimiter == "," || t.Delimiter == ";"):
		return "csv"
	}
	return cmp.Or(announced, "edgelist")
}

// declarations are the counts that stand above an edge list.
type declarations struct {
	line, edges int
	vertices    [2]int // numbered from 1, on each side
}

// declarations reads SNAP's "# Nodes: n Edges: m" and KONECT's "% edges left right".
func (p *parser) declarations(l layout.Layout) (d declarations, err error) {
	if l.Declared > 0 {
		d = declarations{line: l.Titles, edges: l.Declared}
	}
	if line, match := p.FindComment(snapCounts); match != nil && !p.Verbatim && l.Shape != layout.Grid {
		_, err = count(line, match[1], "vertices", core.MaxVertices)
		edges, tooMany := count(line, match[2], "edges", core.MaxEdges)
		return declarations{line: line, edges: edges}, cmp.Or(err, tooMany)
	}
	line, match := p.FindComment(konectCounts)
	if match == nil || p.Account.Format != "konect" {
		return d, nil
	}
	d.line = line
	d.edges, err = count(line, match[1], "edges", core.MaxEdges)
	for side := 0; side < 2 && err == nil; side++ {
		d.vertices[side], err = count(line, cmp.Or(match[2+side], "0"), "vertices", core.MaxVertices)
	}
	if n := max(d.vertices[0], d.vertices[1]); !p.Bipartite {
		d.vertices = [2]int{n, n}
	}
	if !layout.NumberedWithin(l.Sample, 1, d.vertices) { // then the counts do not say which vertices there are
		d.vertices = [2]int{}
	}
	return d, err
}

// checkCountRow catches a first row "n m" that counts the vertices and edges after it.
func (p *parser) checkCountRow(l layout.Layout) error {
	if len(l.Sample) < 4 || len(l.Sample[0].Cells) != 2 || p.Header != "" || l.Header.Rows != nil || p.Lists ||
		l.Shape == layout.Grid {
		return nil
	}
	first := l.Sample[0]
	n, err := strconv.Atoi(first.Cell(0))
	if counts := err == nil && first.Cell(1) == strconv.Itoa(p.Edges-1) &&
		layout.NumberedWithin(l.Sample[1:], 0, [2]int{n, n}); !counts {
		return nil
	}
	if p.Edges-1 > n || p.Edges > 100 {
		return reading.DoubtAt(first.Line, first.String()+" could be an edge, or the numbers of vertices and edges",
			reading.As("an edge", "--header", "no"), reading.As("counts", "--skip", strconv.Itoa(first.Line)))
	}
	p.Note("line %d (%s) was read as an edge; if it counts the vertices and edges, use --skip %d", first.Line, first,
		first.Line)
	return nil
}
