package core

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
)

// In a round in turns, answers are published as they come, in batches that each end with a checkpoint.
// An answer says which of the round's checkpoints its host had read up to, and its signature covers that one.

// Turn counts the checkpoints within the open round, after the one that opened it. It is 0 unless that is in turns.
func (l *log) Turn() int { return len(l.turns) - 1 }

// Posted returns a host's answer to the open round, if the latest checkpoint covers one. That happens only in turns.
func (l *log) Posted(host int) (Entry, bool) {
	entry, found := l.posted[host]
	return entry, found
}

// post shows a batch to the rules, once the latest checkpoint covers it.
func (l *log) post(batch []Entry) {
	l.turns = append(l.turns, l.checkpoint)
	rules, takesTurns := l.local.(protocol.Turns)
	for _, entry := range batch {
		l.posted[entry.Host] = entry
		if takesTurns {
			rules.Post(l.own[entry.Host], entry.Releases)
		}
	}
}

// Publish appends the answers that are held for a round in turns, under one checkpoint, and returns how many
// there were. The round stays open. In any other round it does nothing.
func (w *Writer) Publish() (int, error) {
	if err := w.ready(true); err != nil || len(w.unpublished) == 0 {
		return 0, err
	}
	batch := make([]Entry, len(w.unpublished))
	for i, entry := range w.unpublished {
		entry.Record = w.tree.size
		w.add(entry.record())
		batch[i] = *entry
	}
	if err := w.seal(); err != nil {
		return 0, err
	}
	w.unpublished = nil
	w.post(batch)
	return len(batch), nil
}

// readTurn reads a batch and its checkpoint, or else the close of the round, which it returns.
func (r *Reader) readTurn() (*Round, error) {
	var read []readEntry
	inBatch := map[int]bool{}
	for {
		got, err := r.read()
		if err != nil {
			return nil, err
		}
		answer, ok := got.message.(*storedAnswer)
		if !ok {
			break
		}
		entry, err := r.turnOf(answer, inBatch)
		if err != nil {
			return nil, err
		}
		read, inBatch[entry.Host] = append(read, readEntry{Entry: entry, at: r.at}), true
	}
	r.unread()
	if len(read) == 0 {
		return r.readRound()
	}
	batch, err := r.checkEntries(read)
	if err != nil {
		return nil, err
	}
	checkpoint, err := r.readCheckpoint(false)
	if err != nil {
		return nil, err
	}
	r.advanceTo(checkpoint)
	r.post(batch)
	return nil, nil
}

func (r *Reader) turnOf(answer *storedAnswer, inBatch map[int]bool) (Entry, error) {
	if uint64(answer.host) >= uint64(len(r.dropped)) || r.dropped[answer.host] {
		return Entry{}, fmt.Errorf("host %d is not in the run, or has been dropped", answer.host)
	}
	entry := Entry{Host: int(answer.host), Answer: answer.Answer, Record: r.at.Record}
	if _, posted := r.posted[entry.Host]; posted || inBatch[entry.Host] {
		return entry, r.blame(entry.Host, errors.New("it is the host's second in this round"))
	}
	return entry, r.checkSizes(&entry)
}

// withPosted adds the answers that were published in turns to the entries that close a round.
func (l *log) withPosted(entries []Entry) []Entry {
	if len(l.posted) == 0 {
		return entries
	}
	entries = slices.AppendSeq(entries, maps.Values(l.posted))
	slices.SortFunc(entries, func(a, b Entry) int { return a.Host - b.Host })
	return entries
}
