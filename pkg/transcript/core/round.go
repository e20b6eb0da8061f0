package core

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// readRound reads a round of a local protocol or, if that is in turns, what is left of it.
func (r *Reader) readRound() (*Round, error) {
	entries, skip, err := r.readEntries()
	if err != nil {
		return nil, err
	}
	entriesAt := r.at
	announced, err := r.readAnnouncement(r.rounds + 1)
	if err != nil {
		return nil, err
	}
	announcedAt := r.at
	checkpoint, err := r.readCheckpoint(announced.end)
	if err != nil {
		return nil, err
	}
	// The next schedule may depend on this round, so it can be checked only once the round is played.
	round, err := r.play(entries)
	if err != nil {
		r.at = entriesAt
		return nil, err
	}
	if err := r.expect(announced); err != nil {
		r.at = announcedAt
		return nil, err
	}
	r.advanceTo(checkpoint)
	r.close(round, skip)
	return round, nil
}

// readEntry is an entry that has yet to be checked.
type readEntry struct {
	Entry
	at     Error
	forged bool
}

// readEntries reads all of a round's answers before it checks any, so that their signatures can be checked
// on all cores. It still reports the first fault.
func (r *Reader) readEntries() ([]Entry, *Skip, error) {
	start := r.frames.offset
	var read []readEntry
	var fault error
	for host := 0; host < len(r.dropped) && fault == nil; host++ {
		if _, posted := r.posted[host]; posted || r.dropped[host] {
			continue
		}
		var got record
		if got, fault = r.read(); fault != nil {
			break
		}
		if got.number == recordSkip && len(read) == 0 {
			return r.readSkipped(got.bytes)
		}
		if len(read) == 0 && r.header.Merged {
			r.pending.startRecording()
		}
		var entry Entry
		if entry, fault = r.entryOf(host, got); fault == nil {
			read = append(read, readEntry{Entry: entry, at: r.at})
		}
	}
	entries, err := r.checkEntries(read)
	if err = cmp.Or(err, fault); err != nil {
		return nil, nil, err
	}
	skip, err := r.checkMerged(entries, start)
	return r.withPosted(entries), skip, err
}

func (r *Reader) entryOf(host int, got record) (Entry, error) {
	absence, word := recordDrop, "drop"
	if r.traits.Missable {
		absence, word = recordMiss, "miss"
	}
	if absent, ok := got.message.(*storedAbsence); ok && got.number == absence && int(absent.host) == host {
		entry := r.absence(host)
		entry.Record = r.at.Record
		return entry, nil
	}
	answer, ok := got.message.(*storedAnswer)
	if !ok || int(answer.host) != host || r.traits.InTurns {
		return Entry{}, fmt.Errorf("expected the answer or the %s of host %.40q", word, r.header.Hosts[host].Name)
	}
	entry := Entry{Host: host, Answer: answer.Answer, Record: r.at.Record}
	return entry, r.checkSizes(&entry)
}

func (r *Reader) checkEntries(read []readEntry) ([]Entry, error) {
	r.checkSignatures(read)
	entries := make([]Entry, len(read))
	for i, entry := range read {
		if entries[i] = entry.Entry; !entry.answered() {
			continue
		}
		if err := r.checkAnswer(&entries[i], entry.forged); err != nil {
			r.at = entry.at
			return nil, err
		}
	}
	return entries, nil
}

func (r *Reader) checkSignatures(read []readEntry) {
	only, all := r.options.OnlySignaturesOf, r.traits.Signed
	var wanted []*readEntry
	for i := range read {
		if entry := &read[i]; entry.answered() && (only == nil || all || only.Equal(r.header.Hosts[entry.Host].Key)) {
			wanted = append(wanted, entry)
		}
	}
	var next atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(len(wanted)); i = next.Add(1) - 1 {
			wanted[i].forged = r.isForged(&wanted[i].Entry)
		}
	}
	const leastPerCore = 4
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(wanted)/leastPerCore) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
