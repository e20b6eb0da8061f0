// Package decode works out a participant's own result from a transcript and its own lists.
package decode

import (
	"errors"
	"fmt"
	"io"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/transcript"
)

// Request is what one participant brings to a transcript.
type Request struct {
	// Lists names the file of its own lists, or is "-" for standard input.
	Lists   string
	Reading graph.Options
	// Vertex, if set, is the label of the only vertex to decode.
	Vertex string
	// Partial accepts a transcript that stops early.
	Partial bool
	// Secrets are needed for sealed, and for nothing else.
	Secrets Secrets

	// Marks names the file of the neighbours' marks. PrintMarks asks for one's own marks in place of matches.
	Marks      string
	PrintMarks bool
	// Degrees names the file that a node-private cover needs.
	Degrees string

	// AsOf is the slot of a stream after which to decode, or nil for the last.
	AsOf *int64
	// WholeStream says that Lists is the stream itself.
	WholeStream bool

	// Notes takes warnings, and remarks on how the files were read.
	Notes io.Writer
}

// job is a request with its verified transcript.
type job struct {
	Request
	reader *transcript.Reader
	// lastStep is the clock of the last round.
	lastStep int64
}

// Decode reads the rest of a transcript, and then the participant's files.
func Decode(reader *transcript.Reader, request Request) (*Result, error) {
	j := &job{Request: request, reader: reader}
	if !reader.RulesChecked() {
		return nil, fmt.Errorf("the protocol %.40q is unknown to this build; decode it with a program that has it built in", reader.Header().Protocol)
	}
	if err := j.Secrets.Suit(reader); err != nil {
		return nil, err
	}
	if err := j.readRounds(); err != nil {
		return nil, err
	}
	switch board := reader.Rules().(type) {
	case *continual.Board:
		return j.stream(board)
	case *central.MarkingBoard:
		return j.marking(board)
	case *central.CoverBoard:
		return j.cover(board)
	case *central.AllocationBoard:
		return j.allocation(board)
	}
	return j.local(reader.Board())
}

func (j *job) readRounds() error {
	for {
		round, err := j.reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, transcript.ErrIncomplete) && j.Partial:
			cli.Warn(j.Notes, "the transcript is incomplete; decoding its first %s", cli.Plural(j.reader.Rounds(), "round"))
			return nil
		case errors.Is(err, transcript.ErrIncomplete):
			return fmt.Errorf("%w; --partial decodes the rounds so far", err)
		case err != nil:
			return err
		}
		j.lastStep = round.Step
	}
}
