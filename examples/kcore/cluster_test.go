package kcore_test

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/kcore"

	"github.com/billboard/billboard/cluster"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// share returns the lists of every so many vertices, from the first, by label.
func share(g *graph.Graph, first, hosts int) (labels []string, lists map[string][]string) {
	lists = map[string][]string{}
	for v := uint32(first); int(v) < g.NumVertices(); v += uint32(hosts) {
		label := g.Roster().Label(v)
		labels = append(labels, label)
		for _, u := range g.Neighbours(v) {
			lists[label] = append(lists[label], g.Roster().Label(u))
		}
	}
	return labels, lists
}

// A curator and three nodes talk over gRPC on the loopback interface. ε is so large that the result must be exact.
func TestOnACuratorAndNodes(t *testing.T) {
	const hosts, epsilon = 3, "1000"
	g, hub := must(graph.Generate("powerlaw:n=60,m=300", 1)), t.TempDir()
	listener := must(net.Listen("tcp", "127.0.0.1:0"))

	curatorKey := must(cluster.InitCurator(hub))
	var cards []cluster.Card
	var parties []func(context.Context) (*cluster.Result, error)
	for i := range hosts {
		labels, lists := share(g, i, hosts)
		node := cluster.Node{Dir: t.TempDir(), Curator: listener.Addr().String(), Lists: lists, Protocols: []protocol.Definition{kcore.Protocol}}
		card := cluster.Card{Name: fmt.Sprint("host-", i), Vertices: labels}
		cards = append(cards, must(cluster.InitNode(node.Dir, card, curatorKey, cluster.Limits{MaxEpsilon: epsilon, Budget: epsilon})))
		parties = append(parties, node.Run)
	}
	must(cluster.InitCurator(hub, cards...))
	curator := cluster.Curator{Dir: hub, Protocol: &kcore.Protocol, Settings: at(epsilon)}
	parties = append(parties, func(ctx context.Context) (*cluster.Result, error) { return curator.Serve(ctx, listener) })

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	results := make(chan *cluster.Result)
	for _, party := range parties {
		go func() {
			result, err := party(ctx)
			if err != nil {
				t.Error(err)
				cancel()
			}
			results <- result
		}()
	}
	var finished []*cluster.Result
	for range parties {
		finished = append(finished, <-results)
	}
	if t.Failed() {
		return
	}
	for _, result := range finished {
		checkAccuracy(t, g, result.Public)
	}

	// Whoever has the protocol can work the estimates out again from the transcript alone.
	file := must(os.Open(filepath.Join(hub, "transcript.bin")))
	defer file.Close() //nolint:errcheck // only read
	reader := must(transcript.Verify(file, transcript.Options{Protocols: []protocol.Definition{kcore.Protocol}}))
	checkAccuracy(t, g, reader.Local())
}
