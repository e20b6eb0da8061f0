package sim

import (
	"crypto/ed25519"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// HostName names the host with the given index in the header.
func HostName(host int) string { return fmt.Sprintf("host-%d", host+1) }

// Played is a local run that is over.
type Played struct {
	protocol.Local
	// Run is its name, which a protocol with public coins has only if its transcript was written.
	Run transcript.RunID
	// Traffic is nil unless the request had a network.
	Traffic *Traffic

	// lists are those that the hosts held, and uneven says that they are not the graph's.
	lists  protocol.Lists
	uneven bool
	// keyed has a vertex of each host that has a key of its own.
	keyed []uint32
}

// Local plays a local protocol, ours or one of those given, on the state machines that a cluster uses.
// Writing a transcript does not change the releases, unless hosts are too many to agree keys without one.
func Local(g *graph.Graph, spec protocol.Spec, request Request, protocols ...protocol.Definition) (*Played, error) {
	t := &table{request: request, absences: request.Randomness.Noise.Derive("absences", 0).Stream(0)}
	header, err := t.deal(g, spec)
	if err != nil {
		return nil, err
	}
	if err := t.open(&header, protocols); err != nil {
		return nil, err
	}
	if request.Network != nil {
		t.links = newLinks(*request.Network, header, t.Local, request.Randomness)
		t.Traffic = &t.links.Traffic
	}
	if err := t.seatHosts(g, &header); err != nil {
		return nil, err
	}
	for round := 0; !t.Done(); round++ {
		if round == t.MaxRounds() {
			return nil, fmt.Errorf("%s is not done after the %d rounds that it allows itself", spec.Protocol, round)
		}
		if err := t.play(); err != nil {
			return nil, err
		}
		if request.Progress != nil {
			request.Progress(int64(round+1), int64(t.MaxRounds()))
		}
	}
	return new(t.Played), nil
}

// unrecorded reports that nobody will read or count the rounds.
func (r Request) unrecorded() bool { return r.Transcript == nil && r.Network == nil }

// deal settles the hosts, their terms and their lists.
func (t *table) deal(g *graph.Graph, spec protocol.Spec) (header transcript.Header, err error) {
	request, n := t.request, g.NumVertices()
	header = transcript.Header{Spec: spec, Roster: g.Roster(), Private: request.Randomness.Secret}
	header.Hosts, header.Merged = make([]transcript.Host, request.hosts(n)), request.Network != nil && request.Network.Light
	for i := range header.Hosts {
		header.Hosts[i].Name = HostName(i)
	}
	var terms []protocol.HostTerms
	if header.HostOf, terms, err = request.Deal(g.Roster(), len(header.Hosts)); err != nil {
		return header, err
	}
	t.lists, t.uneven = request.Held(g, header.HostOf), request.Listings != nil
	if network := request.Network; network != nil && network.OneSided > 0 {
		random := request.Randomness.Noise.Derive("missing entries", 0).Stream(0)
		t.lists, t.uneven = filter(t.lists, n, func(_, _ uint32) bool { return !chance(random, network.OneSided) }), true
	}
	if request.Params.Discover {
		header.Spec.Hosts, err = terms, t.fit(terms, header.HostOf)
	}
	return header, err
}

// fit checks the lists against the terms. If nothing is published, the terms may follow the lists, which saves filler.
func (t *table) fit(terms []protocol.HostTerms, hostOf []uint32) error {
	const cheapVertices = 10_000
	err := CheckFit(t.lists, hostOf, terms)
	if !t.request.unrecorded() || t.request.MaxList != 0 || err == nil && len(hostOf) <= cheapVertices {
		return err
	}
	for host, needed := range neededLists(t.lists, hostOf, len(terms)) {
		if !terms[host].Open {
			terms[host].MaxList = needed
		}
	}
	return nil
}

func (t *table) open(header *transcript.Header, protocols []protocol.Definition) (err error) {
	request := t.request
	if request.Transcript == nil && slices.Contains(protocol.Protocols(), header.Protocol) {
		t.Local, err = protocol.OpenBoard(header.Spec)
		return err
	}
	for i := range header.Hosts {
		key := request.Randomness.signingKey("host", i)
		t.hostKeys = append(t.hostKeys, key)
		header.Hosts[i].Key = key.Public().(ed25519.PublicKey)
	}
	curatorKey := request.Randomness.signingKey("curator", 0)
	if request.Transcript == nil {
		header.CuratorKey = curatorKey.Public().(ed25519.PublicKey)
		t.Local, t.Run, err = transcript.OpenLocal(*header, protocols...)
		return err
	}
	if t.writer, err = transcript.NewWriter(request.Transcript, *header, curatorKey, protocols...); err != nil {
		return err
	}
	t.Local, t.Run = t.writer.Local(), t.writer.Checkpoint().Run
	return nil
}

// rehearse spares the board what only another process would need, where that changes no match.
// It returns a stand-in for the hosts' keys, or nil.
func (t *table) rehearse(g *graph.Graph, header *transcript.Header) *standIn {
	board, ours := t.Local.(*protocol.Board)
	picking := protocol.FactsOf(header.Protocol).Picking
	if !ours || !t.request.unrecorded() || t.uneven && !picking {
		return nil
	}
	board.Rehearse()
	if len(header.Hosts) == 1 && t.request.Params.Discover {
		t.lists, t.uneven = Lists{}.Held(g, nil), false // what discovery would find
	}
	if !picking || len(header.Hosts) <= mostAgreeing {
		return nil
	}
	return &standIn{Agreement: t.request.Randomness.HostNoise(0).Agreement()}
}

func (t *table) seatHosts(g *graph.Graph, header *transcript.Header) error {
	shared := t.rehearse(g, header)
	for i, own := range header.VerticesByHost() {
		lists := t.lists
		if len(header.Spec.Hosts) > 0 && header.Spec.Hosts[i].Open {
			lists = protocol.Lists{}
		}
		lists.Vertices, lists.Unpaced = own, true
		var noise randomizer.Streams = t.request.Randomness.HostNoise(i)
		if shared != nil {
			noise = standInKeyring{noise, shared}
		} else {
			t.keyed = append(t.keyed, own[0])
		}
		player, err := t.Join(lists, noise)
		if err != nil {
			return err
		}
		t.seats = append(t.seats, seat{i, own, player})
	}
	return nil
}
