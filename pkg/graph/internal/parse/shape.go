package parse

import (
	"maps"
	"slices"
)

// findShape tells edge lists from adjacency lists and matrices, and finds any titles and header.
func (p *parser) findShape(t *table) error {
	format := &p.result.Format
	if len(t.rows) == 0 {
		return nil
	}
	switch {
	case *format == "edgeindex":
		return nil
	case *format == "matrix" || p.NoEdge != nil && (*format == "" || *format == "csv"):
		return p.surveyMatrix(t)
	case p.Spelled():
		return p.takeSpelledShape(t)
	}
	t.colons = (*format == "" || *format == "adjlist") && t.delimiter == "" && hasListMarks(t.rows)
	if t.colons {
		if p.Format == "" && t.rows[0].cell(1) == "->" {
			p.notice("all that follows an arrow was read as neighbours; if some are weights, use --format edgelist")
		}
		*format = "adjlist"
		return nil
	}
	if *format == "" && p.Columns == nil && !p.Lists && isMatrix(t.rows, p.Header, p.sample.complete) {
		return p.surveyMatrix(t)
	}
	if counted, err := p.takeCounts(t); err != nil {
		return err
	} else if counted {
		return p.findEnds(t)
	}
	if *format != "konect" {
		if p.Header != "no" {
			p.dropTitles(t)
		}
		if err := p.takeHeader(t); err != nil {
			return err
		}
	}
	if len(t.header.cells) == 0 {
		p.commentedHeader(t)
	}
	if *format == "" && len(t.header.cells) == 0 && p.Columns == nil && !p.Times && all(p.selected(), isRank) {
		if lists, err := p.isLists(t); err != nil {
			return err
		} else if lists {
			*format = "adjlist"
		}
	}
	if *format == "adjlist" {
		return nil
	}
	return p.findEnds(t)
}

// takeSpelledShape follows the flags, and looks at no row below the header.
func (p *parser) takeSpelledShape(t *table) error {
	if p.Header == "yes" {
		top := t.rows[:min(len(t.rows), maxTitles)]
		at := slices.IndexFunc(top, p.namesAll)
		if at < 0 && p.Format != "adjlist" {
			at = slices.IndexFunc(top, func(r row) bool { return r.filled() > 1 })
		}
		p.skipTitles(t, at)
		t.header, t.start, t.rows = t.rows[0], t.rows[0].line, t.rows[1:]
	}
	if p.Columns == nil {
		t.colons = p.Format == "adjlist" && t.delimiter == "" && len(t.rows) > 0 && hasListMarks(t.rows)
		return nil
	}
	return p.takeColumns(t)
}

// isLists reports whether the cells after the second are neighbours rather than weights.
func (p *parser) isLists(t *table) (bool, error) {
	rows, widths := t.rows, widthsOf(t.rows)
	widest := slices.Max(slices.Collect(maps.Keys(widths)))
	closed, mutual := closure(rows)
	extension := p.extension()
	switch {
	case widest <= 2:
		// NetworkX heads an adjacency list with its command line and the time in GMT.
		line, _ := p.findComment(networkXStamp)
		return line > 0 && closed || p.Lists && p.Live, nil
	case !extrasAreNames(rows) || slices.ContainsFunc(rows, isUpdate) || extension == ".edges" || extension == ".edgelist":
		return false, nil
	case len(column(rows, 0)) < len(rows): // a list has one line for each vertex
		if len(widths) > 2 && t.delimiter == "" {
			return false, undecidedLists(t)
		}
		return false, nil
	case mutual && len(rows) > 2, len(widths) > 1 && (p.Lists || closed && (widths[1] > 0 || len(widths) > 2)):
		return true, nil
	case len(widths) > 2 && (!p.sample.complete || all(rows, numericEnds)) && sifReadings(t) == nil, p.Lists && (len(rows) == 1 || widest > 4):
		p.notice("read as an adjacency list; if the columns after the second are not neighbours, use --format edgelist")
		return true, nil
	case len(widths) > 1 && (t.delimiter == "" || closed), p.Lists:
		return false, undecidedLists(t)
	default:
		return false, nil
	}
}

// isUpdate recognises "+ u v" and "- u v".
func isUpdate(r row) bool { return len(r.cells) > 2 && (r.cell(0) == "+" || r.cell(0) == "-") }

func undecidedWidth(r row) error {
	if len(r.cells) < 2 {
		return errorAt(r.line, "an edge needs two labels, but this line has only %s; mend it, or use --format adjlist if it is a vertex with no neighbours", r)
	}
	return errorAt(r.line, "%s has %d columns; use --format edgelist if only the first two are vertices or --format adjlist if all are, and quote any name that holds the delimiter",
		r, len(r.cells))
}

// closure reports whether every neighbour has a row, and whether each such row lists the vertex back.
func closure(rows []row) (closed, mutual bool) {
	heads := column(rows, 0)
	if len(heads) < len(rows) {
		return false, false
	}
	listed := map[[2]string]bool{}
	for _, r := range rows {
		for _, cell := range r.cells[1:] {
			if heads[cell] == 0 {
				return false, false
			}
			listed[[2]string{r.cells[0], cell}] = true
		}
	}
	for pair := range listed {
		if !listed[[2]string{pair[1], pair[0]}] {
			return true, false
		}
	}
	return true, true
}

// extrasAreNames reports whether the cells after the second could be vertices like those before.
func extrasAreNames(rows []row) bool {
	numbered := slices.ContainsFunc(rows, func(r row) bool { return isDigits(r.cell(0)) || isDigits(r.cell(1)) })
	worded := !all(rows, numericEnds)
	return all(rows, func(r row) bool {
		return all(r.cells[min(2, len(r.cells)):], func(cell string) bool {
			return isDigits(cell) && numbered || worded && cell != "" && !isNumber(cell) && !isDate(cell) && cell[0] != '{'
		})
	})
}
