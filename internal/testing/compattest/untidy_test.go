package compattest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

var (
	trees  = strings.Fields("Ash Elm Oak Yew Fir Birch Cedar Hazel Larch Rowan Alder Maple")
	topics = strings.Fields("bees maps tides kites soil moss ferns rivers clouds stars owls dunes")
	// oddLabels look like something else: headings, answers, totals, gaps or syntax.
	oddLabels = []string{"Zoë", "O'Dell", "C#", "a;b", `The "Ace"`, "東京", "x", "Yes", "No", "Count", "None", "Name", "Student",
		"first", "3M", "1.5", "-7", "AT&T", "@ash", "N/A", "a|b", "Total", "Option 1", "(none)"}
)

// word is one of 144 for each i.
func word(words []string, i int, form string) string {
	return fmt.Sprintf(form, words[i%len(words)], words[(i/len(words)+i)%len(words)])
}

// labeller returns a way to name up to 144 vertices.
func labeller(rng *rand.Rand) func(int) string {
	numbered := func(form string, start int) func(int) string {
		return func(i int) string { return fmt.Sprintf(form, start+i) }
	}
	worded := func(words []string, form string) func(int) string {
		return func(i int) string { return word(words, i, form) }
	}
	odd := rng.Perm(len(oddLabels))
	return pick(rng, numbered("%d", 0), numbered("%d", 1), numbered("%d", 1), numbered("%d", 20240100), numbered("%04d", 1),
		numbered("n%d", 1), numbered("Room %d", 1), numbered("192.0.2.%d", 1), worded(trees, "%s%s"), worded(topics, "%s_%s"),
		worded(trees, "%s %s"), worded(trees, "%s, %s"), worded(topics, "%s.%s@example.org"), worded(topics, "https://example.org/%s/%s"),
		func(i int) string {
			if i%3 == 0 && i/3 < len(odd) {
				return oddLabels[odd[i/3]]
			}
			return word(trees, i, "%s%s")
		})
}

// An extra is a column that holds no end.
type extra struct {
	heading string
	value   func(row int) string
}

func randomExtra(rng *rand.Rand) extra {
	among := func(values ...string) func(int) string { return func(int) string { return pick(rng, values...) } }
	number := func(form string, least, n int) func(int) string {
		return func(int) string { return fmt.Sprintf(form, least+rng.IntN(n)) }
	}
	return pick(rng,
		extra{pick(rng, "weight", "count", "strength"), number("%d", 1, 5)},
		extra{pick(rng, "weight", "score", "similarity"), number("0.%d", 1, 99)},
		extra{pick(rng, "timestamp", "ts", "sent"), number("%d", 1_600_000_000, 1e6)},
		extra{pick(rng, "date", "since"), number("2024-01-%02d", 1, 28)},
		extra{pick(rng, "year", "met"), number("%d", 2000, 25)},
		extra{pick(rng, "type", "relation", "context"), among("friend", "colleague", "family")},
		extra{pick(rng, "department", "colour"), among("red", "green", "blue", "grey", "pink", "teal", "gold", "plum", "rust", "sand")},
		extra{pick(rng, "confirmed", "active"), among("yes", "no")},
		extra{pick(rng, "note", "comment", "how"), among("", "", "met at lunch", "old friends, from school", "ask again", "new")},
		extra{pick(rng, "ref", "edge_id"), func(row int) string { return fmt.Sprint("e", row) }})
}

// untidyTable returns the rows of an edge list, perhaps below a header, and its edges.
func untidyTable(rng *rand.Rand) (rows [][]string, edges [][2]string) {
	n, first := pick(rng, 4, 10, 30, 70), labeller(rng)
	second, offset := first, 0
	if rng.IntN(4) == 0 {
		second, offset = labeller(rng), n
	}
	header := strings.Split(pick(rng, "source,target", "Source,Target", "from,to", "src,dst", "node1,node2", "u,v", "user,item",
		"mentor,mentee", "Person A,Person B", "student,project", "liker,liked", "Name,Friend"), ",")
	var extras []extra
	for range pick(rng, 0, 0, 1, 1, 2, 3) {
		if e := randomExtra(rng); !slices.Contains(header, e.heading) {
			extras, header = append(extras, e), append(header, e.heading)
		}
	}
	if rng.IntN(2) == 0 {
		rows = append(rows, header)
	}
	for row := range pick(rng, 2, 3, 5, 8, 20, 60) {
		u := rng.IntN(n)
		cells := []string{first(u), second(offset + (u+1+rng.IntN(n-1))%n)}
		edges = append(edges, [2]string(cells))
		for _, e := range extras {
			cells = append(cells, e.value(row))
		}
		rows = append(rows, cells)
	}
	return rows, edges
}

// untidyList returns an edge list as someone might have saved it, and its edges.
func untidyList(rng *rand.Rand) (file sample, edges [][2]string) {
	rows, edges := untidyTable(rng)
	delimiter := pick(rng, " ", " ", "   ", "\t", "\t", ",", ",", ",", ", ", ";", "|", "::")
	special := pick(rng, `"`+delimiter[:1], `"`+delimiter[:1], `",; `, "aeiouAEIOU\", ;|")
	quoteAll, end := rng.IntN(8) == 0, pick(rng, "", "", "", "", "", "", " ", delimiter)
	lines := pick(rng, nil, nil, nil, nil, []string{"# who knows whom"}, []string{"% exported, 2024", "% by hand"},
		[]string{"Contacts"}, []string{"Contacts of spring 2024", ""})
	for _, cells := range rows {
		for c, cell := range cells {
			if quoteAll || strings.ContainsAny(cell, special) {
				cells[c] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		if lines = append(lines, strings.Join(cells, delimiter)+end); rng.IntN(40) == 0 {
			lines = append(lines, pick(rng, "", "# checked up to here"))
		}
	}
	lineEnd := pick(rng, "\n", "\n", "\r\n")
	file.Data = []byte(pick(rng, "", "", "", "\ufeff") + strings.Join(lines, lineEnd) + pick(rng, lineEnd, lineEnd, ""))
	file.Options.Name = pick(rng, "g.txt", "g.csv", "")
	return file, edges
}
