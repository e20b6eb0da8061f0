package pairfile_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/files/pairfile"
	"github.com/billboard/billboard/pkg/graph"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestPairsAreLeftOutInEitherOrder(t *testing.T) {
	const names, numbers = "reviewer,paper\nAsh,P1\nAsh,P2\nElm,P1\n", "reviewer,paper\n1,2\n2,1\n2,2\n3,1\n"
	path := filepath.Join(t.TempDir(), "pairs.csv")
	for _, c := range []struct{ bids, pairs, want string }{
		{names, "Ash,P1\n", "Ash-P2 Elm-P1"},
		{names, "paper,reviewer\nP1,ash\nP9,Elm\n", "Ash-P2 Elm-P1"},
		{names, "P1\tElm\nAsh\tP2\n", "Ash-P1"},
		{names, "who,P1,P2\nAsh,x,\nElm,x,\n", "Ash-P2"},
		{names, "left,right\n", "Ash-P1 Ash-P2 Elm-P1"},
		{names, "", "Ash-P1 Ash-P2 Elm-P1"},
		{names, "Ash,3\nElm,4\n", "refused"},
		{numbers, "paper,reviewer\n2,1\n", "2-1 2-2 3-1"},
		{numbers, "right,left\n2,1\n", "2-1 2-2 3-1"},
		{numbers, "left,right\n2,1\n", "1-2 2-2 3-1"},
		{numbers, "1\t3\n2\t1\n", "2-1 2-2"},
	} {
		g, report, _ := graph.Read(strings.NewReader(c.bids), graph.Options{Bipartite: true})
		must(0, os.WriteFile(path, []byte(c.pairs), 0o600))
		got := []string{"refused"}
		if rest, _, err := pairfile.Without(g, report.Columns, path); err == nil {
			got = nil
			for e := range rest.Edges() {
				got = append(got, g.Roster().Name(e.U)+"-"+g.Roster().Name(e.V))
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("without %q: got %v, want %s", c.pairs, got, c.want)
		}
	}
}

var awkward = []string{
	"@ann", "+4477", "-", "--", "=1+1", "'@ann", "''=x", "a;=2+2", " =x", "# 12", "#x", "%", "// x", "```", "Zoë", "vertex", "match",
	"left", "right", "Total", "3", "007", "NA", "a,b", `"`, `="1"`, "'q'", "a\tb", "a\nb", " pad ", "A <a@x.org>", "a@x.org", "2.1E+11",
	"source", "target", "<table>", "sep=;", "{", "Ash", "ASH",
}

func TestOurOwnFilesReadBackWhateverTheLabels(t *testing.T) {
	path := filepath.Join(t.TempDir(), "matches")
	rapid.Check(t, func(t *rapid.T) {
		labels, sided := rapid.SliceOfNDistinct(rapid.SampledFrom(awkward), 2, 7, rapid.ID).Draw(t, "labels"), rapid.Bool().Draw(t, "sided")
		for i := 0; sided && i < len(labels); i++ {
			labels[i] = graph.Side(1 + i%2).Label(labels[i])
		}
		roster := must(graph.NewRoster(labels))
		var all, matched, rest []graph.Edge
		for e := range must(graph.Generate(fmt.Sprint("clique:n=", len(labels)), 1)).Edges() {
			if sided && roster.Side(e.U) == roster.Side(e.V) {
				continue
			}
			if all = append(all, e); rapid.Bool().Draw(t, "matched") {
				matched = append(matched, e)
			} else {
				rest = append(rest, e)
			}
		}
		g := must(graph.New(roster, all))
		for _, write := range []func(io.Writer) error{
			func(w io.Writer) error { return g.WriteEdges(w, matched) },
			func(w io.Writer) error { return roster.WriteMatchesCSV(w, matched, nil) },
			func(w io.Writer) error {
				return roster.WriteMatchesCSV(w, matched, func(graph.Edge) float64 { return -1 })
			},
		} {
			var file bytes.Buffer
			must(0, write(&file))
			must(0, os.WriteFile(path, file.Bytes(), 0o600))
			if got, _, err := pairfile.Without(g, nil, path); err != nil || !slices.Equal(slices.Collect(got.Edges()), rest) {
				t.Fatalf("%q did not read back: %v", &file, err)
			}
		}
		checkCaps(t, roster)
	})
}

func checkCaps(t *rapid.T, roster *graph.Roster) {
	want := rapid.SliceOfN(rapid.Int64Range(-1, 3), roster.Len(), roster.Len()).Draw(t, "caps")
	var short []uint32
	for v, left := range want {
		if left >= 0 {
			short = append(short, uint32(v))
		}
	}
	var file bytes.Buffer
	must(0, roster.WriteCapsCSV(&file, short, func(v uint32) int64 { return want[v] }))
	caps, _, err := graph.ReadCaps(bytes.NewReader(file.Bytes()), graph.Options{Expected: roster})
	if err != nil {
		t.Fatalf("%q: %v", &file, err)
	}
	if got, err := caps.On(roster); err != nil || !slices.Equal(got, want) {
		t.Fatalf("%q gave the caps %v, %v", &file, got, err)
	}
}
