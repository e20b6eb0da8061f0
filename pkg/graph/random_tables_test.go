package graph_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// A randomTable is a file and the edges that it means.
type randomTable struct {
	rows  [][]string
	edges map[[2]string]bool
}

func (r *randomTable) add(cells ...string) { r.rows = append(r.rows, cells) }
func (r *randomTable) join(u, v string)    { r.edges[[2]string{min(u, v), max(u, v)}] = true }

func (r *randomTable) text(delimiter string) string {
	return rows(len(r.rows), func(i int) string { return strings.Join(r.rows[i], delimiter) })
}

// matches compares the edges by the names of their ends.
func (r *randomTable) matches(g *graph.Graph) bool {
	found := randomTable{edges: map[[2]string]bool{}}
	for e := range g.Edges() {
		found.join(g.Roster().Name(e.U), g.Roster().Name(e.V))
	}
	for pair := range r.edges {
		if !found.edges[pair] {
			return false
		}
	}
	return len(found.edges) == len(r.edges)
}

// namer returns names for things, as numbers from some start or as words.
func namer(rng *rand.Rand, word string, start int) func(int) string {
	if rng.IntN(2) == 0 {
		return func(i int) string { return fmt.Sprint(start + i) }
	}
	return func(i int) string { return word + string(rune('a'+i%26)) + string(rune('a'+i/26)) }
}

func randomEdgeList(rng *rand.Rand) randomTable {
	r, n := randomTable{edges: map[[2]string]bool{}}, pick(rng, 6, 30, 300)
	name := namer(rng, "Pe", 1)
	weight := pick(rng,
		func(int) string { return fmt.Sprint(1 + rng.IntN(5)) },
		func(int) string { return fmt.Sprintf("%.2f", 0.01+rng.Float64()) },
		func(int) string { return "1" })
	when := pick(rng,
		func(int) string { return fmt.Sprint(1_600_000_000 + rng.IntN(1e6)) },
		func(i int) string { return fmt.Sprint(i + 1) },
		func(int) string { return fmt.Sprint(2000 + rng.IntN(25)) },
		func(int) string { return fmt.Sprintf("2024-01-%02d", 1+rng.IntN(28)) })
	extras := pick(rng, []func(int) string{weight}, []func(int) string{when}, []func(int) string{weight, when})
	if header := pick(rng, nil, nil, []string{"src", "dst", "w", "ts"}, []string{"user", "friend", "strength", "since"}, []string{"u", "v", "weight", "time"}); header != nil {
		r.add(header[:2+len(extras)]...)
	}
	for i := range pick(rng, 5, 12, 100) {
		u := rng.IntN(n)
		cells := []string{name(u), name((u + 1 + rng.IntN(n-1)) % n)}
		for _, extra := range extras {
			cells = append(cells, extra(i))
		}
		r.add(cells...)
		r.join(cells[0], cells[1])
	}
	return r
}

func TestWeightedAndTimedListsNeedNoFlags(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range testenv.Scale(300, 3000) {
		r := randomEdgeList(rng)
		text := r.text(pick(rng, " ", "\t", ","))
		if g, _, err := graph.Read(strings.NewReader(text), graph.Options{}); err != nil || !r.matches(g) {
			t.Errorf("%.120q was misread: %.80v", text, err)
		}
	}
}

func randomChoices(rng *rand.Rand) randomTable {
	r, k := randomTable{edges: map[[2]string]bool{}}, 3+rng.IntN(3)
	person, thing := namer(rng, "Pe", 101), namer(rng, "Th", 1)
	if form := pick(rng, "", "Choice %d", "Project %d", "p%d", "Topic_%d"); form != "" {
		header := []string{pick(rng, "Name", "student", "id", "Who")}
		for c := range k {
			header = append(header, fmt.Sprintf(form, c+1))
		}
		r.add(header...)
	}
	things, ragged := pick(rng, 6, 20), rng.IntN(2) == 0
	for i := range pick(rng, 4, 10, 60) {
		cells := []string{person(i)}
		for c, choice := range rng.Perm(things)[:k] {
			if cells = append(cells, ""); !ragged || c < k-1 || i%3 == 0 {
				cells[c+1] = thing(choice)
				r.join(cells[0], cells[c+1])
			}
		}
		r.add(cells...)
	}
	return r
}

func randomCosts(rng *rand.Rand) randomTable {
	r, width := randomTable{edges: map[[2]string]bool{}}, 4+rng.IntN(3)
	worker, job, named := namer(rng, "Wo", 101), namer(rng, "Jo", 1), rng.IntN(3) > 0
	if named {
		header := []string{pick(rng, "", "worker", "Staff")}
		for c := range width {
			header = append(header, job(c))
		}
		r.add(header...)
	}
	gap, format := pick(rng, "0", "NA", "inf", "-1", "none at all"), pick(rng, "%.0f", "%.1f")
	for i := range pick(rng, 4, 7, 40) {
		var cells []string
		for c := range width {
			if gap != "none at all" && (c == i || rng.IntN(3) == 0) {
				cells = append(cells, gap)
				continue
			}
			if cells = append(cells, fmt.Sprintf(format, 1+30*rng.Float64())); named {
				r.join(worker(i), job(c))
			} else {
				r.join(fmt.Sprint(i+1), fmt.Sprint(c+1))
			}
		}
		if named {
			cells = slices.Insert(cells, 0, worker(i))
		}
		r.add(cells...)
	}
	return r
}

func TestSheetsAreReadRightlyOrRefusedWithTheRightReading(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range testenv.Scale(300, 3000) {
		r := pick(rng, randomChoices, randomCosts)(rng)
		text := r.text(pick(rng, ",", "\t", ";"))
		g, report, err := graph.Read(strings.NewReader(text), graph.Options{})
		right := err == nil && r.matches(g)
		for _, flags := range suggestions(err) {
			g, _, err := graph.Read(strings.NewReader(text), withFlags(graph.Options{}, flags))
			if err != nil {
				t.Errorf("%.120q with %v: %v", text, flags, err)
			}
			right = right || err == nil && r.matches(g)
		}
		if !right {
			t.Errorf("%.120q was misread as %s: %v %.80v", text, report.Format, suggestions(err), err)
		}
	}
}

// checkTable builds a table from telling cells, which random bytes would seldom spell.
func checkTable(t *testing.T, picks []byte, choice uint8) {
	cells := []string{
		"\n", "\n", "\n", "", "", "0", "1", "2", "3", "-1", "0.5", "NA", "inf", "a", "b", "x", "yes", "conflict", "a;b", "2024-01-01", "Total",
		"id", "name", "cap", "source", "target", "weight", "Choice 1", "Choice 2", "p1", "p2", "_start", "_end", "_id", "#a", `"a`,
	}
	flags := [][]string{
		nil, {"--format", "matrix"}, {"--format", "matrix", "--columns", "2,3.."}, {"--columns", "name,2..3"}, {"--header", "yes"}, {"--header", "no"},
		{"--weights", "rank"}, {"--where", "3!=conflict"}, {"--list-separator", ";"}, {"--format", "edgeindex"}, {"--bipartite"}, {"--weights", "weight", "--mutual"},
	}
	var line []string
	for _, b := range picks {
		line = append(line, cells[int(b)%len(cells)])
	}
	delimiter := []string{",", "\t", " ", ","}[choice>>6]
	text := strings.NewReplacer(delimiter+"\n"+delimiter, "\n", delimiter+"\n", "\n").Replace(strings.Join(line, delimiter))
	opts := withFlags(graph.Options{}, flags[int(choice&63)%len(flags)])
	_, _, _ = graph.ReadRoster(strings.NewReader(text), opts)
	_, _, _ = graph.ReadCaps(strings.NewReader(text), graph.Options{Header: opts.Header})
	_, _ = graph.ParseLists(strings.NewReader(text), opts)
	g, _, err := graph.Read(strings.NewReader(text), opts)
	if err == nil {
		checkRoundTrip(t, g)
	}
	for _, more := range suggestions(err) {
		if _, _, again := graph.Read(strings.NewReader(text), withFlags(opts, more)); again != nil && again.Error() == err.Error() {
			t.Errorf("%q: %v changes nothing: %v", text, more, err)
		}
	}
}

func FuzzTables(f *testing.F) {
	f.Add([]byte{22, 27, 28, 0, 13, 6, 7, 0, 14, 7, 3}, uint8(0))
	f.Add([]byte{3, 13, 14, 0, 13, 5, 10, 0, 14, 11, 9}, uint8(1))
	f.Fuzz(checkTable)
}

func TestOddTablesAreReadOrRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for range testenv.Scale(1000, 20_000) {
		var picks []byte
		width, lowest := 1+rng.IntN(5), 3+rng.IntN(20)
		for row := range 1 + rng.IntN(5) {
			for range width + rng.IntN(8)/7 {
				if picks = append(picks, byte(3+rng.IntN(lowest))); row == 0 && rng.IntN(2) == 0 {
					picks[len(picks)-1] = byte(rng.IntN(256))
				}
			}
			picks = append(picks, 0)
		}
		checkTable(t, picks, uint8(rng.IntN(256)))
	}
}
