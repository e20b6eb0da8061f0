package parse

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// What people write for an answer, in lower case.
var (
	refusals    = wordSet("no n false conflict conflicted coi declined decline rejected reject refused blocked veto never")
	acceptances = wordSet("yes y true x maybe eager willing accepted accept ok ✓ ✔")
	booleans    = wordSet("yes y true no n false")
	absences    = wordSet("NA N/A n/a NaN nan NULL null None none - \\N")
)

func isAnswer(cell string) bool {
	cell = strings.ToLower(cell)
	return refusals[cell] || acceptances[cell]
}

func isBoolean(cell string) bool { return booleans[strings.ToLower(cell)] || cell == "" }

// isAbsent reports whether a cell is empty, or says so as R, pandas or a person would.
func isAbsent(cell string) bool { return cell == "" || absences[cell] }

// fewValues is the most that a column of categories is taken to hold.
const fewValues = 8

// A tally counts the values of an ignored column, which may tell that some rows are not meant as edges.
type tally struct {
	name   string // as --where takes it
	at     int
	counts map[string]*int // nil once there are too many
}

func newTally(name string, at int) *tally { return &tally{name, at, map[string]*int{}} }

func (t *tally) add(cell []byte) {
	switch count := t.counts[string(cell)]; {
	case count != nil:
		*count++
	case len(t.counts) == fewValues:
		t.counts = nil
	case t.counts != nil:
		t.counts[string(cell)] = new(1)
	}
}

// verdictHeading matches the name of a column whose numbers, too, may say which rows are edges.
var verdictHeading = regexp.MustCompile(`(?i)^(bid|.*conflict.*|coi|pref(erence)?|status)$`)

// watchColumns starts a tally for each ignored column that has few values so far.
func (p *parser) watchColumns(t *table) {
	for c := range min(t.width, 200) {
		values := column(t.rows, c)
		if c == t.u || c == t.v || slices.Contains(t.targets, c) || t.rest > 0 && c >= t.rest || p.isSelected(t, c) || len(values) > fewValues {
			continue
		}
		if verdictHeading.MatchString(t.header.cell(c)) || !all(slices.Collect(maps.Keys(values)), isNumber) {
			p.tallies = append(p.tallies, newTally(t.nameOf(c), c))
		}
	}
}

// noticeValues warns of each tally that looks like a verdict on the rows.
func (p *parser) noticeValues() {
	for _, t := range p.tallies {
		values := slices.SortedFunc(maps.Keys(t.counts), func(a, b string) int { return cmp.Or(*t.counts[b]-*t.counts[a], cmp.Compare(a, b)) })
		var counted, refused []string
		total := 0
		for _, value := range values {
			counted, total = append(counted, fmt.Sprintf("%s (%d)", excerpt(value), *t.counts[value])), total+*t.counts[value]
			if refusals[strings.ToLower(value)] {
				refused = append(refused, value)
			}
		}
		telling := slices.ContainsFunc(values, isAnswer) || verdictHeading.MatchString(t.name) || total >= 2*len(values)
		if len(refused) == 0 && (len(values) < 2 || !telling) {
			continue
		}
		advice := "to keep only some, use --where " + shellWords(t.name+"=VALUE")
		// Under a heading such as "conflict" or "paid", no need not be a refusal.
		if len(refused) > 0 && !all(values, isBoolean) {
			advice = "to leave some out, use for example --where " + shellWords(t.name+"!="+strings.Join(refused, "|"))
		}
		p.result.Notices = append(p.result.Notices, fmt.Sprintf("column %s is ignored, so all of these count as edges: %s; %s", excerpt(t.name), strings.Join(counted, ", "), advice))
	}
}
