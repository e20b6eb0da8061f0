package protocol

import (
	"errors"
	"fmt"
)

// Auto, as [Params.Protocol], has [NewPlan] choose between Sealed and Rising from public parameters
// alone. [Plan.Reason] then says why.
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
	return &CapError{p.Protocol, cause, usefulCap(margin)}
}

// usefulCap is where rising overtakes sealed, as measured in docs/sealed.md. A cap just above the
// margin is accepted, but matches almost nothing.
func usefulCap(margin int64) int64 { return int64(min(2.3*float64(margin)+2, 1e18)) }

// outdoneBySealed returns the cap that the plan would need to do as well as sealed, if its caps fall short of that.
func (p *Plan) outdoneBySealed() (typical, needed int64, outdone bool) {
	for side := range p.caps {
		_, margin := p.monitorNoise(max(p.Iterations, 1), side)
		if typical, needed = p.caps.median(side), usefulCap(margin); typical > 0 && typical < needed {
			return typical, needed, true
		}
	}
	return typical, needed, false
}

// As returns the parameters for one of the two protocols that [Auto] chooses between, without those of the other.
func (p Params) As(protocol string) Params {
	if p.Protocol = protocol; protocol == Sealed {
		p.Overflow = 0
	} else {
		p.NoConfirm = false
	}
	return p
}

func choose(n int, params Params) (*Plan, error) {
	plan, err := NewPlan(n, params.As(Rising))
	var reason string
	if tooSmall, is := errors.AsType[*CapError](err); is {
		reason = tooSmall.Cause
	} else if err != nil {
		return nil, err
	} else if typical, needed, outdone := plan.outdoneBySealed(); outdone && params.Benchmark == 0 {
		reason = fmt.Sprintf("%s would lose much of a cap of %d to its margin for noise, and overtakes %s only from about b = %d", Rising, typical, Sealed, needed)
	} else {
		plan.Reason = fmt.Sprintf("from about b = %d, %s loses less to its margin for noise than %s does to the edges that never arrive", needed, Rising, Sealed)
		return plan, nil
	}
	if plan, err = NewPlan(n, params.As(Sealed)); err != nil {
		return nil, err
	}
	plan.Reason = reason
	return plan, nil
}
