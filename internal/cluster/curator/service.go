package curator

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"sync"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// service puts a run on gRPC.
type service struct {
	pb.UnimplementedCuratorServiceServer
	pb.UnimplementedAgreementServiceServer
	run     *core.Run
	metrics *metrics
	log     hclog.Logger
	// serving ends when the curator leaves.
	serving context.Context

	mu       sync.Mutex
	replaced map[int]chan struct{} // closed to end a host's stream
}

var errLeaving = status.Error(codes.Unavailable, "the curator is shutting down")

func callerKey(ctx context.Context) ed25519.PublicKey {
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok {
			return identity.PeerKey(info.State)
		}
	}
	return nil
}

func (s *service) name(host int) string { return s.run.Header().Hosts[host].Name }

func (s *service) Status(ctx context.Context, request *pb.StatusRequest) (*pb.StatusResponse, error) {
	fate, _ := s.earlier(request.GetRun(), callerKey(ctx))
	now := s.run.Status()
	reply := &pb.StatusResponse{
		Run: now.Run[:], Rounds: uint64(now.Rounds), TotalRounds: uint64(now.TotalRounds), Ended: now.Ended,
		RoundTimeoutMs: wire.InMilliseconds(now.RoundTimeout),
		Length:         uint64(now.Length), LightLength: uint64(now.LightLength), Paused: now.Paused, Earlier: pb.Earlier(fate),
	}
	if !now.Closes.IsZero() {
		reply.ClosesUnixMs = now.Closes.UnixMilli()
	}
	return reply, nil
}

func (s *service) earlier(run []byte, asker ed25519.PublicKey) (agreement.Earlier, *core.Source) {
	if len(run) != len(transcript.RunID{}) {
		return agreement.Unknown, nil
	}
	return s.run.Earlier(transcript.RunID(run), asker)
}

func (s *service) Decide(request *pb.DecideRequest, stream pb.AgreementService_DecideServer) error {
	host, known := s.run.Host(callerKey(stream.Context()))
	if !known {
		return status.Error(codes.PermissionDenied, "only a host on the roster may decide")
	}
	if id := s.run.ID(); !bytes.Equal(request.GetRun(), id[:]) {
		return status.Error(codes.NotFound, "the curator serves another run")
	}
	if reason := agreement.Refusal(request.GetRefusal()); reason != agreement.NoRefusal {
		name := s.name(host)
		s.log.Warn("host "+name+" "+agreement.Reason(reason), "host", name, "refusal", request.GetRefusal().String())
		s.run.Refuse(host, reason)
		return nil
	}
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	defer context.AfterFunc(s.serving, cancel)()
	verdict, err := s.run.Accept(ctx, host, func(waiting agreement.Verdict) {
		_ = stream.Send(wire.Reply(waiting)) // a failure ends the context
	})
	if err != nil {
		return errLeaving
	}
	return stream.Send(wire.Reply(verdict))
}

func (s *service) Attend(stream stream) error {
	host, known := s.run.Host(callerKey(stream.Context()))
	if !known {
		return status.Error(codes.PermissionDenied, "only a host on the roster may attend")
	}
	replaced := s.replace(host)
	s.metrics.connected.Inc()
	defer s.metrics.connected.Dec()

	// Only returning from here interrupts a Recv or a Send, so neither may happen here.
	result := make(chan error, 2)
	go func() { result <- (&visit{service: s, stream: stream, host: host}).converse(result) }()
	select {
	case err := <-result:
		return s.report(host, err)
	case <-replaced:
		return status.Error(codes.Aborted, "this host has opened another stream")
	case <-s.serving.Done():
		// Nodes of every release stop on PermissionDenied, and print its text.
		if why := s.run.CalledOff(); why != "" {
			return status.Error(codes.PermissionDenied, why)
		}
		return errLeaving
	}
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

var refusalReasons = map[codes.Code]string{
	codes.InvalidArgument: "invalid", codes.AlreadyExists: "conflict", codes.ResourceExhausted: "oversized",
}

func (s *service) report(host int, err error) error {
	if reason, refused := refusalReasons[status.Code(err)]; refused {
		s.metrics.refusals.WithLabelValues(reason).Inc()
		s.log.Warn("refused a message", "host", s.name(host), "reason", wire.Reason(err))
	} else if err != nil {
		s.log.Info("host disconnected", "host", s.name(host))
	}
	return err
}

func refusal(err error) error {
	switch {
	case errors.Is(err, transcript.ErrConflict):
		return status.Error(codes.AlreadyExists, err.Error())
	case errors.Is(err, core.ErrHalted):
		return status.Error(codes.Unavailable, err.Error())
	}
	return status.Error(codes.InvalidArgument, err.Error())
}
