package clustertest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

func (c *cluster) read(host int, name string) string {
	return string(must(os.ReadFile(c.hostFile(host, name))))
}

// listed is a set of entries, each a vertex and a neighbour.
type listed map[[2]string]bool

func (c *cluster) writeLists(entries listed) {
	texts := slices.Repeat([]string{"# billboard lists v1\n"}, c.Hosts)
	for entry := range entries {
		v, _ := c.graph.Roster().Find(entry[0])
		texts[int(v)%c.Hosts] += entry[0] + " " + entry[1] + "\n"
	}
	for host, text := range texts {
		check(os.WriteFile(c.hostFile(host, node.ListsFile), []byte(text), 0o600))
	}
}

// mutualMatches requires that both ends of each match listed it and decoded it, and counts each vertex's.
func (c *cluster) mutualMatches(entries listed) map[string]int {
	c.t.Helper()
	matches, counts := listed{}, map[string]int{}
	for host := range c.Hosts {
		for line := range strings.Lines(c.read(host, node.MatchesFile)) {
			matches[[2]string(strings.Fields(line))] = true
		}
	}
	for match := range matches {
		if reverse := [2]string{match[1], match[0]}; !entries[match] || !entries[reverse] || !matches[reverse] {
			c.t.Fatalf("the match %v is not mutual", match)
		}
		counts[match[0]]++
	}
	return counts
}

func mutually(config *node.Config) {
	config.Lists = func() (engine.Source, error) {
		return offline.ReadAnyLists(filepath.Join(config.Dir, node.ListsFile), graph.Options{Mutual: true})
	}
}

func TestSealedMatchesAreMutualWhereListsAreNot(t *testing.T) {
	t.Parallel()
	c := newCluster(t, must(graph.Generate("random:n=300,m=3000", 1)), 3, protocol.Params{Protocol: protocol.Sealed, Epsilon: epsilon("1"), B: 5, Eta: 0.3})
	entries, random, roster := listed{}, rand.New(rand.NewPCG(1, 0)), c.graph.Roster()
	for v := range uint32(roster.Len()) {
		for _, u := range c.graph.Neighbours(v) {
			if random.IntN(5) > 0 {
				entries[[2]string{roster.Label(v), roster.Label(u)}] = true
			}
		}
	}
	c.writeLists(entries)
	c.runNodes(c.startCurator(), mutually)
	if counts := c.mutualMatches(entries); len(counts) < 200 {
		t.Errorf("only %d vertices were matched", len(counts))
	}
}

func TestSealedKeepsTheCapOfOneWhomEveryoneLists(t *testing.T) {
	t.Parallel()
	c := newCluster(t, must(graph.Generate("path:n=301", 1)), 3, protocol.Params{Protocol: protocol.Sealed, Epsilon: epsilon("4"), B: 100, Eta: 0.5})
	entries := listed{}
	for patient := 1; patient <= 300; patient++ {
		if entries[[2]string{fmt.Sprint(patient), "0"}] = true; patient <= 10 {
			entries[[2]string{"0", fmt.Sprint(patient)}] = true
		}
	}
	c.writeLists(entries)
	c.runNodes(c.startCurator(), mutually)
	if counts := c.mutualMatches(entries); counts["0"] == 0 || counts["0"] > 10 {
		t.Errorf("the doctor has %d matches", counts["0"])
	}
}

func TestNodeRefusesOtherCapsThanItsCards(t *testing.T) {
	for _, name := range []string{protocol.Rising, protocol.Sealed} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			caps := slices.Repeat([]int64{50, 60, 0, -1}, 5)
			m := newMockCurator(newCluster(t, must(graph.Generate("clique:n=20", 1)), 2, protocol.Params{Protocol: name, Epsilon: epsilon("5"), B: 70}, caps...))
			caps[2] = 50
			m.begin(func(*transcript.Header) {})
			host := m.startNode(0)
			m.serve().wantNoAnswer()
			wantError(t, host.wait(), `a cap of 50 for "10", unlike its card`)
			m.wantCharges(0, 0)
		})
	}
}

// newMarket has 40 students who each score 3 of 6 mentors. The mentors' caps are on their cards.
func newMarket(t *testing.T, params protocol.Params, mentorCaps ...int64) *cluster {
	var text strings.Builder
	for student := range 40 {
		for choice := range 3 {
			fmt.Fprintf(&text, "=s%d,m%d\n", student, (student+choice)%6)
		}
	}
	g, _, err := graph.Read(strings.NewReader(text.String()), graph.Options{Name: "bids.csv", Header: "no", Bipartite: true})
	check(err)
	params.Epsilon, params.Weights = epsilon("4"), protocol.WeightRange{Low: 1, High: 5}
	g = g.WithWeights(func(u, v uint32) float64 { return float64(1 + (u+v)%5) })
	return newCluster(t, g, 3, params, slices.Concat(slices.Repeat([]int64{-1}, 40), mentorCaps)...)
}

func TestAMarketWithSidesCapsAndWeights(t *testing.T) {
	t.Parallel()
	c := newMarket(t, protocol.Params{Protocol: protocol.Sealed, BLeft: 1}, 0, 2, 4, 8, 8, 30)
	c.run()
	if size := c.verify(); size < 15 {
		t.Errorf("only %d students were placed", size)
	}
	roster := c.graph.Roster()
	for host := range c.Hosts {
		rows := strings.Split(strings.TrimSpace(c.read(host, node.MatchesCSVFile)), "\n")
		if rows[0] != "left,right,weight" || len(rows) < 2 || len(slices.Compact(slices.Sorted(slices.Values(rows)))) != len(rows) {
			t.Fatalf("the rows are %q", rows)
		}
		for _, row := range rows[1:] {
			cells := strings.Split(row, ",")
			student, _ := roster.Find(graph.Left.Label(cells[0][1:]))
			mentor, _ := roster.Find(graph.Right.Label(cells[1]))
			if !strings.HasPrefix(cells[0], "'=") || cells[2] != fmt.Sprint(c.graph.Weight(student, mentor)) {
				t.Errorf("the row %q is unsafe, or has the wrong weight", row)
			}
		}
		if summary := c.read(host, node.SummaryFile); !strings.Contains(summary, "left side") || !strings.Contains(summary, "right side") {
			t.Errorf("the summary is\n%s", summary)
		}
	}
	// The last mentor has more room than applicants. Only its own host may know.
	for host := range c.Hosts {
		if isOwn := host == 45%c.Hosts; strings.Contains(c.read(host, node.ShortFile), "m5,") != isOwn {
			t.Errorf("host %d lists as short\n%s", host, c.read(host, node.ShortFile))
		}
	}
}

func TestRisingWithWeightsReleasesWhatTheSimulatorDoes(t *testing.T) {
	t.Parallel()
	c := newMarket(t, protocol.Params{BLeft: 4, Overflow: 0.1, Eta: 0.3}, 0, 10, 10, 12, 12, 30)
	c.run()
	c.wantSimulatorsReleases()
}

func TestNodeResumesWithItsWeights(t *testing.T) {
	t.Parallel()
	c := newMarket(t, protocol.Params{BLeft: 4, Overflow: 0.1, Eta: 0.3}, 0, 10, 10, 12, 12, 30)
	served, first := c.startCurator(), c.startNode(0)
	eventually(t, "the charge", func() bool { return must(offline.ReadStatus(c.HostDir(0))).Spent != "0" })
	wantError(t, first.stop(), "resume")
	check(os.Remove(c.hostFile(0, node.ListsFile)))
	c.runNodes(served)
	c.wantSimulatorsReleases()
}

func TestNodeWithoutWeightsRefusesAWeightedRun(t *testing.T) {
	t.Parallel()
	c := newSealedCluster(t, 1)
	c.params.Weights = protocol.WeightRange{Low: 1, High: 5}
	served := c.startCurator()
	wantError(t, c.startNode(0).wait(), "this node's lists have none")
	wantError(t, served.wait(), "the run uses weights")
	c.wantCharges(0, 0)
}

func TestNodeRefusesBeforePayingARunThatItCouldNotStore(t *testing.T) {
	t.Parallel()
	c := newCluster(t, must(graph.Generate("path:n=400", 1)), 1, protocol.Params{Protocol: protocol.Sealed, Epsilon: epsilon("1"), B: 399})
	c.startCurator()
	wantError(t, c.startNode(0, func(config *node.Config) { config.Bounds.TranscriptMiB = 1 }).wait(), "will pass 1 MiB")
	c.wantCharges(0, 0)
}
