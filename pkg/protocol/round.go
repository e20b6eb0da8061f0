package protocol

import (
	"fmt"
	"iter"
	"math"
)

// NoVertex stands in where a schedule or a release concerns no single vertex.
const NoVertex uint32 = math.MaxUint32

// Kind says what a release announces. The numbers are stored in transcripts.
type Kind uint8

// Rank to Cap belong to a trusted curator's mechanisms, and the rest to the local protocols. A host
// releases its words, from Key on, under its first vertex.
const (
	Flag       Kind = 1  // the vertex's monitor fired, and it stops
	Index      Kind = 2  // the vertex takes its candidates of level R or more
	Dropped    Kind = 3  // the vertex's host missed the round, and it stops
	Rank       Kind = 4  // the vertex is number R in a published order
	Closed     Kind = 5  // the item takes no more bidders
	Price      Kind = 6  // the item's price is now R
	Evict      Kind = 7  // the item evicts its bids older than stamp R
	Estimate   Kind = 8  // R is a noisy size
	Arboricity Kind = 9  // R is a noisy bound on the arboricity
	Cap        Kind = 10 // R is the cap
	Key        Kind = 11 // R is the next 8 bytes, big-endian, of the host's public key
	Tag        Kind = 12 // R is a tag that confirms a match, or filler
	Block      Kind = 13 // R is half of an encrypted listing, or of filler
	Pick       Kind = 14 // R is a tag that picks a neighbour, or filler
)

var kindNames = [...]string{
	Flag: "flag", Index: "index", Dropped: "dropped", Rank: "rank", Closed: "closed",
	Price: "price", Evict: "evict", Estimate: "estimate", Arboricity: "arboricity", Cap: "cap", Key: "key", Tag: "tag",
	Block: "block", Pick: "pick",
}

func (k Kind) String() string {
	if k == 0 || int(k) >= len(kindNames) {
		return fmt.Sprintf("kind %d", uint8(k))
	}
	return kindNames[k]
}

// Release is one public, randomized output.
type Release struct {
	Vertex uint32
	Kind   Kind
	// R is the value released. For a flag or a drop it is the round's level in rising, and otherwise 0.
	R int64
}

// IsWords reports whether releases of this kind speak for a whole host, and come several together as 8-byte words.
func (k Kind) IsWords() bool { return k >= Key && k <= Pick }

// width is how many words make one item of this kind.
func (k Kind) width() int {
	if k == Block {
		return 2
	}
	return 1
}

// groups yields each release by itself, except that a host's words stay together.
func groups(releases []Release) iter.Seq[[]Release] {
	return func(yield func([]Release) bool) {
		for len(releases) > 0 {
			first, size := releases[0], 1
			for first.Kind.IsWords() && size < len(releases) && releases[size].Vertex == first.Vertex && releases[size].Kind == first.Kind {
				size++
			}
			if !yield(releases[:size]) {
				return
			}
			releases = releases[size:]
		}
	}
}

// Phase says what a round is for.
type Phase string

// The phases of the local protocols.
const (
	Offers    Phase = "offers"    // rising and sealed: count the offers that arrive, then flag or go on
	Flags     Phase = "flags"     // count matches, then flag or go on
	Turn      Phase = "index"     // sequential: one proposer releases an index
	Proposers Phase = "proposers" // parallel: every proposer releases an index
	Receivers Phase = "receivers" // parallel: every receiver releases an index
	Keys      Phase = "keys"      // with secret coins: every host releases a key
	Confirm   Phase = "confirm"   // sealed: every host releases its tags
)

// Schedule announces a round.
type Schedule struct {
	Round int // counted from 0
	Phase Phase
	// Step is the mechanism's own clock: a level, turn, iteration, position, pass or slot.
	Step int64
	// Vertex is whose turn it is, or NoVertex.
	Vertex uint32
}

// Describe puts the schedule in words.
func (s Schedule) Describe() string {
	words := fmt.Sprintf("round %d, %.20q at step %d", s.Round, s.Phase, s.Step)
	if s.Vertex != NoVertex {
		words += fmt.Sprintf(" of vertex %d", s.Vertex)
	}
	return words
}

// Round is a schedule and everything released under it.
type Round struct {
	Schedule
	Releases []Release
}

// Rules checks a billboard round by round, from public data alone.
// [Board] holds the rules of the local protocols.
type Rules interface {
	// Accept takes the next round, or says which rule it breaks.
	Accept(Round) error
	// Finish says why the billboard cannot end here, if it cannot.
	Finish() error
	Promise() Promise
}

// Promise says in plain words what a mechanism guarantees, given honest noise.
type Promise struct {
	// Private is false for a mechanism that is known to leak.
	Private     bool
	Protected   string
	Unprotected string
	Utility     string
}
