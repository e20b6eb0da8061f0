package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// findEnds chooses the columns that hold the edges.
func (s *survey) findEnds() (err error) {
	if s.hasRowNames() {
		s.Header.Names, s.Header.Shifted = append([]string{""}, s.Header.Names...), true
		s.Header.Width++
	}
	switch names := s.Header.Names; {
	case s.flags.Columns != nil:
		err = s.takeColumns(s.flags.Columns)
	case s.Header.Rows == nil:
		err = s.findUnnamedEnds()
	case s.table.Delimiter == "" && len(s.Sample.Widths()) == 1 && len(names) > s.Sample.Width():
		// The names hold spaces, so they do not line up with the columns.
	case slices.ContainsFunc(names, neo4jHeading.MatchString) ||
		slices.Contains(names, "_start") && slices.Contains(names, "_end"):
		err = s.findNeo4jEnds()
	default:
		err = s.findNamedEnds()
	}
	if err != nil || s.Shape == Grid {
		return err
	}
	return s.checkListCells()
}

// hasRowNames recognises R's write.table and a printed data frame, which give the rows' names no heading.
func (s *survey) hasRowNames() bool {
	if len(s.Header.Names) < 2 || len(s.Sample) == 0 || s.Header.Width+1 != s.Sample[0].Width || !s.Sample.Distinct(0) {
		return false
	}
	return cell.All(s.table.Content, func(l source.Line) bool { return l.Text[0] == '"' }) || s.numbersBeforeNames() ||
		s.countsRows(0, 10) && len(s.profile(2).values) > 2 && samePool(s.profile(1).values, s.profile(2).values)
}

// numbersBeforeNames recognises a data frame's index before two columns of the same names.
func (s *survey) numbersBeforeNames() bool {
	return s.Sample.Distinct(0) && len(s.Sample) > 1 && samePool(s.profile(1).values, s.profile(2).values) &&
		cell.All(s.Sample, func(r row) bool {
			return cell.IsDigits(r.Cell(0)) && !cell.IsNumber(r.Cell(1)) && !cell.IsNumber(r.Cell(2))
		})
}

// isEdgeList reports whether the flags or the file say that each row is one edge.
func (s *survey) isEdgeList() bool {
	extension := s.table.Extension()
	return s.flags.Format == "edgelist" || s.account.Format == "konect" || extension == ".edges" || extension == ".edgelist"
}

// neo4jHeading matches a heading of neo4j-admin's files, and its space of ids.
var neo4jHeading = regexp.MustCompile(`(?i):(START_ID|END_ID|ID)(?:\((.*)\))?(?:\{.*\})?$`)

// findNeo4jEnds recognises neo4j-admin's relationships, and APOC's export of nodes and relationships in one table.
func (s *survey) findNeo4jEnds() error {
	at, spaces := map[string]int{}, map[string]string{}
	for c, name := range s.Header.Names {
		if match := neo4jHeading.FindStringSubmatch(name); match != nil {
			name = strings.ToUpper(match[1])
			spaces[name] = match[2]
		}
		at[name] = c + 1
	}
	switch {
	case at["_start"] > 0 && at["_end"] > 0:
		s.setEnds(at["_start"]-1, at["_end"]-1)
		s.Nodes = at["_id"] - 1
	case at["START_ID"] > 0 && at["END_ID"] > 0:
		s.setEnds(at["START_ID"]-1, at["END_ID"]-1)
		s.Bipartite = s.Bipartite || spaces["START_ID"] != spaces["END_ID"]
	default:
		return text.ErrorAt(s.Header.End, "this is Neo4j's file of nodes; "+
			"the edges are in the one with :START_ID and :END_ID")
	}
	return nil
}

// findNamedEnds goes by the header.
func (s *survey) findNamedEnds() error {
	names := s.Header.Names
	for _, find := range []func([]string) (int, int, bool){namedEnds, prefixedEnds} {
		u, v, named := find(names)
		period := u >= 2 && (cell.Normal(s.Header.Name(u)) == "start" ||
			len(s.Sample) > 0 && cell.IsDate(s.Sample[0].Cell(u)))
		if s.setEnds(u, v); named && !period {
			return nil
		}
	}
	if choices := choiceColumns(names); len(choices) > 1 && len(names) > 2 && !s.isEdgeList() {
		return s.decide(s.readingsOf(group{columns: choices, shape: Choices, sure: true}))
	}
	if firsts := keysOf(s.profile(0).values); len(names) > 3 && len(s.Sample) > 1 && len(choiceColumns(firsts)) == len(s.Sample) &&
		!s.profile(1).entries() && !slices.ContainsFunc(names[1:], isFamiliar) && s.flags.Format == "" {
		return text.ErrorAt(s.Header.End, "each person seems to have a column of choices; "+
			"transpose the sheet, so that each has a row")
	}
	ends := keep(span(0, min(len(names), maxGuessed)), s.couldBeEnd)
	if u, v, shared := pairedEnds(names); shared != "" {
		// In "student, project 1, project 2" the pair is not the edge.
		rival := func(c int) bool {
			name := cell.Normal(names[c])
			return name == shared+"3" || name == shared+"c" ||
				c < u && s.Sample.Distinct(c) && (itemNames[shared] || !strings.HasSuffix(name, "id") && !indexNames[name])
		}
		if s.setEnds(u, v); !slices.ContainsFunc(ends, rival) || s.isEdgeList() || len(s.Sample) == 0 {
			return nil
		}
		return s.decide(s.readings())
	}
	if s.areFirstTwo(ends) {
		return nil
	}
	return s.decide(s.readings())
}

// areFirstTwo takes the first two columns that could be ends, unless the table seems to be a sheet of answers, or
// another column has as good a claim.
func (s *survey) areFirstTwo(ends []int) bool {
	grid := s.isGridFrom(s.Sample.Margin())
	likely := keep(ends, func(c int) bool { // not those that number the rows, nor "Disease Name" after "Disease ID"
		thing, ok := strings.CutSuffix(cell.Normal(s.Header.Name(c)), "name")
		return !indexNames[cell.Normal(s.Header.Name(c))] &&
			(!ok || thing == "" || cell.Normal(s.Header.Name(c-1)) != thing+"id")
	})
	if len(likely) == 2 || len(likely) > 2 && !grid {
		ends = likely
	}
	if len(ends) < 2 {
		return false
	}
	u, v := ends[0], ends[1]
	if s.setEnds(u, v); s.isEdgeList() {
		return true
	}
	named, second := s.namesRole(u) && s.namesRole(v) && stem(s.Header.Name(v)) != "email", s.profile(v)
	wide := (row{Cells: s.Header.Names}).Filled() > 2
	return !slices.ContainsFunc(ends[2:], func(c int) bool { return s.isRival(c, named, len(ends)) }) &&
		(!wide || !s.hasAnswers(named) && !(s.profile(u).bits() && second.bits())) && (!grid || !s.hasCorner()) &&
		(!wide || named || !second.fractions && (!grid || !second.gaps))
}

// describesRow reports whether the second end says only more about the first.
func (s *survey) describesRow() bool {
	u, v := s.Ends()
	return s.describeOneThing(u, v) || s.determines(u, v) || s.determines(v, u) && isPersonal(s.Header.Name(v)) ||
		len(s.Sample) > 0 && (!s.holdsLabels(u) || !s.holdsLabels(v))
}

// isRival reports whether a later column could as well be an end, among so many that could.
func (s *survey) isRival(c int, named bool, ends int) bool {
	u, v := s.Ends()
	f, first, second := s.profile(c), s.profile(u), s.profile(v)
	numbered := s.countsRows(u, 10) && !named
	switch {
	case s.isSelected(c):
		return false
	case s.describesRow() && s.holdsLabels(c) && !s.determines(u, c), c == s.lead(), slices.Contains(s.whole(v), c):
		return true
	case s.namesRole(c):
		return !named || !s.isCategory(f)
	case f.numeric:
		return numbered || !named && second.numeric && (s.isGridFrom(s.Sample.Margin()) || s.isGridFrom(u)) &&
			!s.onOtherScale(c, v) && (!f.isWeight(second) || ends > 4)
	}
	asks := !named && isPersonal(s.Header.Name(u)) && overlap(first.values, second.values) == 0
	return !s.isCategory(f) && (numbered || (asks || s.amongEnds(f)) && (!first.numeric || !second.numeric))
}

// hasAnswers recognises a form, which has a row for each person and then that person's answers.
func (s *survey) hasAnswers(named bool) bool {
	u, v := s.Ends()
	aside := s.describesRow()
	return (aside || overlap(s.profile(u).values, s.profile(v).values) == 0) &&
		slices.ContainsFunc(s.sheets(), func(r candidate) bool {
			many := len(r.columns) > 2
			switch {
			case r.shape == Pairs:
				return r.columns[0] != v || aside
			case aside || s.Header.question(r.columns[0]) != "",
				!named && many && r.columns[0] == v && isPersonal(s.Header.Name(u)):
				return true
			case r.shape == Grid:
				return many && len(s.Sample.Values(r.columns...)) <= 12 && !slices.ContainsFunc(r.columns[1:], func(c int) bool {
					return s.onOtherScale(c, c-1) || s.profile(c).fractions != s.profile(c-1).fractions
				})
			}
			return r.sure
		})
}

// namesRole reports whether a column's heading is a usual name for a kind of vertex.
func (s *survey) namesRole(c int) bool { return roleNames[stem(s.Header.Name(c))] }

// hasCorner reports whether the header is empty above the names of the rows, which are not just a data frame's index.
func (s *survey) hasCorner() bool {
	m := s.Sample.Margin()
	first := s.Sample[0].Cell(m)
	return s.Header.Name(m) == "" && first != "0" && first != "1" &&
		(!cell.IsNumber(first) || (row{Cells: s.Header.Names}).Filled() > 2 && cell.IsNumber(s.Header.Name(m+1)))
}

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
