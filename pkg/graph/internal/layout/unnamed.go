package layout

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

var fullName = regexp.MustCompile(`^\p{Lu}[\pL'’-]+ \p{Lu}[\pL'’-]+$`)

// findUnnamedEnds chooses the edge's columns with no header to go by. They are the first two unless the values show
// otherwise.
func (s *survey) findUnnamedEnds() error {
	top, n := s.Sample[0], len(s.Sample)
	if s.table.Delimiter == "" && s.flags.Format == "" && !s.flags.Lists && overlap(s.profile(0).values, s.profile(1).values) == 0 &&
		cell.All(s.table.Content, func(l source.Line) bool { return fullName.MatchString(l.Text) }) {
		s.account.Note("lines such as %s were read as two vertices; if each is one person's name, this is a roster, "+
			"and has no edges", top)
	}
	if len(top.Cells) < 3 || s.account.Format == "konect" {
		return s.checkWidth()
	}
	first, second, third := s.profile(0).values, s.profile(1).values, s.profile(2).values
	take := func(u, v int, note string) error {
		if s.setEnds(u, v); note != "" {
			s.account.Note("%s; if it holds vertices, use --columns 1,2", note)
		}
		return nil
	}
	switch {
	case first["+"] > 0 && first["+"]+first["-"] == n: // "+ u v" adds an edge
		return take(1, 2, "")
	case len(first) == 0:
		s.setEnds(s.Sample.Margin(), s.Sample.Margin()+1)
	case len(second) == 1 && source.Arrows[top.Cell(1)]:
		return take(0, 2, "")
	case len(top.Cells) > 4 && !cell.IsEpoch(top.Cell(0)) && !s.ticks() && s.allEntries(0):
	case s.flags.Bipartite || s.flags.Format != "" || s.isSelected(2):
	case !s.flags.Lists && s.timesFirst():
		s.Time = 0
		return take(1, 2, "column 1 was taken for times")
	case !s.flags.Lists && top.Cell(0) == "0" && s.numbersBeforeNames() && s.profile(3).numeric:
		return take(1, 2, "column 1 was taken to number the rows")
	case !cell.IsNumber(top.Cell(2)) && overlap(first, second)+overlap(second, third) == 0 &&
		(len(second) == 1 && overlap(first, third) > 0 || n >= 10 && samePool(first, third)):
		if s.flags.Lists {
			return s.undecidedEnds(0)
		}
		return take(0, 2, "column 2 was taken for the kind of edge")
	case cell.IsDate(top.Cell(0)),
		first["e"] > 1 && first["e"]+first["v"]+first["t"] == n && cell.IsDigits(s.Sample[n-1].Cell(1)), // "e u v"
		min(len(first), len(third)) >= 10 && overlap(second, third) > 0 && s.ticks(),
		len(first) < n && min(len(first), len(second), len(third)) >= 10 && overlap(first, second) == 0 &&
			samePool(second, third):
		return s.undecidedEnds(1)
	case len(third) > 2 && samePool(second, third) &&
		(s.countsRows(0, 10) || n >= 10 && overlap(first, second) == 0 && len(first) == n):
		return s.decide(s.readings())
	}
	return s.checkWidth()
}

// undecidedEnds offers the third column with another.
func (s *survey) undecidedEnds(u int) error {
	pair := func(u, v int) candidate { return candidate{group{columns: []int{v}}, []int{u}} }
	sheets := keep(s.readings(), func(r candidate) bool { return r.shape != Pairs && s.Sample.Distinct(r.who[0]) })
	return s.decide(append(sheets, pair(u, 2), pair(0, 1)))
}

func (s *survey) allEntries(from int) bool {
	return cell.All(s.Sample, func(r row) bool { return cell.All(r.Cells[from:], cell.IsEntry) })
}

// timesFirst recognises "t u v", as contact sensors record it: dates, seconds since 1970, or
// the ticks of a clock, before two columns that name the same vertices.
func (s *survey) timesFirst() bool {
	dated := cell.All(s.Sample, func(r row) bool {
		return len(r.Cells) == 3 && cell.IsDate(r.Cell(0)) && !cell.Clock.MatchString(r.Cell(1))
	})
	stamped := cell.All(s.Sample, func(r row) bool {
		return cell.IsEpoch(r.Cell(0)) && len(r.Cell(0)) > max(len(r.Cell(1)), len(r.Cell(2)))+3
	})
	return dated || samePool(s.profile(1).values, s.profile(2).values) && (stamped || s.ticks())
}

// ticks reports whether the first column rises like a clock that is read at intervals.
func (s *survey) ticks() bool {
	const shortestTick = 10 // vertex numbers seldom rise only in such steps
	tick, rising := commonStep(s.Sample, 0)
	other, _ := commonStep(s.Sample, 1)
	first := s.profile(0).values
	return rising && tick >= shortestTick && other < shortestTick && min(len(first), len(s.profile(2).values)) >= 3 &&
		overlap(first, s.profile(1).values) < len(first)
}

// commonStep returns the greatest common divisor of the changes down a column of whole
// numbers, or 0 for any other column, and whether it never falls.
func commonStep(body rows, c int) (step int, rising bool) {
	last, _ := strconv.Atoi(body[0].Cell(c))
	rising = true
	for _, r := range body {
		value, err := strconv.Atoi(r.Cell(c))
		if err != nil || value < 0 {
			return 0, false
		}
		for change := max(value-last, last-value); change > 0; {
			step, change = change, step%change
		}
		last, rising = value, rising && value >= last
	}
	return step, rising
}

// checkWidth stops if the columns after the first two could be more choices, or the rest of a matrix.
func (s *survey) checkWidth() error {
	u, v := s.Ends()
	if s.width() < v+2 || slices.ContainsFunc(s.Sample, isUpdate) || s.isEdgeList() {
		return nil
	}
	rest := keep(s.columns()[min(v+1, maxGuessed):], func(c int) bool { return !s.isSelected(c) })
	if s.mayBeChoices(rest) || !s.flags.Live && !s.flags.Times && (s.allEntries(u) || s.isGridFrom(u)) && s.mayBeMatrix(rest) {
		return s.decide(s.readings())
	}
	return nil
}

// mayBeChoices reports whether some further words are among the ends, or there are several and all look like the second.
func (s *survey) mayBeChoices(rest []int) bool {
	u, v := s.Ends()
	look := styleOf(s.Sample[0].Cell(v))
	worded := keep(rest, func(c int) bool { return s.holdsLabels(c) && !s.profile(c).numeric })
	alike := keep(worded, func(c int) bool { return styleOf(s.Sample[0].Cell(c)) == look })
	return len(alike) > 1 && len(alike) == len(rest) && s.Sample.Distinct(u) && !s.profile(v).numeric ||
		slices.ContainsFunc(worded, func(c int) bool { return s.amongEnds(s.profile(c)) && !s.profile(v).numeric }) ||
		s.profile(v).answers && len(rest) > 0
}

// mayBeMatrix reports whether some further entries are not plainly weights or times.
func (s *survey) mayBeMatrix(rest []int) bool {
	u, v := s.Ends()
	n, width, first, second := len(s.Sample), s.width(), s.profile(u), s.profile(v)
	distinct, loops := len(first.values) == n, s.manyLoops(u, v)
	plain := len(rest) < width-v-1 || slices.ContainsFunc(rest, func(c int) bool {
		f := s.profile(c)
		return f.answers != second.answers || !second.numeric || f.isWeight(second) && (width < 5 || f.median > 1e8) ||
			s.onOtherScale(c, v) || s.onOtherScale(c, c-1)
	})
	alike := cell.All(rest, func(c int) bool {
		return s.profile(c).median <= 3*second.median+1 && second.median <= 3*s.profile(c).median+1
	})
	switch {
	case second.fractions || second.gaps && n > 1 && (distinct || first.gaps):
		return width > v+3 || distinct || !samePool(first.values, second.values) || first.gaps || loops
	case width == v+2: // as likely as not an edge and its weight, unless names stand before two sets of the same numbers
		return !first.numeric && !plain && n > 2 && samePool(second.values, s.profile(v+1).values)
	}
	return !plain && (alike && (distinct || !first.sorted) || distinct && !first.numeric || width > 4) ||
		(loops || first.values["-1"]+second.values["-1"] > 0) && second.median < 1e8 && !s.profile(width-1).timed()
}
