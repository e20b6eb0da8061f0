package parse

import (
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var opposite = collect.Opposite

// bulkReader returns a function that takes what plain lines are buffered, or nil if the table has none.
func (p *parser) bulkReader(t *table) func() error {
	sink, ok := p.sink.(*collect.Collector)
	plain := !p.Times && !p.Slots && !p.selecting() && len(p.tallies) == 0 && (!p.Mutual || !p.undirected)
	if !ok || !plain || t.u != 0 || t.v != 1 || len(t.delimiter) > 1 || isNumber(t.header.cell(0)) || isDigits(t.delimiter) {
		return nil
	}
	lines := text.Plain{Delimiter: (t.delimiter + " ")[0], Spaced: t.delimiter == "", Extras: t.usualWidth > 2, Heading: t.header.cell(0)}
	lines.Words = !t.numeric && len(t.rows) > 0 && !t.quoted && !t.tuples && !t.grouped && t.terminator == "" && t.delimiter < "\x80"
	if p.result.Verbatim {
		lines.Delimiter, lines.Extras = '\t', false
	}
	return lines.Reader(p.in, func(b *text.Batch) error {
		p.edges += len(b.Pairs) + len(b.Spans)
		return sink.Batch(b, p.firstSide())
	})
}
