package continual

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// orderPhase rounds stand at slot 0, and rank the vertices from 0 as they will arrive.
const orderPhase protocol.Phase = "order"

// ranksPerRound keeps the order of a large roster in records of moderate size.
const ranksPerRound = 1 << 18

// adjacency is sequential, with the order of arrival as the order of turns. Slot t is turn t−1, and
// its two rounds are posted if they hold anything.
type adjacency struct{}

func (adjacency) name() string       { return Adjacency }
func (adjacency) settings() []string { return []string{"order", "eta", "threshold", "top_level"} }

func (a adjacency) choose(p *Plan) error {
	if err := a.derive(p); err != nil {
		return err
	}
	if !p.ordered {
		p.Order = rosterOrder(p.Vertices)
	}
	_, err := protocol.NewOrderedBoard(p.static, protocol.Seed{}, p.Order)
	return err
}

func (adjacency) derive(p *Plan) (err error) {
	params := protocol.Params{Protocol: protocol.Sequential, Epsilon: p.Epsilon, B: p.B, Benchmark: p.Benchmark, Beta: p.Beta, Eta: p.Eta}
	if p.static, err = p.staticPlan(params); err != nil {
		return err
	}
	p.B, p.Benchmark, p.Eta, p.Threshold, p.Guarantee = p.static.B, 0, p.static.Eta, p.static.Threshold, p.static.Guarantee()
	return nil
}

func (adjacency) promise(p *Plan) protocol.Promise {
	promise := p.static.Promise()
	promise.Unprotected = "Anything from the curator, who sees the stream; the roster, the parameters and the order of arrival; " +
		"the matches; and the time at which each slot passes, which shows the length of a list unless vertices arrive on a fixed clock."
	promise.Utility = p.capAnd(p.halfOfOptimum())
	return promise
}

func rosterOrder(n int) []uint32 {
	order := make([]uint32, n)
	for v := range order {
		order[v] = uint32(v)
	}
	return order
}

type adjacencyPublic struct {
	plan  *Plan
	seed  protocol.Seed
	order []uint32 // as far as it has been posted
	turn  []uint32 // of each vertex
	board *protocol.Board
}

func (adjacency) newPublic(p *Plan, seed protocol.Seed) public {
	return &adjacencyPublic{plan: p, seed: seed}
}

func (a *adjacencyPublic) accept(round protocol.Round) error {
	if a.board == nil && a.plan.ordered {
		return a.acceptRanks(round)
	}
	if a.board == nil {
		if err := a.start(rosterOrder(a.plan.Vertices)); err != nil {
			return err
		}
	}
	number := 2 * int(round.Step-1)
	if round.Phase == protocol.Turn {
		number++
	}
	schedule, exists := a.board.ScheduleOf(number)
	switch {
	case !exists || number < a.board.Schedule().Round:
		return errors.New("its time has passed")
	case round.Phase != schedule.Phase || round.Vertex != schedule.Vertex:
		return fmt.Errorf("this slot is the turn of vertex %d, with the phases %q and %q", schedule.Vertex, protocol.Flags, protocol.Turn)
	case slices.ContainsFunc(round.Releases, func(r protocol.Release) bool { return r.Kind == protocol.Dropped }):
		return errors.New("a stream has no hosts to drop")
	}
	for a.board.Schedule().Round < number {
		if err := a.board.Accept(protocol.Round{Schedule: a.board.Schedule()}); err != nil {
			return fmt.Errorf("it skips a turn: %w", err)
		}
	}
	return a.board.Accept(protocol.Round{Schedule: schedule, Releases: round.Releases})
}

func (a *adjacencyPublic) acceptRanks(round protocol.Round) error {
	due := min(ranksPerRound, a.plan.Vertices-len(a.order))
	if round.Phase != orderPhase || round.Step != 0 || round.Vertex != protocol.NoVertex || len(round.Releases) != due {
		return fmt.Errorf("the next %d ranks of the order belong here, at slot 0", due)
	}
	order := a.order
	for _, release := range round.Releases {
		if release.Kind != protocol.Rank || release.R != int64(len(order)) || int(release.Vertex) >= a.plan.Vertices {
			return fmt.Errorf("a vertex of the roster with rank %d must come next", len(order))
		}
		order = append(order, release.Vertex)
	}
	if len(order) == a.plan.Vertices {
		return a.start(order)
	}
	a.order = order
	return nil
}

func (a *adjacencyPublic) start(order []uint32) (err error) {
	if a.board, err = protocol.NewOrderedBoard(a.plan.static, a.seed, order); err != nil {
		return err
	}
	a.order, a.turn = nil, make([]uint32, len(order))
	for turn, v := range order {
		a.turn[v] = uint32(turn)
	}
	return nil
}

func (a *adjacencyPublic) finish() error {
	if a.board == nil || a.board.NumActive() > 0 {
		return errors.New("some vertices have neither stopped nor had their turn")
	}
	return nil
}

func (a *adjacencyPublic) decode(v uint32, arrivals []Arrival, asOf int64) []uint32 {
	if a.board == nil {
		return nil
	}
	return a.board.Decode(v, neighboursWhere(arrivals, func(arrival Arrival) bool {
		return int64(min(a.turn[v], a.turn[arrival.Neighbour])) < asOf
	}))
}

type adjacencyPrivate struct {
	curator  *Curator
	board    *protocol.Board
	arrivals *protocol.Arrivals
}

func (adjacency) newPrivate(c *Curator, noise randomizer.Streams) (private, error) {
	board, err := protocol.NewOrderedBoard(c.board.plan.static, c.board.seed, c.board.plan.Order)
	if err != nil {
		return nil, err
	}
	arrivals, err := protocol.NewArrivals(board, noise.Stream(0))
	return &adjacencyPrivate{c, board, arrivals}, err
}

func (a *adjacencyPrivate) step(slot int64, u update) (rounds []protocol.Round, err error) {
	if plan := a.curator.board.plan; slot == 1 && plan.ordered {
		rounds = rankRounds(plan.Order)
	}
	flags, index, err := a.arrivals.Turn(u.list)
	for _, round := range []protocol.Round{flags, index} {
		if round.Step = slot; len(round.Releases) > 0 {
			rounds = append(rounds, round)
		}
	}
	later := slices.DeleteFunc(slices.Clone(u.list), func(v uint32) bool { return !a.board.Active(v) })
	for _, v := range a.board.Decode(index.Vertex, later) {
		a.curator.match(graph.Edge{U: index.Vertex, V: v})
	}
	return rounds, err
}

func rankRounds(order []uint32) (rounds []protocol.Round) {
	ranks := make([]protocol.Release, len(order))
	for rank, v := range order {
		ranks[rank] = protocol.Release{Vertex: v, Kind: protocol.Rank, R: int64(rank)}
	}
	for part := range slices.Chunk(ranks, ranksPerRound) {
		rounds = append(rounds, posting(orderPhase, 0, part)...)
	}
	return rounds
}
