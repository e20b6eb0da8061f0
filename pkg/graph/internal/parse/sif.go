package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// readSIF reads Cytoscape's "source type target...". Names may hold spaces if the file has any tab.
func (p *parser) readSIF() error {
	if err := p.bindTo("type"); err != nil {
		return err
	}
	tabbed := slices.ContainsFunc(p.sample.lines, func(l line) bool { return strings.Contains(l.text, "\t") })
	types := newTally("type", 0)
	if !p.selecting() {
		p.tallies = append(p.tallies, types)
	}
	for p.in.Next() {
		var cells [][]byte
		for cell := range bytes.FieldsFuncSeq(p.in.Text, func(r rune) bool { return r == '\t' || r == ' ' && !tabbed }) {
			if cell = trim(cell); len(cell) > 0 {
				cells = append(cells, cell)
			}
		}
		switch {
		case len(cells) == 0 || markOf(trim(p.in.Text)) == comment:
			continue
		case len(cells) == 2:
			return p.errorf("%s has a source and a type of edge but no target; if this is an edge list, use --format edgelist", excerpt(p.in.Text))
		case !tabbed && bytes.IndexByte(p.in.Text, '\t') >= 0:
			return p.errorf("this line has a tab, so in SIF the spaces above it would be parts of names; use tabs or spaces throughout")
		}
		kind := cellAt(cells, 1)
		if len(cells) > 1 {
			types.add(kind)
			cells = slices.Delete(cells, 1, 2)
		}
		if err := p.emitEdges(Record{Kind: List, Names: cells, Side: p.firstSide()}, func(int, int) string { return string(kind) }); err != nil {
			return err
		}
	}
	return nil
}

var lglHeading = regexp.MustCompile(`^#\s+(\S+)\s*$`)

// looksLikeLGL reports whether one-word comments head rows that are not pairs of the same kind of name.
func (p *parser) looksLikeLGL() bool {
	heads, pairs := map[string]bool{}, true
	for i, l := range p.sample.lines {
		if match := lglHeading.FindStringSubmatch(l.text); match != nil {
			heads[match[1]] = true
		} else if i == 0 || strings.HasPrefix(l.text, "#") {
			return false
		}
	}
	recurs := false
	for _, l := range p.sample.content {
		words := strings.Fields(l.text)
		if len(words) == 0 || len(words) > 2 || len(words) == 2 && !isNumber(words[1]) || len(words) == 1 && strings.ContainsAny(l.text, ",;|:") {
			return false
		}
		pairs, recurs = pairs && len(words) == 2 && isDigits(words[0]) == isDigits(words[1]), recurs || heads[words[0]]
	}
	return recurs && len(heads) > 1 || !pairs && (len(heads) > 1 || len(strings.Fields(p.sample.content[0].text)) == 1)
}

// readLGL reads "# vertex" and then a line for each neighbour, perhaps with a weight.
func (p *parser) readLGL() (err error) {
	var head []byte
	p.undirected = true
	for err == nil && p.in.Next() {
		text := trim(p.in.Text)
		name, heading := bytes.CutPrefix(text, []byte("#"))
		switch words := appendWords(nil, name); {
		case len(text) == 0:
		case heading && len(words) == 1:
			head = bytes.Clone(words[0])
			err = p.emit(Record{Kind: Vertex, Names: [][]byte{head}, Side: p.firstSide()})
		case heading || head == nil || len(words) > 2 || len(words) == 2 && !isNumber(string(words[1])):
			err = p.errorf(`expected LGL's "# vertex", or below it a neighbour and perhaps a weight, found %s`, excerpt(text))
		default:
			err = p.emitValued(Record{Kind: Edge, Names: [][]byte{head, words[0]}, Side: p.firstSide()}, cellAt(words, 1))
		}
	}
	return err
}
