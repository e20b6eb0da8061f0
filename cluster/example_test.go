package cluster_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"

	"github.com/billboard/billboard/cluster"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A node inside a program, with its lists in memory. The curator and the other host would be on other machines.
func Example() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "cluster"))
	defer os.RemoveAll(dir) //nolint:errcheck // a real node keeps its directory, which holds the ledger
	hub, north, south := filepath.Join(dir, "hub"), filepath.Join(dir, "north"), filepath.Join(dir, "south")

	// Once: only public keys and labels change hands.
	key := must(cluster.InitCurator(hub))
	ours := must(cluster.InitNode(north, cluster.Card{Name: "north", Vertices: []string{"n1", "n2"}}, key, cluster.Limits{}))
	theirs := must(cluster.InitNode(south, cluster.Card{Name: "south", Vertices: []string{"s1", "s2"}}, key, cluster.Limits{}))
	must(cluster.InitCurator(hub, ours, theirs))

	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	address, others := listener.Addr().String(), make(chan *cluster.Result)
	curator := cluster.Curator{Dir: hub, Params: protocol.Params{Epsilon: must(randomizer.ParseEpsilon("1")), B: 100, Eta: 0.5}}
	other := cluster.Node{Dir: south, Curator: address, Lists: map[string][]string{"s1": {"n1"}, "s2": {"n1"}}}
	go func() { others <- must(curator.Serve(ctx, listener)) }()
	go func() { others <- must(other.Run(ctx)) }()

	node := cluster.Node{Dir: north, Curator: address, Lists: map[string][]string{"n1": {"s1", "s2"}}}
	fmt.Println(must(node.Run(ctx)).Matches)
	<-others
	<-others
	// Output: map[n1:[s1 s2]]
}
