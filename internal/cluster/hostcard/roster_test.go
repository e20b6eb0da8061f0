package hostcard

import (
	"bytes"
	"strconv"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func cardWith(name, label string) Card {
	return Card{Name: name, Key: bytes.Repeat([]byte(name[:1]), 32), Labels: []string{label}}
}

// hostFound returns the host of the vertex that a name stands for in a column of a list file, or "".
func hostFound(t *testing.T, name string, column int, options graph.Options, cards ...Card) string {
	t.Helper()
	roster, err := Merge(cards)
	if err != nil {
		t.Fatal(err)
	}
	row := []string{strconv.Quote(cards[0].Labels[0]), strconv.Quote(cards[0].Labels[0])}
	if options.Bipartite {
		_, own := SplitSide(cards[0].Labels[0])
		row = []string{own, own}
	}
	row[column] = `"` + name + `"`
	lists, _, err := graph.ReadLists(strings.NewReader("# billboard lists v1\n"+strings.Join(row, "\t")), roster.Roster, options)
	if err != nil {
		t.Fatal(err)
	}
	for edge := range lists.Edges() {
		return cards[max(roster.HostOf[edge.U], roster.HostOf[edge.V])].Name
	}
	return ""
}

// A curator may leave a host out. If a name then led to another host, that one would learn the pair's coin.
func TestLeavingAHostOutSendsNoNameToAnother(t *testing.T) {
	var spellings []string
	for _, sides := range []string{"", "(left) ", "(right) ", "(right) (right) ", "(left) (right) ", "(right) (left) "} {
		for _, name := range []string{"\u00c5", "A\u030a", "\u212b"} { // three ways to store one letter
			spellings = append(spellings, sides+name)
		}
	}
	found := 0
	for _, own := range []string{"me", "(left) me", "(right) me"} {
		for i, first := range spellings {
			for _, second := range spellings[:i] {
				cards := []Card{cardWith("own", own), cardWith("first", first), cardWith("second", second)}
				if _, err := MergeDistinct(cards); err != nil {
					continue
				}
				for _, name := range spellings {
					for reading := range 4 {
						column, options := reading%2, graph.Options{Bipartite: reading > 1}
						whole := hostFound(t, name, column, options, cards...)
						for _, other := range cards[1:] {
							if part := hostFound(t, name, column, options, cards[0], other); part != "" && part != whole {
								t.Errorf("beside %+q and %+q, %+q leads to %q, but to %q with one host left out", first, second, name, whole, part)
							} else if part != "" {
								found++
							}
						}
					}
				}
			}
		}
	}
	if found == 0 {
		t.Error("no name led anywhere")
	}
}
