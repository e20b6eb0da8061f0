package protocol

import (
	"math"

	graph "github.com/billboard/billboard/pkg/graph/core"
)

// Outcome is what became of one chance to match an edge.
type Outcome uint8

// The outcomes. "By" is [Fate.By].
const (
	Pending     Outcome = iota // its round has not been played
	Matched                    // the edge is in the matching, for good
	Stopped                    // never offered: By had stopped
	Passed                     // never offered: the level is below the index of the proposer, By
	SameRole                   // never offered: both ends were proposers, or both receivers
	Lost                       // offered, but By stopped in that round, released an index above the level, or did not pick it
	Excluded                   // never offered: By has a cap of 0 or, if there is no By, both ends are on one side
	Never                      // its secret coin is above the ladder, so it never arrives
	Claimed                    // sealed: both ends outlasted its round, and the round that confirms it is still to come
	Unconfirmed                // sealed: both ends outlasted its round, but By's tag is not in the transcript
	Unlisted                   // never offered: discovery showed that By does not list the other end
	Missed                     // By's host has no post on record for that round
)

// Fate explains one chance to match an edge. With public coins it reveals nothing by itself, since any
// pair has one, but asking about a pair in public reveals that it is an edge. In sealed it gives the coin away.
type Fate struct {
	Outcome Outcome
	// Round is when the chance came, or will come.
	Round int
	// Level is the pair's level under the coin that counted last, or −1 if none did, as in sealed.
	Level int
	// By is the end that the outcome turned on, or NoVertex.
	By uint32
}

// final reports whether later chances, if there are any, can change nothing yet.
func (f Fate) final() bool {
	return f.Outcome == Pending || f.Outcome == Matched || f.Outcome == Stopped
}

// excludes reports whether the plan itself rules a pair out.
func (p *Plan) excludes(u, v uint32) (by uint32, excluded bool) {
	switch {
	case p.Caps != nil && p.Caps.of[u] == 0:
		return u, true
	case p.Caps != nil && p.Caps.of[v] == 0:
		return v, true
	}
	return NoVertex, p.sameSide(u, v)
}

// Explain is [Decoder.Explain] for an edge with no weight. Like Decode and Matches, with secret coins it finds
// nothing unless the board came from [Run]; use [NewDecoder], with a host's secret.
func (b *Board) Explain(u, v uint32) []Fate { return b.decoder.Explain(u, v, math.NaN()) }

// Decode is [Decoder.Decode] for a list with no weights. Both ends of an edge reach the same answer.
func (b *Board) Decode(v uint32, neighbours []uint32) []uint32 {
	return b.decoder.Decode(v, neighbours, nil)
}

// Matches is [Decoder.Matches].
func (b *Board) Matches(g *graph.Graph) []graph.Edge { return b.decoder.Matches(g) }
