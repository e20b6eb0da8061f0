package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// ownBanner opens the files that pkg/graph writes. Version 2 has a weight after each edge.
var ownBanner = regexp.MustCompile(`^# billboard (graph|lists) v(\d+)`)

// takeBanner notes whether the first line marks the file as one of ours, in which nothing is guessed.
func (p *parser) takeBanner(l line) error {
	match := ownBanner.FindStringSubmatch(l.text)
	switch {
	case match == nil:
	case match[2] != "1" && match[2] != "2":
		return errorAt(l.number, "this file has version %s and needs a newer billboard", match[2])
	case p.Delimiter == "" || p.sampleDelimiter() == "" || p.sampleDelimiter() == "\t":
		p.in.Verbatim, p.result.Verbatim = true, true
		p.undirected = match[1] == "graph"
		if p.ownWeights = match[2] == "2"; p.ownWeights {
			p.weighing, p.result.Weighted = &weighing{column: "3"}, true
		}
	}
	return nil
}

// checkOwnRow refuses a row of some other layout, pasted below our banner.
func (p *parser) checkOwnRow(t *table, cells [][]byte) error {
	text, width := trim(p.in.Text), 2
	if p.ownWeights {
		width = 3
	}
	tabs := bytes.Count(text, []byte("\t"))
	if len(cells) == width && tabs > 0 && (tabs >= width-1 || t.delimiter != "") {
		return nil
	}
	r := row{cells: toStrings(cells)}
	foreign := tabs == 0 && slices.ContainsFunc(r.cells[:min(len(cells), 2)], func(cell string) bool {
		return strings.ContainsAny(cell, ",;|") && !bytes.Contains(text, []byte(`"`+cell+`"`))
	})
	numbered := len(cells) > width && all(r.cells[2:], isNumber) && (tabs == 0 || tabs >= len(cells)-1) &&
		len(t.rows) > 0 && len(cells) == len(t.rows[0].cells)
	if !foreign && (len(cells) == width && tabs == 0 || len(cells) == 1 && p.Lists || numbered) {
		return nil
	}
	return p.errorf("%s is not %s with a tab between, as the file's first line promises; quote any label that holds a space, or remove that first line if the file has another layout",
		excerpt(text), map[int]string{2: "two labels", 3: "two labels and a weight"}[width])
}

// hasOwnSides reports whether one of our files has the sides in its labels, so that --bipartite has nothing to add.
func (p *parser) hasOwnSides() bool {
	return p.result.Verbatim && slices.ContainsFunc(p.sample.lines, func(l line) bool {
		text := strings.TrimPrefix(l.text, VertexComment)
		return strings.HasPrefix(text, `"(left) `) || strings.HasPrefix(text, `"(right) `)
	})
}
