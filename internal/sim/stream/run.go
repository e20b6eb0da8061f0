package stream

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Config describes one run.
type Config struct {
	Plan       *continual.Plan
	Roster     *graph.Roster
	Randomness sim.Randomness
	// Transcript, if set, names the file that receives each round as it is released.
	Transcript string
	// Releases, if set, receives each release in words.
	Releases io.Writer
	// KeepHistory keeps every edge, for the optimum and for the arrivals file.
	KeepHistory bool
}

// Run is a stream in progress. Feed it with Replay or Follow, and then call Finish or Abandon.
type Run struct {
	Config
	curator *continual.Curator
	file    *os.File
	writer  *transcript.Writer
	rounds  int
	used    int64 // slots that the input filled
	history *History
	curve   curve
}

// Start prepares a run. The transcript's file is not touched until a first slot has been read.
func Start(config Config) (*Run, error) {
	curator, err := continual.NewCurator(config.Plan, config.Randomness.Coins, config.Randomness.Noise)
	run := &Run{Config: config, curator: curator, curve: curve{stride: 1}}
	if config.KeepHistory {
		run.history = &History{}
	}
	return run, err
}

// Matches lists the matched edges.
func (r *Run) Matches() []graph.Edge { return r.curator.Matches() }

// History returns the edges so far, or nil without KeepHistory.
func (r *Run) History() *History { return r.history }

func (r *Run) edge(slot Slot) error {
	rounds, err := r.curator.Edge(slot.U, slot.V)
	if err != nil {
		return atLine(slot.Line, err)
	}
	if r.history != nil {
		r.history.Add(slot.Edge, r.curator.Slot())
	}
	return r.publish(rounds)
}

func (r *Run) list(neighbours []uint32) error {
	rounds, err := r.curator.List(neighbours)
	if err != nil {
		return err
	}
	if slot := r.curator.Slot(); r.history != nil {
		for _, u := range neighbours {
			r.history.Add(graph.Edge{U: r.Plan.Order[slot-1], V: u}, slot)
		}
	}
	return r.publish(rounds)
}

func atLine(line int, err error) error {
	if errors.Is(err, continual.ErrFull) {
		err = fmt.Errorf("%w; their number is public and fixed beforehand, by --slots or for adjacency by the roster", err)
	}
	if err == nil || line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// publish ends a slot.
func (r *Run) publish(rounds []protocol.Round) error {
	if r.writer == nil && r.Transcript != "" {
		if err := r.openTranscript(); err != nil {
			return err
		}
	}
	for _, round := range rounds {
		if r.writer != nil {
			if err := r.writer.Post(round); err != nil {
				return fmt.Errorf("cannot write the transcript: %w", err)
			}
		}
		if r.Releases != nil {
			r.print(round)
		}
	}
	r.rounds += len(rounds)
	r.curve.see(r.curator.Slot(), r.curator.Size(), len(rounds) > 0 && r.Plan.Mechanism == continual.Lazy)
	return nil
}

// openTranscript writes in place, so that the file can be followed and survives an interruption.
// It hides the file's Sync: a stream is never resumed, so two syncs a round would buy nothing.
func (r *Run) openTranscript() (err error) {
	if r.file, err = os.OpenFile(r.Transcript, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, atomicfile.Public); err != nil {
		return err
	}
	board := r.curator.Board()
	r.writer, err = sim.StartCurated(struct{ io.Writer }{r.file}, board.Spec(), r.Roster, board.Promise(), r.Randomness)
	return err
}

func (r *Run) print(round protocol.Round) {
	say := func(format string, args ...any) {
		fmt.Fprintf(r.Releases, "slot %d: %s\n", round.Step, cli.Text(fmt.Sprintf(format, args...)))
	}
	switch first := round.Releases[0]; {
	case first.Kind == protocol.Rank:
		say("the order of arrival of %s vertices", cli.Count(len(round.Releases)))
	case r.Plan.Mechanism == continual.Lazy:
		say("estimate %d; a new solution, in which %s vertices stop", first.R, cli.Count(len(round.Releases)-1))
	case first.Kind == protocol.Estimate:
		say("estimate %d", first.R)
	case first.Kind == protocol.Index:
		say("%s takes index %d", r.Roster.Label(first.Vertex), first.R)
	default:
		for _, flag := range round.Releases {
			say("%s stops", r.Roster.Label(flag.Vertex))
		}
	}
}

// Finish plays the remaining slots as empty, so that the billboard does not show where the input
// ended, and ends the transcript.
func (r *Run) Finish() error {
	r.used = r.curator.Slot()
	r.curve.see(r.used, r.curator.Size(), true)
	for r.curator.Slot() < r.Plan.Slots {
		rounds, err := r.curator.Empty()
		if err == nil && (len(rounds) > 0 || r.curator.Slot() == r.Plan.Slots) {
			err = r.publish(rounds)
		}
		if err != nil {
			return r.Abandon(err)
		}
	}
	r.curve.see(r.Plan.Slots, r.curator.Size(), true)
	if r.writer == nil {
		return nil
	}
	return errors.Join(r.writer.End(), r.closeFile())
}

// Abandon stops after a failure, and adds to it what became of the transcript.
func (r *Run) Abandon(cause error) error {
	if r.file == nil {
		return cause
	}
	if err := r.closeFile(); err != nil || r.writer == nil {
		return errors.Join(cause, err)
	}
	return fmt.Errorf("%w\n%s is left unfinished, with what was released up to slot %d; 'transcript decode --partial' reads it",
		cause, r.Transcript, r.curator.Slot())
}

func (r *Run) closeFile() error {
	if IsFile(r.Transcript) {
		return errors.Join(r.file.Sync(), r.file.Close())
	}
	return r.file.Close()
}
