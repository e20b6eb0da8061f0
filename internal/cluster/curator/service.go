package curator

import (
	"context"
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

type stream = pb.CuratorService_AttendServer

// service holds the wire handlers.
type service struct {
	pb.UnimplementedCuratorServiceServer
	pb.UnimplementedAgreementServiceServer
	run   *run
	hosts map[string]int // by key

	mu       sync.Mutex
	replaced map[int]chan struct{} // closed to end a host's stream
}

func newService(r *run) *service {
	s := &service{run: r, hosts: map[string]int{}, replaced: map[int]chan struct{}{}}
	for i, host := range r.header.Hosts {
		s.hosts[string(host.Key)] = i
	}
	return s
}

func (s *service) Status(context.Context, *pb.StatusRequest) (*pb.StatusResponse, error) {
	return &pb.StatusResponse{Run: s.run.id[:], Rounds: uint64(s.run.published.Load().rounds), TotalRounds: uint64(s.run.totalRounds)}, nil
}

func (s *service) Attend(stream stream) error {
	host, known := s.caller(stream.Context())
	if !known {
		return status.Error(codes.PermissionDenied, "only a host on the roster may attend")
	}
	replaced := s.replace(host)
	s.run.metrics.connected.Inc()
	defer s.run.metrics.connected.Dec()

	// Only returning from here interrupts a Recv or a Send, so neither may happen here.
	result := make(chan error, 2)
	go func() { result <- s.converse(stream, host, result) }()
	select {
	case err := <-result:
		return s.report(host, err)
	case <-replaced:
		return status.Error(codes.Aborted, "this host has opened another stream")
	case <-s.run.closing:
		return s.run.parting()
	}
}

func (s *service) caller(ctx context.Context) (host int, known bool) {
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok {
			host, known = s.hosts[string(identity.PeerKey(info.State))]
		}
	}
	return host, known
}

// replace ends a host's earlier stream, so that each host holds at most one unfinished answer in memory.
func (s *service) replace(host int) <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if old := s.replaced[host]; old != nil {
		close(old)
	}
	s.replaced[host] = make(chan struct{})
	return s.replaced[host]
}

var refusalReasons = map[codes.Code]string{codes.InvalidArgument: "invalid", codes.AlreadyExists: "conflict", codes.ResourceExhausted: "oversized"}

func (s *service) report(host int, err error) error {
	name := s.run.header.Hosts[host].Name
	if reason, refused := refusalReasons[status.Code(err)]; refused {
		s.run.metrics.refusals.WithLabelValues(reason).Inc()
		s.run.log.Warn("refused a message", "host", name, "reason", wire.Reason(err))
	} else if err != nil {
		s.run.log.Info("host disconnected", "host", name)
	}
	return err
}

// converse welcomes a host, starts sending to it, and takes its messages.
func (s *service) converse(stream stream, host int, sendResult chan<- error) error {
	request, err := stream.Recv()
	if err != nil {
		return err
	}
	join := request.GetJoin()
	if join == nil {
		return status.Error(codes.InvalidArgument, "the first message must be a join")
	}
	length := uint64(s.run.published.Load().viewFor(join).length)
	if err := stream.Send(&pb.AttendResponse{Body: &pb.AttendResponse_Welcome{Welcome: &pb.Welcome{Run: s.run.id[:], Length: length}}}); err != nil {
		return err
	}
	if offset := join.GetOffset(); offset > length {
		// The curator goes on, since a host can lie.
		s.run.log.Warn("a host claims more of the transcript than this file has; if the disk has lost rounds, stop now and replace the file "+
			"with the longest of the hosts' copies, or going on will fork the run", "host", s.run.header.Hosts[host].Name)
		return status.Errorf(codes.InvalidArgument, "the host has %d bytes of a transcript, but this one has only %d", offset, length)
	}
	if !join.GetHeaderOnly() { // it is about to join again
		s.run.log.Info("host connected", "host", s.run.header.Hosts[host].Name)
	}
	s.run.strike(s.run.absent, host)
	if !join.GetDecides() {
		defer s.run.admit(host)()
	}
	go func() { sendResult <- s.send(stream, join) }()
	return s.receive(stream, host)
}

// send follows the file from an offset, for as long as the stream lasts.
func (s *service) send(stream stream, join *pb.Join) error {
	if !join.GetDecides() {
		select {
		case <-s.run.vote.released:
		case <-stream.Context().Done():
			return stream.Context().Err()
		}
	}
	end := int64(math.MaxInt64)
	if join.GetHeaderOnly() {
		end = headerEnd(&s.run.store.file)
	}
	for offset := int64(join.GetOffset()); ; {
		published := s.run.published.Load()
		for view := published.viewFor(join); offset < min(view.length, end); {
			chunk := make([]byte, min(min(view.length, end)-offset, wire.ChunkSize))
			if err := view.readAt(&s.run.store.file, chunk, offset); err != nil {
				return status.Error(codes.Unavailable, "the curator cannot read its transcript")
			}
			if err := stream.Send(&pb.AttendResponse{Body: &pb.AttendResponse_Chunk{Chunk: chunk}}); err != nil {
				return err
			}
			offset += int64(len(chunk))
		}
		select {
		case <-published.superseded:
		case <-stream.Context().Done():
			return stream.Context().Err()
		}
	}
}

func (s *service) receive(stream stream, host int) error {
	var releases []byte
	for limit := s.run.store.MaxAnswerSize(host); ; {
		request, err := stream.Recv()
		chunk := request.GetAnswer()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case request.GetDone() != nil && s.run.ended():
			s.run.strike(s.run.lacking, host)
			return nil
		case chunk == nil:
			return status.Error(codes.InvalidArgument, "expected an answer")
		case len(chunk.GetSignature()) > ed25519.SignatureSize:
			return status.Error(codes.InvalidArgument, "the signature is too long")
		case len(releases)+len(chunk.GetReleases()) > limit:
			return status.Errorf(codes.ResourceExhausted, "the answer is longer than the %d bytes that this host's vertices can need", limit)
		}
		if releases = append(releases, chunk.GetReleases()...); len(chunk.GetSignature()) == 0 {
			continue
		}
		if s.run.log.IsDebug() {
			s.run.log.Debug("answer", "host", s.run.header.Hosts[host].Name, "round", chunk.GetRound(), "signature", hex.EncodeToString(chunk.GetSignature()))
		}
		err = s.run.offer(host, chunk.GetRound(), transcript.Answer{Releases: releases, Signature: chunk.GetSignature()})
		if err != nil {
			return refusal(err)
		}
		releases = nil
	}
}

func refusal(err error) error {
	if errors.Is(err, transcript.ErrConflict) {
		return status.Error(codes.AlreadyExists, err.Error())
	}
	if isWriteFailure(err) {
		return status.Error(codes.Unavailable, "the curator cannot write its transcript") // no fault of the host's
	}
	return status.Error(codes.InvalidArgument, err.Error())
}
