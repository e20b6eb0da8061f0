package protocol

import (
	"errors"
	"iter"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

// A Board has each optional interface that its protocols need.
var _ interface {
	Local
	Traited
	Turns
	Loaded
	Sized
	Preparer
	Matcher
	Narrator
	Worded
} = (*Board)(nil)

// ErrNoSecret is the error for decoding, without its secret, the matches of a host that released a key.
var ErrNoSecret = errors.New("the coins of this run are secret, so decoding needs the host's secret")

// Traits returns those of a round.
func (b *Board) Traits(round int) Traits { return b.public.traits(round) }

// Load returns what a round asks of the host with these vertices.
func (b *Board) Load(round int, own []uint32) Load {
	if len(own) == 0 {
		return Load{}
	}
	return b.public.load(round, own)
}

// Prepare works out the rates or tables that these vertices need.
func (b *Board) Prepare(own []uint32) error { return b.plan.Prepare(own) }

// Owes reports whether the open round has any use for an answer from the host with these vertices.
func (b *Board) Owes(own []uint32) bool {
	if b.Done() || len(own) == 0 {
		return false
	}
	_, words := b.public.wordsOwed(own[0])
	return words > 0 || !b.Traits(b.open.Round).Missable
}

// Post shows a host's checked answer to those who step later, if the open round is played in turns.
func (b *Board) Post(_ []uint32, releases []Release) {
	if turns, ok := b.public.(interface{ post([]Release) }); ok && !b.Done() && b.Traits(b.open.Round).InTurns {
		turns.post(releases)
	}
}

// Cap returns the most matches that v may have.
func (b *Board) Cap(v uint32) int64 { return b.plan.Cap(v) }

// Weighted reports whether the lists of the host with these vertices need weights. An open host has no lists.
func (b *Board) Weighted(own []uint32) bool {
	return !b.plan.Weights.IsZero() && (len(own) == 0 || !b.termsOf(own[0]).Open)
}

// termsOf returns those of v's host.
func (b *Board) termsOf(v uint32) HostTerms {
	if len(b.terms) == 0 {
		return HostTerms{}
	}
	return b.terms[b.public.parties().index(v)]
}

// Confirms reports whether a match needs a tag from the hosts of both its ends.
func (b *Board) Confirms() bool { return b.plan.Tags() > 0 }

// MatchesOf yields the matches of a host's vertices after the rounds so far, ascending.
func (b *Board) MatchesOf(own Lists, secret *randomizer.Secret) (iter.Seq[Match], error) {
	var secrets []randomizer.Secret
	if len(own.Vertices) > 0 {
		if _, released := b.HostKey(own.Vertices[0]); released && secret == nil {
			return nil, ErrNoSecret
		} else if released {
			secrets = append(secrets, *secret)
		}
	}
	decoder, err := NewDecoder(b, secrets...)
	if err != nil {
		return nil, err
	}
	if len(secrets) > 0 && !decoder.Knows(own.Vertices[0]) {
		return nil, ErrForeignSecret
	}
	return func(yield func(Match) bool) {
		m, l := decoder.newMarker(), lists{own, b.plan}
		for _, v := range own.Vertices {
			others, weights := m.decode(v, l.given(v), l.weightsOf(v))
			for i, u := range others {
				weight := math.NaN()
				if weights != nil {
					weight = weights[i]
				}
				if m.marks[i] && !yield(Match{v, u, weight}) {
					return
				}
			}
		}
	}, nil
}

// Rehearse says, before any host joins, that one process holds them all and that nobody will read the rounds. The board
// may then leave out words that only another process would need. It finds the same matches, if no host drops out
// and both ends list each edge.
func (b *Board) Rehearse() {
	if lighter, ok := b.public.(interface{ rehearse() }); ok && b.open.Round == 0 {
		lighter.rehearse()
	}
}
