package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	embedded "github.com/billboard/billboard/cluster"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// light runs rising once on 50 and on 1,000 light nodes. They and the curator share this process, and talk gRPC over loopback.
func (b *bench) light() error {
	if b.lacksGraphs() {
		return nil
	}
	g, _, err := graph.ReadFile(filepath.Join(b.graphs, "facebook_combined.txt.gz"), graph.Options{})
	if err != nil {
		return err
	}
	printHead("hosts", "read by a light host", "whole transcript", "time per host and round", "processor time", "over 50 hosts", "verify: cores used")
	var first pace
	for _, hosts := range []int{50, 1000} {
		c := cluster{b, b.path(fmt.Sprintf("light-%d", hosts)), hosts}
		samples, err := c.runEmbedded(g)
		if err != nil {
			return err
		}
		t, err := c.lastTraffic()
		if err != nil {
			return err
		}
		copied, err := os.Stat(filepath.Join(c.home, sim.HostName(0), "transcript.bin"))
		if err != nil {
			return err
		}
		verify, err := start(b.path("transcript"), "verify", c.transcript())
		if err != nil {
			return err
		}
		verified, err := verify.finish()
		if err != nil {
			return err
		}
		each := paceOf(samples, t.ends, hosts)
		if first == (pace{}) {
			first = each
		}
		fmt.Printf("| %d | %.2f MB | %.2f MB | %.2f ms | %.2f ms | %.2f, %.2f | %.1f |\n", hosts, float64(copied.Size())/1e6, t.down/1e6, each.wall, each.processor,
			each.wall/first.wall, each.processor/first.processor, (verify.ProcessState.UserTime()+verify.ProcessState.SystemTime()).Seconds()/verified.seconds)
	}
	return nil
}

// A sample is the first sight of the transcript at some length.
type sample struct {
	length    int64
	at        time.Time
	processor time.Duration
}

// pace is in milliseconds for each host and round.
type pace struct{ wall, processor float64 }

// paceOf leaves out the first and the last rounds, which carry the costs of starting and of decoding.
func paceOf(samples []sample, ends []int64, hosts int) pace {
	after := func(round int) sample {
		return samples[slices.IndexFunc(samples, func(s sample) bool { return s.length >= ends[round] })]
	}
	from, to := 2, len(ends)-3
	shares := float64(hosts*(to-from)) * float64(time.Millisecond)
	return pace{float64(after(to).at.Sub(after(from).at)) / shares, float64(after(to).processor-after(from).processor) / shares}
}

func (c cluster) runEmbedded(g *graph.Graph) (samples []sample, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	nodes, err := c.initEmbedded(g, listener.Addr().String())
	epsilon, epsilonErr := randomizer.ParseEpsilon("1")
	if err := errors.Join(err, epsilonErr); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	parties, ctx := errgroup.WithContext(context.Background())
	curator := embedded.Curator{Dir: filepath.Dir(c.transcript()), Params: protocol.Params{Epsilon: epsilon}, Light: true, RoundTimeout: 10 * time.Minute}
	parties.Go(func() error { _, err := curator.Serve(ctx, listener); return err })
	for _, node := range nodes {
		parties.Go(func() error { _, err := node.Run(ctx); return err })
	}
	done := make(chan error)
	go func() { done <- parties.Wait() }()
	for length, tick := int64(0), time.Tick(5*time.Millisecond); ; {
		if info, err := os.Stat(c.transcript()); err == nil && info.Size() > length {
			length = info.Size()
			samples = append(samples, sample{length, time.Now(), processorTime()})
		}
		select {
		case <-tick:
		case err := <-done:
			return samples, err
		}
	}
}

func (c cluster) initEmbedded(g *graph.Graph, address string) ([]embedded.Node, error) {
	hub, roster := filepath.Dir(c.transcript()), g.Roster()
	key, err := embedded.InitCurator(hub)
	if err != nil {
		return nil, err
	}
	nodes, cards := make([]embedded.Node, c.hosts), make([]embedded.Card, c.hosts)
	for host := range nodes {
		name := sim.HostName(host)
		nodes[host] = embedded.Node{Dir: filepath.Join(c.home, name), Curator: address, Lists: map[string][]string{}, Pace: embedded.NoPace, Light: true}
		card := embedded.Card{Name: name}
		for v := uint32(host); int(v) < roster.Len(); v += uint32(c.hosts) {
			label := roster.Label(v)
			card.Vertices = append(card.Vertices, label)
			for _, u := range g.Neighbours(v) {
				nodes[host].Lists[label] = append(nodes[host].Lists[label], roster.Label(u))
			}
		}
		if cards[host], err = embedded.InitNode(nodes[host].Dir, card, key, embedded.Limits{}); err != nil {
			return nil, err
		}
	}
	_, err = embedded.InitCurator(hub, cards...)
	return nodes, err
}
