package graph_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func TestRowsOfAnotherLayoutBelowTheBannerAreRefused(t *testing.T) {
	for rows, refused := range map[string]bool{
		"a,b\n": true, "a;b\n": true, "a, b\n": true, "\"a\",\"b\"\n": true, "A x,B y\n": true, "A x\tb\n": true, "A x\t7\n": true,
		"a b c\n": true, "1 2\n1 3 4\n": true, strings.Repeat("1\t2\n", 3000) + "1,3\n": true,
		"a b\nc\n": false, "a,x\tb;y\n": false, "\"a,x\" b\n": false, "a b 0.5\n": false,
	} {
		_, err := graph.ParseLists(strings.NewReader("# billboard lists v1\n"+rows), graph.Options{})
		if (err != nil) != refused {
			t.Errorf("%.40q: got %v", rows, err)
		}
	}
}

func TestALayoutGivenInFullIsNotGuessed(t *testing.T) {
	opts := graph.Options{Delimiter: ",", Header: "no", Columns: []string{"1", "2"}}
	for text, want := range map[string]string{"p edge 3 2,a\n": "[p edge 3 2]", "source,target\na,b\n": "[source target]", "": "[]"} {
		parsed := must(graph.ParseLists(strings.NewReader(text), opts))
		if got := fmt.Sprint(parsed.Unknown(rosterOf("a", "b"))); got != want || !parsed.Declared() {
			t.Errorf("%q: the unknown names are %s, and Declared is %v", text, got, parsed.Declared())
		}
	}
	if must(graph.ParseLists(strings.NewReader("a,b\n"), graph.Options{Delimiter: ","})).Declared() {
		t.Error("a delimiter alone leaves the header to be guessed")
	}
}

func TestListsHaveNoEdgeFromATitle(t *testing.T) {
	for _, title := range []string{"Choir export,\n,\n", "Choir export\n", "Choir export,\nSpring,\n"} {
		lists, report, err := graph.ReadLists(strings.NewReader(title+"member,friend\nA x,b\nb,c\n"), rosterOf("A x", "b", "c"), graph.Options{})
		if err != nil || describe(lists.Graph) != "A x-b|b-c" || report.Records != 2 {
			t.Errorf("%q: got %+v, %v", title, report, err)
		}
	}
}

func TestMatchesAsCSV(t *testing.T) {
	roster := rosterOf("(left) =1+1", "(right) Zoë, A;@x")
	got := written(func(w io.Writer) error {
		return roster.WriteMatchesCSV(w, []graph.Edge{{U: 1, V: 0}}, func(graph.Edge) float64 { return -2.5 })
	})
	if want := "\ufeffleft,right,weight\n'=1+1,\"Zoë, A;'@x\",-2.5\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	got = written(func(w io.Writer) error {
		return rosterOf("a", "b-c").WriteMatchesCSV(w, []graph.Edge{{U: 1, V: 0}}, nil)
	})
	if want := "vertex,match\nb-c,a\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAHostChecksOnlyItsOwnPairsForMutual(t *testing.T) {
	parsed := must(graph.ParseLists(strings.NewReader("1 2 1\n2 1 3\n1 3 1\n1 8 5\n9 1 1\n"), graph.Options{Mutual: true, Weights: "3"}))
	if !parsed.Weighted() {
		t.Error("the flags ask for weights")
	}
	lists, report := parsed.OnOwn(rosterOf("1", "2", "3", "8", "9"), []uint32{0, 1, 2})
	if got := describe(lists.Graph); got != "1-2:2|1-8:5|3|9" || report.OneWay != 2 || report.Repeats+report.Reversed != 1 {
		t.Errorf("got %s and %+v", got, report)
	}
}
