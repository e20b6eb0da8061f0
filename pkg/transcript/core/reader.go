package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"

	"github.com/billboard/billboard/pkg/protocol"
)

// Options tie a transcript to what its reader already knows. With none, a valid transcript shows
// only that it is consistent with the keys in its own header.
type Options struct {
	// CuratorKey, if set, must be the header's.
	CuratorKey ed25519.PublicKey
	// Checkpoint, if set, must be one of the transcript's.
	Checkpoint *Checkpoint
	// OnlySignaturesOf, if set, skips the signatures on the answers of hosts with other keys.
	// It is for a node, whose privacy does not depend on who wrote the others' releases.
	// It does depend on who wrote their keys, so in a round that is [protocol.Traits.Signed] all are checked.
	OnlySignaturesOf ed25519.PublicKey
	// Protocols are those that the reader knows besides billboard's own.
	Protocols []protocol.Definition
	// AllowUnknown reads a transcript of any other protocol too, checking all but its rules.
	AllowUnknown bool
	// AllowLight reads a light copy too. It has every release, but only the curator's word for who made them.
	AllowLight bool
}

// Reader checks a transcript as it reads. After an error it stays at the last good checkpoint.
// It never waits for bytes beyond the round asked for, so its source may be a live stream.
type Reader struct {
	*log
	options Options
	frames  *frames
	pending frontier // the tree over every record read
	at      Error    // locates the record being read
	stored  []byte   // that record's bytes
	decoded record
	again   bool // the next read gives that record again
	failure error
}

// Verify reads a whole transcript. If it fails after the header, it returns the reader as well.
func Verify(source io.Reader, options Options) (*Reader, error) {
	r, err := NewReader(source, options)
	for err == nil {
		_, err = r.Next()
	}
	if errors.Is(err, io.EOF) {
		return r, nil
	}
	return r, err
}

// NewReader reads the header and roster, up to the first checkpoint.
// Its errors, and those of Next, are of type *[Error].
func NewReader(source io.Reader, options Options) (*Reader, error) {
	r := &Reader{options: options, at: Error{Round: -1}}
	var err error
	if r.frames, err = newFrames(source, options.AllowLight); err == nil {
		err = r.readOpening()
	}
	if err != nil {
		return nil, r.fail(err)
	}
	return r, nil
}

// Next returns the next round. After the last it returns io.EOF, if the source ends there too.
func (r *Reader) Next() (round *Round, err error) {
	for round == nil && err == nil {
		round, err = r.NextCheckpoint()
	}
	return round, err
}

// NextCheckpoint is Next, but it also stops at each checkpoint within a round in turns, for which it returns
// no round. The rules have then been shown every answer that the checkpoint covers.
func (r *Reader) NextCheckpoint() (round *Round, err error) {
	if r.failure != nil {
		return nil, r.failure
	}
	r.at.Round = r.rounds
	switch {
	case r.ended:
	case r.traits.InTurns:
		round, err = r.readTurn()
	case r.local != nil:
		round, err = r.readRound()
	default:
		round, err = r.readPosting()
	}
	if round == nil && err == nil && r.ended {
		r.at.Record, r.at.Offset = r.tree.size, r.offset
		if err = r.frames.atEnd(); errors.Is(err, io.EOF) {
			return nil, io.EOF
		}
	}
	if err != nil {
		return nil, r.fail(err)
	}
	return round, nil
}

func (r *Reader) fail(err error) error {
	located := r.at
	located.Err = err
	r.failure = &located
	return r.failure
}

// readStored reads the next record into r.stored, first adding the one before it to the tree.
func (r *Reader) readStored() (err error) {
	r.hashStored()
	r.at.Record, r.at.Offset = r.pending.size, r.frames.offset
	r.stored, err = r.frames.next()
	return err
}

func (r *Reader) read() (_ record, err error) {
	if r.again {
		r.again = false
		return r.decoded, nil
	}
	if err := r.readStored(); err != nil {
		return record{}, err
	}
	r.decoded, err = decodeRecord(r.stored)
	return r.decoded, err
}

func (r *Reader) unread() { r.again = true }

func (r *Reader) hashStored() {
	if r.stored != nil {
		r.pending.append(r.stored)
		r.stored = nil
	}
}

// readPosting reads a round of a trusted curator's mechanism, or else the end, for which it returns no round.
func (r *Reader) readPosting() (*Round, error) {
	got, err := r.read()
	if err != nil {
		return nil, err
	}
	posting, ok := got.message.(*storedPosting)
	if !ok {
		return nil, r.readCuratedEnd(got)
	}
	if posting.schedule != nil && posting.schedule.traits != 0 {
		return nil, errUnknownField
	}
	round, postingAt := &Round{}, r.at
	round.Schedule = decodeSchedule(posting.schedule)
	if round.Releases, err = r.packing.decodeUnsigned(posting.releases); err != nil {
		return nil, err
	}
	if round.Checkpoint, err = r.readCheckpoint(false); err != nil {
		return nil, err
	}
	if err := r.acceptPosting(round.Round); err != nil {
		r.at = postingAt
		return nil, err
	}
	r.advanceTo(round.Checkpoint)
	return round, nil
}

func (r *Reader) readCuratedEnd(got record) error {
	if err := expectEnd(got, r.rounds); err != nil {
		return err
	}
	if err := r.rules.Finish(); err != nil {
		return err
	}
	checkpoint, err := r.readCheckpoint(true)
	if err == nil {
		r.advanceTo(checkpoint)
		r.ended = true
	}
	return err
}

func (r *Reader) readCheckpoint(last bool) (Checkpoint, error) {
	got, err := r.read()
	if err != nil {
		return Checkpoint{}, err
	}
	signed := got.bytes
	if !bytes.Equal(noteRecord(signed).encoded(), r.stored) {
		return Checkpoint{}, errors.New("expected a checkpoint")
	}
	text, err := checkNote(signed, r.verifier)
	if err != nil {
		return Checkpoint{}, err
	}
	c := Checkpoint{Run: r.checkpoint.Run, Size: r.pending.size, Root: r.pending.root(), Note: string(signed)}
	if text != c.text() {
		return Checkpoint{}, fmt.Errorf("the curator signed another history: one of records %d to %d has been changed",
			r.tree.size, c.Size-1)
	}
	return c, r.checkPin(c, last)
}

// checkPin compares the pinned checkpoint with the first one that reaches its size.
func (r *Reader) checkPin(c Checkpoint, last bool) error {
	switch pin := r.options.Checkpoint; {
	case pin == nil:
	case pin.Run != c.Run:
		return fmt.Errorf("this is run %v, but the saved checkpoint is of run %v", c.Run, pin.Run)
	case r.checkpoint.Size >= pin.Size:
	case c.Size >= pin.Size && pin.text() != c.text(), c.Size < pin.Size && last:
		return fmt.Errorf("the history has forked: it does not extend the saved checkpoint of %d records", pin.Size)
	}
	return nil
}

func (r *Reader) advanceTo(checkpoint Checkpoint) {
	r.hashStored()
	r.checkpoint, r.tree, r.offset = checkpoint, r.pending.clone(), r.frames.offset
}

func noteRecord(signed []byte) record { return record{number: recordCheckpoint, bytes: signed} }
