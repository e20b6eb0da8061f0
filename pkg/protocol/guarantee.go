package protocol

import (
	"fmt"
	"math"
)

// analysis holds the two numbers in which the protocols' size guarantees differ.
type analysis struct {
	checks float64 // C, the most checks that all monitors make together
	share  float64 // s = share · (F−k)/F
}

// Floor returns F: with probability 1−β/2 no monitor fires at a count below it.
// It is 0 where there is no such bound.
func (p *Plan) Floor() int64 {
	if p.paper != nil || p.definition.analysis == nil || p.extended() {
		return 0
	}
	return max(0, p.Threshold+1-p.gamma.Margin(2*p.definition.analysis(p).checks/p.Beta))
}

// Guarantee returns b′: with probability 1−β, and no drop-out, the matching has at least half the
// edges of a maximum b′-matching. It is 0 where nothing is claimed; privacy holds regardless.
// At Paper it is the claim of the paper's theorem, with that theorem's failure probability.
func (p *Plan) Guarantee() int64 {
	if p.paper != nil {
		return p.theoremGuarantee()
	}
	floor := p.Floor()
	if floor == 0 {
		return 0
	}
	return leastWhere(1, floor, func(k int64) bool { return !p.keeps(k, floor) }) - 1
}

// keeps reports whether stopped vertices keep k matches, if none fires below the floor.
func (p *Plan) keeps(k, floor int64) bool {
	f, lost := float64(floor), float64(floor-k)
	s, chance := p.definition.analysis(p).share*lost/f, p.Eta/(1+p.Eta)
	needed := math.Log(2 * float64(p.Vertices) * float64(p.TopLevel+1) / p.Beta)
	logFactorial, _ := math.Lgamma(lost + 1)
	return s > chance && f*divergence(s, chance) >= needed && logFactorial >= needed
}

// divergence is the Kullback–Leibler divergence KL(s‖p) between two coins.
func divergence(s, p float64) float64 {
	if s >= 1 {
		return -math.Log(p)
	}
	return s*math.Log(s/p) + (1-s)*math.Log((1-s)/(1-p))
}

// CapFor returns the smallest cap whose guarantee is at least the benchmark, other parameters as they are.
func (p *Plan) CapFor(benchmark int64) (int64, error) {
	if p.Calibration == Paper {
		return p.theoremCap(benchmark)
	}
	if p.definition.analysis == nil || p.extended() {
		return 0, fmt.Errorf("%s claims no size with these parameters, so no cap guarantees a benchmark; give b itself", p.Protocol)
	}
	b := leastWhere(1, maxCap, func(b int64) bool {
		trial := *p
		trial.B = b
		return p.definition.tight(&trial) == nil && trial.Guarantee() >= benchmark
	})
	if b == maxCap {
		return 0, fmt.Errorf("no cap guarantees a benchmark of %d at η = %v; use a smaller η", benchmark, p.Eta)
	}
	return b, nil
}

// leastWhere returns the least x in [low, high) at which a monotone test holds, or else high.
func leastWhere(low, high int64, holds func(int64) bool) int64 {
	for low < high {
		if middle := low + (high-low)/2; holds(middle) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
