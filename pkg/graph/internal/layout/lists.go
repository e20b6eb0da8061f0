package layout

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var networkXStamp = regexp.MustCompile(`^# GMT \w{3} \w{3} `)

// findLists takes the cells after the second for neighbours, unless they are weights.
func (s *survey) findLists() error {
	widths, widest, lists := s.Sample.Widths(), s.Sample.Width(), s.flags.Lists
	closed, mutual := closure(s.Sample)
	switch spaced := s.table.Delimiter == ""; {
	case widest <= 2: // NetworkX heads an adjacency list with its command line and the time in GMT
		if line, _ := s.table.FindComment(networkXStamp); line > 0 && closed || lists && s.flags.Live {
			s.Shape = Lists
		}
	case !extrasAreNames(s.Sample) || slices.ContainsFunc(s.Sample, isUpdate) || s.isEdgeList():
	case !s.Sample.Distinct(0): // a list has one line for each vertex
		if len(widths) > 2 && spaced {
			return s.undecidedLists()
		}
	case mutual && len(s.Sample) > 2, len(widths) > 1 && (lists || closed && (widths[1] > 0 || len(widths) > 2)):
		s.Shape = Lists
	case len(widths) > 2 && (!s.table.Complete || cell.All(s.Sample, numericEnds)) && s.sifOffers() == nil,
		lists && (len(s.Sample) == 1 || widest > 4):
		s.account.Note("read as an adjacency list; if the columns after the second are not neighbours, use --format edgelist")
		s.Shape = Lists
	case len(widths) > 1 && (spaced || closed), lists:
		return s.undecidedLists()
	}
	return nil
}

// isUpdate recognises "+ u v" and "- u v".
func isUpdate(r row) bool { return len(r.Cells) > 2 && (r.Cell(0) == "+" || r.Cell(0) == "-") }

// closure reports whether every neighbour has a row, and whether each such row lists the vertex back.
func closure(body rows) (closed, mutual bool) {
	heads, listed := body.Values(0), map[[2]string]bool{}
	if len(heads) < len(body) {
		return false, false
	}
	for _, r := range body {
		for _, name := range r.Cells[1:] {
			if listed[[2]string{r.Cells[0], name}] = true; heads[name] == 0 {
				return false, false
			}
		}
	}
	return true, cell.All(slices.Collect(maps.Keys(listed)),
		func(pair [2]string) bool { return listed[[2]string{pair[1], pair[0]}] })
}

// extrasAreNames reports whether the cells after the second could be vertices like those before.
func extrasAreNames(body rows) bool {
	numbered := slices.ContainsFunc(body, func(r row) bool { return cell.IsDigits(r.Cell(0)) || cell.IsDigits(r.Cell(1)) })
	worded := !cell.All(body, numericEnds)
	return cell.All(body, func(r row) bool {
		return cell.All(r.Cells[min(2, len(r.Cells)):], func(s string) bool {
			return cell.IsDigits(s) && numbered || worded && s != "" && !cell.IsNumber(s) && !cell.IsDate(s) && s[0] != '{'
		})
	})
}

// sifOffers offers SIF if the second column has a few words that are nowhere else.
func (s *survey) sifOffers() []reading.Offer {
	kinds := s.profile(1)
	if s.Header.Rows != nil || s.table.Delimiter != "" && s.table.Delimiter != "\t" || s.Sample.Widths()[2] > 0 ||
		kinds.numeric ||
		len(kinds.values) > min(fewValues, len(s.Sample)-1) || overlap(kinds.values, s.Sample.Values(0, 2, 3)) > 0 {
		return nil
	}
	return []reading.Offer{reading.As("SIF, with the kind of edge in column 2", "--format", "sif")}
}

// undecidedLists offers the readings of rows that differ in length.
func (s *survey) undecidedLists() error {
	widths := s.Sample.Widths()
	odd := slices.MinFunc(keep(s.Sample, func(r row) bool { return len(r.Cells) != 2 }),
		func(a, b row) int { return widths[len(a.Cells)] - widths[len(b.Cells)] })
	if len(odd.Cells) == 1 && len(widths) == 2 && widths[1] == 1 {
		return UndecidedWidth(odd)
	}
	return reading.DoubtAt(odd.Line, "the columns after the second, in rows such as "+odd.String()+", could be neighbours",
		append(s.sifOffers(), asEdges, asLists)...)
}

var (
	asEdges = reading.As("an edge list, in which only the first two are vertices", "--format", "edgelist")
	asLists = reading.As("adjacency lists, in which all are vertices", "--format", "adjlist")
)

// UndecidedWidth refuses a row that is shorter or longer than an edge.
func UndecidedWidth(r source.Row) error {
	if len(r.Cells) < 2 {
		return reading.DoubtAt(r.Line, "an edge needs two labels, but this line has only "+r.String(),
			reading.As("adjacency lists, in which that is a vertex with no neighbours", "--format", "adjlist"))
	}
	return reading.DoubtAt(r.Line, fmt.Sprintf("%s has %d columns, unless a name in it needs quotes", r, len(r.Cells)),
		asEdges, asLists)
}

// hasListMarks tells lists written "a: b c" or "a -> b c" from edges written "a -> b", which may have weights.
func hasListMarks(body rows) bool {
	if !cell.All(body, func(r row) bool {
		return strings.HasSuffix(r.Cell(0), ":") || r.Cell(1) == ":" ||
			r.Cell(1) == "->"
	}) {
		return false
	}
	if body[0].Cell(1) != "->" || slices.ContainsFunc(body, func(r row) bool { return strings.HasSuffix(r.Cell(2), ",") }) {
		return true
	}
	return body.Distinct(0) && len(body.Widths()) > 1 && cell.All(body, func(r row) bool {
		return r.Cell(3) == "" || cell.IsDigits(r.Cell(3)) == cell.IsDigits(r.Cell(0)) &&
			!strings.ContainsAny(r.Cell(3), "[(.")
	})
}

// Attributes matches the {...} that NetworkX writes after an edge.
var Attributes = regexp.MustCompile(`\s\{('.*)?\}$`)

// checkNetworkX refuses lines whose {...} does not follow exactly two labels.
func (s *survey) checkNetworkX() error {
	for _, l := range s.table.Content {
		if s.table.Delimiter != "" || s.flags.Columns != nil || !strings.HasSuffix(l.Text, "}") ||
			!Attributes.MatchString(l.Text) {
			continue
		}
		switch cells := s.table.Splitter.Cells(Attributes.ReplaceAllString(l.Text, "")); {
		case len(cells) == 1:
			return text.ErrorAt(l.Number, "this looks like NetworkX's multiline adjacency list, which is not supported; "+
				"save the graph with write_edgelist")
		case len(cells) > 2 && s.flags.Format == "" && !cell.All(cells[2:], cell.IsNumber):
			return text.ErrorAt(l.Number, `%s has names with spaces, so its two ends cannot be told apart; `+
				`save the graph with delimiter=","`, text.Excerpt(l.Text))
		}
	}
	return nil
}
