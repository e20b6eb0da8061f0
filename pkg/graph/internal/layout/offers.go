package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// A candidate is a way to read the rows: whose each is, and which columns it joins that vertex to.
type candidate struct {
	group
	who []int
}

// readings returns the sensible ways to read the table: as a sheet of answers, and as pairs of the other columns.
func (s *survey) readings() []candidate {
	found := s.sheets()
	labels := keep(s.columns(), s.holdsLabels)
	at := slices.IndexFunc(found, func(r candidate) bool { return r.sure })
	if at < 0 {
		return append(found, s.pairs(labels, found)...)
	}
	// A grid after two roles may only score their pair.
	if r := found[at]; r.shape == Grid && s.Header.question(r.columns[0]) == "" && r.columns[0] > 1 && len(labels) > 1 &&
		labels[1] < r.columns[0] && cell.All(labels[:2], s.namesRole) && !s.describeOneThing(labels[0], labels[1]) {
		found = append(found, candidate{group{columns: labels[1:2]}, labels[:1]})
	}
	return found
}

// sheets returns each group of like columns, and each column of lists, with whoever fills them in.
func (s *survey) sheets() (found []candidate) {
	groups, lead := s.groups(), s.lead()
	for _, c := range keep(s.columns(), s.holdsLabels) {
		grouped := slices.ContainsFunc(groups, func(g group) bool { return slices.Contains(g.columns, c) })
		if _, lists := s.listSeparator(s.Sample, lead, c); lists && !grouped && c != lead {
			groups = append(groups, group{[]int{c}, Pairs, s.Header.Rows != nil})
		}
	}
	for _, g := range prefer(groups, func(g group) bool { return g.sure }) {
		found = append(found, s.readingsOf(g)...)
	}
	return found
}

// readingsOf finds whose answers a group of columns holds.
func (s *survey) readingsOf(g group) (found []candidate) {
	others := keep(s.columns(), func(c int) bool { return !slices.Contains(g.columns, c) })
	labels := keep(others, func(c int) bool { return s.holdsLabels(c) || len(s.Sample) == 0 && s.couldBeEnd(c) })
	chosen := s.Sample.Values(g.columns...)
	if g.shape == Grid {
		chosen = map[string]int{}
		for _, c := range g.columns {
			chosen[s.optionOf(c)]++
		}
	}
	choosers := keep(s.things(labels, chosen), func(who []int) bool {
		n := len(s.namesIn(who))
		return 2*n > len(s.Sample) && (who[0] < g.columns[0] || s.Header.Rows != nil) ||
			n > 1 && isPersonal(s.Header.Name(who[0])) ||
			g.shape == Choices && g.sure && len(labels) == 1 // which may give a vertex several rows
	})
	for _, test := range []func([]int) bool{
		func(who []int) bool { return !s.profile(who[0]).gaps || isPersonal(s.Header.Name(who[0])) },
		s.isKnown,
		func(who []int) bool { return isPersonal(s.Header.Name(who[0])) && !s.countsRows(who[0], 2) },
		func(who []int) bool { return who[0] < g.columns[0] },
	} {
		choosers = prefer(choosers, test)
	}
	for _, who := range choosers[:min(len(choosers), 3)] {
		found = append(found, candidate{g, who})
	}
	return found
}

// pairs offers two columns as an edge list, unless that would take one of a row's like columns and drop the rest.
func (s *survey) pairs(labels []int, groups []candidate) (found []candidate) {
	things := s.things(labels, nil)
	if lead := s.lead(); isPersonal(s.Header.Name(lead)) { // a fact about a person is the same in each of their rows
		varying := keep(things, func(who []int) bool {
			c := who[0]
			peer := people[ownerOf(s.Header.Name(c))] && len(s.profile(c).values) > 2 && !s.profile(lead).numeric &&
				s.determines(c, lead)
			return c == lead || peer || s.describeOneThing(lead, c) || !s.determines(lead, c)
		})
		if len(varying) > 1 {
			things = varying
		}
	}
	if roles := keep(things, func(who []int) bool { return s.namesVertices(who[0]) }); len(roles) > 1 && groups == nil {
		things = roles
	} else if len(things) > 2 && cell.All(things[2:], func(who []int) bool {
		return s.describes(who[0], things[0][0], things[1][0])
	}) {
		things = things[:2]
	}
	// With no heading to go by, only the first two are taken without asking.
	sure := len(things) == 2 && (s.namesVertices(things[1][0]) || things[1][0] == things[0][0]+1 && things[0][0] == labels[0])
	things = things[:min(len(things), 3)]
	for i, who := range things {
		for _, other := range things[i+1:] {
			who := who // which a swap must not change for the next pair
			if len(other) > 1 || isPersonal(s.Header.Name(other[0])) && itemNames[ownerOf(s.Header.Name(who[0]))] {
				who, other = other, who
			}
			u, v := who[0], other[0]
			splits := slices.ContainsFunc(groups, func(g candidate) bool {
				first, second, f := slices.Contains(g.columns, u), slices.Contains(g.columns, v), s.profile(v)
				weighed := f.numeric && !f.gaps && len(g.columns) < 4 && v == g.columns[0] &&
					(s.Header.Rows == nil || !samePool(f.values, s.profile(v+1).values))
				return first && (!second || len(g.columns) > 2 || g.shape == Grid && s.Header.Rows != nil) ||
					second && !first && !weighed && s.Sample.Distinct(u)
			})
			// Among numbers with no header, only the first columns can be ends.
			splits = splits || s.Header.Rows == nil && s.allEntries(0) &&
				(v != u+1 || v > 2 || s.width() > 4 || 4*s.profile(v).values["0"] > len(s.Sample))
			if !splits && len(other) == 1 && (!s.profile(u).gaps || isPersonal(s.Header.Name(u))) {
				found = append(found, candidate{group{other, Pairs, sure}, who})
			}
		}
	}
	return found
}

// namesVertices reports whether a column's heading names a kind of vertex, or asks for one.
func (s *survey) namesVertices(c int) bool {
	name := s.Header.Name(c)
	return s.namesRole(c) || isPersonal(name) || choiceWord.MatchString(name) ||
		slices.ContainsFunc(wordsOf(name), func(word string) bool { return itemNames[word] })
}

// describes reports whether a column seems only to say something about the edge between two others.
func (s *survey) describes(c, u, v int) bool {
	f, first, second := s.profile(c), s.profile(u), s.profile(v)
	lesser := f.gaps || f.numeric && !second.numeric ||
		len(f.values) < f.filled && len(f.values) <= min(len(first.values), len(second.values))
	return !s.namesVertices(c) && overlap(f.values, first.values)+overlap(f.values, second.values) == 0 &&
		(lesser || overlap(first.values, second.values) > 0)
}

// decide takes the one reading that needs no further choice, or else offers them all.
func (s *survey) decide(found []candidate) error {
	offers := s.formatOffers()
	for _, r := range found {
		offers = append(offers, s.offers(r)...)
	}
	if r := found; len(r) == 1 && len(offers) == 1 && (r[0].sure || s.Shape == Grid) &&
		offers[0].Flags[len(offers[0].Flags)-2] == "--columns" {
		if s.Shape, s.Who, s.Targets = r[0].shape, r[0].who, r[0].columns; s.Shape == Grid {
			return s.finishGrid()
		}
		s.account.Note("read as %s (see --columns)", offers[0].Meaning)
		return nil
	}
	if s.Header.Rows != nil {
		return reading.DoubtAt(s.Header.End, "the header "+s.Header.String()+" does not show which columns hold an "+
			"edge's ends (see --columns)", offers...)
	}
	first := s.Sample[0]
	if s.flags.Header == "" && len(s.Sample) > 1 && !slices.ContainsFunc(first.Cells, cell.IsNumber) &&
		overlap(s.Sample[:1].Values(span(0, s.width())...), s.Sample[1:].Values(span(0, s.width())...)) == 0 {
		return s.undecidedHeader()
	}
	return reading.DoubtAt(first.Line, "more than two columns of "+first.String()+" could hold an edge's ends", offers...)
}

// formatOffers offers the formats that a table with no header may be in.
func (s *survey) formatOffers() []reading.Offer {
	if s.Header.Rows != nil {
		return nil
	}
	top, bottom := s.Sample[0], s.Sample[len(s.Sample)-1]
	ends := s.Sample[:1].Values(span(0, s.width())...)
	if len(s.Sample) == 2 && len(top.Cells) == len(bottom.Cells) &&
		cell.All(slices.Concat(top.Cells, bottom.Cells), cell.IsDigits) &&
		slices.ContainsFunc(span(0, len(top.Cells)),
			func(c int) bool { return ends[bottom.Cells[c]] > 0 && bottom.Cells[c] != top.Cells[c] }) {
		return []reading.Offer{reading.As("a two-row edge index, with an edge in each column", "--format", "edgeindex")}
	}
	if m := s.Sample.Margin(); !s.isGridFrom(m) && !s.allEntries(m) {
		return s.sifOffers()
	}
	matrix := s.withoutSentinel(reading.As("a matrix", "--format", "matrix"), span(1, s.width()))
	if m, err := matrixOf(s.Sample, s.flags.Header); err != nil || m.named || s.flags.Bipartite {
		return []reading.Offer{matrix}
	}
	return []reading.Offer{matrix.And(" whose rows and columns are two sides", "--bipartite"),
		matrix.And(" whose rows and columns are the same vertices")}
}

func (s *survey) withoutSentinel(o reading.Offer, columns []int) reading.Offer {
	values := keysOf(s.Sample.Values(columns...))
	if i := slices.IndexFunc(values, cell.Sentinel.MatchString); i >= 0 && s.flags.NoEdge == nil {
		return o.And(", in which "+values[i]+" is no edge", "--no-edge", values[i])
	}
	return o
}

// offers spells a reading as flags, with whatever else it needs to make sense.
func (s *survey) offers(r candidate) []reading.Offer {
	u, v, last := r.who[0], r.columns[0], r.columns[len(r.columns)-1]
	columns := []string{"--columns", columnsFlag(r.who, r.columns)}
	o := reading.As("an edge list, joining "+s.Describe(u)+" to "+s.Describe(v), columns...)
	switch r.shape {
	case Grid:
		if s.Header.Rows == nil { // formatOffers has it
			return nil
		}
		o = reading.As("a grid, joining "+s.Describe(u)+" to the headings from "+s.Describe(v)+" to "+s.Describe(last),
			"--format", "matrix")
		return []reading.Offer{s.withoutSentinel(o.And("", columns...), r.columns)}
	case Choices:
		o.Meaning = "choices, joining " + s.Describe(u) + " to each from " + s.Describe(v) + " to " + s.Describe(last)
	}
	if separator, plainly := s.listSeparator(s.Sample, u, v); plainly && s.flags.ListSeparator == "" && r.shape == Pairs {
		o = o.And(", which holds lists", "--list-separator", separator)
	}
	if r.shape == Pairs {
		o = s.withoutRefusals(o, u, v)
	}
	if s.Bipartite || !s.sharesNumbers(u, s.Sample.Values(r.columns...)) {
		return []reading.Offer{o}
	}
	offers := []reading.Offer{o.And(", numbered apart", "--bipartite"), o.And(", numbered together")}
	if slices.ContainsFunc(s.Sample, func(in row) bool { return rows{in}.Values(r.columns...)[in.Cell(u)] > 0 }) {
		return offers[:1] // nobody chooses themselves
	}
	return offers
}

// VerdictHeading matches the name of a column whose numbers, too, may say which rows are edges.
var VerdictHeading = regexp.MustCompile(`(?i)^((reviewer )?bid|.*conflict.*|coi|pref(erence)?|status)$`)

// withoutRefusals leaves out the rows that another column marks as conflicts or refusals.
func (s *survey) withoutRefusals(o reading.Offer, u, v int) reading.Offer {
	for _, c := range s.columns() {
		f, name := s.profile(c), s.Header.Flag(c)
		values := keysOf(f.values)
		refused := keep(values, cell.IsNo)
		conflicts := cell.IsConflict(name)
		switch verdicts := VerdictHeading.MatchString(name); {
		case c == u || c == v || s.isSelected(c):
		case conflicts && f.filled > 0 && len(values) <= fewValues:
			marks := keep(values, func(value string) bool {
				return !cell.IsZero(value) &&
					(!cell.IsNo(value) || cell.IsConflict(value))
			})
			o = o.And(", without conflicts", "--where", name+"!="+strings.Join(marks, "|"))
		case verdicts && slices.ContainsFunc(values,
			func(value string) bool { return value[0] == '-' && cell.IsNumber(value) }):
			o = o.And(", where "+s.Describe(c)+" is positive", "--where", name+">0")
		case len(refused) > 0 && len(values) <= fewValues && (verdicts || slices.ContainsFunc(refused, cell.IsConflict)):
			o = o.And(", without refusals", "--where", name+"!="+strings.Join(refused, "|"))
		}
	}
	return o
}
