package graph_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

// A market is people's ranked choices, and a sheet in some layout that records them.
type market struct {
	rng            *rand.Rand
	people, things []string
	choices        [][]int // by person
	byAddress      bool    // the people's labels are their addresses

	headings [][]string // in columns
	rows     [][]string
	opts     graph.Options
}

func newMarket(rng *rand.Rand) *market {
	m := &market{rng: rng, byAddress: rng.IntN(3) == 0}
	trees := strings.Fields("Ash Elm Oak Yew Fir Birch Cedar Hazel Larch Rowan Zoë O'Dell")
	numbered := !m.byAddress && rng.IntN(5) == 0
	for _, i := range rng.Perm(len(trees) * len(trees))[:pick(rng, 5, 9, 40)] {
		name := trees[i%len(trees)] + " " + trees[i/len(trees)]
		if numbered {
			name = fmt.Sprintf("%05d", 2000+i)
		}
		m.people = append(m.people, name)
	}
	topics := strings.Fields("Bees Maps Tides Kites Soil Moss Ferns Rivers Clouds Stars Owls Dunes")
	form := pick(rng, "%[1]s", "%[1]s", "The study of %[1]s", "P%[2]d")
	for i, topic := range topics[:pick(rng, 4, 6, 12)] {
		m.things = append(m.things, strings.Split(fmt.Sprintf(form, topic, 100+i), "%!")[0])
	}
	most := min(len(m.things), pick(rng, 3, 4, 8))
	for i := range m.people {
		n := most
		if i > 1 && rng.IntN(3) == 0 {
			n = 1 + rng.IntN(most)
		}
		m.choices = append(m.choices, rng.Perm(len(m.things))[:n])
	}
	m.rows = make([][]string, len(m.people))
	return m
}

func (m *market) label(person int) string {
	if m.byAddress {
		return strings.ToLower(strings.ReplaceAll(m.people[person], " ", ".")) + "@example.org"
	}
	return m.people[person]
}

// column adds one, given its rows of headings.
func (m *market) column(value func(row int) string, headings ...string) {
	m.headings = append(m.headings, headings)
	for i := range m.rows {
		m.rows[i] = append(m.rows[i], value(i))
	}
}

// misspell writes a label as only a roster can mend, if there is one.
func (m *market) misspell(label string) string {
	if m.opts.Roster == nil || m.rng.IntN(4) > 0 {
		return label
	}
	return pick(m.rng, strings.ToUpper(label), strings.ReplaceAll(label, "'", "’"), strings.ReplaceAll(label, " ", "\u00a0"))
}

// addPeople adds the columns that say when each row was filled in, and by whom.
func (m *market) addPeople(tool string, person func(row int) int) {
	when := func(layout string) func(int) string {
		return func(i int) string { return fmt.Sprintf(layout, 1+i/60, i%60) }
	}
	switch tool {
	case "google":
		m.column(when("3/%d/2026 9:%02d:00"), "Timestamp")
	case "microsoft":
		m.column(func(i int) string { return fmt.Sprint(i + 1) }, "ID")
		m.column(when("3/%d/26 9:%02d:00"), "Start time")
	case "qualtrics":
		m.column(when("2026-03-%02d 09:%02d:00"), "Start Date")
		m.column(func(int) string { return "True" }, "Finished")
	case "monkey":
		m.column(func(i int) string { return fmt.Sprint(114900 - i) }, "Respondent ID")
	}
	heading := pick(m.rng, "Name", "Your name", "Student", "Participant")
	if m.byAddress && m.rng.IntN(2) == 0 {
		m.column(func(i int) string { return m.people[person(i)] }, heading)
	}
	form := "%s"
	if m.byAddress {
		heading, form = pick(m.rng, "Email", "Email Address"), pick(m.rng, "%s", "%s", "Someone <%s>")
	} else if m.people[0][0] == '0' {
		heading, form = "Student ID", pick(m.rng, "%s", `="%s"`)
	}
	m.column(func(i int) string { return fmt.Sprintf(form, m.misspell(m.label(person(i)))) }, heading)
}

func (m *market) addChoices() {
	ordinals := strings.Fields("First Second Third Fourth Fifth Sixth Seventh Eighth")
	form := pick(m.rng, "Choice %[1]d", "%[2]s choice", "Your\n%[2]s preference", "Project %[1]d", "%[1]d")
	blank := pick(m.rng, "", "", "No preference", "N/A", "-")
	for place := range len(m.choices[0]) {
		m.column(func(i int) string {
			if place >= len(m.choices[i]) {
				return blank
			}
			return m.misspell(m.things[m.choices[i][place]])
		}, strings.Split(fmt.Sprintf(form, place+1, ordinals[place]), "%!")[0])
	}
}

func (m *market) addGrid(tool string) {
	marks := pick(m.rng, [2]string{"✔", "❌"}, [2]string{"x", ""}, [2]string{"1", "0"}, [2]string{"Yes", "No"},
		[2]string{"TRUE", "FALSE"},
		[2]string{"Selected", "Not Selected"}, [2]string{"%d", ""}, [2]string{"Choice %d", ""}, [2]string{"Keen",
			"Rather not"})
	form := map[string]string{"google": "Which would you take? [%s]", "qualtrics": "Rank the projects - %s"}[tool]
	for thing, name := range m.things {
		headings := []string{strings.Replace(form, "%s", name, 1)}
		if form == "" {
			headings[0] = name
		}
		if tool == "monkey" {
			headings = []string{map[int]string{0: "Which would you take?"}[thing], name}
		}
		m.column(func(i int) string {
			if place := slices.Index(m.choices[i], thing); place >= 0 {
				return strings.Replace(marks[0], "%d", fmt.Sprint(place+1), 1)
			}
			return marks[1]
		}, headings...)
	}
}

func (m *market) addLists() {
	separator := pick(m.rng, ";", ", ")
	m.column(func(i int) string {
		var names []string
		for _, thing := range m.choices[i] {
			names = append(names, m.things[thing])
		}
		return strings.Join(names, separator)
	}, "Which would you take?")
}

// addBids gives each choice a row of its own, and each person a conflict if there is room.
func (m *market) addBids(tool string) {
	type bid struct{ person, thing, place int }
	var bids []bid
	for person, chosen := range m.choices {
		for place, thing := range chosen {
			bids = append(bids, bid{person, thing, place})
		}
		if other := m.rng.IntN(len(m.things)); !slices.Contains(chosen, other) {
			bids = append(bids, bid{person, other, -1})
		}
	}
	m.rows, m.opts.Where = make([][]string, len(bids)), []string{"Bid!=conflict"}
	m.addPeople(tool, func(i int) int { return bids[i].person })
	m.column(func(i int) string { return m.misspell(m.things[bids[i].thing]) }, pick(m.rng, "Paper", "Submission"))
	m.column(func(i int) string { return []string{"conflict", "yes", "maybe"}[min(bids[i].place+1, 2)] }, "Bid")
}

// write lays the market out at random.
func (m *market) write() string {
	tool, shape := pick(m.rng, "plain", "plain", "google", "microsoft", "qualtrics", "monkey"), m.rng.IntN(6)
	if shape == 0 {
		m.addBids(pick(m.rng, "plain", "google"))
		tool = "plain"
	} else {
		m.addPeople(tool, func(i int) int { return i })
		pick(m.rng, m.addChoices, m.addChoices, m.addLists, func() { m.addGrid(tool) }, func() { m.addGrid(tool) })()
	}
	if m.rng.IntN(3) == 0 {
		m.column(func(i int) string { return pick(m.rng, "", "", "Thanks, all", fmt.Sprint("I am away in week ", i)) },
			"Comments")
	}
	var top [3][]string
	for c, headings := range m.headings {
		switch tool {
		case "qualtrics":
			headings = []string{fmt.Sprint("Q", c), headings[0], fmt.Sprintf(`{"ImportId":"QID%d"}`, c)}
		case "monkey":
			headings = append(headings, map[bool]string{true: "Response"}[c > 0])[:2]
		}
		for i, heading := range headings {
			top[i] = append(top[i], heading)
		}
	}
	padded := func(cells ...string) []string { return append(cells, make([]string, len(m.headings)-len(cells))...) }
	all := append(slices.DeleteFunc(top[:], func(r []string) bool { return r == nil }), m.rows...)
	if tool == "plain" && m.rng.IntN(3) == 0 {
		all = slices.Insert(all, 0, padded("Spring projects, final list"), padded())
	}
	if tool == "plain" && m.rng.IntN(3) == 0 {
		all = append(all, append([]string{"Total"}, slices.Repeat([]string{"3"}, len(m.headings)-1)...))
	}
	var text strings.Builder
	out := csv.NewWriter(&text)
	out.Comma, out.UseCRLF = pick(m.rng, ',', ',', ';', '\t'), m.rng.IntN(2) == 0
	must(0, out.WriteAll(all))
	return text.String()
}

// isReadExactly compares the edges by the names of their ends, and allows no vertex that is not the market's.
func (m *market) isReadExactly(g *graph.Graph) bool {
	want, names := randomTable{edges: map[[2]string]bool{}}, m.names()
	for person, chosen := range m.choices {
		for _, thing := range chosen {
			want.join(m.label(person), m.things[thing])
		}
	}
	for v := range uint32(g.NumVertices()) {
		if !names[g.Roster().Name(v)] {
			return false
		}
	}
	return want.matches(g)
}

func (m *market) names() map[string]bool {
	names := map[string]bool{}
	for person := range m.people {
		names[m.label(person)] = true
	}
	for _, thing := range m.things {
		names[thing] = true
	}
	return names
}

func TestMarketsInAnyLayoutAreReadExactlyOrRefusedWithACommandThatDoes(t *testing.T) {
	rng, unaided, trials := rand.New(rand.NewPCG(25, 1)), 0, testenv.Scale(60, 1000)
	for range trials {
		m := newMarket(rng)
		if rng.IntN(3) == 0 {
			m.opts.Roster = rosterOf(slices.Collect(maps.Keys(m.names()))...)
		}
		text := m.write()
		g, report, err := graph.Read(strings.NewReader(text), m.opts)
		right := err == nil && m.isReadExactly(g)
		if right {
			unaided++
			checkLayoutFlags(t, text, m.opts, g, report)
		}
		for _, flags := range suggestions(err) {
			g, _, err := graph.Read(strings.NewReader(text), withFlags(m.opts, flags))
			if err != nil {
				t.Errorf("%.300q with %v: %v", text, flags, err)
			}
			right = right || err == nil && m.isReadExactly(g)
		}
		if !right {
			t.Errorf("%.300q was misread as %q: %.400v", text, report.Layout, err)
		}
	}
	t.Logf("%d of %d were read with no flag for the layout", unaided, trials)
}
