package curator

import (
	"bytes"
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/wire"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// AllHosts is the [Config.Quorum] of a run that every host must accept.
const AllHosts = -1

// vote is the hosts' agreement to the run. The run's lock guards it.
type vote struct {
	*agreement.Tally
	quorum int
	// released is closed when nodes that pay on reading the header may have it.
	released chan struct{}
	// settled is closed when the run is agreed or called off. calledOff does not change after that.
	settled   chan struct{}
	calledOff *agreement.Verdict
}

func newVote(hosts, quorum int) *vote {
	return &vote{Tally: agreement.NewTally(hosts, quorum), quorum: quorum, released: make(chan struct{}), settled: make(chan struct{})}
}

func isClosed(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// count changes the tally, and acts on what follows.
func (r *run) count(change func(*agreement.Tally)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(r.vote.Tally)
	r.settle()
}

// settle needs the lock. A run whose round 0 has closed was agreed before this process started.
func (r *run) settle() {
	v := r.vote
	defer r.nudge()
	if isClosed(v.settled) {
		return
	}
	agreed := v.Met() || r.store.Rounds() > 0
	if (agreed || v.Released()) && !isClosed(v.released) {
		close(v.released)
	}
	if agreed {
		close(v.settled)
	}
}

// agree waits for a quorum until the deadline. Once refusals have put that out of reach it waits a little
// for the hosts not yet heard, so that each learns why, and the reasons are all known at one attempt.
func (r *run) agree(ctx context.Context, deadline time.Time, grace time.Duration) error {
	v := r.vote
	if !isClosed(v.settled) {
		r.log.Info("waiting for hosts to accept; none pays until enough have", "quorum", v.quorum)
	}
	for again := true; again; {
		hopeless := false
		r.await(ctx, time.Until(deadline), func() bool { hopeless = v.Hopeless(); return hopeless || isClosed(v.settled) })
		again = false
		if hopeless {
			r.await(ctx, grace, func() bool { again = !v.Hopeless(); return again || v.AllHeard() || isClosed(v.settled) })
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if isClosed(v.settled) || ctx.Err() != nil {
		return nil
	}
	v.calledOff = new(v.Verdict(agreement.CalledOff))
	close(v.settled)
	charged := "No host was charged."
	if !r.unpaid() {
		charged = "A host may have paid already, so the run is kept, and resuming it charges nobody twice; 'billboard curator abandon' gives it up."
	}
	return agreement.Explain(*v.calledOff, r.header.Hosts, charged)
}

// unpaid reports that the run is called off and certain to have cost nothing. It needs the lock.
func (r *run) unpaid() bool { return r.vote.calledOff != nil && !r.resumed && !r.vote.Exposed() }

// awaited counts the answers that the open round still waits for. It needs the lock. Without a quorum a host
// that has refused keeps its round timeout, in which to come back with other limits.
func (r *run) awaited() int {
	if r.vote.quorum > 0 && r.store.Rounds() == 0 {
		return r.store.Waiting() - r.vote.Refused()
	}
	return r.store.Waiting()
}

func (r *run) verdict() agreement.Verdict {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch v := r.vote; {
	case v.calledOff != nil:
		return *v.calledOff
	case r.store.Rounds() > 0:
		return v.Verdict(agreement.Late)
	case isClosed(v.settled):
		return v.Verdict(agreement.Agreed)
	default:
		return v.Verdict(agreement.Waiting)
	}
}

func (s *service) Decide(request *pb.DecideRequest, stream pb.AgreementService_DecideServer) error {
	r := s.run
	host, known := s.caller(stream.Context())
	if !known {
		return status.Error(codes.PermissionDenied, "only a host on the roster may decide")
	}
	if !bytes.Equal(request.GetRun(), r.id[:]) {
		return status.Error(codes.NotFound, "the curator serves another run")
	}
	name := r.header.Hosts[host].Name
	if reason := agreement.Refusal(request.GetRefusal()); reason != agreement.NoRefusal {
		r.log.Warn("host "+name+" "+agreement.Reason(reason), "host", name, "refusal", request.GetRefusal().String())
		r.refuse(host, reason)
		return nil
	}
	var ticket agreement.Ticket
	r.count(func(t *agreement.Tally) { ticket, r.lacking[host] = t.Accept(host), true })
	r.log.Info("host accepted", "host", name)
	verdict := r.verdict()
	if verdict.Outcome == agreement.Waiting {
		_ = stream.Send(wire.Reply(verdict)) // a failure ends the context
		select {
		case <-r.vote.settled:
		case <-r.closing:
		case <-stream.Context().Done():
		}
		if !isClosed(r.vote.settled) {
			r.count(func(t *agreement.Tally) { t.Leave(host, ticket) })
			r.log.Info("host left, so its acceptance has lapsed", "host", name)
			return status.Error(codes.Unavailable, "the curator is shutting down")
		}
		verdict = r.verdict()
	}
	return stream.Send(wire.Reply(verdict))
}

// refuse stops waiting for a host, unless it stays to decode.
func (r *run) refuse(host int, reason agreement.Refusal) {
	r.count(func(t *agreement.Tally) {
		if r.store.Rounds() == 0 {
			t.Refuse(host, reason)
		}
		delete(r.absent, host)
		if reason != agreement.RefusedState {
			delete(r.lacking, host)
		}
	})
}

// admit counts a node that cannot state a decision, until the returned function is called.
func (r *run) admit(host int) (leave func()) {
	if isClosed(r.vote.settled) {
		return func() {}
	}
	var ticket agreement.Ticket
	r.count(func(t *agreement.Tally) { ticket = t.Arrive(host) })
	r.log.Warn("this host's node is too old to accept or refuse, and pays on reading the header; it gets that once the others have accepted",
		"host", r.header.Hosts[host].Name)
	return func() {
		r.count(func(t *agreement.Tally) {
			if !isClosed(r.vote.settled) {
				t.Leave(host, ticket)
			}
		})
	}
}

// parting is what ends a stream when the curator leaves. Nodes of every release stop on PermissionDenied, and print its text.
func (r *run) parting() error {
	verdict := r.verdict()
	if verdict.Outcome != agreement.CalledOff {
		return status.Error(codes.Unavailable, "the curator is shutting down")
	}
	text := "the run is called off, so start this node again with the next"
	if r.resumed {
		text = "the run is called off; if this host has paid for it, start the node again when the curator resumes it"
	}
	if lines := agreement.Absentees(verdict, r.header.Hosts); len(lines) > 0 {
		text += "; " + lines[0]
	}
	return status.Error(codes.PermissionDenied, text)
}
