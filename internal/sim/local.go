package sim

import (
	"crypto/ed25519"
	"fmt"
	"slices"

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

// HostName names the host with the given place in the header.
func HostName(host int) string { return fmt.Sprintf("host-%d", host+1) }

// Played is a local run that is over, but for a round that could change nothing: see [protocol.Decoder.Claims].
type Played struct {
	protocol.Local
	// Run is its name, which a protocol with public coins has only if its transcript was written.
	Run transcript.RunID
}

// Local plays a local protocol, ours or one of those given, on the state machines that a cluster uses.
// Writing a transcript does not change the releases.
func Local(g *graph.Graph, spec protocol.Spec, request Request, protocols ...protocol.Definition) (*Played, error) {
	header := transcript.Header{Spec: spec, Roster: g.Roster(), Private: request.Randomness.Secret, Hosts: make([]transcript.Host, max(1, request.Hosts))}
	header.HostOf = Deal(g.NumVertices(), len(header.Hosts))
	table, err := newTable(header, request, protocols)
	if err != nil {
		return nil, err
	}
	players := make([]protocol.Player, len(header.Hosts))
	for i, own := range header.VerticesByHost() {
		lists := protocol.Lists{Vertices: own, Neighbours: g.Neighbours, Weights: g.Weights, Unpaced: true}
		if players[i], err = table.Join(lists, request.Randomness.HostNoise(i)); err != nil {
			return nil, err
		}
	}
	answers := make([][]protocol.Release, len(players))
	for round := 0; !table.Done() && !table.needless(); round++ {
		if round == table.MaxRounds() {
			return nil, fmt.Errorf("%s is not done after the %d rounds that it allows itself", spec.Protocol, round)
		}
		for i, player := range players {
			if answers[i], err = player.Step(); err != nil {
				return nil, err
			}
		}
		if err := table.play(answers); err != nil {
			return nil, err
		}
		if request.Progress != nil {
			request.Progress(int64(round+1), int64(table.MaxRounds()))
		}
	}
	return &table.Played, nil
}

// A table takes the hosts' answers, through a transcript if one is wanted. It signs for the curator and for every host.
type table struct {
	Played
	writer   *transcript.Writer
	hostKeys []ed25519.PrivateKey
}

func newTable(header transcript.Header, request Request, protocols []protocol.Definition) (t *table, err error) {
	t = &table{}
	if request.Transcript == nil && slices.Contains(protocol.Protocols(), header.Protocol) {
		t.Local, err = protocol.OpenBoard(header.Spec)
		return t, err
	}
	for i := range header.Hosts {
		key := request.Randomness.signingKey("host", i)
		t.hostKeys = append(t.hostKeys, key)
		header.Hosts[i] = transcript.Host{Name: HostName(i), Key: key.Public().(ed25519.PublicKey)}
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

// needless reports whether all that is left is a confirmation that nobody will read. Both ends of every
// edge list it, so each match would be confirmed.
func (t *table) needless() bool {
	_, ours := t.Local.(*protocol.Board)
	return ours && t.writer == nil && t.Schedule().Phase == protocol.Confirm
}

func (t *table) play(answers [][]protocol.Release) error {
	if t.writer == nil {
		return t.Accept(protocol.Round{Schedule: t.Schedule(), Releases: protocol.Merge(answers...)})
	}
	for i, releases := range answers {
		answer, err := transcript.SignAnswer(t.hostKeys[i], t.writer.Checkpoint(), i, t.writer.Rounds(), releases)
		if err != nil {
			return err
		}
		if err := t.writer.Offer(i, answer); err != nil {
			return err
		}
	}
	_, err := t.writer.Commit()
	return err
}
