package curator

import (
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

type stream = pb.CuratorService_AttendServer

// A visit is one host's stream.
type visit struct {
	*service
	stream stream
	host   int
	join   *pb.Join
	// source is the current run's, unless the host has asked for an earlier one.
	source  *core.Source
	sending sync.Mutex
}

func (v *visit) isCurrent() bool { return v.source == &v.run.Source }

func (v *visit) reply(response *pb.AttendResponse) error {
	v.sending.Lock()
	defer v.sending.Unlock()
	return v.stream.Send(response)
}

// converse welcomes a host, starts sending to it, and takes its messages.
func (v *visit) converse(sendResult chan<- error) error {
	request, err := v.stream.Recv()
	if err != nil {
		return err
	}
	if v.join = request.GetJoin(); v.join == nil {
		return status.Error(codes.InvalidArgument, "the first message must be a join")
	}
	if err := v.welcome(); err != nil {
		return err
	}
	if v.isCurrent() && !v.join.GetCatchingUp() {
		if !v.join.GetHeaderOnly() { // it is about to join again
			v.log.Info("host connected", "host", v.name(v.host))
		}
		defer v.run.Connect(v.host)()
	}
	var released <-chan struct{}
	if v.isCurrent() && !v.join.GetDecides() {
		var leave func()
		released, leave = v.run.Admit(v.host)
		defer leave()
	}
	go func() { sendResult <- v.send(released) }()
	return v.receive()
}

func (v *visit) welcome() error {
	if _, v.source = v.earlier(v.join.GetRun(), v.run.Header().Hosts[v.host].Key); v.source == nil {
		v.source = &v.run.Source
	}
	if v.run.Show(v.host, v.join.GetCheckpoint()) != nil {
		// The node waits, and so needs no restart once the curator's file is whole again.
		return status.Error(codes.Unavailable, "the curator has lost rounds that this host holds, and has stopped; "+
			"send it this node's transcript.bin")
	}
	id, length := v.source.ID(), uint64(v.source.Length(v.join.GetLight()))
	welcome := &pb.AttendResponse_Welcome{Welcome: &pb.Welcome{Run: id[:], Length: length}}
	if err := v.reply(&pb.AttendResponse{Body: welcome}); err != nil {
		return err
	}
	if offset := v.join.GetOffset(); offset > length {
		// The curator goes on, since a host can lie, and this one has shown no proof.
		v.log.Warn("a host claims more of the transcript than this file has; if the disk has lost rounds, "+
			"stop now and replace the file "+
			"with the longest of the hosts' copies, or going on will fork the run", "host", v.name(v.host))
		return status.Errorf(codes.InvalidArgument, "the host has %d bytes of a transcript, but this one has only %d",
			offset, length)
	}
	return nil
}

// send follows the file from the host's offset, for as long as the stream lasts.
// It first waits for released, unless that is nil.
func (v *visit) send(released <-chan struct{}) error {
	ctx := v.stream.Context()
	if released != nil {
		select {
		case <-released:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	end := int64(math.MaxInt64)
	if v.join.GetHeaderOnly() {
		end = v.source.HeaderEnd()
	}
	for offset := int64(v.join.GetOffset()); offset < end; {
		chunk, err := v.source.Read(ctx, v.join.GetLight(), offset, int(min(end-offset, wire.ChunkSize)))
		if errors.Is(err, io.EOF) || ctx.Err() != nil {
			break
		} else if err != nil {
			return status.Error(codes.Unavailable, err.Error())
		}
		if err := v.reply(&pb.AttendResponse{Body: &pb.AttendResponse_Chunk{Chunk: chunk}}); err != nil {
			return err
		}
		offset += int64(len(chunk))
	}
	<-ctx.Done()
	return ctx.Err()
}

func (v *visit) receive() error {
	var releases []byte
	for limit := v.run.MaxAnswerSize(v.host); ; {
		request, err := v.stream.Recv()
		chunk := request.GetAnswer()
		switch {
		case errors.Is(err, io.EOF), request.GetDone() != nil && !v.isCurrent():
			return nil
		case err != nil:
			return err
		case !v.isCurrent():
			continue // an answer to a run that is over
		case request.GetDone() != nil && v.run.Status().Ended:
			v.run.Done(v.host)
			return nil
		case chunk == nil:
			return status.Error(codes.InvalidArgument, "expected an answer")
		case len(chunk.GetSignature()) > ed25519.SignatureSize:
			return status.Error(codes.InvalidArgument, "the signature is too long")
		case len(releases)+len(chunk.GetReleases()) > limit:
			return status.Errorf(codes.ResourceExhausted, "the answer is longer than the %d bytes that this "+
				"host's vertices can need", limit)
		}
		if releases = append(releases, chunk.GetReleases()...); len(chunk.GetSignature()) == 0 {
			continue
		}
		answer := transcript.Answer{Releases: releases, Signature: chunk.GetSignature()}
		if err := v.post(chunk.GetRound(), answer); err != nil {
			return err
		}
		releases = nil
	}
}

func (v *visit) post(round uint64, answer transcript.Answer) error {
	if v.log.IsDebug() {
		v.log.Debug("answer", "host", v.name(v.host), "round", round, "signature", hex.EncodeToString(answer.Signature))
	}
	if err := v.run.Post(v.host, round, answer); err != nil && !errors.Is(err, core.ErrClosed) {
		return refusal(err)
	}
	if !v.join.GetReceipts() {
		return nil
	}
	return v.reply(&pb.AttendResponse{Body: &pb.AttendResponse_Held{Held: round}})
}
