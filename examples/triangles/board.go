package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The kinds of release, in the order of the definition's Kinds.
const (
	responses = protocol.FirstOwnKind + iota // a bit for each earlier vertex
	count                                    // a noisy count of triangles, in units
)

const (
	// unit is what one triangle counts as, so that a fraction of one is a whole number too.
	unit = 1 << 16
	// mostDegree keeps the noise within what can be drawn, at any ε.
	mostDegree = 10_000
)

var phases = []protocol.Phase{"respond", "count"}

// A board is the public state of a run.
type board struct {
	epsilon   randomizer.Rate
	maxDegree int
	lie       int64 // see lieAt
	round     int
	// responded has each vertex's bits, and counts its count, for as many vertices as have given one.
	responded []protocol.Bits
	counts    []int64
}

func open(setup protocol.Setup) (protocol.Rules, error) {
	epsilon, err := setup.Settings.Epsilon()
	if err != nil {
		return nil, err
	}
	maxDegree, err := setup.Settings.Int("max_degree")
	if err != nil || maxDegree < 2 || maxDegree > mostDegree {
		return nil, fmt.Errorf("max_degree is %.20q; it must be a whole number from 2 to %d", setup.Settings.Get("max_degree"), mostDegree)
	}
	known := protocol.Settings{{Name: "epsilon", Value: epsilon.String()}, {Name: "max_degree", Value: fmt.Sprint(maxDegree)}}
	b := &board{epsilon: epsilon, maxDegree: int(maxDegree), responded: make([]protocol.Bits, setup.Vertices)}
	b.lie = lieAt(b.half())
	return b, setup.Settings.Expect(known)
}

func (b *board) Done() bool     { return b.round == len(phases) }
func (b *board) MaxRounds() int { return len(phases) }

func (b *board) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: b.round, Phase: phases[min(b.round, len(phases)-1)], Vertex: protocol.NoVertex}
}

// owed returns the kind and the number of a vertex's releases in a round.
func owed(v uint32, round int) (protocol.Kind, int) {
	if round == 0 {
		return responses, (int(v) + 63) / 64
	}
	return count, 1
}

// CheckAnswer fixes an answer's shape. Any values could come from honest noise.
func (b *board) CheckAnswer(own []uint32, releases []protocol.Release) error {
	for _, v := range own {
		kind, number := owed(v, b.round)
		other := func(r protocol.Release) bool { return r.Vertex != v || r.Kind != kind }
		if len(releases) < number || slices.ContainsFunc(releases[:number], other) {
			return fmt.Errorf("vertex %d owes %d releases of %v", v, number, kind)
		}
		releases = releases[number:]
	}
	if len(releases) > 0 {
		return errors.New("it has more releases than its vertices owe")
	}
	return nil
}

// MaxAnswerSize is needed since round 0 has more than a few releases for each vertex.
func (b *board) MaxAnswerSize(own []uint32) int64 {
	size := int64(32)
	for _, v := range own {
		_, words := owed(v, 0)
		size += 17 + 8*int64(words)
	}
	return size
}

// Drop releases nothing: the missing counts show who was lost.
func (*board) Drop([]uint32) []protocol.Release { return nil }

func (b *board) Accept(round protocol.Round) error {
	if b.Done() || round.Schedule != b.Schedule() {
		return fmt.Errorf("%s is not the open round", round.Describe())
	}
	if b.round++; b.Done() {
		for _, release := range round.Releases {
			b.counts = append(b.counts, release.R)
		}
		return nil
	}
	for v := range b.responded {
		b.responded[v] = protocol.Payload(round.Releases, uint32(v), responses)
	}
	return nil
}

func (b *board) Finish() error {
	if !b.Done() {
		return errors.New("the counts are missing")
	}
	return nil
}

// lieAt returns, in units, the chance p that a response is false. It is the same on every platform.
func lieAt(epsilon randomizer.Rate) int64 {
	low, _ := epsilon.Decay(1)
	odds := float64(low) * 0x1p-64
	return int64(math.Round(unit * (odds / (1 + odds))))
}

// estimate is unbiased, but for the rounding of p, if no vertex has more than D earlier neighbours. A pair of
// neighbours adds 1 − 2p to a count on average if they are joined, and otherwise 0.
func (b *board) estimate() (triangles float64, known bool) {
	for _, count := range b.counts {
		triangles += float64(count)
	}
	signal := unit - 2*b.lie
	return triangles / float64(signal), len(b.counts) == len(b.responded) && signal > 0
}

// Report gives the estimate, unless a host was lost.
func (b *board) Report(v uint32) []protocol.Figure {
	if v != protocol.NoVertex {
		return nil
	}
	if estimate, known := b.estimate(); known {
		return []protocol.Figure{{Name: "triangles", Value: estimate}}
	}
	return nil
}

func (b *board) Promise() protocol.Promise {
	return protocol.Promise{
		Private:     true,
		Protected:   fmt.Sprintf("Each edge, at ε = %v.", b.epsilon),
		Unprotected: "The roster, and facts about many edges at once: a noisy copy of the whole graph is public.",
		Utility: fmt.Sprintf("The estimate is right on average, if no vertex has more than %d neighbours that come "+
			"before it on the roster, and otherwise too low.", b.maxDegree),
	}
}

func (b *board) Words() protocol.Words {
	return protocol.Words{
		About: "Each vertex publishes a noisy copy of its list. It then counts, with more noise, the pairs of its " +
			"neighbours that the copies join. The counts add up to an estimate of the number of triangles.",
		Settings: map[string]string{"max_degree": "the most earlier neighbours that a vertex uses"},
		Phases: map[protocol.Phase]protocol.PhaseWords{
			"respond": {Task: "responses", About: "Each vertex says of each earlier one whether it is a neighbour, and may lie."},
			"count":   {Task: "counts", About: "Each vertex releases a noisy count of the triangles in which it comes last."},
		},
		Kinds: map[protocol.Kind]protocol.KindWords{
			responses: {About: "a randomized bit for each earlier vertex", Says: "has given its responses"},
			count:     {About: "a noisy count, with 65,536 for each triangle", Says: "has released the count {value}"},
		},
	}
}
