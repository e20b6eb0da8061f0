package clustertest

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func TestNodeRefusesAHeader(t *testing.T) {
	for _, test := range []struct {
		name, want string
		header     func(*transcript.Header)
		records    func([]*pb.Record)
		config     func(*node.Config)
	}{
		{name: "not private", want: "not private", header: func(h *transcript.Header) { h.Private = false }},
		{name: "another's vertex", want: "other vertices than those on its card", header: func(h *transcript.Header) { h.HostOf[1] = 0 }},
		{name: "own vertex elsewhere", want: "other vertices than those on its card", header: func(h *transcript.Header) { h.HostOf[0] = 1 }},
		{name: "left out", want: "not among its hosts", header: func(h *transcript.Header) { h.Hosts[0].Key = make([]byte, 32) }},
		{name: "epsilon", want: "ε = 5, above this node's limit of 4.999", config: func(c *node.Config) { c.Limits.MaxEpsilon = "4.999" }},
		{name: "budget", want: "0 of this node's budget of 4 is spent", config: func(c *node.Config) { c.Limits.Budget = "4" }},
		{name: "rounds", want: "--max-rounds", config: func(c *node.Config) { c.Bounds.Rounds = 8 }},
		{name: "long roster", want: "--max-roster-mib", config: func(c *node.Config) { c.Bounds.RosterMiB = 1 },
			records: func(r []*pb.Record) { r[1].GetLabels().Labels[19] += string(bytes.Repeat([]byte("9"), 1<<20)) }},
		{name: "unsorted roster", want: "not sorted", records: func(r []*pb.Record) { slices.Reverse(r[1].GetLabels().GetLabels()) }},
		{name: "epsilon raised under the same threshold", want: "the other parameters make it",
			records: func(r []*pb.Record) { r[0].GetHeader().GetSettings()[0].Value = "19" }},
		{name: "another signer", want: "not the pinned", records: func(r []*pb.Record) { r[0].GetHeader().CuratorKey = make([]byte, 32) }},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			m := newMockCurator(newSmallCluster(t, 2))
			if test.header != nil {
				m.begin(test.header)
			}
			file := m.forge(func(records []*pb.Record) []*pb.Record {
				if test.records != nil {
					test.records(records)
				}
				return records
			})
			host := m.startNode(0, func(config *node.Config) {
				if test.config != nil {
					test.config(config)
				}
			})
			s := m.accept(len(file))
			for end := 0; end < len(file); {
				end = min(end+wire.ChunkSize, len(file))
				s.send(file[:end])
			}
			s.wantNoAnswer()
			wantError(t, host.wait(), test.want)
			m.wantCharges(0, 0)
		})
	}
}

func TestNodeRefusesARound(t *testing.T) {
	// A round ends with host 0's answer, host 1's, the next schedule and a checkpoint.
	const own, other, schedule = 4, 3, 2
	type records = []*pb.Record
	back := func(r records, n int) *pb.Record { return r[len(r)-n] }
	flags := func(steps ...int64) []byte {
		n := len(steps)
		return must(proto.Marshal(&pb.Releases{VertexSteps: steps, Kinds: slices.Repeat([]pb.Kind{pb.Kind_KIND_FLAG}, n), Values: slices.Repeat([]int64{7}, n)}))
	}
	for _, test := range []struct {
		name, want string
		edit       func(records) records
	}{
		{"control", "", func(r records) records { return r }},
		{"answer omitted", "expected the answer or the drop", func(r records) records { return slices.Delete(r, len(r)-own, len(r)-own+1) }},
		{"answer altered", "its signature does not cover", func(r records) records { back(r, own).GetAnswer().Releases = flags(0, 2, 2); return r }},
		{"answer of an earlier round", "its signature does not cover", func(r records) records { r[len(r)-own] = back(r, 2*own); return r }},
		{"release repeated", "releases twice", func(r records) records { back(r, other).GetAnswer().Releases = flags(3, 0); return r }},
		{"release repeated from an earlier round", "no longer active", func(r records) records { back(r, other).GetAnswer().Releases = flags(1); return r }},
		{"release for the node's vertex", "belongs to another host", func(r records) records { back(r, other).GetAnswer().Releases = flags(18); return r }},
		{"schedule changed", "the header makes it", func(r records) records { back(r, schedule).GetSchedule().Step++; return r }},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			m := newMockCurator(newSmallCluster(t, 2))
			host := m.startNode(0)
			s := m.serve()
			m.commit(s.answer(), protocol.Release{Vertex: 1, Kind: protocol.Flag, R: 8})
			verified := bytes.Clone(m.file.Bytes())
			m.commit(s.send(verified).answer())
			s.send(m.forge(test.edit))
			if test.want == "" {
				s.finish()
				host.succeed()
				return
			}
			s.wantNoAnswer()
			wantError(t, host.wait(), test.want)
			if !bytes.Equal(must(os.ReadFile(m.hostFile(0, ops.TranscriptFile))), verified) {
				t.Error("the node's copy is not just what it had verified")
			}
		})
	}
}

// midRun is a node that has given its answer to round 3.
type midRun struct {
	*mockCurator
	host     *party
	call     *call
	answers  []transcript.Answer
	lostCopy bool
}

func newMidRun(t *testing.T) *midRun { return startMidRun(newSmallCluster(t, 2)) }

func startMidRun(c *cluster) *midRun {
	r := &midRun{mockCurator: newMockCurator(c)}
	r.host = r.startNode(0)
	r.call = r.serve()
	r.answers = append(r.call.play(3), r.call.answer())
	return r
}

// restart stops the node, changes its directory, and starts it with other noise at hand.
func (r *midRun) restart(remove ...string) {
	wantError(r.t, r.host.stop(), "start the node again to resume")
	for _, file := range remove {
		check(os.Remove(r.hostFile(0, file)))
	}
	r.lostCopy = slices.Contains(remove, ops.TranscriptFile)
	r.randomness.Noise[0]++
	r.host = r.startNode(0)
}

// rewind makes the mock's history the first rounds of the true one.
func (r *midRun) rewind(rounds int) {
	r.begin(func(*transcript.Header) {})
	for _, answer := range r.answers[:rounds] {
		r.commit(answer)
	}
}

// interruptions are the ways in which a node comes to open another stream.
var interruptions = map[string]func(*midRun){
	"reconnect":                    func(r *midRun) { close(r.call.over) },
	"restart":                      func(r *midRun) { r.restart() },
	"restart without its own copy": func(r *midRun) { r.restart(ops.TranscriptFile) },
}

func eachInterruption(t *testing.T, test func(t *testing.T, r *midRun, interrupt func())) {
	for name, interrupt := range interruptions {
		for form, light := range forms {
			t.Run(name+" "+form, func(t *testing.T) {
				t.Parallel()
				c := newSmallCluster(t, 2)
				c.light = light
				r := startMidRun(c)
				test(t, r, func() { interrupt(r) })
			})
		}
	}
}

func TestNodeRefusesAFork(t *testing.T) {
	eachInterruption(t, func(t *testing.T, r *midRun, interrupt func()) {
		// Round 3 opens again, after a round 2 in which a neighbour stopped.
		r.rewind(2)
		r.commit(r.answers[2], protocol.Release{Vertex: 1, Kind: protocol.Flag, R: 6})
		interrupt()
		r.accept(1 << 20).send(append(r.file.Bytes(), make([]byte, 1<<10)...)).wantNoAnswer(r.answers[3])
		wantError(t, r.host.wait(), "refusing the curator's transcript")
	})
}

func TestNodeRefusesARewind(t *testing.T) {
	eachInterruption(t, func(t *testing.T, r *midRun, interrupt func()) {
		r.rewind(1)
		interrupt()
		r.serve().wantNoAnswer()
		wantError(t, r.host.wait(), "rewound the history")
	})
}

func TestNodeDoesNotAnswerAnOldRoundOfACuratorThatHidesARewind(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.rewind(1)
	r.restart(ops.TranscriptFile)
	s := r.accept(1 << 20).send(r.file.Bytes())
	r.rewind(3)
	s.send(r.file.Bytes()).wantNoAnswer() // it hangs up to replay
	if first := r.serve().answer(); !bytes.Equal(first.Signature, r.answers[3].Signature) {
		t.Error("the node's first answer was not its last one again")
	}
}

func TestNodeRefusesASecondRunWhileOneIsUnfinished(t *testing.T) {
	eachInterruption(t, func(t *testing.T, r *midRun, interrupt func()) {
		r.begin(func(h *transcript.Header) { h.Seed[0]++ })
		interrupt()
		r.accept(1 << 20).wantNoAnswer()
		wantError(t, r.host.wait(), "offers another run")
		r.wantCharges(0, 1)

		must(offline.Abandon(r.HostDir(0)))
		host := r.startNode(0)
		r.serve().finish()
		host.succeed()
		r.wantCharges(0, 2)
	})
}

func TestNodeGivesNoAnswerToAFinishedRunReplayed(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.commit(r.answers[3])
	r.call.send(r.file.Bytes()).finish()
	r.host.succeed()
	whole := r.file.Bytes()

	r.rewind(0)
	host := r.startNode(0)
	r.serve().wantNoAnswer()
	host.succeed()
	if !bytes.Equal(must(os.ReadFile(r.hostFile(0, ops.TranscriptFile))), whole) {
		t.Error("the node gave up its copy of the finished run")
	}

	// With the run set aside, only the ledger remembers it.
	must(offline.Abandon(r.HostDir(0)))
	host = r.startNode(0)
	r.serve().send(whole).wantNoAnswer()
	if host.succeed().DecodeOnly == "" {
		t.Error("the node does not say that it only decoded")
	}
	r.wantCharges(0, 1)
}

func TestBudgetCoversAllRuns(t *testing.T) {
	t.Parallel()
	m := newMockCurator(newSmallCluster(t, 2))
	limit := func(config *node.Config) { config.Limits.Budget = "9.999999999" }
	host := m.startNode(0, limit)
	m.serve().finish()
	host.succeed()

	m.begin(func(h *transcript.Header) { h.Seed[0]++ })
	host = m.startNode(0, limit)
	m.serve().wantNoAnswer()
	wantError(t, host.wait(), "5 of this node's budget of 9.999999999 is spent")
	if !m.hostHas(0, node.MatchesFile) {
		t.Error("a refused run displaced the last one's matches")
	}
}

func TestNodeRefusesAnOversizedMessageOrTranscript(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.call.send(append(r.file.Bytes(), make([]byte, wire.MaxMessage+1)...))
	wantError(t, r.host.wait(), "larger than max")

	host := r.startNode(0, func(config *node.Config) { config.Bounds.TranscriptMiB = 0 })
	wantError(t, host.wait(), "--max-transcript-mib")
}

func TestNodeRefusesAServerWithAnotherKey(t *testing.T) {
	t.Parallel()
	m := newMockCurator(newSmallCluster(t, 2))
	check(identity.WriteCuratorKey(m.HostDir(0), m.hostIdentity(1).Public()))
	wantError(t, m.startNode(0).wait(), "not the curator's key")
}
