package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Auto is the [Params.Protocol] that has [NewPlan] choose from public parameters alone: Picks, if they ask for
// discovery or turns and it can keep the caps, and otherwise Sealed or Rising. [Plan.Reason] then says why.
const Auto = "auto"

// A CapError says that a protocol with public coins cannot keep a cap. Sealed keeps any.
type CapError struct {
	Protocol string
	// Cause says why, and UsefulCap is a cap at which the protocol does well.
	Cause     string
	UsefulCap int64
}

func (e *CapError) Error() string {
	return fmt.Sprintf("%s; use --protocol %s, which works at any cap, or b ≥ %d", e.Cause, Sealed, e.UsefulCap)
}

func (p *Plan) errCapTooSmall(b, margin int64) error {
	cause := fmt.Sprintf("a cap of b = %d is too small for %s at ε = %v on %d vertices, since noise alone needs a margin of %d",
		b, p.Protocol, p.Epsilon, p.Vertices, margin)
	return &CapError{p.Protocol, cause, p.usefulCap()}
}

// crossover returns the cap from which the plan's protocol matches more than sealed. It is
// fitted to the measurements in docs/reference/performance.md: rising loses its margin, and sealed e^−ε of the edges.
func (p *Plan) crossover() int64 {
	gamma, margin := p.monitorNoise(max(p.Iterations, 1))
	m, scale := float64(margin), 1/gamma.Float64()
	b := max(min(16.5*scale, 1.3*m)+8+25*min(p.Epsilon.Float64(), 5), m+4.75*scale+2)
	switch {
	case p.Iterations > 0:
		b = max(b, 3.5*m)
	case p.Left != 0:
		// Lists on one side of a market are mostly short, and there every edge that never arrives is a match lost.
		b = max(0.85*b, m+4.75*scale+2)
	}
	return int64(min(math.Round(b), maxCap))
}

// usefulCap is the crossover, or less where both protocols are near the optimum. A cap just above the
// margin is accepted, but matches almost nothing.
func (p *Plan) usefulCap() int64 {
	_, margin := p.monitorNoise(max(p.Iterations, 1))
	return min(p.crossover(), 8*min(margin, maxCap/8))
}

// typicalCap is the median cap, of the side where that is lower.
func (p *Plan) typicalCap() int64 {
	right := p.caps.median(1)
	return min(cmp.Or(p.caps.median(0), right), right)
}

// As returns the parameters for one of the protocols that [Auto] chooses between, without those that only the others take.
func (p Params) As(protocol string) Params {
	p.Protocol = protocol
	if d, err := define(protocol); err == nil {
		for _, o := range d.foreignOptions() {
			// A number of rounds is left for the plan to refuse, since no choice can honour it.
			if o != &iterationsOption {
				o.clear(&p)
			}
		}
	}
	return p
}

// WithoutOptions returns the parameters without those that only some of [LocalProtocols] take.
func (p Params) WithoutOptions() Params {
	for _, d := range definitions {
		for _, o := range d.takes {
			o.clear(&p)
		}
	}
	return p
}

// NewPlanOrSealed is [NewPlan], except that if no protocol is named and the default cannot keep the cap, it plans [Sealed].
func NewPlanOrSealed(n int, params Params) (*Plan, error) {
	plan, err := NewPlan(n, params)
	if params.Protocol != "" {
		return plan, err
	}
	return orSealed(n, params, plan, err)
}

func orSealed(n int, params Params, plan *Plan, err error) (*Plan, error) {
	tooSmall, is := errors.AsType[*CapError](err)
	if !is {
		return plan, err
	}
	if plan, err = NewPlan(n, params.As(Sealed)); err == nil {
		plan.Reason = tooSmall.Cause
	}
	return plan, err
}

func choose(n int, params Params) (*Plan, error) {
	if picksOption.given(params) {
		plan, err := NewPlan(n, params.As(Picks))
		if err == nil {
			plan.Reason = "it is made for one-way lists and few visits, and it matches the most at these caps"
		}
		if err == nil || params.Turns || params.Iterations != 0 {
			return plan, err
		}
	}
	open, err := NewPlan(n, params.As(Rising))
	if err != nil {
		return orSealed(n, params, nil, err)
	}
	// A plan with one cap forgets the sides, but they bear on the choice.
	sided := *open
	sided.Left = params.Left
	typical, needed := open.typicalCap(), sided.crossover()
	if typical >= needed {
		open.Reason = fmt.Sprintf("from about b = %d, %s loses less to its margin for noise than %s does to the edges that never arrive", needed, Rising, Sealed)
		return open, nil
	}
	plan, err := NewPlan(n, params.As(Sealed))
	if err != nil {
		open.Reason = fmt.Sprintf("%s cannot run: %v", Sealed, err)
		return open, nil
	}
	plan.Reason = fmt.Sprintf("%s would lose much of a cap of %d to its margin for noise, and overtakes %s only from about b = %d", Rising, typical, Sealed, needed)
	return plan, nil
}
