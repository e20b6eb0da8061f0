package continual

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

const estimatePhase protocol.Phase = "estimate"

// marking matches the edges that are among the first b of both ends. That takes no noise and no
// billboard, but a bit from each neighbour. The billboard carries only a gauge of the optimum.
type marking struct{}

func (marking) name() string { return Marking }
func (marking) settings() []string {
	return []string{"benchmark", "arboricity", "growth", "max_releases"}
}

func (marking) choose(p *Plan) error {
	switch {
	case p.Arboricity == 0 && p.Benchmark != 0:
		return errors.New("marking can guarantee a benchmark only with a public bound on the arboricity; give one, or b itself")
	case p.Arboricity == 0:
		p.B, p.Benchmark = cmp.Or(p.B, setting.DefaultCap), 1
	case p.B == 0:
		p.Benchmark = cmp.Or(p.Benchmark, 1)
		p.B = p.Benchmark + 2*p.Arboricity
	default:
		p.Benchmark = min(max(1, p.B-2*p.Arboricity), graph.MaxVertices)
	}
	return nil
}

func (marking) derive(p *Plan) error {
	if least := p.Benchmark + 2*p.Arboricity; p.B < least {
		return fmt.Errorf("a cap of b = %d is too small for an arboricity of %d; use b ≥ %d", p.B, p.Arboricity, least)
	}
	if p.Arboricity > 0 {
		p.Guarantee = p.Benchmark
	}
	// One vertex's edges carry at most b′ of a fractional b′-matching.
	return p.planGauge(p.Epsilon, max(1, min(p.Benchmark, int64(p.Vertices-1))))
}

func (marking) promise(p *Plan) protocol.Promise {
	size := fmt.Sprintf("With arboricity α, at every slot the matching is as large as a maximum (%d − 2α)-matching", p.B)
	if p.Guarantee > 0 {
		size = fmt.Sprintf("If the arboricity is at most %d, at every slot the matching is as large as a maximum %d-matching", p.Arboricity, p.Guarantee)
	}
	return protocol.Promise{
		Private: true,
		Protected: fmt.Sprintf("Each vertex, at ε = %v for the whole stream, on the billboard only: emptying every slot of "+
			"one vertex's edges changes the probability of every transcript by at most a factor of e^ε.", p.Epsilon),
		Unprotected: fmt.Sprintf("The bits between neighbours: each learns exactly whether the other already had %d edges. "+
			"Also anything from the curator; the roster and the parameters; the matches; %s", p.B, clockCaveat),
		Utility: fmt.Sprintf("No vertex ever has more than %d matches. %s of the graph so far. Except with probability β = %v, the "+
			"fractional optimum at cap %d lies from E − %d to %.3g·E + %d, where E is the latest estimate.",
			p.B, size, p.Beta, p.Benchmark, p.gauge.over, 1+p.Growth, p.gauge.under),
	}
}

type markingPublic struct {
	plan     *Plan
	estimate int64
}

func (marking) newPublic(p *Plan, _ protocol.Seed) public { return &markingPublic{plan: p} }

func (m *markingPublic) accept(round protocol.Round) error {
	if err := cmp.Or(expectPhase(round, estimatePhase), m.plan.gauge.checkEstimate(round.Releases[0], m.estimate)); err != nil {
		return err
	}
	if len(round.Releases) > 1 {
		return errors.New("it may hold nothing but one estimate")
	}
	m.estimate = round.Releases[0].R
	return nil
}

func (*markingPublic) finish() error { return nil }

func (m *markingPublic) decode(_ uint32, arrivals []Arrival, asOf int64) []uint32 {
	marked := arrivals[:min(int64(len(arrivals)), m.plan.B)]
	return neighboursWhere(marked, func(a Arrival) bool { return a.Slot <= asOf && a.Marked })
}

type markingPrivate struct {
	curator *Curator
	gauge   *gauge
	arrived []int64 // each vertex's edges, matched or not
}

func (marking) newPrivate(c *Curator, noise randomizer.Streams) (private, error) {
	p := c.board.plan
	return &markingPrivate{c, newGauge(p, noise.Stream(0)), make([]int64, p.Vertices)}, nil
}

func (m *markingPrivate) step(slot int64, u update) ([]protocol.Round, error) {
	if e := u.edge; m.gauge.add(u) {
		m.arrived[e.U]++
		m.arrived[e.V]++
		if max(m.arrived[e.U], m.arrived[e.V]) <= m.curator.board.plan.B {
			m.curator.match(e)
		}
	}
	if estimate, passed := m.gauge.read(); passed {
		return posting(estimatePhase, slot, []protocol.Release{estimate}), nil
	}
	return nil, nil
}
