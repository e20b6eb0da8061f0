package continual

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"sort"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// solutionPhase is a whole run of rising: an estimate, then the index of each vertex that stopped.
const solutionPhase protocol.Phase = "solution"

// purposeSolution is the purpose of the coins that seed each solution.
const purposeSolution = 32

// lazy gives half of ε to a gauge with c milestones. In a slot that passes any, it runs rising on the
// graph so far, at ε/2c.
type lazy struct{}

func (lazy) name() string { return Lazy }
func (lazy) settings() []string {
	return []string{"benchmark", "growth", "max_releases", "eta", "threshold", "top_level"}
}

func (l lazy) choose(p *Plan) error {
	if p.B == 0 {
		p.Benchmark = cmp.Or(p.Benchmark, 1)
		return l.derive(p)
	}
	// A larger benchmark has more milestones, and so a smaller guarantee: take the last that is met.
	p.Benchmark = max(1, int64(sort.Search(p.Vertices-1, func(below int) bool {
		trial := *p
		trial.Benchmark = int64(below) + 1
		return l.derive(&trial) != nil || trial.Guarantee == 0
	})))
	return nil
}

func (lazy) derive(p *Plan) error {
	if err := p.planGauge(p.Epsilon.Scale(1, 2), 1); err != nil {
		return err
	}
	// The cap must hold in all c solutions at once, so they share β as they share ε.
	c := len(p.gauge.milestones)
	params := protocol.Params{Epsilon: p.Epsilon.Scale(1, 2*uint64(c)), Benchmark: p.Benchmark, Beta: p.Beta / float64(2*c), Eta: p.Eta}
	if params.Beta < setting.MinBeta {
		return fmt.Errorf("β = %v is too small to share among %d solutions; use at least 1e-90", p.Beta, c)
	}
	static, err := protocol.NewPlan(p.Vertices, params)
	if err != nil {
		return err
	}
	if enough := static.B; p.B != 0 {
		params.B, params.Benchmark = p.B, 0
		if static, err = protocol.NewPlan(p.Vertices, params); err != nil {
			return fmt.Errorf("a cap of b = %d is too small for lazy, which shares ε = %v among %d solutions; "+
				"use b ≥ %d, a larger ε, or online", p.B, p.Epsilon, c, enough)
		}
	}
	p.static, p.B, p.Eta, p.Threshold, p.Guarantee = static, static.B, static.Eta, static.Threshold, 0
	if static.Guarantee() >= p.Benchmark {
		p.Guarantee = p.Benchmark
	}
	return nil
}

func (lazy) promise(p *Plan) protocol.Promise {
	return p.edgePromise(fmt.Sprintf("at least 1/%.3g of the edges of a maximum %d-matching of the graph so far, less %d",
		2*(1+p.Growth), p.Guarantee, (p.gauge.over+p.gauge.under+1)/2))
}

// solutionBoard returns the empty board of a solution, which has coins of its own.
func solutionBoard(p *Plan, seed protocol.Seed, number int) *protocol.Board {
	coins := protocol.NewCoins(seed)
	binary.LittleEndian.PutUint64(seed[:], coins.Draw(0, 0, uint32(number), purposeSolution))
	binary.LittleEndian.PutUint64(seed[8:], coins.Draw(1, 1, uint32(number), purposeSolution))
	return protocol.NewBoard(p.static, seed)
}

type solution struct {
	slot    int64
	indices []protocol.Release
}

type lazyPublic struct {
	plan      *Plan
	seed      protocol.Seed
	estimate  int64
	solutions []solution
	// Only one solution is kept as a board, since each takes memory for every vertex.
	replayed int
	board    *protocol.Board
}

func (lazy) newPublic(p *Plan, seed protocol.Seed) public {
	return &lazyPublic{plan: p, seed: seed, replayed: -1}
}

func (l *lazyPublic) accept(round protocol.Round) error {
	estimate, indices := round.Releases[0], round.Releases[1:]
	if err := cmp.Or(
		expectPhase(round, solutionPhase),
		l.plan.gauge.checkEstimate(estimate, l.estimate),
		checkAscending(indices, protocol.Index, l.plan.Vertices),
	); err != nil {
		return err
	}
	for _, index := range indices {
		if none := int64(l.plan.static.TopLevel) + 1; index.R < 1 || index.R > none {
			return fmt.Errorf("vertex %d has index %d, but a posted index lies from 1 to %d", index.Vertex, index.R, none)
		}
	}
	l.estimate = estimate.R
	l.solutions = append(l.solutions, solution{round.Step, slices.Clone(indices)})
	return nil
}

func (*lazyPublic) finish() error { return nil }

// decode leaves out edges that came after the solution, which no monitor has counted.
func (l *lazyPublic) decode(v uint32, arrivals []Arrival, asOf int64) []uint32 {
	number := sort.Search(len(l.solutions), func(i int) bool { return l.solutions[i].slot > asOf }) - 1
	if number < 0 {
		return nil
	}
	return l.replay(number).Decode(v, neighboursWhere(arrivals, func(a Arrival) bool { return a.Slot <= l.solutions[number].slot }))
}

// replay turns a solution's indices back into the flags of rising.
func (l *lazyPublic) replay(number int) *protocol.Board {
	if number == l.replayed {
		return l.board
	}
	flags := map[int64][]protocol.Release{}
	for _, index := range l.solutions[number].indices {
		level := index.R - 1
		flags[level] = append(flags[level], protocol.Release{Vertex: index.Vertex, Kind: protocol.Flag, R: level})
	}
	l.replayed, l.board = number, solutionBoard(l.plan, l.seed, number)
	for !l.board.Done() {
		open := l.board.Schedule()
		if err := l.board.Accept(protocol.Round{Schedule: open, Releases: flags[open.Step]}); err != nil {
			panic("continual: rising refuses a solution that lazy accepted: " + err.Error())
		}
	}
	return l.board
}

type lazyPrivate struct {
	curator   *Curator
	noise     randomizer.Streams
	gauge     *gauge
	vertices  []uint32
	lists     [][]uint32
	solutions int
}

func (lazy) newPrivate(c *Curator, noise randomizer.Streams) (private, error) {
	p := c.board.plan
	return &lazyPrivate{
		curator: c, noise: noise, gauge: newGauge(p, noise.Stream(0)),
		vertices: rosterOrder(p.Vertices), lists: make([][]uint32, p.Vertices),
	}, nil
}

func (l *lazyPrivate) step(slot int64, u update) ([]protocol.Round, error) {
	if e := u.edge; l.gauge.add(u) {
		l.lists[e.U], l.lists[e.V] = append(l.lists[e.U], e.V), append(l.lists[e.V], e.U)
	}
	estimate, passed := l.gauge.read()
	if !passed {
		return nil, nil
	}
	indices, err := l.solve()
	return posting(solutionPhase, slot, append([]protocol.Release{estimate}, indices...)), err
}

// solve runs rising on the graph so far, and makes its result the matching.
func (l *lazyPrivate) solve() (indices []protocol.Release, err error) {
	for _, list := range l.lists {
		slices.Sort(list)
	}
	board := solutionBoard(l.curator.board.plan, l.curator.board.seed, l.solutions)
	l.solutions++
	noise := streamsFrom{l.noise, uint64(l.solutions) << 32}
	host, err := protocol.NewHost(board, l.vertices, func(v uint32) []uint32 { return l.lists[v] }, noise)
	for err == nil && !board.Done() {
		var round protocol.Round
		round, err = board.Play(host)
		for _, flag := range round.Releases {
			indices = append(indices, protocol.Release{Vertex: flag.Vertex, Kind: protocol.Index, R: flag.R + 1})
		}
	}
	slices.SortFunc(indices, func(x, y protocol.Release) int { return cmp.Compare(x.Vertex, y.Vertex) })
	l.adopt(board)
	return indices, err
}

func (l *lazyPrivate) adopt(board *protocol.Board) {
	clear(l.curator.matched)
	clear(l.curator.degrees)
	for _, v := range l.vertices {
		if below, _ := slices.BinarySearch(l.lists[v], v); below > 0 {
			for _, u := range board.Decode(v, l.lists[v][:below]) {
				l.curator.match(graph.Edge{U: u, V: v})
			}
		}
	}
}

// streamsFrom gives a solution streams of noise that neither the gauge nor another solution uses.
type streamsFrom struct {
	streams randomizer.Streams
	first   uint64
}

func (s streamsFrom) Stream(index uint64) randomizer.Noise { return s.streams.Stream(s.first + index) }
