package layout

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
)

// A group is some columns that hold the same kind of thing: a row's choices, or its entries in a grid.
type group struct {
	columns []int
	shape   Shape
	sure    bool // headings or values leave little doubt of that
}

// A kind is what a column holds, as far as it decides which others it belongs with.
type kind uint8

const (
	apart kind = iota // it says who answered, or when or why
	empty
	echoes // its own heading, as a ticked box may be written
	entries
	words
)

func (s *survey) kindOf(c, lead int) kind {
	f, name := s.profile(c), s.Header.Name(c)
	question, _ := splitQuestion(name)
	switch asked := question != "" && (strings.HasSuffix(name, "]") || isQuestion(name)); {
	case f.filled > 0 && f.dates, s.isOneOf(c, s.weights), c == lead, otherAnswer.MatchString(name):
		return apart
	case !asked && !endsInNumber(name) && (isAttributeName(name) || isPersonal(name) || cell.IsSummary(name) ||
		isFact(name)):
		return apart
	case !asked && !endsInNumber(name) && s.namesRole(c) && f.digits && !f.gaps:
		return apart
	case f.filled == 0:
		return empty
	case !f.numeric && cell.All(keysOf(f.values), func(v string) bool { return cell.Same(v, s.optionOf(c)) }):
		return echoes
	case f.entries():
		return entries
	}
	return words
}

func (s *survey) optionOf(c int) string {
	_, option := splitQuestion(s.Header.Name(c))
	return option
}

// lead returns the column that most likely says whose row it is: the first of people, or else the first of labels.
func (s *survey) lead() int {
	return firstOf(prefer(keep(s.columns(), s.holdsLabels), func(c int) bool {
		return isPersonal(s.Header.Name(c)) && len(s.profile(c).values) >= min(2, len(s.Sample))
	}))
}

// groups finds the runs of like columns.
func (s *survey) groups() (found []group) {
	var run []int
	var last *profile
	runKind, runQuestion, lead := apart, "", s.lead()
	for c := 0; c <= s.width(); c++ {
		k, f, question := apart, s.profile(c), s.Header.question(c)
		if c < s.width() {
			k = s.kindOf(c, lead)
		}
		alike := k == runKind && (k != entries || f.numbers && last.numbers || f.marks && last.marks || question != "")
		if k == apart || question != runQuestion ||
			!alike && k != empty && runKind != empty && question == "" {
			if len(run) > 1 && runKind != empty {
				found = append(found, s.groupsIn(run, runKind, runQuestion != "")...)
			}
			run, runKind, runQuestion = nil, empty, question
		}
		if k != apart {
			run = append(run, c)
		}
		if k > empty {
			runKind, last = max(runKind, k), f
		}
	}
	return found
}

// question returns what a column's heading shares with the next or the last, as the options of one question do.
func (h Header) question(c int) string {
	if len(h.Rows) > 1 && h.Rows[0].Cell(0) != "" && !headsPerson(h.Rows[1].Cell(0)) &&
		(h.Rows[0].Cell(c) == "" || h.Rows[0].Cell(c+1) == "" && h.Name(c+1) != "") {
		return strings.TrimSuffix(h.spanned(c), h.Name(c))
	}
	if question, _ := splitQuestion(h.Name(c)); strings.HasSuffix(h.Name(c), "]") || isQuestion(h.Name(c)) {
		return question
	}
	return ""
}

// groupsIn returns the readings of a run.
func (s *survey) groupsIn(run []int, k kind, asked bool) (found []group) {
	if slices.ContainsFunc(run, func(c int) bool { return s.kindOf(c, None) == echoes }) {
		return []group{{run, Choices, true}}
	}
	filled := keep(run, func(c int) bool { return s.profile(c).filled > 0 })
	if k == words && !asked {
		if filled = s.sharingValues(filled); len(filled) < 2 {
			return nil
		}
		run = span(filled[0], filled[len(filled)-1]+1)
	}
	values, headed := s.Sample.Values(run...), s.Header.Rows != nil
	numbered := headed && !asked && cell.All(run, func(c int) bool {
		name := s.Header.Name(c)
		end := name[len(name)-min(len(name), 3):]
		return endsInNumber(name) && end[0] != ':' && (k == words || cell.Place(end) <= c+1)
	})
	repeats := count(s.Sample, func(r row) bool {
		chosen := keep(run, func(c int) bool { return !cell.IsNoChoice(r.Cell(c)) })
		return len(rows{r}.Values(chosen...)) < len(chosen)
	})
	labels := cell.All(filled, s.holdsLabels) && 4*repeats < len(s.Sample)
	marks := slices.ContainsFunc(filled, func(c int) bool { return s.profile(c).marks })
	placed := cell.All(run, func(c int) bool { return s.optionOf(c) == strconv.Itoa(c-run[0]+1) }) // "Rank them [1]"
	if k == words && labels && (placed && asked ||
		!asked && slices.ContainsFunc(run, func(c int) bool { return choiceWord.MatchString(s.Header.Name(c)) })) {
		return []group{{run, Choices, true}}
	}
	// Numbers on one scale are a grid's, and not a weight, a count and a year.
	medians := func(a, b int) int { return cmp.Compare(s.profile(a).median, s.profile(b).median) }
	scaled := len(run) > 2 && (!numbered && k == entries || !labels) && (len(values) <= 12 ||
		s.profile(slices.MaxFunc(filled, medians)).median <= 3*s.profile(slices.MinFunc(filled, medians)).median)
	if k == entries && !labels || headed && (k == entries ||
		len(values) <= fewValues && (asked || !labels || !numbered && len(values) <= len(run)+1)) ||
		k == entries && len(run) > 2 {
		sure := asked || headed && (marks || scaled)
		if core := s.withoutOddEnds(run); !asked && headed && len(core) < len(run) {
			found = append(found, group{core, Grid, sure || len(core) > 2 && !numbered})
		}
		found = append(found, group{run, Grid, sure || found != nil && found[0].sure})
	}
	if labels && (found == nil || !found[0].sure && (numbered || !headed || k == words)) {
		// "Player 1" and "Player 2" may be an edge's two ends.
		many := len(run) > 2 || itemNames[stem(strings.TrimRight(s.Header.Name(run[0]), "0123456789"))]
		found = append(found, group{run, Choices, found == nil && (numbered && many || asked)})
	}
	return found
}

// withoutOddEnds drops from a grid's ends up to two columns each that are unlike the rest, in heading or in entries.
func (s *survey) withoutOddEnds(run []int) []int {
	isOdd := func(c int, rest []int) bool {
		f, values := s.profile(c), s.Sample.Values(rest...)
		unlike := func(test func(int) bool) bool {
			return cell.All(rest, func(d int) bool { return test(d) != test(c) })
		}
		sparse := func(d int) bool { return s.profile(d).gaps || s.profile(d).values["0"] > 0 }
		return unlike(func(d int) bool { return strings.ContainsAny(s.Header.Name(d), "0123456789") }) ||
			unlike(func(d int) bool { return strings.HasSuffix(s.Header.Name(d), "?") }) ||
			unlike(func(d int) bool { return s.profile(d).fractions }) && f.filled > 0 ||
			!sparse(c) && (len(s.Sample) > 3 && unlike(sparse) || f.numeric && len(values) <= 2 && overlap(f.values, values) < len(f.values))
	}
	for _, n := range []int{2, 1} {
		if len(run) > n+1 && cell.All(run[:n], func(c int) bool { return isOdd(c, run[n:max(n+2, len(run)-2)]) }) {
			run = run[n:]
		}
		if end := len(run) - n; end > 1 && cell.All(run[end:], func(c int) bool { return isOdd(c, run[max(0, min(2, end-2)):end]) }) {
			run = run[:end]
		}
	}
	return run
}

// sharingValues drops from the ends of a run the columns that have no value in common with the others. In only a few
// rows, that may be chance.
func (s *survey) sharingValues(run []int) []int {
	run = run[:min(len(run), maxGuessed)]
	shares := func(c int) bool {
		return slices.ContainsFunc(run, func(d int) bool {
			return d != c &&
				overlap(s.profile(c).values, s.profile(d).values) > 0
		})
	}
	// Three columns of words after one of distinct names may be choices, even where a few rows repeat theirs.
	maySheet := len(keep(run, func(c int) bool { return c > 0 })) > 2 && s.Sample.Distinct(0)
	stands := func(c int) bool {
		f := s.profile(c)
		return shares(c) || endsInNumber(s.Header.Name(c)) ||
			s.Header.Rows == nil && f.filled < 6 && (len(f.values) == f.filled || maySheet && c > 0)
	}
	for len(run) > 0 && !stands(run[0]) {
		run = run[1:]
	}
	for len(run) > 0 && !stands(run[len(run)-1]) {
		run = run[:len(run)-1]
	}
	return run
}
