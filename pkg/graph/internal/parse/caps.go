package parse

import (
	"bytes"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

var capHeading = regexp.MustCompile(`^(b|caps?|capacit.*|.*capacity|max.*|.*limit|quotas?|supply|.*load|slots|places|seats|spots)$`)

func isCapHeading(cell string) bool {
	return len(cell) < 40 && capHeading.MatchString(normalName(cell))
}

// NamesCaps reports whether a header has a usual name for a column of caps.
func NamesCaps(header []string) bool { return slices.ContainsFunc(header, isCapHeading) }

// Caps reads a label and a cap from each row into sink, as a vertex with one weight.
func Caps(r io.Reader, config Config, sink Sink) (Result, error) {
	return readWith(r, config, sink, (*parser).readCaps)
}

func (p *parser) readCaps() error {
	p.result.Format = "caps"
	t := &table{splitter: splitter{delimiter: p.sampleDelimiter()}}
	p.sampleListing(t)
	p.dropCapTitles(t)
	if len(t.rows) == 0 {
		return nil
	}
	first := t.rows[0]
	worded := first.filled() > 1 && !slices.ContainsFunc(first.cells, isNumber)
	if p.Header == "yes" || p.Header == "" && worded {
		t.header, t.start, p.result.Columns = first, first.line, first.cells
		if !NamesCaps(first.cells) && p.Header == "" {
			p.notice("line %d (%s) of the caps was read as a header", first.line, first)
		}
	}
	sides := slices.IndexFunc(t.header.cells, func(name string) bool { return normalName(name) == "side" })
	spaced := t.delimiter == "" && p.Columns == nil && sides < 0 && (len(t.header.cells) < 3 || len(t.rows) > 1 && len(t.rows[1].cells) == 2)
	if err := p.findCapColumns(t, sides, spaced); err != nil {
		return err
	}
	return p.eachRow(t, nil, func(t *table, cells [][]byte) (err error) {
		if last := len(cells) - 1; spaced && t.v == 1 && last > 1 { // the label holds spaces
			cells = [][]byte{bytes.Join(cells[:last], []byte(" ")), cells[last]}
		}
		if p.Columns == nil && len(dropEmptyEnd(cells)) > max(t.u+1, t.v+1, len(t.header.cells)) {
			return p.errorf("%s has more than a label and a cap; quote a label that holds the delimiter", row{cells: toStrings(cells)})
		}
		text := string(cellAt(cells, t.v))
		limit, ok := number(text)
		if !ok || limit < 0 || limit > 1e15 || limit != math.Trunc(limit) || thousands.MatchString(text) {
			return p.errorf("the cap of %s is %s; write a whole number, 0 or more, in plain digits", excerpt(cellAt(cells, t.u)), excerpt(text))
		}
		side, ok := map[string]Side{"left": Left, "right": Right}[strings.ToLower(string(cellAt(cells, sides)))]
		if sides >= 0 && !ok {
			return p.errorf("the side of %s must be left or right", excerpt(cellAt(cells, t.u)))
		}
		return p.emitListed(t, cells, Record{Side: side, Weights: []float64{limit}})
	})
}

// dropCapTitles skips what stands above a header. With none, a lone cell may be a label that lacks its cap.
func (p *parser) dropCapTitles(t *table) {
	for at := min(len(t.rows)-1, maxTitles); at > 0 && p.Header != "no"; at-- {
		r := t.rows[at]
		title := func(above row) bool {
			return above.filled() == 1 || NamesCaps(r.cells) && (above.filled() != r.filled() || !slices.ContainsFunc(above.cells, isNumber))
		}
		if r.filled() > 1 && !slices.ContainsFunc(r.cells, isNumber) && all(t.rows[:at], title) {
			p.skipTitles(t, at)
			return
		}
	}
}

// findCapColumns puts the labels' column in t.u and the caps' in t.v.
func (p *parser) findCapColumns(t *table, sides int, spaced bool) (err error) {
	if len(p.Columns) == 2 {
		if t.u, err = columnIndex(t.header, p.Columns[0]); err == nil {
			t.v, err = columnIndex(t.header, p.Columns[1])
		}
		return err
	}
	var labels, caps []int
	for c, name := range t.header.cells {
		if isCapHeading(name) {
			caps = append(caps, c)
		} else if name != "" && c != sides {
			labels = append(labels, c)
		}
	}
	named := slices.IndexFunc(t.header.cells, isRosterHeading)
	switch {
	case spaced && len(t.header.cells) > 2: // the headings hold spaces
		t.u, t.v = 0, 1
	case len(caps) == 1 && named >= 0:
		t.u, t.v = named, caps[0]
	case len(caps) == 1 && len(labels) > 0:
		t.u, t.v = labels[0], caps[0]
	case len(caps) == 0 && len(labels) == 2:
		t.u, t.v = labels[0], labels[1]
	case t.header.filled() > 2:
		return errorAt(t.header.line, "the header %s does not show where the caps are; call one column cap, and the labels' column id", t.header)
	default:
		t.u = margin(t.rows)
		t.v = t.u + 1
	}
	return nil
}
