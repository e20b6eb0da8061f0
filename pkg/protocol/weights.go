package protocol

import (
	"fmt"
	"math"
	"sort"

	"github.com/billboard/billboard/pkg/randomizer"
)

// A WeightRange is the public range to which weights are clamped. The zero value means no weights.
type WeightRange struct {
	Low, High float64
	// LowIsBest is for ranks and costs: a weight of w then counts as Low + High − w.
	LowIsBest bool
}

const (
	maxWeightRatio = 1e9
	maxAlpha       = 10
)

// IsZero reports whether the run has no weights.
func (r WeightRange) IsZero() bool { return r == WeightRange{} }

// Value returns what a weight counts as: within the range, and the higher the better.
func (r WeightRange) Value(weight float64) float64 {
	if math.IsNaN(weight) {
		return r.Low
	}
	if weight = min(max(weight, r.Low), r.High); r.LowIsBest {
		return r.Low + (r.High - weight)
	}
	return weight
}

// weightOf returns a weight that counts as the value. Value is its own inverse within the range.
func (r WeightRange) weightOf(value float64) float64 { return r.Value(value) }

func (p Params) checkWeights() error {
	switch r := p.Weights; {
	case r.IsZero() && p.Alpha != nil:
		return fmt.Errorf("alpha is %v, but the run has no weights; give their range, or leave alpha out", *p.Alpha)
	case r.IsZero():
	case !(r.Low > 0 && r.High > r.Low && r.High/r.Low <= maxWeightRatio):
		return fmt.Errorf("the range of weights is %v to %v; it must rise, from above 0, by a factor of at most 10^9, as 1,5 does", r.Low, r.High)
	case p.Alpha != nil && (!inRange(*p.Alpha, 0, maxAlpha+0.0005) || toThousandths(*p.Alpha) != *p.Alpha):
		return fmt.Errorf("alpha is %v; it must be a multiple of 0.001 from 0 to %d", *p.Alpha, maxAlpha)
	}
	return nil
}

// defaultAlpha is fitted to the measurements in docs/reference/performance.md. Late rounds are the noisiest, so delay
// pays more at large caps and a large ε, and less over a wide range.
func (p *Plan) defaultAlpha() float64 {
	_, _, mean := p.caps.spread()
	// The worst edges fall behind the best by a factor of e^reach on the ladder.
	reach := min((1.5+mean/2)*math.Pow(p.Epsilon.Float64(), 1.3), 16)
	return math.Round(10*min(reach/math.Log(p.Weights.High/p.Weights.Low), 6)) / 10
}

// settleDelays finds where each round of delay begins: an edge of value w waits
// round(α·ln(High/w)/ln(1+η)) rounds. Integer arithmetic makes that the same for both ends, and on a replay.
func (p *Plan) settleDelays() error {
	if p.Weights.IsZero() {
		return nil
	}
	if p.Alpha == nil {
		p.Alpha = new(p.defaultAlpha())
	}
	alpha := thousandths(*p.Alpha)
	if alpha == 0 {
		return nil
	}
	halfStep := logBelow(1+p.Eta).Scale(1000, 2*alpha)
	var below []float64
	for {
		factor, _ := halfStep.Decay(2*int64(len(below)) + 1)
		bound := p.Weights.High * (float64(factor) * 0x1p-64)
		if bound <= p.Weights.Low {
			p.delays = &below
			return nil
		}
		if below = append(below, bound); len(below) > maxDelay {
			return fmt.Errorf("the weights would add over %d rounds; narrow their range, or use a smaller alpha or a larger eta", maxDelay)
		}
	}
}

const maxDelay = 10_000

// longestDelay is that of the lowest weight in the range, never one found in the data.
func (p *Plan) longestDelay() int {
	if p.delays == nil {
		return 0
	}
	return len(*p.delays)
}

// Delay returns how many rounds an edge of this weight is held back.
func (p *Plan) Delay(weight float64) int { return p.delayOf(p.Weights.Value(weight)) }

func (p *Plan) delayOf(value float64) int {
	if p.delays == nil {
		return 0
	}
	return sort.Search(len(*p.delays), func(i int) bool { return value >= (*p.delays)[i] })
}

// delay holds back the last of some rounds of arrival, one for each value.
func (p *Plan) delay(rounds []uint16, values []float64) []uint16 {
	last := rounds[len(rounds)-len(values):]
	for i, value := range values {
		if last[i] != noRound {
			last[i] += uint16(p.delayOf(value))
		}
	}
	return rounds
}

// logBelow returns ln x rounded down to a multiple of 2^−30, or the zero Rate if that is not above 0.
func logBelow(x float64) randomizer.Rate {
	const steps = 1 << 30
	step, _ := randomizer.NewRate(1, steps)
	return step.Scale(uint64(max(step.Margin(x)-1, 0)), 1)
}
