package layout

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
)

// maxGuessed is how many columns are compared with one another.
const maxGuessed = 200

// fewValues is the most that a column of categories is taken to hold.
const fewValues = 8

// A profile says what the sampled cells of a column are like. Each "all" leaves out the gaps.
type profile struct {
	values                 map[string]int
	filled                 int
	gaps, fractions        bool // some are missing; some numbers are not whole
	numeric, digits        bool // all are numbers; all are whole, from 0
	answers, dates, emails bool
	numbers, marks         bool    // all are entries of a grid, and some are numbers; some are not
	sorted                 bool    // as times are
	median                 float64 // of the positive numbers
}

func profileOf(body rows, c int) *profile {
	f := &profile{values: body.Values(c), numeric: true, digits: true, answers: true, dates: true, emails: true}
	var numbers []float64
	others := 0 // cells that are no entries
	for _, r := range body {
		value := r.Cell(c)
		if cell.IsGap(value) || cell.IsNo(value) && cell.IsNoChoice(value) {
			f.gaps = true
			continue
		}
		x, ok := cell.Number(value)
		answer := !ok && 2*others <= len(body) && cell.IsAnswer(value)
		if numbers = append(numbers, x); !ok && !answer {
			others++
		}
		f.numeric, f.digits, f.fractions = f.numeric && ok, f.digits && cell.IsDigits(value),
			f.fractions || x != math.Trunc(x)
		// In only a few rows, letters such as x and y may be names.
		plainly := len(value) > 1 || len(body) > 3 || len(f.values) == 1 && strings.EqualFold(value, "x")
		f.answers, f.numbers, f.marks = f.answers && answer && plainly, f.numbers || ok, f.marks || answer && plainly
		f.dates = f.dates && (cell.IsDate(value) || cell.Clock.MatchString(value) || value[0] == '{')
		f.emails = f.emails && strings.Index(value, "@") > 0
	}
	f.filled, f.fractions, f.emails = len(numbers), f.fractions && f.numeric, f.emails && numbers != nil
	entries := others == 0 || 3*others <= f.filled && len(f.values) <= fewValues // a slip does not make it another kind
	f.numbers, f.marks = f.numbers && entries, f.marks && entries
	f.sorted = f.numeric && !f.gaps && slices.IsSorted(numbers) &&
		(len(body) > 4 || len(f.values) == 1 && len(body) > 1 && !cell.IsZero(body[0].Cell(c)))
	numbers = slices.DeleteFunc(numbers, func(x float64) bool { return x <= 0 })
	if slices.Sort(numbers); len(numbers) > 0 {
		f.median = numbers[len(numbers)/2]
	}
	return f
}

func (s *survey) profile(c int) *profile {
	if s.profiles[c] == nil {
		s.profiles[c] = profileOf(s.Sample, c)
	}
	return s.profiles[c]
}

// timed reports whether the column holds times or one constant, as no column of a sheet does.
func (f *profile) timed() bool { return f.dates || f.sorted || f.median > 1e8 }

// bits reports whether the column has only zeros and ones, and too many for those to be labels.
func (f *profile) bits() bool { return f.filled > 3 && f.values["0"]+f.values["1"] == f.filled }

// entries reports whether a grid could have the column.
func (f *profile) entries() bool { return f.numbers || f.marks || f.filled == 0 }

// isWeight reports whether a column of numbers is plainly of another kind than the second ends.
func (f *profile) isWeight(second *profile) bool {
	return f.timed() || f.fractions && !second.fractions && !second.gaps && second.median > 0 && second.values["-1"] == 0
}

// onOtherScale reports whether two columns of numbers are too far apart to be of one kind, as a count and a year are.
func (s *survey) onOtherScale(c, d int) bool {
	x, y := s.profile(c).median, s.profile(d).median
	return min(x, y) > 0 && max(x, y) > 40*min(x, y) && s.profile(c).values["0"]+s.profile(d).values["0"] == 0
}

// couldBeEnd reports whether neither its name, its values nor the flags mark a column as something else.
func (s *survey) couldBeEnd(c int) bool {
	name := cell.Normal(s.Header.Name(c))
	if (row{Cells: s.Header.Names}).Filled() == 2 {
		return name != "" && (len(s.Header.Name(c)) == 1 || !timeNames[name] && !otherNames[name])
	}
	f := s.profile(c)
	return name != "" && !isAttributeName(s.Header.Name(c)) && !s.isOneOf(c, s.weights, s.flags.TimeColumn) &&
		(len(s.Sample) == 0 || !f.dates && !f.answers)
}

// holdsLabels reports whether a column's cells could be vertices, words or whole numbers, and are worth offering.
func (s *survey) holdsLabels(c int) bool {
	f, name := s.profile(c), s.Header.Name(c)
	return f.filled > 0 && !f.dates && !f.answers && (!f.numeric || f.digits) && !f.bits() && !isFact(name) &&
		(cell.Normal(name) == "" || s.couldBeEnd(c)) && !s.isIndex(c)
}

// isIndex reports whether a column, by its heading and its values, only numbers the rows of a wider table.
func (s *survey) isIndex(c int) bool {
	name := cell.Normal(s.Header.Name(c))
	return s.Header.Rows != nil && (name == "" || indexNames[name]) && s.countsRows(c, 2) && s.width() > c+2 &&
		(!s.profile(c+1).entries() || s.profile(c+1).digits && s.couldBeEnd(c+2) && !s.isGridFrom(c))
}

// isGridFrom reports whether each row has a name of its own in a column, and then only what a grid may hold.
func (s *survey) isGridFrom(c int) bool {
	return len(s.Sample) > 0 && s.Sample.Distinct(c) && s.width() >= c+3 &&
		cell.All(s.Sample, func(r row) bool { return cell.All(r.Cells[c+1:], cell.IsEntry) })
}

func (s *survey) amongEnds(f *profile) bool {
	return overlap(f.values, s.profile(s.Who[0]).values)+overlap(f.values, s.profile(s.Targets[0]).values) > 0
}

// isCategory reports whether a column holds a few values over and over, none of which is a vertex.
func (s *survey) isCategory(f *profile) bool {
	n := len(f.values)
	return n <= fewValues && (len(s.Sample) >= 3*n || n == 1 && len(s.Sample) > 1) && !s.amongEnds(f)
}

// countsRows reports whether a column only numbers the rows, of which there are at least some.
func (s *survey) countsRows(c, least int) bool {
	var values []string
	for _, r := range s.Sample {
		values = append(values, r.Cell(c))
	}
	return len(values) >= least && ascends(values) && (values[0] == "0" || values[0] == "1")
}

// ascends reports whether the cells count up in ones.
func ascends(cells []string) bool {
	first, _ := strconv.Atoi(row{Cells: cells}.Cell(0))
	for i, value := range cells {
		if value != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(cells) > 1
}

// manyLoops reports whether too many rows would join a vertex to itself for two columns to be an edge's ends.
func (s *survey) manyLoops(u, v int) bool {
	loops := count(s.Sample, func(r row) bool { return r.Cell(u) == r.Cell(v) })
	return loops > 1 && 4*loops >= len(s.Sample)
}

func count[T any](items []T, test func(T) bool) int { return len(keep(items, test)) }

func keep[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

// prefer keeps the items that pass a test, if any does.
func prefer[T any](items []T, test func(T) bool) []T {
	if kept := keep(items, test); len(kept) > 0 {
		return kept
	}
	return items
}

func span(from, to int) (numbers []int) {
	for ; from < to; from++ {
		numbers = append(numbers, from)
	}
	return numbers
}

func keysOf(values map[string]int) []string { return slices.Sorted(maps.Keys(values)) }

func overlap(a, b map[string]int) (n int) {
	for value := range a {
		if b[value] > 0 {
			n++
		}
	}
	return n
}

// samePool reports whether two columns share over a third of their values.
func samePool(a, b map[string]int) bool { return 3*overlap(a, b) > max(len(a), len(b)) }
