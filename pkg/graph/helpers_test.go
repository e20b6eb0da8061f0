package graph_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

// describe lists a graph's edges as "a-b", or "a-b:2" with a weight, then its isolated vertices, with | between them.
func describe(g *graph.Graph) string {
	var parts []string
	label := func(v uint32) string {
		return strings.NewReplacer("(left) ", "L", "(right) ", "R").Replace(g.Roster().Label(v))
	}
	for e := range g.Edges() {
		if parts = append(parts, label(e.U)+"-"+label(e.V)); g.Weighted() {
			parts[len(parts)-1] += fmt.Sprint(":", g.Weight(e.U, e.V))
		}
	}
	for v := range uint32(g.NumVertices()) {
		if g.Degree(v) == 0 {
			parts = append(parts, label(v))
		}
	}
	return strings.Join(parts, "|")
}

func sameGraph(a, b *graph.Graph) bool {
	return slices.Equal(a.Roster().Labels(), b.Roster().Labels()) && slices.Equal(slices.Collect(a.Edges()), slices.Collect(b.Edges())) &&
		(!a.Weighted() && !b.Weighted() || describe(a) == describe(b))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func mustRead(tb testing.TB, text string, opts graph.Options) (*graph.Graph, graph.Report) {
	tb.Helper()
	g, report, err := graph.Read(strings.NewReader(text), opts)
	if err != nil {
		tb.Fatal(err)
	}
	return g, report
}

func rosterOf(labels ...string) *graph.Roster { return must(graph.NewRoster(labels)) }

func gzipped(text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	must(z.Write([]byte(text)))
	must(0, z.Close())
	return out.String()
}

// A readCase is a small file and what it must give: a graph and perhaps a notice, or an error.
type readCase struct {
	name, text string
	opts       graph.Options
	want       string // as from describe
	notice     string
	err        string
}

func runReadCases(t *testing.T, cases []readCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			g, report, err := graph.Read(strings.NewReader(c.text), c.opts)
			notices := strings.Join(report.Notices, "\n")
			switch {
			case err != nil && (c.err == "" || !strings.Contains(err.Error(), c.err)):
				t.Errorf("got error %q, want %q%s", err, c.err, c.want)
			case err != nil:
			case c.err != "" || describe(g) != c.want:
				t.Errorf("got %q as %s, want %q%s", describe(g), report.Format, c.want, c.err)
			case !strings.Contains(notices, c.notice):
				t.Errorf("got notices %q, want %q", notices, c.notice)
			}
		})
	}
}
