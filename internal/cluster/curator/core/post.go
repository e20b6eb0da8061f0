package core

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

var (
	// ErrClosed is for an answer that has come after its round. The transcript shows the host what became of it.
	ErrClosed = errors.New("the round has closed")
	// ErrHalted is for an answer that the curator cannot take, through no fault of the host's, which should send it again.
	ErrHalted = errors.New("the curator cannot write its transcript")
)

// Post takes a host's answer to a round. In a run with windows, or a round in turns, it is on the disk when Post
// returns nil. The same answer again is accepted, and a different one gets [transcript.ErrConflict].
// Any error but that, [ErrClosed] and [ErrHalted] says which rule the answer breaks.
func (r *Run) Post(host int, round uint64, answer transcript.Answer) error {
	unsaved, err := r.offer(host, round, answer)
	if err != nil || !unsaved {
		return err
	}
	// Answers that queue for the lock meanwhile share one sync, and in turns one checkpoint.
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.halted != nil {
		return ErrHalted
	}
	if err := r.save(); err != nil {
		r.halt(explainWrite(err))
		return ErrHalted
	}
	return nil
}

func (r *Run) offer(host int, round uint64, answer transcript.Answer) (unsaved bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch open := uint64(r.store.Rounds()); {
	case r.halted != nil:
		return false, ErrHalted
	case r.store.Dropped(host):
		return false, ErrClosed
	case round > open:
		return false, fmt.Errorf("round %d is not open yet", round)
	case round < open:
		return false, r.compareLate(host, round, answer)
	}
	if err := r.store.Offer(host, answer); err != nil {
		return false, err
	}
	inTurns := r.store.Traits().InTurns
	if r.spool != nil && !inTurns && !r.answered[host] {
		r.spool.add(host, answer)
	}
	r.noteAnswer(host)
	return r.spool != nil || inTurns, nil
}

// noteAnswer needs the lock.
func (r *Run) noteAnswer(host int) {
	r.answered[host] = true
	delete(r.lapsed, host)
	if r.store.Rounds() == 0 {
		delete(r.vote.promised, host)
		r.vote.Answered(host)
		r.settle()
	} else if r.awaited() == 0 {
		r.nudge()
	}
}

// compareLate judges an answer to a closed round. A host that reconnects repeats its last.
func (r *Run) compareLate(host int, round uint64, answer transcript.Answer) error {
	last := r.store.last
	i, found := slices.BinarySearchFunc(last.Entries, host, func(e transcript.Entry, host int) int { return e.Host - host })
	switch {
	case uint64(last.Round.Round) != round || !found || last.Entries[i].Missed:
		return ErrClosed
	case !bytes.Equal(last.Entries[i].Answer.Releases, answer.Releases):
		return fmt.Errorf("round %d: %w", round, transcript.ErrConflict)
	}
	return nil
}

// save makes every answer that is held durable. It needs the lock.
func (r *Run) save() error {
	if r.store.Ended() {
		return nil
	}
	if !r.store.Traits().InTurns {
		return r.spool.sync()
	}
	published, err := r.store.Publish()
	if published > 0 {
		r.store.note(r.store.Checkpoint())
		r.publish()
	}
	return err
}
