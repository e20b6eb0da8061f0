package web

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/event/api"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// carryOut does what a caller has asked, and adds the status.
func (s *server) carryOut(ctx context.Context, c *caller, op api.Op, message []byte) (reply api.Reply) {
	s.serving.RLock()
	defer s.serving.RUnlock()
	switch {
	case s.stopped:
		return api.Reply{Refusal: api.Halted}
	case c.host == organiserHost:
		return s.organise(op, message)
	case op == api.OpRead:
		return s.read(ctx, c, message)
	case op == api.OpSignUp:
		reply.Refusal = s.signUp(ctx, c)
	case op == api.OpPost:
		reply.Refusal = s.post(c, message)
	default:
		return api.Reply{Refusal: api.Stranger}
	}
	reply.Status = s.statusFor(c)
	return reply
}

func pointOf(status core.Status) api.Point {
	return api.Point{Round: status.Rounds, Closes: api.TimeOf(status.Closes), Paused: status.Paused, Ended: status.Ended}
}

func (s *server) status() *api.Status {
	status := s.run.Status()
	return &api.Status{
		Point: pointOf(status), Now: api.TimeOf(time.Now()), Length: status.Length, WindowMS: status.RoundTimeout.Milliseconds(),
	}
}

func (s *server) statusFor(c *caller) *api.Status {
	// This waits for any round that is closing, so the status is not already out of date.
	signedUp, answered, round := s.run.Joined(c.host)
	status := s.status()
	status.SignedUp, status.Answered = signedUp, answered && round == status.Round
	return status
}

func (s *server) read(ctx context.Context, c *caller, message []byte) api.Reply {
	var read api.Read
	if json.Unmarshal(message, &read) != nil || read.Offset != nil && *read.Offset < 0 {
		return api.Reply{Refusal: api.Malformed}
	}
	if read.Note != "" && s.run.Show(c.host, []byte(read.Note)) != nil {
		return api.Reply{Refusal: api.Halted}
	}
	if read.After != nil {
		s.awaitChange(ctx, c, *read.After)
	}
	reply := api.Reply{Status: s.statusFor(c)}
	if read.Offset == nil || *read.Offset >= reply.Status.Length {
		return reply
	}
	data, err := s.run.Read(ctx, false, *read.Offset, int(min(reply.Status.Length-*read.Offset, api.MaxChunk)))
	if reply.Data = data; err != nil {
		reply.Refusal = api.Halted
	}
	return reply
}

// awaitChange is not woken by posts in turns, or each would cost a request from every open page.
func (s *server) awaitChange(ctx context.Context, c *caller, from api.Point) {
	ctx, done := c.hold(ctx)
	defer done()
	for status, changed := s.run.Watch(); pointOf(status) == from; status, changed = s.run.Watch() {
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

func (s *server) signUp(ctx context.Context, c *caller) api.Refusal {
	switch verdict, err := s.run.Accept(ctx, c.host, func(agreement.Verdict) {}); {
	case err != nil:
		return api.Halted
	case verdict.Answered:
		return api.Used
	case verdict.Outcome != agreement.Agreed:
		return api.Closed
	}
	return ""
}

func (s *server) post(c *caller, message []byte) api.Refusal {
	var post api.Post
	if json.Unmarshal(message, &post) != nil || post.Round < 0 {
		return api.Malformed
	}
	switch err := s.run.Post(c.host, uint64(post.Round), transcript.Answer{Releases: post.Releases, Signature: post.Signature}); {
	case err == nil:
		return ""
	case errors.Is(err, core.ErrClosed):
		return api.Closed
	case errors.Is(err, core.ErrHalted):
		return api.Halted
	case errors.Is(err, transcript.ErrConflict):
		return api.Used
	}
	return api.Malformed
}
