package protocol

import (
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
	sealed     *sealedPlan
}

// NewPlan works out the plan for n vertices. It refuses parameters that cannot work, and says which would.
func NewPlan(n int, params Params) (*Plan, error) {
	if params.Protocol == Auto {
		return choose(n, params)
	}
	params = params.withDefaults()
	d, err := define(params.Protocol)
	if err != nil {
		return nil, err
	}
	if err := params.check(n, d); err != nil {
		return nil, err
	}
	plan := &Plan{Params: params, Vertices: n, definition: d}
	if d != &sealed {
		plan.TopLevel = len(ladderRungs(n, thousandths(params.Eta))) - 1
	}
	if plan.B, err = plan.settleB(); err != nil {
		return nil, err
	}
	plan.Benchmark = 0
	if err := plan.settleCaps(); err != nil {
		return nil, err
	}
	if plan.Eta == 0 {
		plan.Eta = plan.defaultSealedEta()
	}
	if err := plan.settleWeights(); err != nil {
		return nil, err
	}
	calibrate := d.tight
	if params.Calibration == Paper {
		calibrate = d.paper
	}
	if err := calibrate(plan); err != nil {
		return nil, err
	}
	if plan.Tags() > maxTags {
		return nil, fmt.Errorf("confirming the matches would take %d tags, one for each unit of cap, and the limit is %d; "+
			"use smaller caps, or leave confirmation out with --confirm=false", plan.Tags(), maxTags)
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
		return setting.DefaultCap, nil
	}
	_, most, _ := p.tally(p.Vertices).spread()
	return most, nil
}

// ThresholdOf returns the count at which v would fire without noise.
func (p *Plan) ThresholdOf(v uint32) int64 {
	switch {
	case p.sealed != nil:
		return p.Cap(v) + 1
	case p.CapsDiffer():
		return p.Cap(v) - p.headroom
	}
	return p.Threshold
}

// calibrateMonitors gives each vertex the stated number of monitors, which share its half of ε,
// and sets T = b + slack − margin so that with probability 1−β none lets its count pass b.
func (p *Plan) calibrateMonitors(perVertex int, slack int64) error {
	var margin int64
	p.gamma, margin = p.monitorNoise(perVertex)
	least, most, _ := p.tally(p.Vertices).spread()
	if p.headroom, p.Threshold = margin-slack, most+slack-margin; least <= p.headroom {
		return p.errCapTooSmall(least, margin)
	}
	return nil
}

func (p *Plan) monitorNoise(perVertex int) (gamma randomizer.Rate, margin int64) {
	gamma = p.Epsilon.Scale(1, 2*uint64(perVertex))
	// The margin pays for a union bound over all monitors, unless each may overflow.
	risk := float64(p.Vertices) * float64(perVertex) / p.Beta
	if p.Overflow != 0 {
		risk = 1 / p.Overflow
	}
	return gamma, gamma.Margin(risk)
}

// none is the index that takes no candidate.
func (p *Plan) none() int64 { return int64(p.TopLevel) + 1 }
