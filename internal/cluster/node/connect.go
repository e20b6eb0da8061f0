package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

const (
	firstBackoff, lastBackoff = 20 * time.Millisecond, 2 * time.Second
	remindEvery               = 30 * time.Second
	pollEvery                 = time.Second
	// farewellLimit bounds the attempt to tell the curator that the end has arrived.
	farewellLimit = 3 * time.Second
	// tellLimit bounds the attempt to tell it of a refusal.
	tellLimit = 10 * time.Second
	// closingTime lets the curator close a round to which a visitor has just made the last post.
	closingTime = 300 * time.Millisecond
	// leastAttempt is the time that an attempt to connect gets, however little patience is left.
	leastAttempt = time.Second
)

// final is an error that trying again would not mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

func finalf(format string, args ...any) error { return final{fmt.Errorf(format, args...)} }

// lost ends a broken connection, and returns nil if another is worth trying.
func (l *link) lost(err error) error {
	if last := l.final(err); last != nil {
		return last
	}
	l.Log.Warn("lost the curator; reconnecting", "reason", wire.Reason(err))
	l.metrics.reconnects.Inc()
	l.hangUp()
	return sleep(l.ctx, firstBackoff)
}

// persist repeats a call, with backoff, until it succeeds or cannot.
func (l *link) persist(call func(grpc.ClientConnInterface) error) error {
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
		if last := l.final(err); last != nil {
			return last
		}
		if l.Patience > 0 && time.Since(began) >= l.Patience {
			return finalf("no curator at %s for %v: %s; check --curator, or raise --wait", l.Curator, l.Patience, wire.Reason(err))
		}
		if time.Since(reminded) > remindEvery {
			l.Log.Info("waiting for the curator", "address", l.Curator, "reason", wire.Reason(err))
			reminded = time.Now()
		}
		if err := sleep(l.ctx, backoff/2+rand.N(backoff/2)); err != nil {
			return err
		}
	}
}

// try makes one call, within a limit unless that is 0.
func (l *link) try(call func(grpc.ClientConnInterface) error, limit time.Duration) (err error) {
	if l.conn == nil {
		if l.conn, err = wire.Dial(l.Curator, l.home.identity.TLS(l.checkKey), l.Dial); err != nil {
			return final{err}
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
	if _, ok := errors.AsType[final](err); ok {
		return err
	}
	if key := l.stranger.Load(); key != nil {
		return finalf("the server at %s has the key %s, not the curator's key in %s; check --curator",
			l.Curator, transcript.FormatKey(*key), l.home.Path(identity.CuratorKeyFile))
	}
	// gRPC keeps only the text of a TLS alert.
	if strings.Contains(err.Error(), "tls: bad certificate") {
		return finalf("the curator at %s does not know this node's key; have it add %s to the roster", l.Curator, l.home.Path(identity.CardFile))
	}
	switch status.Code(err) {
	case codes.InvalidArgument, codes.AlreadyExists, codes.PermissionDenied, codes.ResourceExhausted, codes.Unimplemented:
		return finalf("the exchange with the curator failed: %s", wire.Reason(err))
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
