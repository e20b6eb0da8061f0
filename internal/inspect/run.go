package inspect

import (
	"errors"
	"fmt"
	"io"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Run is the sound part of a transcript, indexed by round and by vertex. It is not safe for concurrent use.
type Run struct {
	reader *transcript.Reader // nil until the header has been read
	// fault is why reading stopped, or nil at the end of a valid transcript.
	fault     error
	following bool
	behind    bool // a follower has yet to reach the end of the file for the first time
	idle      bool // the followed file is unfinished, and has not been written lately

	*subject
	index
	attendance
	outline outline
	private *privateSide
}

// Read verifies and indexes a transcript. Damage is not an error here: see [Run.Fault].
// The error is that of edges, which may be nil. The protocols are those known besides billboard's own.
func Read(source io.Reader, edges *Edges, protocols ...protocol.Definition) (*Run, error) {
	run := newRun()
	return run, run.read(source, edges, protocols)
}

func newRun() *Run { return &Run{fault: transcript.ErrIncomplete} }

func (r *Run) read(source io.Reader, edges *Edges, protocols []protocol.Definition) error {
	reader, err := transcript.NewReader(source, AnyTranscript(protocols...))
	if err != nil {
		r.fault = err
		return nil //nolint:nilerr // kept as the run's fault
	}
	r.reader, r.subject, r.index = reader, subjectOf(reader), newIndex(reader.Header().Vertices)
	r.missable = map[int][]Answer{}
	r.outline = outlineOf(r.subject, reader.Rules())
	if edges != nil {
		if r.private, err = edges.open(r.subject, reader); err != nil {
			return err
		}
	}
	for round := r.next(); round != nil; round = r.next() {
		if r.private == nil {
			continue
		}
		if err := r.private.learn(round); err != nil {
			r.private = nil
			return err
		}
	}
	// A round is played before the schedule after it is checked. If that fails, the rules are ahead of what is shown.
	if r.private != nil && r.fault != nil && r.private.played() != len(r.rounds) {
		r.private = nil
	}
	return nil
}

// next indexes a round and returns it, or else notes why there is none.
func (r *Run) next() *transcript.Round {
	// A follower shows this fault while the reader waits for more.
	r.fault = &transcript.Error{
		Record: r.reader.Checkpoint().Size + 1, Offset: r.reader.Offset(), Round: len(r.rounds), Err: transcript.ErrIncomplete,
	}
	r.expect(r.reader)
	round, err := r.reader.Next()
	switch {
	case errors.Is(err, io.EOF):
		r.fault = nil
	case err != nil:
		r.fault = err
	default:
		r.add(r.subject, r.reader, round, r.traits.Pinned)
		r.note(r.header, round)
	}
	return round
}

// Fault returns why the transcript is damaged or incomplete, or nil if it is valid.
func (r *Run) Fault() error { return r.fault }

// Opened reports whether the header was sound, so that there is something to show.
func (r *Run) Opened() bool { return r.reader != nil }

// Reader returns the reader of an opened run. Do not advance it.
func (r *Run) Reader() *transcript.Reader { return r.reader }

// ID names the run, or is empty before its header has been read.
func (r *Run) ID() string {
	if !r.Opened() {
		return ""
	}
	return r.reader.Checkpoint().Run.String()
}

// Revision changes whenever anything that the run reports does.
func (r *Run) Revision() string {
	return fmt.Sprint(r.ID(), len(r.rounds), r.turnout(), r.fault, r.behind, r.idle)
}
