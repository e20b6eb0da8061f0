package sim

import (
	"crypto/ed25519"
	"fmt"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Deal gives each of n vertices to a host in turn. It looks at no edge, since the roster is public.
func Deal(n, hosts int) []uint32 {
	hostOf := make([]uint32, n)
	for v := range hostOf {
		hostOf[v] = uint32(v % hosts)
	}
	return hostOf
}

// HostName names the host with the given index in the header.
func HostName(host int) string { return fmt.Sprintf("host-%d", host+1) }

// Played is a local run that is over.
type Played struct {
	protocol.Local
	// Run is its name, which a protocol with public coins has only if its transcript was written.
	Run transcript.RunID
	// Traffic is nil unless the request had a network.
	Traffic *Traffic

	thinned *thinned // nil if the lists are the graph's
}

// Local plays a local protocol, ours or one of those given, on the state machines that a cluster uses.
// Writing a transcript does not change the releases.
func Local(g *graph.Graph, spec protocol.Spec, request Request, protocols ...protocol.Definition) (*Played, error) {
	header := transcript.Header{Spec: spec, Roster: g.Roster(), Private: request.Randomness.Secret, Hosts: make([]transcript.Host, max(1, request.Hosts))}
	header.HostOf, header.Merged = Deal(g.NumVertices(), len(header.Hosts)), request.Network != nil && request.Network.Light
	for i := range header.Hosts {
		header.Hosts[i].Name = HostName(i)
	}
	t, err := newTable(header, request, protocols)
	if err != nil {
		return nil, err
	}
	lists := protocol.Lists{Neighbours: g.Neighbours, Weights: g.Weights, Unpaced: true}
	if network := request.Network; network != nil {
		t.links = newLinks(*network, header, t.Local, request.Randomness)
		if t.Traffic = &t.links.Traffic; network.OneSided > 0 {
			t.thinned = thin(g, network.OneSided, request.Randomness.Noise.Derive("missing entries", 0).Stream(0))
			lists.Neighbours, lists.Weights = t.thinned.Neighbours, t.thinned.Weights
		}
	}
	if board, ours := t.Local.(*protocol.Board); ours && t.writer == nil && t.links == nil {
		board.Rehearse()
	}
	for i, own := range header.VerticesByHost() {
		lists.Vertices = own
		player, err := t.Join(lists, request.Randomness.HostNoise(i))
		if err != nil {
			return nil, err
		}
		t.seats = append(t.seats, seat{i, own, player})
	}
	for round := 0; !t.Done(); round++ {
		if round == t.MaxRounds() {
			return nil, fmt.Errorf("%s is not done after the %d rounds that it allows itself", spec.Protocol, round)
		}
		if err := t.play(round); err != nil {
			return nil, err
		}
		if request.Progress != nil {
			request.Progress(int64(round+1), int64(t.MaxRounds()))
		}
	}
	return new(t.Played), nil
}

// A table takes the hosts' answers, through a transcript if one is wanted. It signs for the curator and for every host.
type table struct {
	Played
	writer   *transcript.Writer
	hostKeys []ed25519.PrivateKey
	links    *links // nil without a network
	seats    []seat
	// Scratch.
	entries []transcript.Entry
	answers [][]protocol.Release
}

// A seat is a host that has not been dropped.
type seat struct {
	host int
	own  []uint32
	protocol.Player
}

func newTable(header transcript.Header, request Request, protocols []protocol.Definition) (t *table, err error) {
	t = &table{}
	if facts := protocol.FactsOf(header.Protocol); request.Transcript == nil && facts.Format > 0 && !facts.SecretCoins {
		t.Local, err = protocol.OpenBoard(header.Spec)
		return t, err
	}
	for i := range header.Hosts {
		key := request.Randomness.signingKey("host", i)
		t.hostKeys = append(t.hostKeys, key)
		header.Hosts[i].Key = key.Public().(ed25519.PublicKey)
	}
	curatorKey := request.Randomness.signingKey("curator", 0)
	if request.Transcript == nil {
		header.CuratorKey = curatorKey.Public().(ed25519.PublicKey)
		t.Local, t.Run, err = transcript.OpenLocal(header, protocols...)
		return t, err
	}
	if t.writer, err = transcript.NewWriter(request.Transcript, header, curatorKey, protocols...); err != nil {
		return nil, err
	}
	t.Local, t.Run = t.writer.Local(), t.writer.Checkpoint().Run
	return t, nil
}

func (t *table) play(round int) error {
	schedule, live := t.Schedule(), t.seats[:0]
	t.entries, t.answers = t.entries[:0], t.answers[:0]
	for _, s := range t.seats {
		entry := transcript.Entry{Host: s.host, Dropped: t.links != nil && t.links.dropIn[s.host] == round}
		var err error
		if entry.Dropped {
			entry.Releases = t.Drop(s.own)
		} else if entry.Releases, err = s.Step(); err != nil {
			return err
		} else {
			live = append(live, s)
		}
		if t.answers = append(t.answers, entry.Releases); t.writer != nil || t.links != nil {
			t.entries = append(t.entries, entry)
		}
	}
	t.seats = live
	if err := t.commit(schedule); err != nil {
		return err
	}
	if t.links != nil {
		t.links.carry(schedule, t.entries, t.Local)
	}
	return nil
}

func (t *table) commit(schedule protocol.Schedule) error {
	if t.writer == nil {
		return t.Accept(protocol.Round{Schedule: schedule, Releases: protocol.Merge(t.answers...)})
	}
	for _, entry := range t.entries {
		if entry.Dropped {
			continue
		}
		answer, err := transcript.SignAnswer(t.hostKeys[entry.Host], t.writer.Checkpoint(), entry.Host, t.writer.Rounds(), entry.Releases)
		if err != nil {
			return err
		}
		if err := t.writer.Offer(entry.Host, answer); err != nil {
			return err
		}
	}
	_, err := t.writer.Commit()
	return err
}
