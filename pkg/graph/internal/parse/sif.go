package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// readSIF reads Cytoscape's "source type target...". Names may hold spaces if the file has any tab.
func (p *parser) readSIF() error {
	if err := p.BindTo("type"); err != nil {
		return err
	}
	tabbed := slices.ContainsFunc(p.Lines, func(l source.Line) bool { return strings.Contains(l.Text, "\t") })
	types := &edges.Tally{Name: "type"}
	p.Watch(types)
	for p.In.Next() {
		var cells [][]byte
		for word := range bytes.FieldsFuncSeq(p.In.Text, func(r rune) bool { return r == '\t' || r == ' ' && !tabbed }) {
			if word = trim(word); len(word) > 0 {
				cells = append(cells, word)
			}
		}
		switch {
		case len(cells) == 0 || text.MarkOf(string(trim(p.In.Text))) == text.Comment:
			continue
		case len(cells) == 2:
			return p.errorf("%s has a source and a type of edge but no target; if this is an edge list, "+
				"use --format edgelist", text.Excerpt(p.In.Text))
		case !tabbed && bytes.IndexByte(p.In.Text, '\t') >= 0:
			return p.errorf("this line has a tab, so in SIF the spaces above it would be parts of names; " +
				"use tabs or spaces throughout")
		}
		kind := cellAt(cells, 1)
		if len(cells) > 1 {
			types.Add(string(kind))
			cells = slices.Delete(cells, 1, 2)
		}
		if err := p.emitEdges(collect.Record{Kind: collect.List, Names: cells, Side: p.FirstSide()},
			func(int, int) string { return string(kind) }); err != nil {
			return err
		}
	}
	return nil
}

var lglHeading = regexp.MustCompile(`^#\s+(\S+)\s*$`)

// looksLikeLGL reports whether one-word comments head rows that are not pairs of the same kind of name.
func (p *parser) looksLikeLGL() bool {
	heads, pairs := map[string]bool{}, true
	for i, l := range p.Lines {
		if match := lglHeading.FindStringSubmatch(l.Text); match != nil {
			heads[match[1]] = true
		} else if i == 0 || strings.HasPrefix(l.Text, "#") {
			return false
		}
	}
	recurs := false
	for _, l := range p.Content {
		words := strings.Fields(l.Text)
		if len(words) == 0 || len(words) > 2 || len(words) == 2 && !cell.IsNumber(words[1]) ||
			len(words) == 1 && strings.ContainsAny(l.Text, ",;|:") {
			return false
		}
		pairs, recurs = pairs && len(words) == 2 && cell.IsDigits(words[0]) == cell.IsDigits(words[1]),
			recurs || heads[words[0]]
	}
	return recurs && len(heads) > 1 || !pairs && (len(heads) > 1 || len(strings.Fields(p.Content[0].Text)) == 1)
}

// readLGL reads "# vertex" and then a line for each neighbour, perhaps with a weight.
func (p *parser) readLGL() (err error) {
	var head []byte
	p.Undirected = true
	for err == nil && p.In.Next() {
		line := trim(p.In.Text)
		name, heading := bytes.CutPrefix(line, []byte("#"))
		switch words := appendWords(nil, name); {
		case len(line) == 0:
		case heading && len(words) == 1:
			head = bytes.Clone(words[0])
			err = p.emit(collect.Record{Kind: collect.Vertex, Names: [][]byte{head}, Side: p.FirstSide()})
		case heading || head == nil || len(words) > 2 || len(words) == 2 && !cell.IsNumber(string(words[1])):
			err = p.errorf(`expected LGL's "# vertex", or below it a neighbour and perhaps a weight, found %s`,
				text.Excerpt(line))
		default:
			err = p.emitValued(collect.Record{Kind: collect.Edge, Names: [][]byte{head, words[0]}, Side: p.FirstSide()},
				cellAt(words, 1))
		}
	}
	return err
}
