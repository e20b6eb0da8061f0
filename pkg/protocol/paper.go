package protocol

import (
	"fmt"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

// The constants of the paper's listings.
const (
	paperEta    = 0.5
	sequentialC = 3
	parallelC   = 1
)

// paperNoise holds the rates of a listing's four Laplace draws; Lap(s) has rate 1/s.
type paperNoise struct {
	threshold, check    randomizer.Rate // MAT
	matches, candidates randomizer.Rate // the choice of an index
	// room is the most that noisy matches and noisy candidates may add up to.
	room int64
	// shortened says that the run has fewer iterations than the listing.
	shortened bool
}

// calibrateSequentialPaper follows the listing "ε-LEDP Approximate Maximum b-Matching".
func calibrateSequentialPaper(p *Plan) error {
	eta := thousandths(p.Eta)
	epsilon1 := p.Epsilon.Scale(eta, 2*(1000+2*eta))
	unit := sequentialC * math.Log(float64(p.Vertices)) / epsilon1.Float64()
	p.Rounds = 2 * p.Vertices
	p.Threshold = p.B - int64(36*unit)
	p.paper = &paperNoise{
		threshold:  epsilon1.Scale(1, 4),
		check:      epsilon1.Scale(1, 8),
		matches:    epsilon1.Scale(1, 2),
		candidates: epsilon1.Scale(1, 2),
		room:       p.B - int64(math.Ceil(12*unit)),
	}
	return nil
}

func sequentialTheorem(n int, epsilon, eta float64) float64 {
	return 576 * sequentialC * math.Log(float64(n)) / (eta * eta * epsilon)
}

// calibrateParallelPaper follows the listings "O(log n)-Round ε-LEDP Approximate Maximum
// b′-Matching" and "Private Subgraph Release".
func calibrateParallelPaper(p *Plan) error {
	if p.Eta != paperEta {
		return fmt.Errorf("eta is %v, but the paper's %s listing fixes it at %v; leave it unset", p.Eta, Parallel, paperEta)
	}
	listed := int(math.Ceil(512 * parallelC * logBase(16.0/15, p.Vertices)))
	if p.Iterations > listed {
		return fmt.Errorf("%d iterations would overspend ε, which the listing divides among %d; use at most that many", p.Iterations, listed)
	}
	if p.Iterations == 0 {
		p.Iterations = listed
	}
	// Rounding the divisor up rounds ε′ down to a rational.
	epsilon1 := p.Epsilon.Scale(1, uint64(math.Ceil(parallelDivisor(p.Vertices))))
	epsilon2 := p.Epsilon.Scale(1, 3)
	unit := parallelC * logBase(1+p.Eta, p.Vertices) / epsilon1.Float64()
	p.Rounds = 3 * p.Iterations
	p.Threshold = p.B - int64(259*unit)
	p.paper = &paperNoise{
		threshold:  epsilon2.Scale(1, 4),
		check:      epsilon2.Scale(1, 8),
		matches:    epsilon1.Scale(1, 2),
		candidates: epsilon1.Scale(1, 4),
		room:       p.B - int64(math.Ceil(27*unit)),
		shortened:  p.Iterations < listed,
	}
	return nil
}

// parallelDivisor is ε/ε′.
func parallelDivisor(n int) float64 { return 3072 * parallelC * logBase(16.0/15, n) }

func parallelTheorem(n int, epsilon, eta float64) float64 {
	return 518 * logBase(1+eta, n) * parallelDivisor(n) / (math.Pow(eta, 4) * epsilon)
}

func logBase(base float64, n int) float64 { return math.Log(float64(n)) / math.Log(base) }

// theoremTerms returns the theorem's demand on the cap: b ≥ slope·b′ + offset.
func (p *Plan) theoremTerms() (slope, offset float64) {
	return (1 + p.Eta) * (1 + p.Eta) / (1 - p.Eta), p.definition.theorem(p.Vertices, p.Epsilon.Float64(), p.Eta)
}

func (p *Plan) theoremCap(benchmark int64) (int64, error) {
	slope, offset := p.theoremTerms()
	b := math.Ceil(slope*float64(benchmark) + offset)
	if b > maxCap {
		return 0, fmt.Errorf("the paper's theorem demands a cap of %.3g here, above the limit of 10^18; use a larger ε or η", b)
	}
	return int64(b), nil
}

// theoremGuarantee inverts theoremCap. The paper's proofs assume ε ≤ 1 and every iteration.
func (p *Plan) theoremGuarantee() int64 {
	if p.paper.shortened || p.Epsilon.Float64() > 1 {
		return 0
	}
	return leastWhere(1, maxCap, func(benchmark int64) bool {
		b, err := p.theoremCap(benchmark)
		return err != nil || b > p.B
	}) - 1
}

func (p *Plan) paperWarnings() []string {
	const void = "the paper's theorem does not apply, though privacy still holds: "
	var warnings []string
	if b, err := p.theoremCap(1); err != nil {
		warnings = append(warnings, void+err.Error())
	} else if p.B < b {
		warnings = append(warnings, fmt.Sprintf(void+"it demands b ≥ %d", b))
	}
	if p.paper.shortened {
		warnings = append(warnings, void+"it needs all of the listing's iterations")
	}
	if p.Epsilon.Float64() > 1 {
		warnings = append(warnings, void+"it assumes ε ≤ 1")
	}
	switch {
	case p.Threshold < 1:
		warnings = append(warnings, fmt.Sprintf("the listing's margin leaves a threshold of %d, so vertices stop at once: "+
			"expect an empty matching", p.Threshold))
	case p.Threshold >= int64(p.Vertices):
		warnings = append(warnings, fmt.Sprintf("the threshold %d is above every possible degree among %d vertices, "+
			"so the cap never binds: expect the whole graph as the matching", p.Threshold, p.Vertices))
	}
	return warnings
}
