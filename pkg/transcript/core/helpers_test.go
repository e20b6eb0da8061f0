package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"io"
	"testing"

	"golang.org/x/mod/sumdb/note"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func testKey(seed byte) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))
}

func public(key ed25519.PrivateKey) ed25519.PublicKey { return key.Public().(ed25519.PublicKey) }

var (
	curatorKey = testKey(100)
	hostKeys   = []ed25519.PrivateKey{testKey(0), testKey(1)}
	clique     = must(graph.Generate("clique:n=6", 1))
)

func testHeader(name string) Header {
	params := protocol.Params{Protocol: name, Epsilon: must(randomizer.ParseEpsilon("8")), B: 3, Beta: 0.5, Eta: 0.9}
	return Header{
		Spec:   protocol.NewBoard(must(protocol.NewPlan(6, params)), protocol.Seed{3}).Spec(),
		Roster: clique.Roster(),
		Hosts:  []Host{{"north", public(hostKeys[0])}, {"south", public(hostKeys[1])}},
		HostOf: []uint32{0, 1, 0, 1, 0, 1},
	}
}

// testRun plays two hosts on a clique.
type testRun struct {
	*Writer
	file  *bytes.Buffer
	hosts []*protocol.Host
}

func newRun(name string) *testRun {
	r := &testRun{file: &bytes.Buffer{}}
	r.Writer = must(NewWriter(r.file, testHeader(name), curatorKey))
	for i := range hostKeys {
		r.hosts = append(r.hosts, must(protocol.NewHost(r.Board(), r.Header().VerticesOf(i), clique.Neighbours, randomizer.SeededKey(uint64(i)))))
	}
	return r
}

func (r *testRun) sign(host int, releases []protocol.Release) Answer {
	return must(SignAnswer(hostKeys[host], r.Checkpoint(), host, r.Rounds(), releases))
}

func (r *testRun) play(hosts ...int) *Round {
	for _, host := range hosts {
		if err := r.Offer(host, r.sign(host, must(r.hosts[host].Step()))); err != nil {
			panic(err)
		}
	}
	return must(r.Commit())
}

// finish plays to the end, with the second host silent from the given round on.
func (r *testRun) finish(dropIn int) (rounds []*Round) {
	for !r.Ended() {
		if r.Rounds() < dropIn {
			rounds = append(rounds, r.play(0, 1))
		} else {
			rounds = append(rounds, r.play(0))
		}
	}
	return rounds
}

const noDrop = 1 << 30

func finished(name string, dropIn int) []byte {
	r := newRun(name)
	r.finish(dropIn)
	return r.file.Bytes()
}

func verify(file []byte, options Options) error {
	_, err := Verify(bytes.NewReader(file), options)
	return err
}

func split(t testing.TB, file []byte) (stored [][]byte) {
	t.Helper()
	for records := must(newFrames(bytes.NewReader(file), true)); !errors.Is(records.atEnd(), io.EOF); {
		stored = append(stored, bytes.Clone(must(records.next())))
	}
	return stored
}

func parse(t testing.TB, file []byte) (records []*pb.Record) {
	t.Helper()
	for _, stored := range split(t, file) {
		records = append(records, &pb.Record{})
		if err := proto.Unmarshal(stored, records[len(records)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return records
}

// forge plays a curator that signs whatever records it likes. With the hosts' help it signs their
// answers afresh too, so that only the protocol's rules stand in its way.
func forge(records []*pb.Record, hostsHelp bool) []byte {
	var tree frontier
	var latest Checkpoint
	file, round := []byte(magic), -1
	for _, record := range records {
		if latest.Run == (RunID{}) && tree.size > 0 && record.GetLabels() == nil {
			latest.Run = RunID(tree.root())
		}
		if answer := record.GetAnswer(); answer != nil && hostsHelp {
			answer.Signature = ed25519.Sign(hostKeys[answer.Host], signedText(latest, int(answer.Host), round, answer.Releases))
		}
		if record.GetCheckpoint() != nil {
			latest.Size, latest.Root = tree.size, tree.root()
			record = checkpointRecord(must(note.Sign(&note.Note{Text: latest.text()}, signer{must(newVerifier(public(curatorKey))), curatorKey})))
			round++
		}
		stored := must(proto.Marshal(record))
		tree.append(stored)
		file = appendFrame(file, stored)
	}
	return file
}

// Tests forge records with the generated code, so each also compares that with this package's own.

func generated(r record) *pb.Record {
	parsed := &pb.Record{}
	must(0, proto.Unmarshal(r.encoded(), parsed))
	return parsed
}

func checkpointRecord(signed []byte) *pb.Record { return generated(noteRecord(signed)) }

func endRecord(rounds uint64) *pb.Record {
	return &pb.Record{Body: &pb.Record_End{End: &pb.End{Rounds: rounds}}}
}

func encodeReleases(releases []protocol.Release) *pb.Releases {
	parsed := &pb.Releases{}
	must(0, proto.Unmarshal(builtInPacking.answerBody(releases, 0), parsed))
	return parsed
}
