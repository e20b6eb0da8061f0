package clustertest

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// The real count has TLS and gRPC in it: about 4 kB to connect, and 40 bytes a round.
func TestSimulatedBytesAgreeWithACluster(t *testing.T) {
	t.Parallel()
	const hosts = 8
	g := must(graph.Generate("powerlaw:n=12000,m=40000", 1))
	for name, params := range map[string]protocol.Params{
		"rising": {Protocol: protocol.Rising, B: 40},
		"light":  {Protocol: protocol.Rising, B: 40},
		"sealed": {Protocol: protocol.Sealed, B: 1},
	} {
		params.Epsilon, params.Eta = epsilon("1"), 0.3
		c := newCluster(t, g, hosts, params)
		c.light = name == "light"
		var read atomic.Int64
		c.runNodes(c.startCurator(), countingReads(&read), func(config *node.Config) { config.Light = c.light })
		simulated := must(sim.Match(g, sim.Request{Params: params, Randomness: c.randomness, Hosts: hosts, Network: &sim.Network{Light: c.light}}))
		if got, want := simulated.Traffic.BytesPerHost, read.Load()/hosts; math.Abs(float64(got)/float64(want)-1) > 0.1 {
			t.Errorf("%s: the simulator counts %d bytes for each host, and a node read %d", name, got, want)
		}
	}
}
