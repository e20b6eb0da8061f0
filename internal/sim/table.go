package sim

import (
	"crypto/ed25519"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A table takes the hosts' answers, through a transcript if one is wanted. It signs for the curator and for every host.
type table struct {
	Played
	request  Request
	writer   *transcript.Writer
	hostKeys []ed25519.PrivateKey
	links    *links // nil without a network
	seats    []seat
	// absences decides who misses a round, and the order of turns.
	absences randomizer.Noise
	// Scratch.
	entries []transcript.Entry
	answers [][]protocol.Release
}

// A seat is a host that has not been dropped.
type seat struct {
	host int
	own  []uint32
	protocol.Player
}

func (t *table) play() error {
	schedule, traits := t.Schedule(), protocol.TraitsOf(t.Local)
	if traits.InTurns {
		randomizer.Shuffle(t.absences, len(t.seats), func(i, j int) { t.seats[i], t.seats[j] = t.seats[j], t.seats[i] })
	}
	t.entries, t.answers = t.entries[:0], t.answers[:0]
	live := t.seats[:0]
	for _, s := range t.seats {
		entry, err := t.hear(s, schedule, traits)
		if err != nil {
			return err
		}
		if !entry.Dropped {
			live = append(live, s)
		}
		t.answers = append(t.answers, entry.Releases)
		if t.links != nil {
			t.entries = append(t.entries, entry)
		}
	}
	t.seats = live
	if err := t.commit(schedule); err != nil {
		return err
	}
	if t.links != nil {
		t.links.carry(schedule, t.entries, t.Local)
	}
	return nil
}

// hear takes one host's answer to the open round, if it gives one.
func (t *table) hear(s seat, schedule protocol.Schedule, traits protocol.Traits) (entry transcript.Entry, err error) {
	entry.Host = s.host
	gone := t.links != nil && t.links.dropIn[s.host] <= schedule.Round
	turns, takesTurns := t.Local.(protocol.Turns)
	switch {
	case gone && !traits.Missable:
		entry.Dropped, entry.Releases = true, t.Drop(s.own)
		return entry, nil
	// Step 0 holds the rounds that only prepare, which a host attends when it signs up.
	case gone, traits.Missable && schedule.Step > 0 && chance(t.absences, t.request.Missed):
		entry.Missed = true
		return entry, nil
	}
	if entry.Releases, err = s.Step(); err != nil {
		return entry, err
	}
	if t.writer != nil {
		return entry, t.offer(entry)
	}
	if traits.InTurns && takesTurns {
		turns.Post(s.own, entry.Releases)
	}
	return entry, nil
}

func (t *table) offer(entry transcript.Entry) error {
	answer, err := t.writer.Sign(t.hostKeys[entry.Host], entry.Host, entry.Releases)
	if err != nil {
		return err
	}
	if err := t.writer.Offer(entry.Host, answer); err != nil {
		return err
	}
	_, err = t.writer.Publish()
	return err
}

func (t *table) commit(schedule protocol.Schedule) error {
	if t.writer == nil {
		return t.Accept(protocol.Round{Schedule: schedule, Releases: protocol.Merge(t.answers...)})
	}
	_, err := t.writer.Commit()
	return err
}
