package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func TestListingsKeepDirectionsApart(t *testing.T) {
	for _, c := range []struct {
		text         string
		opts         graph.Options
		want, mutual string
	}{
		{"1 3 1\n1 2 5\n2 1 2\n1 2 3\n3 3 1\n", weights("3"), "1[1 2][4 1] 2[0][2] 3[][]", "1-2:3|3"},
		{"1 1\n2 1\n", graph.Options{Bipartite: true}, "1[2][] 2[2][] 1[][]", "L1|L2|R1"},
		{gmlPath, graph.Options{}, "a[1][] b[0 2][] c[1][]", pathABC},
		{"# billboard graph v2\na\tb\t2\n", graph.Options{}, "a[1][2] b[0][2]", "a-b:2"},
		{"# billboard lists v1\na\tb\n", graph.Options{}, "a[1][] b[][]", "a|b"},
	} {
		l, report, err := graph.ReadListings(strings.NewReader(c.text), c.opts)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for v := range uint32(l.Roster().Len()) {
			got = append(got, fmt.Sprintf("%s%v%v", l.Roster().Name(v), l.Of(v), l.Weights(v)))
		}
		if strings.Join(got, " ") != c.want || describe(l.Mutual()) != c.mutual || report.Records != l.Len()+report.Repeats+report.Loops {
			t.Errorf("%q: got %v, mutually %s, and %+v", c.text, got, describe(l.Mutual()), report)
		}
	}
}

func TestListingsAreCheckedAgainstTheirRoster(t *testing.T) {
	if _, err := graph.NewListings(rosterOf("a"), []graph.Edge{{U: 0, V: 1}}, nil); err == nil {
		t.Error("a vertex off the roster was accepted")
	}
	if _, err := graph.NewListings(rosterOf("a", "b"), []graph.Edge{{U: 0, V: 1}}, []float64{}); err == nil {
		t.Error("too few weights were accepted")
	}
}
