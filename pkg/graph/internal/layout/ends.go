package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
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
			chooser := people[ownerOf(names[c])] || s.profile(c).emails && !s.profile(u).emails ||
				c < u && (itemNames[shared] || !strings.HasSuffix(name, "id") && !indexNames[name])
			return name == shared+"3" || name == shared+"c" || c != u && c != v && chooser && s.Sample.Distinct(c) ||
				c < u && len(s.whole(c)) > 1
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
	rival := slices.ContainsFunc(ends[2:], func(c int) bool { return s.isRival(c, named, len(ends)) })
	entries := s.profile(u).bits() && second.bits() || !named && (second.fractions || grid && second.gaps)
	return !rival && (!grid || !s.hasCorner()) && (!wide || !entries && !s.hasAnswers(named))
}

// describesRow reports whether the second end says only more about the first.
func (s *survey) describesRow() bool {
	u, v := s.Ends()
	fact := s.determines(u, v) || s.determines(v, u) && isPersonal(s.Header.Name(v))
	return s.describeOneThing(u, v) || fact && overlap(s.profile(u).values, s.profile(v).values) == 0 ||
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
	network := !aside && overlap(s.profile(u).values, s.profile(v).values) > 0
	return slices.ContainsFunc(s.sheets(), func(r candidate) bool {
		many := len(r.columns) > 2
		switch {
		case network:
			return r.shape == Choices && r.sure && r.columns[0] == u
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
