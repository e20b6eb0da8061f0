package node

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

const (
	firstBackoff, lastBackoff = 20 * time.Millisecond, 2 * time.Second
	remindEvery               = 30 * time.Second
	pollEvery                 = time.Second
	// farewellLimit bounds the attempt to tell the curator that the end has arrived.
	farewellLimit = 3 * time.Second
	// tellLimit bounds the attempt to tell it of a refusal.
	tellLimit = 10 * time.Second
	// leastAttempt is the time that an attempt to connect gets, however little patience is left.
	leastAttempt = time.Second
)

// link reads the transcript from the curator as one unbroken stream of bytes, however often the
// connection breaks. So a curator that changes its story between connections fails the same
// checks as one that changes it within one.
type link struct {
	*node
	ctx context.Context

	run    transcript.RunID
	offset int64 // of the next byte to arrive
	seen   int64 // the longest that the curator has shown the transcript to be
	// light and headerOnly say what to ask for.
	light, headerOnly bool
	quietTo           time.Time
	work              string // the private work that the silence hides, if any
	// joined is set once the directory is given over to the run.
	joined bool
	// attended is set once the curator has seen this process, and can time it.
	attended bool
	// latest is the last answer, which is sent again on each new connection.
	latest []*pb.AttendRequest

	conn   *grpc.ClientConn
	stream pb.CuratorService_AttendClient
	unread []byte
	// stranger is set by a handshake with some other key than the curator's.
	stranger atomic.Pointer[ed25519.PublicKey]
}

// refusal is an error that trying again would not mend.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// status waits for the curator, and asks which run it serves.
func (l *link) status() (reply *pb.StatusResponse, err error) {
	err = l.persist(func(conn grpc.ClientConnInterface) (err error) {
		if reply, err = pb.NewCuratorServiceClient(conn).Status(l.ctx, &pb.StatusRequest{}); err == nil && len(reply.GetRun()) != len(l.run) {
			return refusef("the curator names no run")
		}
		return err
	})
	return reply, err
}

// Read blocks until the curator has more of the transcript.
func (l *link) Read(p []byte) (int, error) {
	for len(l.unread) == 0 {
		if l.stream == nil {
			if err := l.persist(l.attend); err != nil {
				return 0, err
			}
		}
		reply, err := l.stream.Recv()
		if err != nil {
			if err := l.lost(err); err != nil {
				return 0, err
			}
		}
		l.unread = reply.GetChunk()
		l.offset += int64(len(l.unread))
	}
	n := copy(p, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

// seek goes on from another offset, on a new stream. The curator then ends the old one.
func (l *link) seek(offset int64) {
	l.offset, l.headerOnly, l.stream, l.unread = offset, false, nil, nil
}

// lost ends a broken connection, and returns nil if another is worth trying.
func (l *link) lost(err error) error {
	if final := l.final(err); final != nil {
		return final
	}
	l.Log.Warn("lost the curator; reconnecting", "reason", wire.Reason(err))
	l.metrics.reconnects.Inc()
	l.hangUp()
	l.keepQuiet(firstBackoff)
	return nil
}

func (l *link) attend(conn grpc.ClientConnInterface) error {
	stream, err := pb.NewCuratorServiceClient(conn).Attend(l.ctx)
	if err != nil {
		return err
	}
	// Here and below, why a Send failed comes out of the next Recv.
	_ = stream.Send(&pb.AttendRequest{Body: &pb.AttendRequest_Join{Join: &pb.Join{Offset: uint64(l.offset), Decides: true, Light: l.light, HeaderOnly: l.headerOnly}}})
	reply, err := stream.Recv()
	if err != nil {
		return err
	}
	welcome, known := reply.GetWelcome(), max(l.offset, l.seen)
	if !bytes.Equal(welcome.GetRun(), l.run[:]) {
		return l.otherRun(welcome.GetRun())
	}
	if welcome.GetLength() < uint64(known) && l.light && l.offset < l.seen {
		return refusef("the curator has rewound the history, or this node began the run without --light and has lost its copy; " +
			"if so, start it without --light")
	}
	if welcome.GetLength() < uint64(known) {
		return refusef("the curator has rewound the history: it has %d bytes of a transcript of which it once sent %d; "+
			"have it restore the rest, or give the run up with 'node abandon'", welcome.GetLength(), known)
	}
	l.stream, l.attended = stream, true
	l.metrics.connected.Set(1)
	l.flush()
	return nil
}

// answer sends an answer now if there is a connection, and on every later one.
func (l *link) answer(round int, answer transcript.Answer) {
	l.latest = nil
	for rest, last := answer.Releases, false; !last; {
		chunk := &pb.AnswerChunk{Round: uint64(round), Releases: rest[:min(len(rest), wire.ChunkSize)]}
		rest = rest[len(chunk.Releases):]
		if last = len(rest) == 0; last {
			chunk.Signature = answer.Signature
		}
		l.latest = append(l.latest, &pb.AttendRequest{Body: &pb.AttendRequest_Answer{Answer: chunk}})
	}
	if l.stream != nil {
		l.flush()
	}
}

func (l *link) flush() {
	for _, request := range l.latest {
		_ = l.stream.Send(request)
	}
}

// farewell tells the curator, if it is still there, that it need not wait for this host, and hangs up.
func (l *link) farewell(cancel context.CancelFunc) {
	defer l.hangUp()
	if l.endSilence() != nil {
		return
	}
	defer time.AfterFunc(farewellLimit, cancel).Stop()
	l.latest = nil
	if l.stream == nil && l.try(l.attend, 0) != nil {
		return
	}
	_ = l.stream.Send(&pb.AttendRequest{Body: &pb.AttendRequest_Done{Done: &pb.Done{}}})
	for err := l.stream.CloseSend(); err == nil; {
		_, err = l.stream.Recv()
	}
}

// persist repeats a call, with backoff, until it succeeds or cannot.
func (l *link) persist(call func(grpc.ClientConnInterface) error) error {
	if err := l.endSilence(); err != nil {
		return err
	}
	var reminded time.Time
	for began, backoff := time.Now(), firstBackoff; ; backoff = min(backoff*3/2, lastBackoff) {
		var limit time.Duration
		if l.Patience > 0 {
			limit = max(l.Patience-time.Since(began), leastAttempt)
		}
		err := l.try(call, limit)
		if err == nil {
			return nil
		}
		if final := l.final(err); final != nil {
			return final
		}
		if l.Patience > 0 && time.Since(began) >= l.Patience {
			return refusef("no curator at %s for %v: %s; check --curator, or raise --wait", l.Curator, l.Patience, wire.Reason(err))
		}
		if time.Since(reminded) > remindEvery {
			l.Log.Info("waiting for the curator", "address", l.Curator, "reason", wire.Reason(err))
			reminded = time.Now()
		}
		if err := sleepUntil(l.ctx, time.Now().Add(backoff/2+rand.N(backoff/2))); err != nil {
			return err
		}
	}
}

// try makes one call, within a limit unless that is 0.
func (l *link) try(call func(grpc.ClientConnInterface) error, limit time.Duration) (err error) {
	if l.conn == nil {
		if l.conn, err = wire.Dial(l.Curator, l.home.identity.TLS(l.checkKey), l.Dial); err != nil {
			return refusal{err}
		}
	}
	// A deadline on the context would also end the stream that the call opens.
	inTime := func() bool { return true }
	if conn := l.conn; limit > 0 {
		inTime = time.AfterFunc(limit, func() { _ = conn.Close() }).Stop
	}
	if err = call(l.conn); !inTime() {
		err = errors.New("it does not reply")
	}
	if err != nil {
		l.hangUp()
	}
	return err
}

func (l *link) checkKey(peer ed25519.PublicKey) error {
	if peer.Equal(l.home.curatorKey) {
		return nil
	}
	l.stranger.Store(&peer)
	return errors.New("not the pinned key")
}

// final returns nil for a failure that is worth another attempt.
func (l *link) final(err error) error {
	if l.ctx.Err() != nil {
		return l.ctx.Err()
	}
	if _, ok := errors.AsType[refusal](err); ok {
		return err
	}
	if key := l.stranger.Load(); key != nil {
		return refusef("the server at %s has the key %s, not the curator's key in %s; check --curator",
			l.Curator, transcript.FormatKey(*key), l.home.Path(identity.CuratorKeyFile))
	}
	// gRPC keeps only the text of a TLS alert.
	if strings.Contains(err.Error(), "tls: bad certificate") {
		return refusef("the curator at %s does not know this node's key; have it add %s to the roster", l.Curator, l.home.Path(identity.CardFile))
	}
	switch status.Code(err) {
	case codes.InvalidArgument, codes.AlreadyExists, codes.PermissionDenied, codes.ResourceExhausted, codes.Unimplemented:
		return refusef("the exchange with the curator failed: %s", wire.Reason(err))
	}
	return nil
}

func (l *link) hangUp() {
	if l.conn != nil {
		_ = l.conn.Close() // fails only if closed already
	}
	l.conn, l.stream = nil, nil
	l.metrics.connected.Set(0)
}
