package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"

	"golang.org/x/mod/sumdb/note"

	"github.com/billboard/billboard/pkg/protocol"
)

// Writer is the curator's side of a transcript. A local run repeats [Writer.Offer] for each host and
// then [Writer.Commit], with [Writer.Publish] between offers if the round is in turns.
// A trusted curator repeats [Writer.Post] and then calls [Writer.End].
//
// If the destination has a method Sync() error, as a file does, records are synced before their
// checkpoint is signed, and the checkpoint before the call returns. After a failed write every call
// fails; read the file again and [Resume]. A Writer is not safe for concurrent use.
type Writer struct {
	*log
	destination io.Writer
	signer      signer
	offered     []*Entry // by host, for the open round
	awaited     []bool   // by host: it owes the open round an answer, and has offered none
	waiting     int
	unpublished []*Entry // offered to a round in turns, in order
	unwritten   []byte
	failure     error
}

// NewWriter writes the header, the roster and the first checkpoint. It fills in the header's CuratorKey
// and Kinds. The header's protocol must be one of billboard's local protocols, or among those given.
func NewWriter(destination io.Writer, header Header, key ed25519.PrivateKey, protocols ...protocol.Definition) (*Writer, error) {
	if len(key) != ed25519.PrivateKeySize {
		return nil, fmt.Errorf("the curator's key has %d bytes; use an Ed25519 private key", len(key))
	}
	header.CuratorKey = key.Public().(ed25519.PublicKey)
	l, opening, err := begin(&header, protocols)
	if err != nil {
		return nil, err
	}
	if err := l.checkAnswersFit(); err != nil {
		return nil, err
	}
	w := newWriter(l, destination, key)
	w.tree, w.unwritten = opening.tree, opening.unwritten
	if w.local != nil {
		w.announce(0)
		w.ended = w.local.Done()
	}
	if err := w.seal(); err != nil {
		return nil, err
	}
	w.openRound()
	w.await()
	return w, nil
}

// OpenLocal returns the state before round 0 and the run's name, just as a writer would have them,
// for a run that is not to be stored. The header must have its CuratorKey.
func OpenLocal(header Header, protocols ...protocol.Definition) (protocol.Local, RunID, error) {
	l, _, err := begin(&header, protocols)
	if err != nil {
		return nil, RunID{}, err
	}
	if l.local == nil {
		return nil, RunID{}, fmt.Errorf("%s is not a local protocol", header.Protocol)
	}
	return l.local, l.checkpoint.Run, nil
}

// begin queues the header and the roster, whose hash names the run, and then opens the rules.
func begin(header *Header, protocols []protocol.Definition) (l *log, opening *Writer, err error) {
	definition, err := define(header.Protocol, protocols)
	if err != nil {
		return nil, nil, err
	}
	header.Kinds, header.needs3 = definition.Kinds, false
	if err := header.check(); err != nil {
		return nil, nil, err
	}
	l, opening, err = beginAs(header, definition)
	if err == nil && l.version < version3 && header.rulesNeed3(l.local) {
		// The version is part of the run's name, which the rules are given, so they are opened again.
		header.needs3 = true
		return beginAs(header, definition)
	}
	return l, opening, err
}

func beginAs(header *Header, definition protocol.Definition) (*log, *Writer, error) {
	opening := &Writer{log: &log{}, unwritten: []byte(magic)}
	opening.add(header.record())
	for _, stretch := range header.rosterRecords() {
		opening.add(stretch)
	}
	if opening.failure != nil {
		return nil, nil, opening.failure
	}
	l, err := newLog(header, RunID(opening.tree.root()), definition)
	return l, opening, err
}

// Resume goes on from a reader's latest checkpoint, and takes the reader over. The destination must
// hold the first [Reader.Offset] bytes and no more. Cut a file only if reading it ended in [ErrIncomplete].
func Resume(destination io.Writer, r *Reader, key ed25519.PrivateKey) (*Writer, error) {
	if len(key) != ed25519.PrivateKeySize || !r.header.CuratorKey.Equal(key.Public()) {
		return nil, errors.New("the transcript was started with another curator key; resume it with that key")
	}
	if !r.RulesChecked() {
		return nil, fmt.Errorf("the protocol %.40q is %w, so its run cannot go on", r.header.Protocol, ErrUnknownProtocol)
	}
	if r.Light() {
		return nil, errors.New("a light copy lacks the hosts' answers, so a run cannot go on from it")
	}
	r.failure = errors.New("a writer has taken this reader over")
	w := newWriter(r.log, destination, key)
	w.await()
	return w, nil
}

func newWriter(l *log, destination io.Writer, key ed25519.PrivateKey) *Writer {
	return &Writer{
		log: l, destination: destination, signer: signer{l.verifier, key},
		offered: make([]*Entry, len(l.dropped)), awaited: make([]bool, len(l.dropped)),
	}
}

// await works out whom the open round waits for.
func (w *Writer) await() {
	rules, knows := w.local.(protocol.Turns)
	w.waiting = 0
	for host, dropped := range w.dropped {
		w.offered[host] = nil
		if entry, posted := w.posted[host]; posted {
			w.offered[host] = new(entry)
		}
		owes := !dropped && (!w.traits.Missable || !knows || rules.Owes(w.own[host]))
		if w.awaited[host] = owes && w.offered[host] == nil; w.awaited[host] {
			w.waiting++
		}
	}
}

// ready reports why nothing of a local run, or of a trusted curator's, can be added now.
func (w *Writer) ready(local bool) error {
	switch {
	case w.failure != nil:
		return w.failure
	case w.ended:
		return errEnded
	case local && w.local == nil:
		return fmt.Errorf("%s has no hosts; use Post and End", w.header.Protocol)
	case !local && w.local != nil:
		return fmt.Errorf("%s is answered by hosts; use Offer and Commit", w.header.Protocol)
	}
	return nil
}

// Offer checks a host's answer to the open round, and holds it for Publish or Commit.
// The same answer again is accepted; a different one gets [ErrConflict].
func (w *Writer) Offer(host int, answer Answer) error {
	if err := w.ready(true); err != nil {
		return err
	}
	if host < 0 || host >= len(w.dropped) || w.dropped[host] {
		return fmt.Errorf("host %d is not in the run, or has been dropped", host)
	}
	entry := Entry{Host: host, Answer: answer}
	if err := w.checkSizes(&entry); err != nil {
		return err
	}
	held := w.offered[host]
	if held != nil && bytes.Equal(held.Answer.Releases, answer.Releases) && !w.isForged(&entry) {
		return nil // the rules may have been shown it since, and need not take it twice
	}
	if err := w.checkAnswer(&entry, w.isForged(&entry)); err != nil {
		return err
	}
	if held != nil {
		return fmt.Errorf("host %.40q, round %d: %w", w.header.Hosts[host].Name, w.rounds, ErrConflict)
	}
	w.hold(&entry)
	return nil
}

func (w *Writer) hold(entry *Entry) {
	w.offered[entry.Host] = entry
	if w.awaited[entry.Host] {
		w.awaited[entry.Host] = false
		w.waiting--
	}
	if w.traits.InTurns {
		w.unpublished = append(w.unpublished, entry)
	}
}

// Waiting counts the hosts that owe the open round an answer, and have yet to give it.
func (w *Writer) Waiting() int { return w.waiting }

// Awaits reports whether a host is among those that Waiting counts.
func (w *Writer) Awaits(host int) bool { return w.awaited[host] }

// Commit closes the open round, and opens the next or ends the run. Every host that has not answered is
// dropped or, if the round is [protocol.Traits.Missable], has missed it.
func (w *Writer) Commit() (*Round, error) {
	if _, err := w.Publish(); err != nil {
		return nil, err
	}
	entries, skip := w.addEntries()
	round, err := w.play(w.withPosted(entries))
	if err != nil {
		w.failure = err
		return nil, err
	}
	w.announce(w.rounds + 1)
	if err := w.seal(); err != nil {
		return nil, err
	}
	w.close(round, skip)
	w.await()
	return round, nil
}

// addEntries queues a record for each live host that has none in the open round, and then any merged record.
func (w *Writer) addEntries() (entries []Entry, skip *Skip) {
	if w.header.Merged {
		w.tree.startRecording()
		defer w.tree.stopRecording()
	}
	entries = make([]Entry, 0, w.live)
	for host, offered := range w.offered {
		if _, posted := w.posted[host]; posted || w.dropped[host] {
			continue
		}
		if offered == nil {
			offered = new(w.absence(host))
		}
		offered.Record = w.tree.size
		w.add(offered.record())
		entries = append(entries, *offered)
	}
	if merged, merges := mergedRecord(w.header, w.packing, w.traits, entries); merges {
		skip = newSkip(&w.tree, w.offset, w.offset+int64(len(w.unwritten)))
		w.add(merged)
	}
	return entries, skip
}

// Post appends a round of a trusted curator's mechanism.
func (w *Writer) Post(round protocol.Round) error {
	if err := w.ready(false); err != nil {
		return err
	}
	if err := w.acceptPosting(round); err != nil {
		return err
	}
	posting := &storedPosting{encodeSchedule(round.Schedule), w.packing.encode(round.Releases)}
	w.add(record{number: recordPosting, message: posting})
	return w.seal()
}

// End closes a trusted curator's transcript.
func (w *Writer) End() error {
	if err := w.ready(false); err != nil {
		return err
	}
	if err := w.rules.Finish(); err != nil {
		return err
	}
	w.add(record{number: recordEnd, message: &storedEnd{uint64(w.rounds)}})
	err := w.seal()
	w.ended = err == nil
	return err
}

// announce queues the schedule of a round, or the end after that many.
func (w *Writer) announce(round int) {
	announced := next(w.local, round, w.version)
	if !announced.end && (announced.schedule.Round != round || round >= w.local.MaxRounds()) {
		w.failure = fmt.Errorf("%s schedules round %d where round %d belongs, of at most %d",
			w.header.Protocol, announced.schedule.Round, round, w.local.MaxRounds())
		return
	}
	w.add(announced.record())
}

// add queues a record. A failure shows at the next seal.
func (w *Writer) add(r record) {
	stored, err := r.encode()
	if err == nil && len(stored) > maxRecord {
		err = fmt.Errorf("a record of %d bytes is above the limit of %d", len(stored), maxRecord)
	}
	if err != nil {
		w.failure = err
		return
	}
	w.tree.append(stored)
	w.unwritten = appendFrame(w.unwritten, stored)
}

// seal makes the queued records durable, and then a checkpoint over them. The second sync matters as
// much as the first: a checkpoint that a host has seen, and a crash then loses, would be a fork.
func (w *Writer) seal() error {
	written := w.flush()
	if w.failure != nil {
		return w.failure
	}
	c := Checkpoint{Run: w.checkpoint.Run, Size: w.tree.size, Root: w.tree.root()}
	var signed []byte
	signed, w.failure = note.Sign(&note.Note{Text: c.text()}, w.signer)
	w.add(noteRecord(signed))
	if written += w.flush(); w.failure != nil {
		return w.failure
	}
	c.Note = string(signed)
	w.checkpoint, w.offset = c, w.offset+written
	return nil
}

func (w *Writer) flush() (written int64) {
	if w.failure != nil {
		return 0
	}
	n, err := w.destination.Write(w.unwritten)
	if file, ok := w.destination.(interface{ Sync() error }); ok && err == nil {
		err = file.Sync()
	}
	w.unwritten, w.failure = w.unwritten[:0], err
	return int64(n)
}
