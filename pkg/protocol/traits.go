package protocol

import (
	"iter"

	"github.com/billboard/billboard/pkg/randomizer"
)

// This file has the optional interfaces of a [Local]. Transcripts, nodes and tools ask for these,
// and never for a protocol's name.

// Traits are what a transcript and a node must know about one round.
type Traits struct {
	// Pinned says that hosts agree secrets in this round. A node then takes part only with hosts whose cards it has
	// pinned, checks every signature of the round, and keeps its [randomizer.Secret] until it has decoded.
	Pinned bool
	// Signed says that it matters who wrote each answer, so that every reader checks every signature.
	Signed bool
	// Mergeable says that a light copy may leave out the answers, and keep only their releases.
	Mergeable bool
	// Missable says that a host with no answer is not dropped, and may answer a later round.
	Missable bool
	// InTurns says that each answer is published as it comes, through [Turns.Post]. Such a round is also missable.
	InTurns bool
}

// Traited is a [Local] that states the traits of its rounds.
type Traited interface {
	// Traits must follow from the [Setup] alone, for every round below MaxRounds.
	Traits(round int) Traits
}

// TraitsOf returns the traits of the open round. Where a protocol states none, every signature
// is checked, and the phases [Keys] and [Confirm] mean what they do in billboard's own.
func TraitsOf(local Local) Traits {
	open := local.Schedule()
	if stated, ok := local.(Traited); ok {
		return stated.Traits(open.Round)
	}
	return Traits{Pinned: open.Phase == Keys, Signed: true, Mergeable: open.Phase != Keys && open.Phase != Confirm}
}

// NeedsPins reports, before round 0, whether any round is known to be [Traits.Pinned].
func NeedsPins(local Local) bool {
	stated, ok := local.(Traited)
	if !ok {
		return TraitsOf(local).Pinned
	}
	for round := range local.MaxRounds() {
		if stated.Traits(round).Pinned {
			return true
		}
	}
	return false
}

// Turns is a [Local] with rounds that are [Traits.Missable] or [Traits.InTurns].
//
// A host need not step in such a round. If it does, its answer is made for good, whether or not it is recorded:
// a replay must step in the same rounds, each after the same calls of Post.
type Turns interface {
	// Owes reports whether the open round has any use for an answer from the host with these vertices.
	Owes(own []uint32) bool
	// Post shows one host's checked answer to those who step later in the open round.
	// Accept is still given the whole round, with that answer in it.
	Post(own []uint32, releases []Release)
}

// Load is what a round asks of one host, beyond a little work for each vertex. A node sets its pace by it.
type Load struct {
	// Passes counts the times that the host goes over all its lists.
	Passes int
	// Agreements counts the hosts with which it agrees a key.
	Agreements int
	// Words counts the 8-byte words that it releases, at most, and Trials the blocks of other hosts that it decrypts.
	Words, Trials int64
}

// Loaded is a [Local] in which some rounds are much more work than others.
type Loaded interface {
	// Load must follow from the [Setup] alone.
	Load(round int, own []uint32) Load
}

// Sized is a [Local] that bounds its answers. Any other may have 64 releases, and 4 more for each of the host's vertices.
type Sized interface {
	// MaxAnswerSize bounds the bytes that any answer of the host with these vertices takes in a transcript.
	MaxAnswerSize(own []uint32) int64
}

// Preparer is a [Local] with public work that is slow, or may fail.
type Preparer interface {
	// Prepare does that work for the host with these vertices. A node calls it before it accepts the run,
	// so that the work neither overruns a round nor fails after the charge.
	Prepare(own []uint32) error
}

// Matcher is a [Local] whose hosts end with matches. A node checks its caps against the cards, and writes its matches.
type Matcher interface {
	// Cap returns the most matches that v may have.
	Cap(v uint32) int64
	// Weighted reports whether the run needs the lists of the host with these vertices to have weights.
	Weighted(own []uint32) bool
	// Confirms reports whether a match needs a tag from the hosts of both its ends.
	Confirms() bool
	// MatchesOf yields the matches of a host's vertices after the rounds so far, ascending. The sequence may be read more than once.
	// The secret is nil if the host has kept none; the error is then [ErrNoSecret], if it is needed.
	MatchesOf(own Lists, secret *randomizer.Secret) (iter.Seq[Match], error)
}

// A Match is one edge of the matching, as the host of U knows it.
type Match struct {
	U, V uint32
	// Weight is NaN if the host knows none.
	Weight float64
}

// HostTerms are what a host's card says about discovery, the round in which hosts learn which listings are returned.
type HostTerms struct {
	// Open says that its vertices list whoever lists them, so that it needs no lists.
	Open bool
	// MaxList is the number of listings that it posts for each of its vertices, pooled, or 0 if it states none.
	MaxList int
}

// Discovers reports whether the host can take part in discovery.
func (t HostTerms) Discovers() bool { return t.Open || t.MaxList > 0 }
