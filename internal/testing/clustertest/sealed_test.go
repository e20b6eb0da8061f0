package clustertest

import (
	"bytes"
	"crypto/ed25519"
	"os"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func newSealedCluster(t testing.TB, hosts int) *cluster {
	return newCluster(t, must(graph.Generate("clique:n=20", 1)), hosts, protocol.Params{Protocol: protocol.Sealed, Epsilon: epsilon("2"), B: 3, Eta: 0.5})
}

func TestSealedNeedsEveryHostByDefault(t *testing.T) {
	t.Parallel()
	c := newSealedCluster(t, 3)
	pins := c.hostFile(2, node.PinsFile)
	check(os.Rename(pins, pins+".away"))
	served, parties := c.startCurator(), []*party{c.startNode(0), c.startNode(1)}
	wantError(t, c.startNode(2).wait(), "node trust")
	for host, p := range append(parties, served) {
		wantError(t, p.wait(), "host-3 refused: it has not pinned")
		wantError(t, p.wait(), "--quorum 2")
		c.wantCharges(host, 0)
	}

	check(os.Rename(pins+".away", pins))
	c.run()
	if c.verify() == 0 {
		t.Error("nothing was matched")
	}
	// The secrets are gone, and a finished run needs none.
	c.run()
	c.verify()
	c.wantCharges(0, 1)
	check(os.Remove(c.hostFile(0, node.MatchesFile)))
	c.startCurator()
	wantError(t, c.startNode(0).wait(), "cannot be decoded")
}

func TestSealedNodeRefusesAHeader(t *testing.T) {
	stranger := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)).Public().(ed25519.PublicKey)
	for _, test := range []struct {
		name, want string
		header     func(*transcript.Header)
		pins       func([]identity.Card) []identity.Card
	}{
		{name: "swapped key", want: "gives host host-2 another key", header: func(h *transcript.Header) { h.Hosts[1].Key = stranger }},
		{name: "invented host", want: `"mole", that this node has not pinned`, header: func(h *transcript.Header) {
			h.Hosts, h.HostOf[1] = slices.Concat(h.Hosts[:1], []transcript.Host{{Name: "mole", Key: stranger}}, h.Hosts[1:]), 2
		}},
		{name: "moved label", want: `gives host host-2 no vertex "1"`,
			header: func(h *transcript.Header) {
				h.Hosts, h.HostOf[1] = append(h.Hosts, transcript.Host{Name: "third", Key: stranger}), 2
			},
			pins: func(cards []identity.Card) []identity.Card {
				return append(cards, identity.Card{Name: "third", Key: stranger, Labels: []string{"elsewhere"}})
			}},
		{name: "overlapping cards", want: "both claim the vertex", pins: func(cards []identity.Card) []identity.Card {
			return append(cards, identity.Card{Name: "third", Key: stranger, Labels: []string{"1"}})
		}},
		{name: "another host unpinned", want: `"host-2", that this node has not pinned`, pins: func(cards []identity.Card) []identity.Card { return cards[:1] }},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			m := newMockCurator(newSealedCluster(t, 2))
			if test.header != nil {
				m.begin(test.header)
			}
			if pins := m.hostFile(0, node.PinsFile); test.pins != nil {
				check(identity.WriteCards(pins, test.pins(must(identity.ReadCards(pins)))...))
			}
			host := m.startNode(0)
			m.serve().wantNoAnswer()
			wantError(t, host.wait(), test.want)
			m.wantCharges(0, 0)
		})
	}
}

func TestSealedNodeRefusesAKey(t *testing.T) {
	sign := func(m *mockCurator, signer int, releases []protocol.Release) transcript.Answer {
		return must(transcript.SignAnswer(m.hostIdentity(signer).Key(), m.writer.Checkpoint(), 1, 0, releases))
	}
	for _, test := range []struct {
		name, want string
		key        func(*mockCurator) transcript.Answer
	}{
		{"control", "", func(m *mockCurator) transcript.Answer { return sign(m, 1, must(m.other.Step())) }},
		{"signed by another", "its signature does not cover", func(m *mockCurator) transcript.Answer { return sign(m, 0, must(m.other.Step())) }},
		{"signed for another run", "its signature does not cover", func(m *mockCurator) transcript.Answer {
			m.begin(func(h *transcript.Header) { h.Seed[0]++ })
			return sign(m, 1, must(m.other.Step()))
		}},
		{"of low order", "low order", func(m *mockCurator) transcript.Answer {
			one := slices.Repeat([]protocol.Release{{Vertex: 1, Kind: protocol.Key}}, 4)
			one[0].R = 1 << 56
			return sign(m, 1, one)
		}},
	} {
		// The refusal must not wait for an edge to the key's host.
		for _, lists := range []string{"", "0 1\n"} {
			t.Run(test.name, func(t *testing.T) {
				t.Parallel()
				m := newMockCurator(newSealedCluster(t, 2))
				check(os.WriteFile(m.hostFile(0, node.ListsFile), []byte("# billboard lists v1\n"+lists), 0o600))
				key := test.key(m)
				m.begin(func(*transcript.Header) {})
				host := m.startNode(0)
				s := m.serve()
				m.commit(s.answer())
				s.send(m.forge(func(records []*pb.Record) []*pb.Record {
					proto.Merge(records[len(records)-3].GetAnswer(), &pb.Answer{Releases: key.Releases, Signature: key.Signature})
					return records
				}))
				if test.want == "" {
					s.finish()
					host.succeed()
					return
				}
				s.wantNoAnswer()
				wantError(t, host.wait(), test.want)
			})
		}
	}
}

// newSealedRun is a node that has answered a round, counted from the end if negative.
func newSealedRun(t *testing.T, round int) *midRun {
	r := &midRun{mockCurator: newMockCurator(newSealedCluster(t, 2))}
	if round < 0 {
		round += r.writer.Local().MaxRounds()
	}
	r.host = r.startNode(0)
	r.call = r.serve()
	r.answers = append(r.call.play(round), r.call.answer())
	return r
}

func (r *midRun) wantLastAnswerAgain() *call {
	r.t.Helper()
	s, last := r.serve(), r.answers[len(r.answers)-1]
	if !bytes.Equal(s.answer().Signature, last.Signature) {
		r.t.Fatal("the node gave a second, different answer")
	}
	r.commit(last)
	return s.send(r.file.Bytes())
}

// wantDecoded compares the node's matches with those that the other host's secret gives.
func (r *midRun) wantDecoded() {
	r.t.Helper()
	decoder := must(protocol.NewDecoder(r.writer.Board(), r.randomness.HostNoise(1).Secret()))
	matches, roster, found := must(os.ReadFile(r.host.succeed().Matches)), r.graph.Roster(), 0
	for e := range r.graph.Edges() {
		if e.U%2 == 1 {
			e = graph.Edge{U: e.V, V: e.U}
		}
		if e.U%2 != 0 || e.V%2 != 1 {
			continue
		}
		matched := len(decoder.Decode(e.V, []uint32{e.U}, nil)) == 1
		if matched != bytes.Contains(append([]byte("\n"), matches...), []byte("\n"+roster.Name(e.U)+"\t"+roster.Name(e.V)+"\n")) {
			r.t.Errorf("the two hosts disagree about %v", e)
		}
		if matched {
			found++
		}
	}
	if r.wantCharges(0, 1); found == 0 || r.hostHas(0, node.SecretFile) {
		r.t.Errorf("the hosts share %d matches, or the secret was kept", found)
	}
}

func TestSealedNodeResumesInEveryKindOfRound(t *testing.T) {
	for name, round := range map[string]int{"keys": 0, "coins": 1, "offers": 5, "confirmation": -1} {
		for lost, files := range map[string][]string{"nothing": nil, "its copy and secret": {ops.TranscriptFile, node.SecretFile}} {
			t.Run(name+" losing "+lost, func(t *testing.T) {
				t.Parallel()
				r := newSealedRun(t, round)
				if !r.hostHas(0, node.SecretFile) {
					t.Fatal("the node answered before it had saved its secret")
				}
				noise := r.randomness.Noise
				r.restart(files...)
				if r.randomness.Noise = noise; r.lostCopy {
					r.serve().wantNoAnswer() // it fetches the history, and hangs up to replay it
				}
				r.wantLastAnswerAgain().finish()
				r.wantDecoded()
			})
		}
	}
}

func TestSealedNodeConfirmsOneHistory(t *testing.T) {
	for name, interrupt := range interruptions {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newSealedRun(t, -1)
			last := len(r.answers) - 1
			// The other host is lost just before the confirmation, which changes which tags are real.
			r.rewind(last - 1)
			check(r.writer.Offer(0, r.answers[last-1]))
			must(r.writer.Commit())
			interrupt(r)
			r.accept(1 << 20).send(append(r.file.Bytes(), make([]byte, 1<<10)...)).wantNoAnswer(r.answers[last])
			wantError(t, r.host.wait(), "refusing the curator's transcript")
		})
	}
}

func TestSealedNodeThatWasDroppedDecodesLater(t *testing.T) {
	t.Parallel()
	c := newSealedCluster(t, 2)
	c.params.NoConfirm = true
	r := &midRun{mockCurator: newMockCurator(c)}
	r.host = r.startNode(0)
	s := r.serve()
	s.play(r.writer.Local().MaxRounds() - 2)
	s.answer()
	r.commitWithoutNode()
	s.send(r.file.Bytes())
	eventually(t, "the noise to be erased", func() bool { return !r.hostHas(0, node.NoiseFile) })
	wantError(t, r.host.stop(), "resume")
	r.commitWithoutNode()
	r.host = r.startNode(0)
	r.serve().wantNoAnswer()
	r.wantDecoded()
}

func TestAbandoningSealedErasesItsSecret(t *testing.T) {
	t.Parallel()
	r := newSealedRun(t, 2)
	wantError(t, r.host.stop(), "resume")
	archive := must(offline.Abandon(r.HostDir(0)))
	if _, err := os.Stat(archive + "/" + node.SecretFile); err == nil || r.hostHas(0, node.SecretFile) {
		t.Error("the secret was kept")
	}
}
