package layout

import (
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

// describeOneThing reports whether two columns name the same vertices in two ways.
func (s *survey) describeOneThing(c, d int) bool {
	first, second := s.Header.Name(c), s.Header.Name(d)
	switch {
	case strings.EqualFold(first, "title") || strings.EqualFold(second, "title"):
		return itemNames[ownerOf(first)]
	case cell.Normal(first) == "" || cell.Normal(second) == "" || first == second || endsInNumber(first):
		return false
	}
	return ownerOf(first) == ownerOf(second) || ownerOf(second) == "" && isPersonal(first) ||
		s.spellsAddress(c, d) || s.spellsAddress(d, c)
}

// whole returns the columns of a given name and a surname if a column is one of those, or else just that column.
func (s *survey) whole(c int) []int {
	for _, who := range [][]int{{c - 1, c}, {c, c + 1}, {c, c - 1}, {c + 1, c}} {
		if givenName.MatchString(s.Header.Name(who[0])) && familyName.MatchString(s.Header.Name(who[1])) {
			return who
		}
	}
	return []int{c}
}

// determines reports whether rows that agree in one column, as several do, always agree in another.
func (s *survey) determines(c, d int) bool {
	const evidence = 3
	seen, who := map[string]string{}, s.whole(c)
	return cell.All(s.Sample, func(r row) bool {
		earlier, met := seen[Join(r, who)]
		seen[Join(r, who)] = r.Cell(d)
		return !met || earlier == r.Cell(d)
	}) && len(seen) > 1 && len(seen)+evidence <= len(s.Sample)
}

// spellsAddress reports whether most addresses in one column hold a word of the name in another.
func (s *survey) spellsAddress(address, name int) bool {
	return s.profile(address).emails && !s.profile(name).emails && 3*count(s.Sample, func(r row) bool {
		mailbox, _, _ := strings.Cut(strings.ToLower(r.Cell(address)), "@")
		return slices.ContainsFunc(wordsOf(r.Cell(name)), func(word string) bool {
			return len(word) > 2 && strings.Contains(mailbox, word)
		})
	}) > 2*len(s.Sample)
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
		for _, c := range kind {
			if who := s.whole(c); len(who) == 1 || !slices.Contains(kind, who[0]) || !slices.Contains(kind, who[1]) {
				ways = append(ways, []int{c})
			} else if c == who[0] {
				ways = append(ways, who)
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
