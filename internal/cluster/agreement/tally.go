// Package agreement counts the hosts that accept a run, so that none pays for one that too few will play.
// It has no clock and no lock. All that it holds is public.
package agreement

import "slices"

// MaxAbsentees keeps a verdict within a message, and its explanation within reason.
const MaxAbsentees = 100

type stance uint8

const (
	silent stance = iota
	// present is a node that cannot state a decision: it pays, or leaves, as soon as it has the header.
	present
	accepted
	paid
	refused
	stances
)

type vote struct {
	stance  stance
	refusal Refusal
	ticket  Ticket
}

// Ticket names one of a host's calls, so that the end of an old call does not undo a newer one.
type Ticket uint64

// Tally holds each host's latest decision.
type Tally struct {
	quorum  int
	votes   []vote
	count   [stances]int
	tickets Ticket
	// released is set once the header may go to nodes that pay on reading it, and exposed once one may have.
	released, exposed bool
}

// NewTally returns the tally of a run that needs a quorum of its hosts, or none if that is 0.
func NewTally(hosts, quorum int) *Tally {
	t := &Tally{quorum: quorum, votes: make([]vote, hosts), released: quorum == 0}
	t.count[silent] = hosts
	return t
}

func (t *Tally) set(host int, to stance, refusal Refusal) Ticket {
	t.tickets++
	t.count[t.votes[host].stance]--
	t.count[to]++
	t.votes[host] = vote{to, refusal, t.tickets}
	t.released = t.released || t.count[present]+t.Accepted() >= t.quorum
	t.exposed = t.exposed || to == paid || t.released && t.count[present] > 0
	return t.tickets
}

// setUnlessPaid keeps a host that has answered from counting as a refusal too, which would close round 0 early.
func (t *Tally) setUnlessPaid(host int, to stance, refusal Refusal) Ticket {
	if t.votes[host].stance == paid {
		return 0
	}
	return t.set(host, to, refusal)
}

// Accept records an acceptance, which holds until [Tally.Leave].
func (t *Tally) Accept(host int) Ticket { return t.setUnlessPaid(host, accepted, 0) }

// Refuse records a refusal. The host may still come back and accept.
func (t *Tally) Refuse(host int, reason Refusal) { t.setUnlessPaid(host, refused, reason) }

// Answered records an answer to round 0, which only a host that has paid can give.
func (t *Tally) Answered(host int) { t.set(host, paid, 0) }

// Arrive records a node that cannot state a decision. It must not get the header until [Tally.Released].
func (t *Tally) Arrive(host int) Ticket { return t.setUnlessPaid(host, present, 0) }

// Leave ends the call that got a ticket. A node that leaves with the header, and without answering, has refused it.
func (t *Tally) Leave(host int, ticket Ticket) {
	switch latest := t.votes[host]; {
	case latest.ticket != ticket:
	case latest.stance == present && t.released:
		t.Refuse(host, RefusedUnstated)
	default:
		t.set(host, silent, 0)
	}
}

// Accepted counts the hosts that have accepted or paid.
func (t *Tally) Accepted() int { return t.count[accepted] + t.count[paid] }

// Refused counts the hosts whose latest word was a refusal.
func (t *Tally) Refused() int { return t.count[refused] }

// Refusal returns a host's reason, which is unspecified unless its latest word was a refusal.
func (t *Tally) Refusal(host int) Refusal { return t.votes[host].refusal }

// MayHavePaid reports whether a host has accepted or answered, or is there and cannot state a decision.
func (t *Tally) MayHavePaid(host int) bool {
	return t.votes[host].stance != silent && t.votes[host].stance != refused
}

// Met reports whether enough hosts have accepted.
func (t *Tally) Met() bool { return t.Accepted() >= t.quorum }

// Hopeless reports whether the quorum is out of reach, unless a host takes its refusal back.
func (t *Tally) Hopeless() bool { return len(t.votes)-t.Refused() < t.quorum }

// AllHeard reports whether every host is there or has refused.
func (t *Tally) AllHeard() bool { return t.count[silent] == 0 }

// Released reports whether the quorum has come to depend only on nodes that cannot state a decision.
func (t *Tally) Released() bool { return t.released }

// Exposed reports whether a host may have paid without being told to.
func (t *Tally) Exposed() bool { return t.exposed }

// Verdict reports the tally to a host.
func (t *Tally) Verdict(outcome Outcome) Verdict {
	verdict := Verdict{Outcome: outcome, Quorum: t.quorum, Accepted: t.Accepted()}
	listed := []stance{refused}
	if outcome == CalledOff {
		listed = append(listed, silent)
	}
	for _, wanted := range slices.DeleteFunc(listed, func(s stance) bool { return t.count[s] == 0 }) {
		for host, v := range t.votes {
			if v.stance == wanted && len(verdict.Absentees) < MaxAbsentees {
				verdict.Absentees = append(verdict.Absentees, Absentee{host, v.refusal})
			}
		}
	}
	return verdict
}
