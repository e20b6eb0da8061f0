package protocol

import (
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Run plays a whole protocol on one host that holds every vertex, and returns the finished board.
// Its rounds may be published if the noise is secret, as from [randomizer.NewKey]. With secret coins the board
// also keeps the host's secret, so that it can decode.
func Run(g *graph.Graph, params Params, seed Seed, noise randomizer.Streams) (*Board, error) {
	plan, err := NewPlan(g.NumVertices(), params.On(g.Roster()))
	if err != nil {
		return nil, err
	}
	board := NewBoard(plan, seed)
	host, err := newHost(board, Lists{Vertices: everyVertex(plan.Vertices), Neighbours: g.Neighbours, Weights: g.Weights}, noise)
	for err == nil && !board.Done() {
		_, err = board.Play(host)
	}
	if err != nil {
		return nil, err
	}
	if keyring, hasSecret := noise.(randomizer.Keyring); hasSecret {
		board.decoder, err = newDecoder(board, []randomizer.Agreement{keyring.Agreement()})
	}
	return board, err
}

// Play runs the open round among hosts in this process, and returns it.
func (b *Board) Play(hosts ...*Host) (Round, error) {
	answers := make([][]Release, len(hosts))
	for i, host := range hosts {
		var err error
		if answers[i], err = host.Step(); err != nil {
			return Round{}, err
		}
	}
	round := Round{b.open, Merge(answers...)}
	return round, b.Accept(round)
}

func everyVertex(n int) []uint32 {
	vertices := make([]uint32, n)
	for v := range vertices {
		vertices[v] = uint32(v)
	}
	return vertices
}
