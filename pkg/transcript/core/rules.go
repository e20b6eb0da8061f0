package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// ErrUnknownProtocol is wrapped by the error for a protocol whose rules were not given.
var ErrUnknownProtocol = errors.New("unknown to this build")

// define finds a mechanism. Billboard's own local protocols come first, so that nothing can stand in for them.
func define(name string, given []protocol.Definition) (protocol.Definition, error) {
	for _, definition := range slices.Concat(protocol.Definitions(), given) {
		if definition.Name == name {
			return definition, nil
		}
	}
	return protocol.Definition{}, fmt.Errorf("the protocol %.40q is %w; use a newer billboard, "+
		"or a program that has it built in", name, ErrUnknownProtocol)
}

// unchecked stands in for the rules of an unknown protocol, and takes every round.
type unchecked struct{}

func (unchecked) Accept(protocol.Round) error { return nil }
func (unchecked) Finish() error               { return nil }

func (unchecked) Promise() protocol.Promise {
	const unknown = "Unknown: this build does not have the protocol's rules."
	return protocol.Promise{Private: true, Protected: unknown, Unprotected: unknown, Utility: unknown}
}

// uncheckedLocal also takes the transcript's word for each schedule.
type uncheckedLocal struct {
	unchecked
	announcement
	stated bool
}

func (u *uncheckedLocal) Schedule() protocol.Schedule                  { return u.schedule }
func (u *uncheckedLocal) Done() bool                                   { return u.end }
func (*uncheckedLocal) MaxRounds() int                                 { return math.MaxInt32 }
func (*uncheckedLocal) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*uncheckedLocal) Drop([]uint32) []protocol.Release               { return nil }

// Traits are as announced. Before version 3 none are, and they follow from the phase.
func (u *uncheckedLocal) Traits(int) protocol.Traits {
	if u.stated {
		return decodeTraits(u.traits)
	}
	return protocol.TraitsOf(struct{ protocol.Local }{u})
}

func (*uncheckedLocal) MaxAnswerSize([]uint32) int64 { return maxAnswer }

func (*uncheckedLocal) Join(protocol.Lists, randomizer.Streams) (protocol.Player, error) {
	return nil, fmt.Errorf("the protocol is %w, so no host can take part", ErrUnknownProtocol)
}
