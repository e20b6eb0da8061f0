package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// relay is a protocol with a round of each sort. Its hosts repeat what they have been shown, so
// an answer tells exactly which checkpoint it was made at.
type relay struct {
	round int
	shown int64
}

var relayTraits = []protocol.Traits{
	{Pinned: true}, {Missable: true, Mergeable: true}, {InTurns: true}, {InTurns: true, Mergeable: true},
}

var relayProtocol = protocol.Definition{
	Name: "relay", Kinds: []string{protocol.PayloadKind("note")},
	Open: func(protocol.Setup) (protocol.Rules, error) { return &relay{}, nil },
}

var relayOptions = Options{Protocols: []protocol.Definition{relayProtocol}, AllowLight: true}

func (r *relay) Accept(protocol.Round) error                  { r.round++; return nil }
func (*relay) Finish() error                                  { return nil }
func (*relay) Promise() protocol.Promise                      { return protocol.Promise{} }
func (r *relay) Done() bool                                   { return r.round == len(relayTraits) }
func (*relay) MaxRounds() int                                 { return len(relayTraits) }
func (*relay) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*relay) Drop([]uint32) []protocol.Release               { return nil }
func (*relay) Traits(round int) protocol.Traits               { return relayTraits[round] }
func (r *relay) Owes(own []uint32) bool                       { return own[0] != idleHost }
func (r *relay) Post(own []uint32, _ []protocol.Release) {
	r.shown = 31*r.shown + int64(own[0]+1)
}

func (r *relay) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: r.round, Phase: "relay", Vertex: protocol.NoVertex}
}

func (*relay) Join(protocol.Lists, randomizer.Streams) (protocol.Player, error) {
	return nil, errors.ErrUnsupported
}

// step mixes flags with runs of words. Host h has vertex h, and host 0 the last vertex too.
func (r *relay) step(host int) []protocol.Release {
	v := uint32(host)
	releases := []protocol.Release{
		{Vertex: v, Kind: protocol.Flag}, {Vertex: v, Kind: protocol.Pick, R: -1 << 62}, {Vertex: v, Kind: protocol.Pick, R: r.shown},
	}
	releases = protocol.AppendPayload(releases, v, protocol.FirstOwnKind, []byte("nine byte"))
	if host == 0 {
		releases = append(releases, protocol.Release{Vertex: relayHosts, Kind: protocol.Flag})
	}
	return releases
}

const (
	relayHosts = 5
	idleHost   = 3 // owes no round that may be missed
)

type relayRun struct {
	*Writer
	file        bytes.Buffer
	rounds      []skippedRound
	checkpoints []Checkpoint
}

func relayHeader() Header {
	header := Header{
		Spec:   protocol.Spec{Protocol: "relay", Vertices: 6, Hosts: make([]protocol.HostTerms, relayHosts)},
		Roster: clique.Roster(), HostOf: []uint32{0, 1, 2, 3, 4, 0}, Merged: true,
		Event: Event{Title: "Café", Window: time.Second, SignUp: 24 * time.Hour, WaitsOut: true, Pause: true},
	}
	for host := range relayHosts {
		header.Hosts = append(header.Hosts, Host{fmt.Sprint("host-", host), public(testKey(byte(host)))})
		header.Spec.Hosts[host] = protocol.HostTerms{Open: host == 0, MaxList: 10 * host}
	}
	return header
}

func newRelay(header Header) *relayRun {
	r := &relayRun{}
	r.Writer = must(NewWriter(&r.file, header, curatorKey, relayProtocol))
	r.checkpoints = []Checkpoint{r.Checkpoint()}
	return r
}

func relayKey(host int) ed25519.PrivateKey { return testKey(byte(host)) }

func (r *relayRun) answer(host int) Answer {
	return must(r.Sign(relayKey(host), host, r.Local().(*relay).step(host)))
}

func (r *relayRun) offer(hosts ...int) *relayRun {
	for _, host := range hosts {
		must(0, r.Offer(host, r.answer(host)))
	}
	return r
}

func (r *relayRun) publish() {
	must(r.Publish())
	r.checkpoints = append(r.checkpoints, r.Checkpoint())
}

func (r *relayRun) commit() {
	r.rounds = append(r.rounds, skippedRound{must(r.Commit()), r.LastSkip()})
	r.checkpoints = append(r.checkpoints, r.Checkpoint())
}

// playRelay drops host 4, has host 1 miss a round and return, and has it post on an old checkpoint.
func playRelay() *relayRun {
	r := newRelay(relayHeader())
	r.offer(0, 1, 2, 3).commit()
	r.offer(2, 0).commit()
	r.offer(2).publish()
	slow := r.answer(1)
	r.offer(3, 0).publish()
	must(0, r.Offer(1, slow))
	r.publish()
	r.commit()
	r.offer(1).publish()
	r.commit()
	return r
}
