package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// checkListCells stops at a column that is plainly of lists, unless the flags chose it as it is.
func (s *survey) checkListCells() error {
	u, v := s.Ends()
	if s.flags.ListSeparator != "" {
		s.checkOptions(v)
	}
	if _, plainly := s.listSeparator(s.Sample, v, u); plainly && s.flags.Columns == nil && s.Shape == Pairs && u < v &&
		isPersonal(s.Header.Name(v)) && !isPersonal(s.Header.Name(u)) && !s.isEdgeList() {
		return s.decide(append(s.sheets(), candidate{group{columns: []int{v}}, []int{u}}))
	}
	separator, plainly := s.listSeparator(s.Sample, u, v)
	switch {
	case separator == "" || s.flags.ListSeparator != "" || s.table.Tuples || s.table.Grouped || s.table.Own:
	case !plainly || s.flags.Columns != nil || s.isEdgeList() || s.Shape == Choices:
		s.account.Note("each cell of %s was read as one label; if they are lists, use --list-separator %s",
			s.Describe(v), reading.Shell(separator))
	case !cell.All(s.Sample, func(r row) bool { return s.flags.Known(r.Cell(v)) }):
		return reading.DoubtAt(s.Sample[0].Line, "the cells of "+s.Describe(v)+" could be lists or labels",
			reading.As("lists", "--list-separator", separator), reading.As("one label each", "--columns",
				columnsFlag(s.Who, s.Targets)))
	}
	return nil
}

// listSeparator returns what separates the items, if a column seems to hold lists. They are plainly lists if an item
// is a number, or is seen in another place too.
func (s *survey) listSeparator(body rows, u, v int) (separator string, plainly bool) {
	heads, cells := body.Values(u), body.Values(v)
	for _, separator := range []string{";", "|", "\n", ","} {
		if slices.ContainsFunc(keysOf(heads), func(head string) bool { return strings.Contains(head, separator) }) {
			continue
		}
		lists, names, items, plainly := 0, 0, map[string]int{}, false
		for value := range cells {
			parts := strings.Split(strings.TrimSuffix(value, separator), separator)
			lists += min(len(parts)-1, 1)
			if len(parts) == 2 && strings.Contains(value, ", ") {
				names++
			}
			for _, part := range parts {
				part = strings.TrimSpace(part)
				items[part]++
				plainly = plainly || len(parts) > 1 && (value[0] == '[' || heads[part] > 0 || cell.IsDigits(part))
			}
		}
		recurs := slices.ContainsFunc(keysOf(items), func(item string) bool { return items[item] > 1 })
		// Cells that are all like "Lee, Ann" are lists only if the heading asks for several things.
		plainly = plainly || recurs && (names < len(cells) || asksForSeveral.MatchString(s.Header.Name(v)))
		if lists > 0 && 5*lists >= len(cells) && (plainly || recurs || names < lists) {
			return strings.ReplaceAll(separator, "\n", `\n`), plainly
		}
	}
	return "", false
}

var asksForSeveral = regexp.MustCompile(`(?i)[^s]s\b|\?|\b(two|2|pick|choose|select)\b`)

// checkOptions points out what may be one option with the separator in it, which only a roster can keep whole.
func (s *survey) checkOptions(v int) {
	for _, r := range s.Sample {
		parts := strings.Split(r.Cell(v), s.flags.ListSeparator)
		for i := 1; i < len(parts) && s.flags.Spell == nil; i++ {
			if whole := strings.TrimSpace(parts[i-1] + s.flags.ListSeparator + parts[i]); runsOn.MatchString(parts[i-1] + "\n" + parts[i]) {
				s.account.Note("%s was read as two labels; if it is one, give a --roster that has it", text.Excerpt(whole))
			}
		}
	}
}

var runsOn = regexp.MustCompile(`^\s*\p{Lu}[^@]*\n \p{Ll}[^@]*$`)
