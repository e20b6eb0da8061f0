package protocol

import (
	"cmp"
	"fmt"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Plan is what public parameters imply. It depends on no edge. Treat it as read-only.
type Plan struct {
	// Params has every default filled in, and B in place of a benchmark.
	Params
	Vertices int
	// Threshold is T, the count at which a monitor without noise would fire. Where caps differ it is the largest.
	Threshold int64
	// TopLevel is R. An index of R+1 means "none".
	TopLevel int
	// Rounds is the number of rounds in the transcript.
	Rounds int
	// Reason says why [Auto] chose the protocol, if it did.
	Reason string

	definition *definition
	caps       *tally
	delays     *[]float64      // an edge waits a round for each of these that its value is below
	gamma      randomizer.Rate // of each monitor, at Tight
	headroom   int64           // how far thresholds lie below caps
	paper      *paperNoise     // nil at Tight
	secret     secretPlan      // nil with public coins
}

// secretPlan is what a protocol with secret coins works out from the parameters.
type secretPlan interface {
	// ladder returns the chance that an edge of the best weight has arrived by each step.
	ladder() []float64
	// tags bounds the tags that all hosts release in the whole run.
	tags() int64
	prepare(class) error
	loneEdge(u, v class) (float64, error)
}

// NewPlan works out the plan for n vertices. It refuses parameters that cannot work, and says which would.
func NewPlan(n int, params Params) (*Plan, error) {
	if params.Protocol == Auto {
		return choose(n, params)
	}
	params.Protocol, params.Calibration = cmp.Or(params.Protocol, definitions[0].name), cmp.Or(params.Calibration, Tight)
	params.Beta = cmp.Or(params.Beta, setting.DefaultBeta)
	d, err := define(params.Protocol)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Params: params, Vertices: n, definition: d}
	d.begin(plan)
	if err := plan.check(n, d); err != nil {
		return nil, err
	}
	if !d.SecretCoins {
		plan.TopLevel = len(ladderRungs(n, thousandths(plan.Eta))) - 1
	}
	if plan.B, err = plan.settleB(); err != nil {
		return nil, err
	}
	plan.Benchmark = 0
	if err := plan.settleCaps(); err != nil {
		return nil, err
	}
	calibrate := d.tight
	if params.Calibration == Paper {
		calibrate = d.paper
	}
	if err := calibrate(plan); err != nil {
		return nil, err
	}
	return plan, nil
}

// settleB returns B. If no vertex needs it and none was given, it is the largest cap.
func (p *Plan) settleB() (int64, error) {
	switch {
	case p.Benchmark > 0:
		return p.CapFor(p.Benchmark)
	case p.B > 0:
		return p.B, nil
	case p.Uncapped(p.Vertices) > 0:
		return cmp.Or(p.definition.defaultCap, setting.DefaultCap), nil
	}
	_, most, _ := p.tally(p.Vertices).spread()
	return most, nil
}

// ThresholdOf returns the count at which v would fire without noise.
func (p *Plan) ThresholdOf(v uint32) int64 { return p.family().thresholdOf(p, v) }

// family also serves a plan that was written out by hand, to hold caps alone.
func (p *Plan) family() family {
	if p.definition == nil {
		return publicCoins{}
	}
	return p.definition.family
}

// Ladder returns, if the coins are secret, Q_r for r = 1, 2, …: the chance that an edge of the best weight has arrived by step r.
func (p *Plan) Ladder() []float64 {
	if p.secret == nil {
		return nil
	}
	return p.secret.ladder()
}

// Tags returns the most tags, of 8 bytes each, that all hosts together release.
func (p *Plan) Tags() int64 {
	if p.secret == nil {
		return 0
	}
	return p.secret.tags()
}

// Prepare works out, and checks, the rates or tables that some vertices need. Otherwise that is done when they first do,
// and a curator could use many different caps to make it overrun a round.
func (p *Plan) Prepare(vertices []uint32) error {
	if p.secret == nil {
		return nil
	}
	for _, c := range p.classesOf(vertices) {
		if err := p.secret.prepare(c); err != nil {
			return err
		}
	}
	return nil
}

// LoneEdge returns the chance that u and v are matched, if the coins are secret and each has only the other, at the best weight.
func (p *Plan) LoneEdge(u, v uint32) (float64, error) {
	if p.secret == nil {
		return 0, fmt.Errorf("%s has public coins, so the chance of a lone edge is not worked out", p.Protocol)
	}
	if _, excluded := p.excludes(u, v); excluded {
		return 0, nil
	}
	return p.secret.loneEdge(p.classOf(u), p.classOf(v))
}
