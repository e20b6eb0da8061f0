package clustertest

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// mockCurator holds a two-host cluster's curator key and does what a test tells it, move by move.
// Host 0 is the node under test. The mock answers for host 1.
type mockCurator struct {
	pb.UnimplementedCuratorServiceServer
	*cluster
	key    ed25519.PrivateKey
	run    atomic.Pointer[transcript.RunID]
	calls  chan *call
	file   *bytes.Buffer
	writer *transcript.Writer
	// other plays host 1 where the coins are secret, and silence is no answer.
	other protocol.Player
	// own are the protocols that the mock knows besides billboard's.
	own []protocol.Definition
	// heard is every message from the node, and each stream's metadata.
	heard []string
}

func newMockCurator(c *cluster) *mockCurator {
	id := must(identity.Load(c.CuratorDir()))
	m := &mockCurator{cluster: c, key: id.Key(), calls: make(chan *call)}
	m.begin(func(*transcript.Header) {})
	server := wire.NewServer(id.TLS(func(ed25519.PublicKey) error { return nil }))
	pb.RegisterCuratorServiceServer(server, m)
	var listener net.Listener = c.memory
	if c.memory == nil {
		listener = must(net.Listen("tcp", c.address))
	}
	go func() { _ = server.Serve(listener) }()
	c.t.Cleanup(server.Stop)
	return m
}

// begin starts a new history.
func (m *mockCurator) begin(edit func(*transcript.Header)) {
	n := m.graph.NumVertices()
	header := transcript.Header{
		Spec:   must(specOf(m.params, m.graph.Roster(), m.Caps)),
		Roster: m.graph.Roster(), Private: true, Merged: m.light, HostOf: sim.Deal(n, 2),
		Hosts: []transcript.Host{{Name: "host-1", Key: m.hostIdentity(0).Public()}, {Name: "host-2", Key: m.hostIdentity(1).Public()}},
	}
	if m.params.Discover {
		header.Spec.Hosts = slices.Repeat([]protocol.HostTerms{{MaxList: m.Lists.MaxList}}, 2)
	}
	header.Seed = m.randomness.Coins
	edit(&header)
	m.file = &bytes.Buffer{}
	m.writer = must(transcript.NewWriter(m.file, header, m.key, m.own...))
	if m.other = nil; protocol.NeedsPins(m.writer.Local()) {
		lists := protocol.Lists{Vertices: header.VerticesOf(1), Neighbours: m.graph.Neighbours, Weights: m.graph.Weights}
		m.other = must(m.writer.Local().Join(lists, m.randomness.HostNoise(1)))
	}
	m.run.Store(new(m.writer.Checkpoint().Run))
}

// Status always claims that the run is about to begin, as a curator would that wants more answers.
func (m *mockCurator) Status(context.Context, *pb.StatusRequest) (*pb.StatusResponse, error) {
	return &pb.StatusResponse{Run: m.run.Load()[:]}, nil
}

func (m *mockCurator) Attend(stream pb.CuratorService_AttendServer) error {
	s := &call{mock: m, stream: stream, over: make(chan struct{})}
	select {
	case m.calls <- s:
	case <-stream.Context().Done():
	}
	select {
	case <-s.over:
	case <-stream.Context().Done():
	}
	return status.Error(codes.Unavailable, "the mock hung up")
}

// call is one stream from the node.
type call struct {
	mock   *mockCurator
	stream pb.CuratorService_AttendServer
	over   chan struct{}
	sent   int
	light  bool
}

// accept welcomes the node's next stream, claiming a length, and sends nothing yet.
func (m *mockCurator) accept(length int) *call {
	m.t.Helper()
	for {
		select {
		case s := <-m.calls:
			headers, _ := metadata.FromIncomingContext(s.stream.Context())
			delete(headers, ":authority")
			m.heard = append(m.heard, fmt.Sprint(headers))
			join := s.receive().GetJoin()
			if join == nil {
				continue // from a node that has been stopped
			}
			s.sent, s.light = int(join.GetOffset()), join.GetLight()
			_ = s.stream.Send(&pb.AttendResponse{Body: &pb.AttendResponse_Welcome{Welcome: &pb.Welcome{Run: m.run.Load()[:], Length: uint64(length)}}})
			return s
		case <-time.After(patience):
			m.t.Fatal("the node did not connect")
		}
	}
}

// serve accepts a stream and sends it the history so far.
func (m *mockCurator) serve() *call {
	m.t.Helper()
	return m.accept(len(m.copyOf(0, m.file.Bytes()))).send(m.file.Bytes())
}

// send sends whatever part of a file the node lacks.
func (s *call) send(file []byte) *call {
	if s.light {
		file = s.mock.copyOf(0, file)
	}
	if s.sent < len(file) {
		_ = s.stream.Send(&pb.AttendResponse{Body: &pb.AttendResponse_Chunk{Chunk: bytes.Clone(file[s.sent:])}})
		s.sent = len(file)
	}
	return s
}

// receive returns nil once the node has gone.
func (s *call) receive() *pb.AttendRequest {
	request, err := s.stream.Recv()
	if err != nil {
		return nil
	}
	s.mock.heard = append(s.mock.heard, fmt.Sprintf("%x", must(proto.Marshal(request))))
	return request
}

func (s *call) answer() transcript.Answer {
	s.mock.t.Helper()
	chunk := s.receive().GetAnswer()
	if chunk == nil {
		s.mock.t.Fatal("the node did not answer")
	}
	return transcript.Answer{Releases: chunk.GetReleases(), Signature: chunk.GetSignature()}
}

// commit closes a round with the node's answer and the given releases of host 1.
func (m *mockCurator) commit(answer transcript.Answer, others ...protocol.Release) {
	m.t.Helper()
	if err := m.writer.Offer(0, answer); err != nil {
		m.t.Fatal(err)
	}
	m.commitWithoutNode(others...)
}

func (m *mockCurator) commitWithoutNode(others ...protocol.Release) {
	if m.other != nil && others == nil {
		others = must(m.other.Step())
	}
	check(m.writer.Offer(1, must(m.writer.Sign(m.hostIdentity(1).Key(), 1, others))))
	must(m.writer.Commit())
}

// play plays some rounds honestly, and returns the node's answers.
func (s *call) play(rounds int) (answers []transcript.Answer) {
	s.mock.t.Helper()
	for i := range rounds {
		answers = append(answers, s.answer())
		s.mock.commit(answers[i])
		s.send(s.mock.file.Bytes())
	}
	return answers
}

// finish plays the rounds that are left, and takes the node's leave.
func (s *call) finish() {
	s.mock.t.Helper()
	s.play(s.mock.writer.Local().MaxRounds() - s.mock.writer.Rounds())
	s.wantNoAnswer()
}

// wantNoAnswer reads the stream to its end. Repeats of the given answers do not count.
func (s *call) wantNoAnswer(except ...transcript.Answer) {
	s.mock.t.Helper()
	defer close(s.over)
	for request := s.receive(); request != nil; request = s.receive() {
		chunk := request.GetAnswer()
		for _, known := range except {
			if bytes.Equal(chunk.GetSignature(), known.Signature) {
				chunk = nil
			}
		}
		if chunk != nil {
			s.mock.t.Fatalf("the node answered round %d", chunk.GetRound())
		}
	}
}

const magic = "billboard transcript\n"

// forge edits a history's records and signs every checkpoint afresh, so that only the rules can show the change.
func (m *mockCurator) forge(edit func([]*pb.Record) []*pb.Record) []byte {
	var records []*pb.Record
	for rest := m.file.Bytes()[len(magic):]; len(rest) > 0; {
		stored, n := protowire.ConsumeBytes(rest)
		record := &pb.Record{}
		check(proto.Unmarshal(stored, record))
		records, rest = append(records, record), rest[n:]
	}
	var hashes []tlog.Hash
	tree := tlog.HashReaderFunc(func(indexes []int64) (found []tlog.Hash, _ error) {
		for _, index := range indexes {
			found = append(found, hashes[index])
		}
		return found, nil
	})
	forged := []byte(magic)
	for i, record := range edit(records) {
		if i == 2 { // after the header and the labels
			m.run.Store(new(transcript.RunID(must(tlog.TreeHash(2, tree)))))
		}
		if record.GetCheckpoint() != nil {
			text := fmt.Sprintf("billboard/%v\n%d\n%v\n", m.run.Load(), i, must(tlog.TreeHash(int64(i), tree)))
			record.Body = &pb.Record_Checkpoint{Checkpoint: must(note.Sign(&note.Note{Text: text}, newSigner(m.key)))}
		}
		stored := must(proto.Marshal(record))
		hashes = append(hashes, must(tlog.StoredHashes(int64(i), stored, tree))...)
		forged = append(binary.AppendUvarint(forged, uint64(len(stored))), stored...)
	}
	return forged
}

type signer struct {
	note.Verifier
	key ed25519.PrivateKey
}

func newSigner(key ed25519.PrivateKey) signer {
	return signer{must(note.NewVerifier(must(note.NewEd25519VerifierKey("billboard-curator", key.Public().(ed25519.PublicKey))))), key}
}

func (s signer) Sign(message []byte) ([]byte, error) { return ed25519.Sign(s.key, message), nil }
