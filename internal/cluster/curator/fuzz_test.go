package curator

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"io"
	"os"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/internal/testing/powercut"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// script is a stream whose requests are read from bytes.
type script struct {
	stream
	ctx      context.Context
	requests *bytes.Reader
	// sign stands in for a host that signs whatever it sends, or the fuzzer would never pass the signature.
	sign func(*pb.AnswerChunk)
}

func (s script) Context() context.Context    { return s.ctx }
func (script) Send(*pb.AttendResponse) error { return nil }

func (s script) Recv() (*pb.AttendRequest, error) {
	var request pb.AttendRequest
	if err := (protodelim.UnmarshalOptions{MaxSize: 1 << 10}).UnmarshalFrom(s.requests, &request); err != nil {
		return nil, io.EOF
	}
	if chunk := request.GetAnswer(); string(chunk.GetSignature()) == "sign" {
		s.sign(chunk)
	}
	return &request, nil
}

// FuzzAttend requires that whatever a host sends, the curator neither fails nor files what a reader would refuse.
func FuzzAttend(f *testing.F) {
	join := &pb.AttendRequest{Body: &pb.AttendRequest_Join{Join: &pb.Join{}}}
	answer := func(round uint64, releases, signature string) *pb.AttendRequest {
		return &pb.AttendRequest{Body: &pb.AttendRequest_Answer{Answer: &pb.AnswerChunk{Round: round, Releases: []byte(releases), Signature: []byte(signature)}}}
	}
	const flag = "\x0a\x01\x00\x12\x01\x01\x1a\x01\x00"
	for _, requests := range [][]*pb.AttendRequest{
		{join, answer(0, flag, "sign"), answer(0, "", "sign"), {Body: &pb.AttendRequest_Done{Done: &pb.Done{}}}},
		{{Body: &pb.AttendRequest_Join{Join: &pb.Join{Receipts: true, Run: make([]byte, 32), Checkpoint: []byte("billboard/")}}}},
		{join, answer(0, flag[:4], ""), answer(0, flag[4:], "forged")},
		{join, answer(0, flag, "sign"), answer(1, "", "sign"), answer(1<<64-1, "", "sign")},
	} {
		var seed bytes.Buffer
		for _, request := range requests {
			_, _ = protodelim.MarshalTo(&seed, request)
		}
		f.Add(seed.Bytes(), true)
		f.Add(seed.Bytes(), false)
	}

	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	header, _ := newHeader([]identity.Card{{Name: "host", Key: key.Public().(ed25519.PublicKey), Labels: []string{"a", "b", "c"}}})
	one, _ := randomizer.ParseEpsilon("1")
	plan, _ := protocol.NewPlan(3, protocol.Params{Protocol: protocol.Sequential, Epsilon: one})
	header.Spec = protocol.NewBoard(plan, protocol.Seed{}).Spec()

	f.Fuzz(func(t *testing.T, requests []byte, closeRounds bool) {
		dir, log := &ops.Dir{Name: t.TempDir()}, hclog.NewNullLogger()
		defer disk.Mount(dir.Name, powercut.Unsynced{})()
		read := func() (*transcript.Reader, error) {
			stored, _ := os.ReadFile(dir.Path(ops.TranscriptFile))
			return transcript.Verify(bytes.NewReader(stored), transcript.Options{})
		}
		synctest.Test(t, func(t *testing.T) {
			run, err := core.Open(core.Config{Dir: dir, Key: key, Header: &header, DropMost: true, Log: log})
			if err != nil {
				t.Fatal(err)
			}
			defer run.Close()
			played := make(chan error, 1)
			play := sync.OnceFunc(func() { go func() { played <- run.Play(t.Context()) }() })
			sign := func(chunk *pb.AnswerChunk) {
				if closeRounds {
					play()
					synctest.Wait()
				}
				reader, _ := read()
				chunk.Signature = ed25519.Sign(key, signedText(reader, chunk.GetReleases()))
			}
			host := script{ctx: t.Context(), requests: bytes.NewReader(requests), sign: sign}
			_ = (&visit{service: &service{run: run, log: log}, stream: host}).converse(make(chan error, 1))
			play()
			err = <-played
			if _, fault := read(); err != nil || fault != nil {
				t.Fatal(err, fault)
			}
		})
	})
}

// signedText is what docs/reference/transcript.md has host 0 sign.
func signedText(w *transcript.Reader, releases []byte) []byte {
	answered := w.Checkpoint()
	text := append([]byte("billboard answer v1\n"), answered.Run[:]...)
	text = binary.BigEndian.AppendUint64(append(text, 0, 0, 0, 0), uint64(w.Rounds()))
	text = binary.BigEndian.AppendUint64(text, uint64(answered.Size))
	return append(append(text, answered.Root[:]...), releases...)
}
