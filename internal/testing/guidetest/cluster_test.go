package guidetest

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

const clusterPage = "docs/guides/cluster.md"

func TestClusterGuides(t *testing.T) {
	t.Parallel()
	shell := guide.NewShell(t)
	if !testenv.Full() {
		shell.Env = append(shell.Env, "BILLBOARD_PACE=1ms")
	}
	for name, test := range map[string]func(*testing.T, *guide.Shell){
		"three organisations": testThreeOrganisationsRunTwice,
		"market":              testAMarketRunsOnNodes,
		"one machine":         testASplitRunsOnOneMachine,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, shell.Another(t))
		})
	}
}

func testThreeOrganisationsRunTwice(t *testing.T, shell *guide.Shell) {
	hosts := hostsIn(shell.Dir, "north", "south", "west")

	shell.Run(t, guide.Read(t, clusterPage, "Set up", "The first run"))
	hosts.wantSpent(t, "1")
	hosts.checkMatches(t, 2)
	before := hosts.files(t)

	shell.Run(t, guide.Read(t, clusterPage, "A run that is refused"))
	if !maps.Equal(hosts.files(t), before) {
		t.Error("a refused run changed a host's files")
	}

	outputs := shell.Run(t, guide.Read(t, clusterPage, "The second run"))
	hosts.wantSpent(t, "2")
	hosts.checkMatches(t, 2)
	if last := outputs[len(outputs)-1]; !strings.Contains(last, "9 vertices, 3 hosts") || strings.Contains(last, "WARN") {
		t.Errorf("want a run with the new member and no warning, got\n%s", last)
	}
	kept, _ := filepath.Glob(filepath.Join(hosts[0], "runs", "*", node.MatchesFile))
	if len(kept) != 1 || readFile(t, kept[0]) != before[filepath.Join(hosts[0], node.MatchesFile)] {
		t.Errorf("the first run's matches are not in %v", kept)
	}
}

func testAMarketRunsOnNodes(t *testing.T, shell *guide.Shell) {
	shell.Run(t, guide.Read(t, clusterPage, "A market of two sides"))
	hosts := hostsIn(filepath.Join(shell.Dir, "market"), "college", "oak", "elm")
	hosts.wantSpent(t, "1")
	// Simulated, the number placed has a mean of 219 and a standard deviation of 7, so this is over six below.
	if placed := hosts.checkMatches(t, hostcard.Unstated); placed < 170 {
		t.Errorf("%d of 300 applicants were placed", placed)
	}
}

func testASplitRunsOnOneMachine(t *testing.T, shell *guide.Shell) {
	shell.Run(t, guide.Read(t, "docs/reference/operations.md", "Try it on one machine"))
	// The 500 vertices have room for 1,250 matches, and a run makes about 770, give or take 15.
	if size := hostsIn(filepath.Join(shell.Dir, "demo"), "host-1", "host-2", "host-3", "host-4").checkMatches(t, 5); size < 600 {
		t.Errorf("only %d matches", size)
	}
}

// hosts are nodes' directories.
type hosts []string

func hostsIn(dir string, names ...string) (dirs hosts) {
	for _, name := range names {
		dirs = append(dirs, filepath.Join(dir, name))
	}
	return dirs
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

func (dirs hosts) files(t *testing.T) map[string]string {
	t.Helper()
	contents := map[string]string{}
	for _, dir := range dirs {
		paths, _ := filepath.Glob(filepath.Join(dir, "*.*"))
		for _, path := range paths {
			contents[path] = readFile(t, path)
		}
	}
	return contents
}

func (dirs hosts) wantSpent(t *testing.T, want ledger.Amount) {
	t.Helper()
	for _, dir := range dirs {
		if status, err := offline.ReadStatus(dir); err != nil || status.Spent != want || status.Unfinished {
			t.Fatalf("%s should have spent %s and finished: %+v, %v", dir, want, status, err)
		}
	}
}

// checkMatches requires each match to be listed by each end that is not open, known to both, and within
// their caps: the card's, or else b. It returns how many there are.
func (dirs hosts) checkMatches(t *testing.T, b int64) int {
	t.Helper()
	matched := map[[2]string]bool{}
	for _, dir := range dirs {
		card, _, err := offline.Cards(dir)
		if err != nil {
			t.Fatal(err)
		}
		listed := listedIn(t, dir, card.Terms.Open)
		load := map[string]int64{}
		for line := range strings.Lines(readFile(t, filepath.Join(dir, node.MatchesFile))) {
			pair := [2]string(strings.Fields(line))
			matched[pair] = true
			load[pair[0]]++
			place := slices.IndexFunc(card.Labels, func(label string) bool { return nameOf(label) == pair[0] })
			if !card.Terms.Open && !listed[pair] || load[pair[0]] > max(card.Cap(place), b) {
				t.Errorf("the match %v is not listed, or is over the cap", pair)
			}
		}
	}
	for pair := range matched {
		if !matched[[2]string{pair[1], pair[0]}] {
			t.Errorf("only one end knows of the match %v", pair)
		}
	}
	t.Logf("%d matches", len(matched)/2)
	return len(matched) / 2
}

// listedIn reads the pairs in a node's list file. An open host has none.
func listedIn(t *testing.T, dir string, open bool) map[[2]string]bool {
	t.Helper()
	if open {
		return nil
	}
	listed := map[[2]string]bool{}
	_, err := graph.ScanFile(filepath.Join(dir, node.ListsFile), graph.Options{}, func(r graph.Record) error {
		listed[[2]string{nameOf(r.U), nameOf(r.V)}] = true
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return listed
}

func nameOf(label string) string {
	_, name := hostcard.SplitSide(label)
	return name
}
