package clustertest

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

func TestClusterReleasesWhatTheSimulatorDoes(t *testing.T) {
	tight := protocol.Params{Epsilon: epsilon("4"), B: 14, Beta: 1e-3, Eta: 0.25}
	paper := protocol.Params{Epsilon: epsilon("1"), Calibration: protocol.Paper}
	for _, test := range []struct {
		name, protocol string
		params         protocol.Params
		iterations     int
		hosts          int
	}{
		{"rising", protocol.Rising, tight, 0, 3},
		{"sequential", protocol.Sequential, tight, 0, 3},
		{"parallel", protocol.Parallel, tight, 0, 3},
		{"sequential at paper", protocol.Sequential, paper, 0, 2},
		{"parallel at paper", protocol.Parallel, paper, 10, 2},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			test.params.Protocol, test.params.Iterations = test.protocol, test.iterations
			c := newCluster(t, must(graph.Generate("random:n=40,m=400", 1)), test.hosts, test.params)
			c.run()
			c.verify()
			c.wantSimulatorsReleases()
		})
	}
}

func TestEveryIterationOfThePapersParallel(t *testing.T) {
	if os.Getenv("BILLBOARD_SLOW") == "" {
		t.Skip("26,148 synced rounds take minutes: set BILLBOARD_SLOW=1")
	}
	t.Parallel()
	g := must(graph.Generate("clique:n=3", 1))
	c := newCluster(t, g, 2, protocol.Params{Protocol: protocol.Parallel, Calibration: protocol.Paper, Epsilon: epsilon("1")})
	parties := []*party{c.startCurator(), c.startNode(0), c.startNode(1)}
	for _, p := range parties {
		<-p.done // its 26,148 rounds may outlast patience
		p.succeed()
	}
	if size := c.verify(); size != g.NumEdges() {
		t.Errorf("matched %d edges, want all %d", size, g.NumEdges())
	}
}

func TestAnswersAndRostersLongerThanAMessage(t *testing.T) {
	testenv.Heavy(t)
	t.Parallel()
	c := newCluster(t, must(graph.Generate("matching:n=200000", 1)), 1, protocol.Params{Protocol: protocol.Parallel, Epsilon: epsilon("1"), B: 200, Iterations: 1})
	c.run()
	c.verify()
	_, rounds := readRounds(t, must(os.ReadFile(c.transcriptPath())))
	if size := len(rounds[1].Entries[0].Answer.Releases); size <= wire.MaxMessage {
		t.Errorf("an answer of %d bytes needed no chunks", size)
	}
}

func TestAwkwardLabels(t *testing.T) {
	t.Parallel()
	g, _, err := graph.Read(strings.NewReader("from,to\nZoë Ann,007\n007,7\nsource,Zoë Ann\n<b>,7\n"), graph.Options{Name: "g.csv", Header: "yes"})
	check(err)
	c := newCluster(t, g, 3, protocol.Params{Epsilon: epsilon("1")})
	c.run()
	if size := c.verify(); size != 4 {
		t.Errorf("matched %d of 4 edges, far below the cap", size)
	}
}

func TestAnEdgeThatOnlyOneEndLists(t *testing.T) {
	t.Parallel()
	c := newCluster(t, must(graph.Generate("path:n=2", 1)), 2, protocol.Params{Epsilon: epsilon("1")})
	check(os.WriteFile(c.hostFile(1, node.ListsFile), []byte("# billboard lists v1\n"), 0o600))
	c.run()
	for host, want := range []string{"0\t1\n", ""} {
		if got := string(must(os.ReadFile(c.hostFile(host, node.MatchesFile)))); got != want {
			t.Errorf("host %d decoded %q, want %q", host, got, want)
		}
	}
}

func TestNodesWaitForTheCuratorAndItWaitsForThem(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	early := c.startNode(0)
	early.awaitLog("waiting for the curator")
	served := c.startCurator(func(config *curator.Config) { config.RoundTimeout = time.Nanosecond })
	served.awaitLog("host connected")
	time.Sleep(100 * time.Millisecond)
	wantError(t, served.stop(), "stopped after 0 of 9 rounds")

	// After a restart too, no deadline runs while a host has yet to come back.
	served = c.startCurator(func(config *curator.Config) { config.RoundTimeout = time.Nanosecond })
	served.awaitLog("host connected")
	time.Sleep(100 * time.Millisecond)
	wantError(t, served.stop(), "stopped after 0 of 9 rounds")

	served = c.startCurator()
	c.startNode(1).succeed()
	early.succeed()
	served.succeed()
	c.verify()
	c.wantSimulatorsReleases()
}

func TestAbsentHostIsDroppedAndDecodesLater(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	impatient := func(config *curator.Config) {
		config.StartTimeout, config.RoundTimeout, config.Stay = time.Millisecond, 5*time.Second, true
	}
	present, served := c.startNode(0), c.startCurator(impatient)
	if result := present.succeed(); result.DroppedIn != nil {
		t.Fatalf("the host that answered was dropped in round %d", *result.DroppedIn)
	}
	late := c.startNode(1)
	if result := late.succeed(); result.DroppedIn == nil || *result.DroppedIn != 0 || result.DecodeOnly != "the run began without it" {
		t.Errorf("the late host reports %+v", result)
	}
	late.awaitLog("this host was dropped")
	check(served.stop())
	if c.verify() == 0 {
		t.Error("the host that answered matched nothing")
	}
	c.wantCharges(1, 0)
}

func TestNewRunKeepsTheOldAndChargesAgain(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.run()
	first := must(os.ReadFile(c.transcriptPath()))

	c.run() // without --new-run the same run is served, and costs nothing
	c.wantCharges(0, 1)
	c.params.B++
	wantError(t, c.startCurator().wait(), "finished run with b 6, not 7; to keep it and start another, add --new-run")

	c.run(func(config *curator.Config) { config.NewRun = true })
	c.verify()
	c.wantCharges(0, 2)
	for _, dir := range []string{c.CuratorDir(), c.HostDir(0)} {
		kept := must(filepath.Glob(filepath.Join(dir, "runs", "*", ops.TranscriptFile)))
		if len(kept) != 1 || !bytes.Equal(must(os.ReadFile(kept[0])), first) {
			t.Errorf("%s has not kept the first transcript: %v", dir, kept)
		}
	}
}

func TestCuratorResumesOnlyTheRunThatItBegan(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	wantError(t, c.startCurator().stop(), "start the curator again to resume")
	begun := must(os.ReadFile(c.transcriptPath()))

	c.params.Epsilon = epsilon("6")
	wantError(t, c.startCurator(func(config *curator.Config) { config.NewRun = true }).wait(), "unfinished run with epsilon 5, not 6")
	c.params.Epsilon = epsilon("5")
	cards := must(identity.ReadCards(filepath.Join(c.CuratorDir(), curator.RosterFile)))
	slices.Reverse(cards)
	must(curator.Init(c.CuratorDir(), cards))
	wantError(t, c.startCurator().wait(), "another roster")

	archive := must(curator.Abandon(c.CuratorDir()))
	if !bytes.Equal(must(os.ReadFile(filepath.Join(archive, ops.TranscriptFile))), begun) {
		t.Error("the abandoned transcript has changed")
	}
	c.run()
	c.verify()
}

func TestDirectoriesAreLocked(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.startCurator()
	c.startNode(0).awaitLog("joining")
	wantError(t, c.startCurator(func(config *curator.Config) { config.Listen = freeAddress() }).wait(), "in use by another process")
	wantError(t, c.startNode(0).wait(), "in use by another process")
	_, err := offline.Abandon(c.HostDir(0))
	wantError(t, err, "in use by another process")
}

func TestOnlyPublicFilesAreReadableByOthers(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	t.Parallel()
	c := newPicksCluster(t, 2, false) // which has every kind of file
	c.startCurator(func(config *curator.Config) { config.Quorum = 1 })
	first := c.startNode(0)
	public := []string{identity.CardFile, identity.CuratorKeyFile, curator.RosterFile, node.PinsFile}
	inspect := func() {
		check(filepath.WalkDir(c.Dir, func(path string, entry fs.DirEntry, _ error) error {
			isPublic := path == c.Dir || path == c.transcriptPath() || slices.Contains(public, entry.Name())
			if mode := must(entry.Info()).Mode(); !isPublic && mode.Perm()&0o077 != 0 {
				t.Errorf("%s has mode %v", path, mode)
			}
			return nil
		}))
	}
	eventually(t, "the charge", func() bool { return must(offline.ReadStatus(c.HostDir(0))).Spent != "0" })
	if inspect(); !c.hostHas(0, node.SecretFile) {
		t.Error("there was no secret to inspect")
	}
	c.startNode(1).succeed()
	first.succeed()
	inspect()
}

func TestSplitAgain(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.run()
	if !must(c.Write(c.graph)) {
		t.Error("the same split was not recognised")
	}
	c.graph = must(graph.Generate("random:n=20,m=100", 1))
	_, err := c.Write(c.graph)
	wantError(t, err, "--force")

	c.Force = true
	must(c.Write(c.graph))
	c.randomness.Coins[0]++
	c.run()
	c.verify()
	c.wantCharges(0, 2)
}
