package clustertest

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/node"
)

// A handshake is given 20 s. What must not wait for it takes 1 s, which leaves room for a busy machine.
func wantSoonerThanAHandshake(t *testing.T, do func()) {
	t.Helper()
	began := time.Now()
	if do(); time.Since(began) > 15*time.Second {
		t.Errorf("it took %v", time.Since(began))
	}
}

func TestASilentConnectionDoesNotHoldUpShutdown(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	served := c.startCurator()
	silent := must(net.Dial("tcp", c.address))
	defer silent.Close()                                         //nolint:errcheck // never written
	check(curator.Probe(t.Context(), c.CuratorDir(), c.address)) // connections are accepted in order
	wantSoonerThanAHandshake(t, func() { wantError(t, served.stop(), "resume") })
}

func TestNodeGivesUpWaitingWhenAskedTo(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	impatient := func(config *node.Config) { config.Patience = time.Millisecond }
	wantError(t, c.startNode(0, impatient).wait(), "no curator at")

	// The system completes connections to a frozen curator, which then says nothing.
	frozen := must(net.Listen("tcp", c.address))
	defer frozen.Close() //nolint:errcheck // never used
	wantSoonerThanAHandshake(t, func() { wantError(t, c.startNode(0, impatient).wait(), "it does not reply") })
}

func TestAnAddressWithAnIPv6Zone(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	_, port, _ := net.SplitHostPort(c.address)
	for _, device := range must(net.Interfaces()) {
		if device.Flags&net.FlagLoopback != 0 {
			c.address = net.JoinHostPort("::1%"+device.Name, port)
		}
	}
	// With nobody listening, the attempt must at least get as far as the network.
	wantError(t, curator.Probe(t.Context(), c.CuratorDir(), c.address), "dial tcp [::1%")
	listener, err := net.Listen("tcp", c.address)
	if err != nil {
		t.Skip("this machine has no IPv6 loopback")
	}
	check(listener.Close())
	served := c.startCurator()
	check(curator.Probe(t.Context(), c.CuratorDir(), c.address))
	c.startNode(0).succeed()
	served.succeed()
}

func TestRefusalsAreCountedFromZero(t *testing.T) {
	t.Parallel()
	metrics := freeAddress()
	newSmallCluster(t, 1).startCurator(func(config *curator.Config) { config.Metrics = metrics })
	scraped := get(t, metrics, "/metrics")
	for _, reason := range []string{"unknown_key", "invalid", "conflict", "oversized"} {
		if !strings.Contains(scraped, `billboard_curator_refusals_total{reason="`+reason+`"} 0`) {
			t.Errorf("%s is missing from\n%s", reason, scraped)
		}
	}
}

func TestNodeWaitsForANewRunWhenAskedTo(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	next := func(config *node.Config) { config.NewRun = true }
	served := c.startCurator(func(config *curator.Config) { config.Stay = true })
	c.startNode(0, next).succeed()
	wantError(t, c.startNode(0, next, func(config *node.Config) { config.Patience = time.Nanosecond }).wait(), "which this node has finished")

	host := c.startNode(0, next)
	host.awaitLog("waiting for a new run")
	check(served.stop())
	c.randomness.Coins[0]++
	c.startCurator(func(config *curator.Config) { config.NewRun = true })
	host.succeed()
	c.wantCharges(0, 2)
}
