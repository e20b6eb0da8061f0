package central

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
)

// The mechanisms, as a [protocol.Spec] names them.
const (
	Marking    = "marking"
	Cover      = "cover"
	Allocation = "allocation"
)

// Mechanisms lists the names that [Open] knows.
func Mechanisms() []string { return []string{Marking, Cover, Allocation} }

// The purposes of this package's public coins.
const (
	purposePriority    = 16
	purposeCoverOrder  = 17
	purposeBidderOrder = 18
	purposeTieBreak    = 19
)

// The phases of this package's rounds.
const (
	phaseBounds   protocol.Phase = "bounds"
	phaseOrder    protocol.Phase = "order"
	phasePosition protocol.Phase = "position"
	phasePass     protocol.Phase = "pass"
)

// maxReleases is the most that one round holds. A longer posting goes on in the next round.
const maxReleases = 1 << 16

// Board is a billboard: a [*MarkingBoard], a [*CoverBoard] or an [*AllocationBoard].
// It holds public data only. After Accept has refused a round, discard the board.
type Board interface {
	protocol.Rules
	// Spec returns what is public before the first round.
	Spec() protocol.Spec
	// Rounds returns the rounds so far, which must not be changed.
	Rounds() []protocol.Round
}

// Open returns the empty board of a stored run, after working out its thresholds afresh.
// The board's memory grows with spec.Vertices and the rounds it accepts, and with no setting.
func Open(spec protocol.Spec) (Board, error) {
	var board Board
	var err error
	stored := setting.NewReader(spec.Settings)
	switch spec.Protocol {
	case Marking:
		board, err = openMarking(spec, stored)
	case Cover:
		board, err = openCover(spec, stored)
	case Allocation:
		board, err = openAllocation(spec, stored)
	default:
		err = fmt.Errorf("unknown mechanism %.40q; choose one of %v", spec.Protocol, Mechanisms())
	}
	if stored.Err() != nil {
		return nil, stored.Err()
	}
	if err == nil {
		err = spec.Settings.Expect(board.Spec().Settings)
	}
	if err == nil && !slices.Equal(spec.Caps, board.Spec().Caps) {
		err = fmt.Errorf("%s cannot have these caps: only an allocation has any, of 1 for each bidder and then supplies that differ", spec.Protocol)
	}
	if err != nil {
		return nil, err
	}
	return board, nil
}

// record is what every board keeps.
type record struct {
	spec   protocol.Spec
	coins  *protocol.Coins
	rounds []protocol.Round
}

func newRecord(name string, n int, seed protocol.Seed, settings protocol.Settings) record {
	return record{spec: protocol.Spec{Protocol: name, Vertices: n, Seed: seed, Settings: settings}, coins: protocol.NewCoins(seed)}
}

// Spec returns what is public before the first round.
func (r *record) Spec() protocol.Spec { return r.spec }

// Rounds returns the rounds so far, which must not be changed.
func (r *record) Rounds() []protocol.Round { return r.rounds }

func (r *record) schedule(phase protocol.Phase, step int64) protocol.Schedule {
	return protocol.Schedule{Round: len(r.rounds), Phase: phase, Step: step, Vertex: protocol.NoVertex}
}

// expect checks that a round is the next, with this phase and step, and of a size that post writes.
func (r *record) expect(round protocol.Round, phase protocol.Phase, step int64) error {
	if want := r.schedule(phase, step); round.Schedule != want {
		return fmt.Errorf("the schedule is %s, but should be %s", round.Describe(), want.Describe())
	}
	if len(round.Releases) == 0 || len(round.Releases) > maxReleases {
		return fmt.Errorf("the round has %d releases; it needs from 1 to %d", len(round.Releases), maxReleases)
	}
	return nil
}

func (r *record) keep(round protocol.Round) {
	round.Releases = slices.Clone(round.Releases)
	r.rounds = append(r.rounds, round)
}

// post publishes one step's releases, if it has any. A run obeys the rules that a reader applies.
func (r *record) post(rules protocol.Rules, phase protocol.Phase, step int64, releases []protocol.Release) error {
	for part := range slices.Chunk(releases, maxReleases) {
		if err := rules.Accept(protocol.Round{Schedule: r.schedule(phase, step), Releases: part}); err != nil {
			return err
		}
	}
	return nil
}

var errComplete = errors.New("the billboard is already complete")

func checkVertices(n int) error {
	return setting.CheckRange("the number of vertices", int64(n), 2, graph.MaxVertices)
}

// announcement is a release that concerns no vertex.
func announcement(kind protocol.Kind, value int64) protocol.Release {
	return protocol.Release{Vertex: protocol.NoVertex, Kind: kind, R: value}
}

// announcements reads a round's announcements in turn, and remembers the first that is out of place.
type announcements struct {
	unread []protocol.Release
	err    error
}

// next returns a value from least to most, even after a fault.
func (a *announcements) next(kind protocol.Kind, least, most int64) int64 {
	if a.err != nil {
		return least
	}
	if len(a.unread) == 0 || a.unread[0] != announcement(kind, a.unread[0].R) {
		a.err = fmt.Errorf("expected a release of kind %v, for no vertex", kind)
		return least
	}
	value := a.unread[0].R
	if a.unread = a.unread[1:]; value < least || value > most {
		a.err = fmt.Errorf("the %v is %d; it must be from %d to %d", kind, value, least, most)
		return least
	}
	return value
}

func (a *announcements) end() error {
	if a.err == nil && len(a.unread) > 0 {
		return fmt.Errorf("a release of kind %v does not belong in this round", a.unread[0].Kind)
	}
	return a.err
}
