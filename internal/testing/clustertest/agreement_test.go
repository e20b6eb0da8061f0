package clustertest

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func quorum(hosts int) func(*curator.Config) {
	return func(config *curator.Config) { config.Quorum = hosts }
}

func limited(limits ledger.Limits) func(*node.Config) {
	return func(config *node.Config) { config.Limits = limits }
}

var poor = limited(ledger.Limits{Budget: "1"})

func (c *cluster) wantNoTranscript() {
	c.t.Helper()
	if _, err := os.Stat(c.transcriptPath()); !errors.Is(err, os.ErrNotExist) {
		c.t.Errorf("the curator has kept a run that cost nothing: %v", err)
	}
}

func TestARefusedRunCostsNobodyAnything(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 3)
	c.run()
	matches := must(os.ReadFile(c.hostFile(0, node.MatchesFile)))

	c.randomness.Coins[0]++
	served := c.startCurator(quorum(curator.AllHosts), func(config *curator.Config) { config.NewRun = true })
	willing := c.startNode(0)
	willing.awaitLog("waiting for other hosts")
	wantError(t, c.startNode(1, limited(ledger.Limits{Budget: "7.25"})).wait(), "5 of this node's budget of 7.25 is spent")
	wantError(t, c.startNode(2, limited(ledger.Limits{MaxEpsilon: "4"})).wait(), "above this node's limit")
	for _, p := range []*party{willing, served} {
		for _, want := range []string{"called off", "charged", "host-2 refused: too little of its budget", "host-3 refused: ε is above", "every node again"} {
			wantError(t, p.wait(), want)
		}
		if strings.Contains(p.wait().Error()+p.logs.String(), "7.25") {
			t.Error("another host's budget was made public")
		}
	}
	for host := range c.Hosts {
		c.wantCharges(host, 1)
	}
	if !bytes.Equal(must(os.ReadFile(c.hostFile(0, node.MatchesFile))), matches) {
		t.Error("the last run's matches were displaced")
	}

	// Nothing stands in the way of a run with other parameters.
	c.wantNoTranscript()
	c.params.B++
	c.run(quorum(curator.AllHosts))
	c.verify()
	c.wantCharges(0, 2)
}

// The round timeout is longer than the test's patience, so the run cannot have waited for the host that refused.
func TestAQuorumRunsWithoutTheHostThatRefused(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 3)
	served := c.startCurator(quorum(2))
	wantError(t, c.startNode(2, poor).wait(), "refusing the run")
	for _, p := range []*party{c.startNode(0), c.startNode(1)} {
		if result := p.succeed(); !slices.Equal(result.Dropped, []string{"host-3"}) || result.DroppedIn != nil {
			t.Errorf("the node reports %+v", result)
		}
		p.awaitLog("host-3 refused: too little of its budget")
	}
	served.succeed()
	c.wantCharges(2, 0)
}

func TestWithoutAQuorumEveryoneIsWarned(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served, first := c.startCurator(), c.startNode(0)
	served.awaitLog("NO QUORUM")
	first.awaitLog("the curator has no quorum")
	wantError(t, c.startNode(1, poor).wait(), "refusing the run")
	served.awaitLog("host-2 refused: too little of its budget")

	// The host has its round timeout in which to think again.
	c.startNode(1).succeed()
	first.succeed()
	served.succeed()
	c.verify()
}

func TestAnAbsentHostCallsTheRunOff(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator(quorum(curator.AllHosts), func(config *curator.Config) { config.StartTimeout = time.Millisecond })
	wantError(t, served.wait(), "host-2 was not heard from")
	c.wantNoTranscript()
	wantError(t, c.startCurator(quorum(3)).wait(), "the roster has only 2")
}

func TestAnAcceptanceEndsWithItsNode(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator(quorum(curator.AllHosts))
	first := c.startNode(0)
	first.awaitLog("waiting for other hosts")
	wantError(t, first.stop(), "start the node again")
	served.awaitLog("acceptance has lapsed")
	second := c.startNode(1)
	second.awaitLog("waiting for other hosts")
	c.wantCharges(0, 0)
	c.wantCharges(1, 0)

	// The curator's restart loses the tally, and the node accepts again.
	wantError(t, served.stop(), "resume")
	served = c.startCurator(quorum(curator.AllHosts))
	c.startNode(0).succeed()
	second.succeed()
	served.succeed()
	c.verify()
	c.wantSimulatorsReleases()
}

func TestAHostBusyWithAnotherRunSaysSo(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served, busy := c.startCurator(), c.startNode(0)
	eventually(t, "the charge", func() bool { return must(offline.ReadStatus(c.HostDir(0))).Spent != "0" })
	wantError(t, served.stop(), "resume")
	check(os.Remove(c.transcriptPath())) // so the next curator cannot say that the run is over
	c.randomness.Coins[0]++
	served = c.startCurator(quorum(curator.AllHosts))
	wantError(t, busy.wait(), "offers another run")
	wantError(t, c.startNode(1).wait(), "host-1 refused: it has paid for another run")
	wantError(t, served.wait(), "No host was charged")
}

func TestAHostWithoutALedgerSaysSo(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	check(os.Remove(c.hostFile(1, node.LedgerFile)))
	for _, p := range []*party{c.startCurator(quorum(curator.AllHosts)), c.startNode(0), c.startNode(1)} {
		wantError(t, p.wait(), "host-2 refused: it has lost its ledger")
	}
}

// oldNode joins as the first release does, which cannot decide and pays as soon as it has the header.
func (c *cluster) oldNode(host int) pb.CuratorService_AttendClient {
	stream := c.say(c.hostIdentity(host), join(0))
	if must(stream.Recv()).GetWelcome() == nil {
		c.t.Fatal("no welcome")
	}
	return stream
}

func TestAnOldNodeGetsNoHeaderOfARefusedRun(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator(quorum(curator.AllHosts))
	old := c.oldNode(0)
	wantError(t, c.startNode(1, poor).wait(), "refusing the run")
	_, err := old.Recv()
	wantError(t, err, "PermissionDenied desc = the run is called off")
	wantError(t, served.wait(), "No host was charged")
}

func TestAnOldNodeAcceptsByAnsweringAndRefusesByLeaving(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator(quorum(curator.AllHosts))
	old, willing := c.oldNode(0), c.startNode(1)
	must(old.Recv())
	wantError(t, verdict(old), "EOF")
	wantError(t, willing.wait(), "host-1 left without answering")
	wantError(t, served.wait(), "the run is kept")
	c.wantCharges(1, 0)

	c.startCurator(quorum(curator.AllHosts))
	old, willing = c.oldNode(0), c.startNode(1)
	must(old.Recv())
	willing.awaitLog("waiting for other hosts")
	c.wantCharges(1, 0)
	check(old.Send(c.signed(0)))
	willing.awaitLog("joining")
}

func TestARunThatAHostMayHavePaidForIsKept(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	wantError(t, c.startCurator().stop(), "resume")
	c.randomness.Coins[0]++
	served := c.startCurator(quorum(curator.AllHosts), func(config *curator.Config) { config.StartTimeout = time.Millisecond })
	wantError(t, served.wait(), "the run is kept")
	must(os.Stat(c.transcriptPath()))
}
