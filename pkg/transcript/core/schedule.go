package core

import (
	"errors"
	"fmt"

	"github.com/billboard/billboard/pkg/protocol"
)

// An announcement is the schedule of the next round, or else the end.
type announcement struct {
	schedule protocol.Schedule // at the end only its Round, the number played, is set
	end      bool
	// traits are stored from version 3, so that a reader without the protocol's rules can follow the round.
	traits uint32
}

// traitsOf settles what the open round's traits imply, so that no other code must.
func traitsOf(local protocol.Local) protocol.Traits {
	if local.Done() {
		return protocol.Traits{}
	}
	t := protocol.TraitsOf(local)
	t.Signed = t.Signed || t.Pinned
	t.Missable = t.Missable || t.InTurns
	t.Mergeable = t.Mergeable && !t.Pinned && !t.InTurns
	return t
}

// traitBits lists the traits in the order of their stored bits, lowest first.
func traitBits(t *protocol.Traits) []*bool {
	return []*bool{&t.Pinned, &t.Signed, &t.Mergeable, &t.Missable, &t.InTurns}
}

func encodeTraits(t protocol.Traits) (stored uint32) {
	for bit, set := range traitBits(&t) {
		if *set {
			stored |= 1 << bit
		}
	}
	return stored
}

func decodeTraits(stored uint32) (t protocol.Traits) {
	for bit, set := range traitBits(&t) {
		*set = stored>>bit&1 == 1
	}
	return t
}

// next is what the rules announce after a number of rounds, in a version of the format.
func next(local protocol.Local, rounds, version int) announcement {
	if local.Done() {
		return announcement{schedule: protocol.Schedule{Round: rounds}, end: true}
	}
	a := announcement{schedule: local.Schedule()}
	if version >= version3 {
		a.traits = encodeTraits(traitsOf(local))
	}
	return a
}

func (a announcement) record() record {
	if a.end {
		return record{number: recordEnd, message: &storedEnd{uint64(a.schedule.Round)}}
	}
	stored := encodeSchedule(a.schedule)
	stored.traits = a.traits
	return record{number: recordSchedule, message: stored}
}

func encodeSchedule(s protocol.Schedule) *storedSchedule {
	stored := &storedSchedule{round: uint64(s.Round), phase: string(s.Phase), step: s.Step}
	if s.Vertex != protocol.NoVertex {
		stored.vertex = &s.Vertex
	}
	return stored
}

func decodeSchedule(stored *storedSchedule) protocol.Schedule {
	s := protocol.Schedule{Vertex: protocol.NoVertex}
	if stored == nil {
		return s
	}
	s.Round, s.Phase, s.Step = int(stored.round), protocol.Phase(stored.phase), stored.step
	if stored.vertex != nil {
		s.Vertex = *stored.vertex
	}
	return s
}

// readAnnouncement reads the schedule of a round, or the end after that many.
func (r *Reader) readAnnouncement(round int) (announcement, error) {
	got, err := r.read()
	if err != nil {
		return announcement{}, err
	}
	if got.number == recordEnd {
		return announcement{schedule: protocol.Schedule{Round: round}, end: true}, expectEnd(got, round)
	}
	stored, _ := got.message.(*storedSchedule)
	schedule := decodeSchedule(stored)
	if stored == nil || schedule.Round != round || r.isStranger(schedule.Vertex) {
		return announcement{}, fmt.Errorf("expected the schedule of round %d", round)
	}
	return announcement{schedule: schedule, traits: stored.traits}, nil
}

// expect compares an announcement with that of the rules.
func (r *Reader) expect(got announcement) error {
	if unknown, ok := r.local.(*uncheckedLocal); ok {
		unknown.announcement = got
	}
	switch want := next(r.local, got.schedule.Round, r.version); {
	case want == got && r.version < version3 && traitsOf(r.local).Missable:
		return errors.New("a host may miss this round, which takes version 3 of the format")
	case want == got:
		return nil
	case want.end:
		return fmt.Errorf("expected the end, after %d rounds", got.schedule.Round)
	case got.end:
		return fmt.Errorf("expected the schedule of round %d", got.schedule.Round)
	case want.schedule == got.schedule:
		return fmt.Errorf("the schedule has the traits %#b, but the header makes them %#b", got.traits, want.traits)
	default:
		return fmt.Errorf("the schedule is %v, but the header makes it %v", got.schedule.Describe(), want.schedule.Describe())
	}
}

func expectEnd(got record, rounds int) error {
	if end, ok := got.message.(*storedEnd); !ok || end.rounds != uint64(rounds) {
		return fmt.Errorf("expected the end, after %d rounds", rounds)
	}
	return nil
}
