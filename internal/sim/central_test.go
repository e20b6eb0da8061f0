package sim

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

var unitEpsilon, _ = randomizer.NewRate(1, 1)

// goldenBoard checks that a seeded run still writes its stored transcript, and returns the stored one's board.
func goldenBoard(t *testing.T, name string, run func(io.Writer) error) protocol.Rules {
	t.Helper()
	var written bytes.Buffer
	if err := run(&written); err != nil {
		t.Fatal(err)
	}
	name += ".bin"
	testenv.Golden(t, name, written.Bytes())
	stored, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	reader, err := transcript.Verify(bytes.NewReader(stored), transcript.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reader.Rules()
}

func TestGoldenMarkings(t *testing.T) {
	for name, test := range map[string]struct {
		graph  string
		params protocol.Params
	}{
		"marking":       {"powerlaw:n=30,m=90", protocol.Params{B: 4}},
		"marking-paper": {"clique:n=4", protocol.Params{Calibration: protocol.Paper}},
	} {
		g := oracle.Generate(t, test.graph)
		test.params.Protocol, test.params.Epsilon = central.Marking, unitEpsilon
		var outcome *Outcome
		board := goldenBoard(t, name+"-v1", func(w io.Writer) (err error) {
			outcome, err = Match(g, Request{Params: test.params, Randomness: Seeded(1), Transcript: w})
			return err
		}).(*central.MarkingBoard)
		decoded := board.Matches(g)
		if !slices.Equal(decoded, outcome.Matches) || !slices.Equal(allMarks(board, g), outcome.Marks()) {
			t.Errorf("%s decodes to %v, but the run matched %v", name, decoded, outcome.Matches)
		}
		testenv.Golden(t, name+"-v1.txt", fmt.Appendln(nil, decoded))
	}
}

func TestGoldenCovers(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=30,m=60")
	for name, params := range map[string]central.CoverParams{
		"cover-edge":  {Epsilon: unitEpsilon},
		"cover-node":  {Epsilon: unitEpsilon, Privacy: central.NodePrivacy},
		"cover-paper": {Epsilon: unitEpsilon, Privacy: central.NodePrivacy, Calibration: protocol.Paper, Arboricity: 1},
	} {
		var report *CoverReport
		decoded := goldenBoard(t, name+"-v1", func(w io.Writer) (err error) {
			report, err = Cover("", g, params, Seeded(1), w)
			return err
		}).(*central.CoverBoard).Vertices(g)
		if !slices.Equal(decoded, report.Cover) || report.Uncovered != 0 {
			t.Errorf("%s decodes to %v, but the run chose %v", name, decoded, report.Cover)
		}
		testenv.Golden(t, name+"-v1.txt", fmt.Appendln(nil, decoded))
	}
}

// smallMarket has 40 bidders. Most want item 0 and one of two others, and every tenth wants nothing.
func smallMarket(t *testing.T) *Market {
	var bidders []string
	var wishes bytes.Buffer
	for i := range 40 {
		if bidders = append(bidders, fmt.Sprint(i)); i%10 != 0 {
			fmt.Fprintf(&wishes, "%d 0\n%d %d\n%d 7\n", i, i, 1+i%2, i)
		}
	}
	g, _, err := graph.Read(&wishes, graph.Options{Bipartite: true})
	if err != nil {
		t.Fatal(err)
	}
	market, err := NewMarket(g, bidders, []string{"0", "1", "2", "unwanted"})
	if err != nil {
		t.Fatal(err)
	}
	return market
}

func TestAMarketsRosterIsThePublicLists(t *testing.T) {
	if m := smallMarket(t); m.Roster.Len() != 44 || len(m.Lists) != 40 || len(m.Lists[0]) != 0 || m.Wishes != 72 || m.Ignored != 36 {
		t.Errorf("got %+v", m)
	}
}

func TestGoldenAllocations(t *testing.T) {
	market := smallMarket(t)
	for name, test := range map[string]struct {
		passes   int
		supplies []int64
	}{"allocation-v1": {}, "auction-v1": {passes: 3}, "supplies-v2": {supplies: []int64{14, 10, 0, 20}}} {
		params := central.AllocationParams{Epsilon: unitEpsilon.Scale(11, 1), Supply: 10, Passes: test.passes}
		market.Supplies = test.supplies
		var report *AllocationReport
		board := goldenBoard(t, name, func(w io.Writer) (err error) {
			report, err = Allocate("", market, params, Seeded(1), w)
			return err
		}).(*central.AllocationBoard)
		var decoded []graph.Edge
		for bidder, list := range market.Lists {
			if item := board.Decode(uint32(bidder), list); item != central.NoItem {
				decoded = append(decoded, graph.Edge{U: uint32(bidder), V: uint32(board.Bidders()) + item})
			}
		}
		if !slices.Equal(decoded, report.Matches) || len(board.Rounds()) == 0 {
			t.Errorf("%s decodes to %v, but the run gave %v", name, decoded, report.Matches)
		}
		testenv.Golden(t, name+".txt", fmt.Appendln(nil, decoded))
	}
}

// A ratio better than its range is as suspect as a worse one: it usually means missing noise.
func checkRatio(t *testing.T, what string, ratio, low, high float64) {
	t.Helper()
	if ratio < low || ratio > high {
		t.Errorf("%s: the ratio is %.3f, want %v to %v", what, ratio, low, high)
	}
}

func TestMarkingOnFacebook(t *testing.T) {
	g := oracle.Public(t, "facebook_combined.txt.gz")
	outcome, err := Match(g, Request{Params: protocol.Params{Protocol: central.Marking, Epsilon: unitEpsilon}, Randomness: Seeded(1)})
	if err != nil || outcome.MaxDegree != 100 {
		t.Fatalf("got %v, %v", outcome, err)
	}
	checkRatio(t, "marking", Ratio(int64(len(outcome.Matches)), 73_683), 0.93, 0.95)
}

func TestCoversOfEnron(t *testing.T) {
	g := oracle.Public(t, "email-Enron.txt.gz")
	for privacy, want := range map[string]float64{central.NodePrivacy: 1.18, central.EdgePrivacy: 1.46} {
		report, err := Cover("", g, central.CoverParams{Epsilon: unitEpsilon, Privacy: privacy}, Seeded(1), nil)
		if err != nil || report.Uncovered != 0 {
			t.Fatalf("got %v, %v", report, err)
		}
		report.Compare(g)
		checkRatio(t, privacy, *report.Ratio, want-0.025, want+0.025)
	}
}

func TestAllocationOfFilms(t *testing.T) {
	g, _, err := graph.ReadFile(testenv.Graph(t, "movietweetings-100K-ratings.dat"), graph.Options{Bipartite: true})
	if err != nil {
		t.Fatal(err)
	}
	market, err := NewMarket(g, Names(g, graph.Left), TopItems(g, 50))
	if err != nil {
		t.Fatal(err)
	}
	report, err := Allocate("", market, central.AllocationParams{Epsilon: unitEpsilon, Supply: 300}, Seeded(1), nil)
	if err != nil || report.MaxLoad > 300 {
		t.Fatalf("got %v, %v", report, err)
	}
	report.Compare(market)
	checkRatio(t, "allocation", *report.Ratio, 0.97, 0.997)
}
