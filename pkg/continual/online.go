package continual

import (
	"cmp"
	"fmt"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// online is greedy matching in which a monitor, not the cap, stops each vertex. Given the flags, one
// more edge raises the counts of its two ends by 1 from its slot on: a persistent difference.
type online struct{}

func (online) name() string       { return Online }
func (online) settings() []string { return []string{"threshold"} }

func (online) rate(p *Plan) randomizer.Rate { return p.Epsilon.Scale(1, 2) }

// floorMargin is how far below the threshold any of the nL checks may fire, except with probability β.
func (o online) floorMargin(p *Plan) int64 {
	return o.rate(p).Margin(float64(p.Vertices)*float64(p.Slots)/p.Beta) - 1
}

func (o online) choose(p *Plan) error {
	if p.Benchmark > 0 {
		threshold := p.Benchmark + o.floorMargin(p)
		p.B, p.Benchmark = threshold-1+o.rate(p).Margin(float64(p.Vertices)/p.Beta), 0
	}
	p.B = cmp.Or(p.B, setting.DefaultCap)
	return nil
}

// derive borrows the threshold of sequential, which also has one monitor a vertex and one match a check.
func (o online) derive(p *Plan) error {
	static, err := p.staticPlan(protocol.Params{Protocol: protocol.Sequential, Epsilon: p.Epsilon, B: p.B, Beta: p.Beta})
	if err != nil {
		return err
	}
	p.Threshold = static.Threshold
	p.Guarantee = max(0, p.Threshold-o.floorMargin(p))
	return nil
}

func (online) promise(p *Plan) protocol.Promise { return p.edgePromise(p.halfOfOptimum()) }

type onlinePublic struct {
	vertices  int
	stoppedAt map[uint32]int64
}

func (online) newPublic(p *Plan, _ protocol.Seed) public {
	return &onlinePublic{p.Vertices, map[uint32]int64{}}
}

func (o *onlinePublic) accept(round protocol.Round) error {
	if err := cmp.Or(expectPhase(round, protocol.Flags), checkAscending(round.Releases, protocol.Flag, o.vertices)); err != nil {
		return err
	}
	for _, flag := range round.Releases {
		if slot, stopped := o.stoppedAt[flag.Vertex]; stopped {
			return fmt.Errorf("vertex %d already stopped at slot %d", flag.Vertex, slot)
		}
		if flag.R != 0 {
			return fmt.Errorf("the flag of vertex %d has the value %d, not 0", flag.Vertex, flag.R)
		}
	}
	for _, flag := range round.Releases {
		o.stoppedAt[flag.Vertex] = round.Step
	}
	return nil
}

func (*onlinePublic) finish() error { return nil }

func (o *onlinePublic) decode(v uint32, arrivals []Arrival, asOf int64) []uint32 {
	runningAt := func(end uint32, slot int64) bool {
		stop, stopped := o.stoppedAt[end]
		return !stopped || slot <= stop
	}
	return neighboursWhere(arrivals, func(a Arrival) bool {
		return a.Slot <= asOf && runningAt(v, a.Slot) && runningAt(a.Neighbour, a.Slot)
	})
}

type onlinePrivate struct {
	curator  *Curator
	monitors *randomizer.Bank
}

func (o online) newPrivate(c *Curator, noise randomizer.Streams) (private, error) {
	p := c.board.plan
	config := randomizer.BankConfig{Size: p.Vertices, Checks: p.Slots, Rate: o.rate(p), Threshold: p.Threshold}
	return &onlinePrivate{c, randomizer.NewBank(noise.Stream(0), config)}, nil
}

// step needs only the matching to recognise repeats, since a pair refused once is refused again.
// It checks every running vertex: a flag that could only come from an end would reveal the edge.
func (o *onlinePrivate) step(slot int64, u update) ([]protocol.Round, error) {
	if e := u.edge; u.hasEdge() && o.monitors.Running(e.U) && o.monitors.Running(e.V) && o.curator.match(e) {
		o.monitors.Add(e.U, 1)
		o.monitors.Add(e.V, 1)
	}
	var flags []protocol.Release
	for _, v := range o.monitors.Check() {
		flags = append(flags, protocol.Release{Vertex: v, Kind: protocol.Flag})
	}
	if flags == nil {
		return nil, nil
	}
	return posting(protocol.Flags, slot, flags), nil
}
