package cluster_test

import (
	"errors"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/cluster"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// declare gives the hosts new cards, with these terms, and has everyone take them.
func (p *parties) declare(terms ...protocol.HostTerms) {
	key := must(identity.ReadCuratorKey(p.curator.Dir))
	for i, n := range p.nodes {
		p.cards[i].Open, p.cards[i].MaxList = terms[i].Open, terms[i].MaxList
		p.cards[i] = must(cluster.InitNode(n.Dir, p.cards[i], key, cluster.Limits{}))
	}
	for _, n := range p.nodes {
		must(0, cluster.Trust(n.Dir, p.cards[:]...))
	}
	must(cluster.InitCurator(p.curator.Dir, p.cards[:]...))
}

func TestAnOpenHostTakesApplicantsInWindows(t *testing.T) {
	p := newParties(t, nil)
	open, lists := protocol.HostTerms{Open: true}, protocol.HostTerms{MaxList: 20}
	p.nodes[1].Lists, p.curator.Window = nil, time.Hour
	p.curator.Params = protocol.Params{
		Protocol: protocol.Auto, Epsilon: must(randomizer.ParseEpsilon("4")), B: 3, Iterations: 2, Turns: true,
	}
	for _, terms := range [][]protocol.HostTerms{{open, open}, {{}, open}} {
		p.declare(terms...)
		if _, err := p.curator.Serve(t.Context(), must(net.Listen("tcp", "127.0.0.1:0"))); !errors.Is(err, protocol.ErrNobodyCanMatch) {
			t.Errorf("with the terms %v: %v", terms, err)
		}
	}

	p.declare(lists, open)
	results := must(p.run(t.Context()))
	applicants, takers := results[0].Matches, results[1].Matches
	for a, matches := range applicants {
		if slices.ContainsFunc(matches, func(b string) bool { return !slices.Contains(takers[b], a) }) || len(matches) > 3 {
			t.Errorf("%s has %v, and the open host %v", a, matches, takers)
		}
	}
	if len(takers) == 0 {
		t.Error("the open host has no matches")
	}
	p.wantSpent(t, "4")
}
