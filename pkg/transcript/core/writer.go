package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"

	"golang.org/x/mod/sumdb/note"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// Writer is the curator's side of a transcript. A local run repeats [Writer.Offer] for each host and
// then [Writer.Commit]; a trusted curator repeats [Writer.Post] and then calls [Writer.End].
//
// If the destination has a method Sync() error, as a file does, records are synced before their
// checkpoint is signed, and the checkpoint before the call returns. After a failed write every call
// fails; read the file again and [Resume]. A Writer is not safe for concurrent use.
type Writer struct {
	*log
	destination io.Writer
	signer      signer
	offered     []*Entry // by host, for the open round
	waiting     int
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
	if err := l.checkTagsFit(); err != nil {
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
	header.Kinds = definition.Kinds
	if err := header.check(); err != nil {
		return nil, nil, err
	}
	opening = &Writer{log: &log{}, unwritten: []byte(magic)}
	for _, record := range header.records() {
		opening.add(record)
	}
	if opening.failure != nil {
		return nil, nil, opening.failure
	}
	l, err = newLog(header, RunID(opening.tree.root()), definition)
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
	return newWriter(r.log, destination, key), nil
}

func newWriter(l *log, destination io.Writer, key ed25519.PrivateKey) *Writer {
	w := &Writer{log: l, destination: destination, signer: signer{l.verifier, key}, offered: make([]*Entry, len(l.dropped))}
	w.openRound()
	return w
}

func (w *Writer) openRound() {
	clear(w.offered)
	w.waiting = w.live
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

// Offer checks a host's answer to the open round, and holds it for Commit.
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
	if err := w.checkAnswer(&entry, w.isForged(&entry)); err != nil {
		return err
	}
	if held := w.offered[host]; held == nil {
		w.offered[host] = &entry
		w.waiting--
	} else if !bytes.Equal(held.Answer.Releases, answer.Releases) {
		return fmt.Errorf("host %.40q, round %d: %w", w.header.Hosts[host].Name, w.rounds, ErrConflict)
	}
	return nil
}

// Waiting counts the hosts that have yet to answer the open round.
func (w *Writer) Waiting() int { return w.waiting }

// Commit closes the open round, dropping every host that has not answered, and opens the next or ends the run.
func (w *Writer) Commit() (*Round, error) {
	if err := w.ready(true); err != nil {
		return nil, err
	}
	if w.header.Merged {
		w.tree.startRecording()
	}
	entries := make([]Entry, 0, w.live)
	for host, offered := range w.offered {
		if w.dropped[host] {
			continue
		}
		if offered == nil {
			offered = new(w.dropEntry(host))
		}
		offered.Record = w.tree.size
		w.add(entryRecord(offered))
		entries = append(entries, *offered)
	}
	var skip *Skip
	if merged := mergedRecord(w.header, w.local.Schedule().Phase, entries); merged != nil {
		skip = newSkip(&w.tree, w.offset, w.offset+int64(len(w.unwritten)))
		w.add(merged)
	}
	w.tree.stopRecording()
	round, err := w.play(entries)
	if err != nil {
		w.failure = err
		return nil, err
	}
	w.announce(w.rounds + 1)
	if err := w.seal(); err != nil {
		return nil, err
	}
	w.close(round, skip)
	w.openRound()
	return round, nil
}

func entryRecord(entry *Entry) *pb.Record {
	if entry.Dropped {
		return &pb.Record{Body: &pb.Record_Drop{Drop: &pb.Drop{Host: uint32(entry.Host)}}}
	}
	answer := &pb.Answer{Host: uint32(entry.Host), Releases: entry.Answer.Releases, Signature: entry.Answer.Signature}
	return &pb.Record{Body: &pb.Record_Answer{Answer: answer}}
}

// Post appends a round of a trusted curator's mechanism.
func (w *Writer) Post(round protocol.Round) error {
	if err := w.ready(false); err != nil {
		return err
	}
	if err := w.acceptPosting(round); err != nil {
		return err
	}
	posting := &pb.Posting{Schedule: encodeSchedule(round.Schedule), Releases: encodeReleases(round.Releases)}
	w.add(&pb.Record{Body: &pb.Record_Posting{Posting: posting}})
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
	w.add(endRecord(w.rounds))
	err := w.seal()
	w.ended = err == nil
	return err
}

// announce queues the schedule of a round, or the end after that many.
func (w *Writer) announce(round int) {
	announced := next(w.local, round)
	if !announced.end && (announced.schedule.Round != round || round >= w.local.MaxRounds()) {
		w.failure = fmt.Errorf("%s schedules round %d where round %d belongs, of at most %d", w.header.Protocol, announced.schedule.Round, round, w.local.MaxRounds())
		return
	}
	w.add(announced.record())
}

func (a announcement) record() *pb.Record {
	if a.end {
		return endRecord(a.schedule.Round)
	}
	return &pb.Record{Body: &pb.Record_Schedule{Schedule: encodeSchedule(a.schedule)}}
}

func endRecord(rounds int) *pb.Record {
	return &pb.Record{Body: &pb.Record_End{End: &pb.End{Rounds: uint64(rounds)}}}
}

// add queues a record. A failure shows at the next seal.
func (w *Writer) add(record *pb.Record) {
	stored, err := proto.Marshal(record)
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
	w.add(checkpointRecord(signed))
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
