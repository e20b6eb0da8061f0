package protocol

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// NewOrderedBoard returns a board for sequential with the given order of turns in place of a
// shuffled one. The order must be public. The board's Spec does not record it.
func NewOrderedBoard(plan *Plan, seed Seed, order []uint32) (*Board, error) {
	if plan.Protocol != Sequential {
		return nil, fmt.Errorf("%s has no turns to order; use %s", plan.Protocol, Sequential)
	}
	if !slices.Equal(slices.Sorted(slices.Values(order)), everyVertex(plan.Vertices)) {
		return nil, fmt.Errorf("the order must list each of the %d vertices once", plan.Vertices)
	}
	return newBoard(plan, Setup{Spec: Spec{Seed: seed}}, func(b *Board) public { return newSequentialPublic(b, slices.Clone(order)) }), nil
}

// Arrivals runs sequential for a trusted curator that learns each list only at its vertex's turn.
type Arrivals struct{ taker turnTaker }

// NewArrivals starts on an unplayed board for sequential, which only the Arrivals may then advance.
func NewArrivals(board *Board, noise randomizer.Noise) (*Arrivals, error) {
	if board.plan.Protocol != Sequential || board.open.Round != 0 {
		return nil, fmt.Errorf("arrivals need an unplayed board for %s", Sequential)
	}
	return &Arrivals{newTurnTaker(board, everyVertex(board.plan.Vertices), noise)}, nil
}

// Turn takes the list of the vertex in the board's schedule, and plays and returns its two rounds.
// Neighbours whose turn has passed are ignored: an edge counts in the list of its earlier end.
func (a *Arrivals) Turn(neighbours []uint32) (flags, index Round, err error) {
	board := a.taker.board
	if board.Done() {
		return Round{}, Round{}, errDone
	}
	flags = Round{board.open, a.taker.monitors.flags(nil, 0)}
	if err := board.Accept(flags); err != nil {
		return Round{}, Round{}, err
	}
	index = Round{Schedule: board.open}
	if v := index.Vertex; board.Active(v) {
		neighbours = cleanList(v, neighbours, board.plan.Vertices)
		index.Releases = []Release{a.taker.propose(v, neighbours)}
		a.taker.credit(index.Releases[0], neighbours)
	}
	return flags, index, board.Accept(index)
}
