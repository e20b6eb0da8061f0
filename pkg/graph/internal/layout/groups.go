package layout

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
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

func (s *survey) kindOf(c int) kind {
	f, name := s.profile(c), s.Header.Name(c)
	question, _ := splitQuestion(name)
	switch asked := question != "" && (strings.HasSuffix(name, "]") || isQuestion(name)); {
	case f.filled > 0 && f.dates, s.isOneOf(c, s.weights), c == s.firstLabels():
		return apart
	case !asked && !endsInNumber(name) && (isAttributeName(name) || isPersonal(name) || cell.IsSummary(name) ||
		bookkeeping.MatchString(cell.Normal(name))):
		return apart
	case !asked && !endsInNumber(name) && s.namesRole(c) && f.digits && !f.gaps:
		return apart
	case f.filled == 0:
		return empty
	case !f.numeric && cell.All(slices.Collect(maps.Keys(f.values)),
		func(v string) bool { return cell.Same(v, s.optionOf(c)) }):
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

func (s *survey) firstLabels() int {
	for c := range min(s.width(), maxGuessed) {
		if s.holdsLabels(c) {
			return c
		}
	}
	return None
}

// groups finds the runs of like columns.
func (s *survey) groups() (found []group) {
	var run []int
	var last *profile
	runKind, runQuestion := apart, ""
	for c := 0; c <= s.width(); c++ {
		k, f, question := apart, s.profile(c), s.Header.question(c)
		if c < s.width() {
			k = s.kindOf(c)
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
	if len(h.Rows) > 1 && h.Rows[0].Cell(0) != "" &&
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
	if slices.ContainsFunc(run, func(c int) bool { return s.kindOf(c) == echoes }) {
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
		return endsInNumber(name) && (k == words || cell.Place(name[len(name)-min(len(name), 3):]) <= c+1)
	})
	repeats := count(s.Sample, func(r row) bool {
		chosen := keep(run, func(c int) bool { return !cell.IsNoChoice(r.Cell(c)) })
		return len(rows{r}.Values(chosen...)) < len(chosen)
	})
	labels := cell.All(filled, s.holdsLabels) && 4*repeats < len(s.Sample)
	marks := slices.ContainsFunc(filled, func(c int) bool { return s.profile(c).marks })
	if k == words && labels && !asked && slices.ContainsFunc(run,
		func(c int) bool { return choiceWord.MatchString(s.Header.Name(c)) }) {
		return []group{{run, Choices, true}}
	}
	// Numbers on one scale are a grid's, and not a weight, a count and a year.
	medians := func(a, b int) int { return cmp.Compare(s.profile(a).median, s.profile(b).median) }
	scaled := len(run) > 2 && (!numbered && k == entries || !labels) && (len(values) <= 12 ||
		s.profile(slices.MaxFunc(filled, medians)).median <= 3*s.profile(slices.MinFunc(filled, medians)).median)
	if k == entries && !labels || headed && (k == entries ||
		len(values) <= fewValues && (asked || !labels || !numbered && len(values) <= len(run)+1)) ||
		k == entries && len(run) > 2 {
		found = append(found, group{run, Grid, asked || headed && (marks || scaled)})
	}
	if labels && (found == nil || !found[0].sure && (numbered || !headed || k == words)) {
		// "Player 1" and "Player 2" may be an edge's two ends.
		many := len(run) > 2 || itemNames[stem(strings.TrimRight(s.Header.Name(run[0]), "0123456789"))]
		found = append(found, group{run, Choices, found == nil && (numbered && many || asked)})
	}
	return found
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

// describeOneThing reports whether the headings of two columns name the same vertices in two ways.
func (s *survey) describeOneThing(c, d int) bool {
	first, second := s.Header.Name(c), s.Header.Name(d)
	if strings.EqualFold(first, "title") || strings.EqualFold(second, "title") {
		return itemNames[ownerOf(first)]
	}
	return cell.Normal(first) != "" && cell.Normal(second) != "" && first != second && !endsInNumber(first) &&
		(ownerOf(first) == ownerOf(second) || ownerOf(second) == "" && isPersonal(first))
}

// things returns, for each kind of vertex that some columns name, the columns that name it best. chosen holds the
// labels that such a vertex may list.
func (s *survey) things(columns []int, chosen map[string]int) (best [][]int) {
	var kinds [][]int
	for _, c := range columns {
		if i := slices.IndexFunc(kinds, func(k []int) bool { return s.describeOneThing(k[len(k)-1], c) }); i >= 0 {
			kinds[i] = append(kinds[i], c)
		} else {
			kinds = append(kinds, []int{c})
		}
	}
	for _, kind := range kinds {
		var ways [][]int
		for i, c := range kind {
			if ways = append(ways, []int{c}); i > 0 && givenName.MatchString(s.Header.Name(c-1)) && kind[i-1] == c-1 &&
				familyName.MatchString(s.Header.Name(c)) {
				ways = append(ways[:len(ways)-2], []int{c - 1, c})
			}
		}
		for _, test := range []func([]int) bool{
			s.isKnown,
			func(who []int) bool { return !s.profile(who[0]).gaps },
			func(who []int) bool { return s.isAmong(who, chosen) },
			func(who []int) bool { return s.profile(who[0]).emails },
			func(who []int) bool { return !s.countsRows(who[0], 2) && !s.sharesNumbers(who[0], chosen) },
			func(who []int) bool { return personID.MatchString(s.Header.Name(who[0])) },
		} {
			ways = prefer(ways, test)
		}
		finest := slices.MaxFunc(ways, func(a, b []int) int { return len(s.namesIn(a)) - len(s.namesIn(b)) })
		ways = keep(ways, func(who []int) bool { return len(s.namesIn(who)) == len(s.namesIn(finest)) })
		best = append(best, prefer(ways, func(who []int) bool {
			return !s.profile(who[0]).numeric &&
				isPersonal(s.Header.Name(who[0]))
		})[0])
	}
	return best
}

// Join returns the label in some columns of a row.
func Join(r source.Row, columns []int) string {
	label := r.Cell(columns[0])
	for _, c := range columns[1:] {
		label = strings.TrimSpace(label + " " + r.Cell(c))
	}
	return label
}

func (s *survey) namesIn(who []int) map[string]int {
	names := map[string]int{}
	for _, r := range s.Sample {
		names[Join(r, who)]++
	}
	delete(names, "")
	return names
}

func (s *survey) isKnown(who []int) bool {
	return s.flags.Spell != nil && slices.ContainsFunc(s.Sample, func(r row) bool { return s.flags.Known(Join(r, who)) })
}

func (s *survey) isAmong(who []int, chosen map[string]int) bool {
	return !s.profile(who[0]).numeric && overlap(s.namesIn(who), chosen) > 0
}

// sharesNumbers reports whether some number is both in a column and among other labels.
func (s *survey) sharesNumbers(c int, others map[string]int) bool {
	return slices.ContainsFunc(s.Sample, func(r row) bool { return cell.IsDigits(r.Cell(c)) && others[r.Cell(c)] > 0 })
}
