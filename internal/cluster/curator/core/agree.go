package core

import (
	"context"
	"errors"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ops"
)

// vote is the hosts' agreement to the run. The run's lock guards it.
type vote struct {
	*agreement.Tally
	quorum int
	// released is closed when nodes that pay on reading the header may have it.
	released chan struct{}
	// settled is closed when the run is agreed or called off. calledOff does not change after that.
	settled   chan struct{}
	calledOff *agreement.Verdict
	// promised are the hosts that have been told to pay and have yet to answer, and grace is the time of the latest.
	promised map[int]bool
	grace    clock
	// closing says that round 0 is due, and waits only for those hosts.
	closing bool
}

func newVote(hosts, quorum int) *vote {
	return &vote{
		Tally: agreement.NewTally(hosts, quorum), quorum: quorum, promised: map[int]bool{},
		released: make(chan struct{}), settled: make(chan struct{}),
	}
}

// holdsOpen reports whether round 0 must wait for a host that has been told to pay.
// Once the round is due no other host is told so, and the wait is bounded.
func (v *vote) holdsOpen(now time.Time, due bool) bool {
	v.closing = v.closing || due
	return !v.grace.look(now) && len(v.promised) > 0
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
func (r *Run) count(change func(*agreement.Tally)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(r.vote.Tally)
	r.settle()
}

// settle needs the lock. A run whose round 0 has closed was agreed before this process started.
func (r *Run) settle() {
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

// agree waits for a quorum until its patience ends. Once refusals have put that out of reach it waits a little
// for the hosts not yet heard, so that each learns why, and the reasons are all known at one attempt.
func (r *Run) agree(ctx context.Context, patience *clock) error {
	v := r.vote
	if !isClosed(v.settled) {
		r.log.Info("waiting for hosts to accept; none pays until enough have", "quorum", v.quorum)
	}
	var grace clock
	return r.await(ctx, patience, func(now time.Time) (bool, error) {
		if isClosed(v.settled) {
			return true, nil
		}
		due := patience.look(now)
		if !v.Hopeless() {
			grace = clock{}
		} else if !grace.running() {
			grace = newTimeout(now, r.timeout)
		}
		if grace.running() {
			due = v.AllHeard() || grace.look(now)
		}
		if !due {
			return false, nil
		}
		return true, r.callOff()
	})
}

// callOff needs the lock.
func (r *Run) callOff() error {
	r.vote.calledOff = new(r.vote.Verdict(agreement.CalledOff))
	close(r.vote.settled)
	charged := "No host was charged."
	if !r.unpaid() {
		charged = "A host may have paid already, so the run is kept, and resuming it charges nobody twice; " +
			"'billboard curator abandon' gives it up."
	}
	return agreement.Explain(*r.vote.calledOff, r.header.Hosts, charged)
}

// unpaid reports that the run is called off and certain to have cost nothing. It needs the lock.
func (r *Run) unpaid() bool { return r.vote.calledOff != nil && !r.resumed && !r.vote.Exposed() }

// ForgetUnpaid removes a run that was called off at no cost, so that the next may have other parameters or hosts.
// No call may be in progress, or follow.
func (r *Run) ForgetUnpaid() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.unpaid() {
		return nil
	}
	_ = r.store.file.Close() // Windows removes no open file
	return r.config.Dir.Remove(ops.TranscriptFile)
}

// verdict answers a host's acceptance. Telling it to pay keeps round 0 open for a round timeout.
func (r *Run) verdict(host int) agreement.Verdict {
	r.mu.Lock()
	defer r.mu.Unlock()
	var verdict agreement.Verdict
	switch v := r.vote; {
	case v.calledOff != nil:
		verdict = *v.calledOff
	case r.store.Rounds() > 0 || v.closing:
		verdict = v.Verdict(agreement.Late)
	case isClosed(v.settled):
		verdict = v.Verdict(agreement.Agreed)
		if !r.answered[host] {
			v.promised[host], v.grace = true, newTimeout(time.Now(), r.timeout)
		}
	default:
		verdict = v.Verdict(agreement.Waiting)
	}
	verdict.RoundTimeout, verdict.Answered = r.span(1), r.joined(host)
	return verdict
}

// ErrLapsed is for an acceptance whose context ended before the run was settled.
var ErrLapsed = errors.New("the acceptance has lapsed")

// Accept takes a host's acceptance, and returns how the run is settled. If that is not yet known, it first calls
// waiting, and the acceptance holds for as long as the context does. A run without a quorum never waits.
func (r *Run) Accept(ctx context.Context, host int, waiting func(agreement.Verdict)) (agreement.Verdict, error) {
	name := r.header.Hosts[host].Name
	var ticket agreement.Ticket
	r.count(func(t *agreement.Tally) {
		if r.lacking[host] = true; !r.vote.closing {
			ticket = t.Accept(host)
		}
	})
	r.log.Info("host accepted", "host", name)
	verdict := r.verdict(host)
	if verdict.Outcome != agreement.Waiting {
		return verdict, nil
	}
	waiting(verdict)
	select {
	case <-r.vote.settled:
	case <-ctx.Done():
	}
	if !isClosed(r.vote.settled) {
		r.count(func(t *agreement.Tally) { t.Leave(host, ticket) })
		r.log.Info("host left, so its acceptance has lapsed", "host", name)
		return verdict, ErrLapsed
	}
	return r.verdict(host), nil
}

// Refuse stops waiting for a host, unless it stays to decode.
func (r *Run) Refuse(host int, reason agreement.Refusal) {
	r.count(func(t *agreement.Tally) {
		if r.store.Rounds() == 0 {
			t.Refuse(host, reason)
		}
		delete(r.absent, host)
		delete(r.vote.promised, host)
		if reason != agreement.RefusedState {
			delete(r.lacking, host)
		}
	})
}

// Admit counts a node that cannot state a decision, until leave is called.
// Such a node pays on reading the header, so it must get none of the transcript until released is closed.
func (r *Run) Admit(host int) (released <-chan struct{}, leave func()) {
	settled := isClosed(r.vote.settled)
	if !settled {
		r.log.Warn("this host's node is too old to accept or refuse, and pays on reading the header; "+
			"it gets that once the others have accepted",
			"host", r.header.Hosts[host].Name)
	}
	var ticket agreement.Ticket
	r.count(func(t *agreement.Tally) {
		if !settled {
			ticket = t.Arrive(host)
		} else if r.store.Rounds() == 0 && !r.vote.closing && !r.answered[host] && r.vote.calledOff == nil {
			r.vote.promised[host], r.vote.grace = true, newTimeout(time.Now(), r.timeout)
		}
	})
	return r.vote.released, func() {
		r.count(func(t *agreement.Tally) {
			if !isClosed(r.vote.settled) {
				t.Leave(host, ticket)
			}
		})
	}
}

// CalledOff returns why, in one line for a node that cannot be given a verdict, or "" unless the run is called off.
func (r *Run) CalledOff() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.vote.calledOff == nil {
		return ""
	}
	text := "the run is called off, so start this node again with the next"
	if r.resumed {
		text = "the run is called off; if this host has paid for it, start the node again when the curator resumes it"
	}
	if lines := agreement.Absentees(*r.vote.calledOff, r.header.Hosts); len(lines) > 0 {
		text += "; " + lines[0]
	}
	return text
}
