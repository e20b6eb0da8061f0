// Package decode works out a participant's own result from a transcript and its own lists.
package decode

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Request is what one participant brings to a transcript.
type Request struct {
	// Lists names the file of its own lists, or is "-" for standard input.
	Lists   string
	Reading graph.Options
	// Except names files of pairs that were left out of those lists for the run.
	Except []string
	// Vertex, if set, is the label of the only vertex to decode.
	Vertex string
	// Partial accepts a transcript that stops early.
	Partial bool
	// Secrets are needed where the coins are secret.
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
	keys   *Keyring // nil for a trusted curator's mechanism
	// lastStep is the clock of the last round.
	lastStep int64
}

// Decode reads the rest of a transcript, and then the participant's files.
func Decode(reader *transcript.Reader, request Request) (*Result, error) {
	j := &job{Request: request, reader: reader}
	if !reader.RulesChecked() {
		return nil, fmt.Errorf("the protocol %.40q is unknown to this build; decode it with a program that has it built in", reader.Header().Protocol)
	}
	decode, flags := j.method()
	if decode == nil {
		return nil, fmt.Errorf("%s has neither matches nor a report to decode; 'transcript export' prints its releases",
			reader.Header().Protocol)
	}
	if _, public := reader.Rules().(protocol.Reporter); !public && j.Lists == "" {
		if _, err := NoLists(reader.Header()); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(j.refuseOtherFlags(flags), j.Secrets.Suit(reader)); err != nil {
		return nil, err
	}
	if err := j.readRounds(); err != nil {
		return nil, err
	}
	return decode()
}

// method returns how to decode the run, and which of the flags that few mechanisms take apply to it.
// A trusted curator's mechanisms each need files of their own.
func (j *job) method() (decode func() (*Result, error), flags []string) {
	switch rules := j.reader.Rules().(type) {
	case protocol.Matcher:
		j.keys = NewKeyring(j.reader, j.Secrets)
		return j.matcher, []string{"except"}
	case protocol.Reporter:
		return func() (*Result, error) { return j.report(rules) }, nil
	case *continual.Board:
		return func() (*Result, error) { return j.stream(rules) }, []string{"as-of", "whole-stream"}
	case *central.MarkingBoard:
		return func() (*Result, error) { return j.marking(rules) }, []string{"marks", "print-marks", "except"}
	case *central.CoverBoard:
		return func() (*Result, error) { return j.cover(rules) }, []string{"degrees", "except"}
	case *central.AllocationBoard:
		return func() (*Result, error) { return j.allocation(rules) }, []string{"except"}
	}
	return nil, nil
}

// refuseOtherFlags keeps a flag from being ignored: matches printed in place of marks would be sent to others.
func (j *job) refuseOtherFlags(allowed []string) error {
	given := map[string]bool{
		"as-of": j.AsOf != nil, "whole-stream": j.WholeStream, "marks": j.Marks != "", "print-marks": j.PrintMarks,
		"degrees": j.Degrees != "", "except": j.Except != nil,
	}
	for _, flag := range slices.Sorted(maps.Keys(given)) {
		if given[flag] && !slices.Contains(allowed, flag) {
			return cli.Usagef("--%s does not apply to a transcript of %s; leave it out", flag, j.reader.Header().Protocol)
		}
	}
	return nil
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
		if j.keys != nil {
			j.keys.Note(round)
		}
	}
}
