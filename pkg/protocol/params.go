package protocol

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The local protocols.
const (
	Rising     = "rising"
	Sequential = "sequential"
	Parallel   = "parallel"
	Sealed     = "sealed"
)

// The calibrations: exact accounting, or the constants of the paper's listings.
const (
	Tight = "tight"
	Paper = "paper"
)

// Limits far above any real use, which keep rounds in 32 bits and thresholds in 64.
const (
	maxVertices        = 2_000_000_000
	maxCap             = setting.MaxCap
	maxTightIterations = 10_000
)

// Params are the public choices of a run. Every zero field but Epsilon takes its default.
type Params struct {
	Protocol    string // default Rising
	Calibration string // default Tight
	Epsilon     randomizer.Rate
	// B is the cap on each vertex's matches: by default 100, or the theorem's bound at Paper.
	B int64
	// Benchmark, in place of B, picks the smallest cap whose guarantee is at least this.
	Benchmark int64
	// Beta is the chance that the cap or the guarantee fails; default 0.01.
	Beta float64
	// Eta is the growth from level to level, a multiple of 0.001: by default 0.05, or 0.5 at Paper.
	// Sealed chooses it from ε and the caps.
	Eta float64
	// Iterations are those of Parallel, where each takes three rounds, or the rounds of picks in Picks.
	Iterations int

	// The rest do not apply to Sequential and Parallel.

	// Left is the number of vertices on the left, which come first, or 0 without sides; see [Params.On].
	Left int
	// BLeft and BRight are the caps of the two sides, in place of B.
	BLeft, BRight int64
	// Caps are the caps of single vertices, in place of those.
	Caps *Caps
	// LeftShare, with secret coins, is the part of ε that an edge's left end spends: by default more than half if its caps are the smaller.
	LeftShare float64
	// Weights is the range of the edges' weights. Heavy edges arrive first.
	Weights WeightRange
	// Alpha is how strongly weights count, a multiple of 0.001; by default it is chosen from the other parameters.
	Alpha *float64
	// Overflow, for Rising, is the chance that each vertex passes its cap, in place of Beta for all together.
	Overflow float64
	// NoConfirm leaves out the last round of Sealed, which makes sure that both ends listed each match.
	NoConfirm bool

	// Discover, for Picks, adds a round in which hosts learn which listings are returned.
	Discover bool
	// Turns, for Picks, shows each post at once to the hosts that post later in its round.
	Turns bool
	// Degree, for Picks, is a public guess at the degree of the busier vertices; default 167.
	Degree int
}

// extended reports whether the parameters go beyond one cap for all and edges that are all alike.
func (p Params) extended() bool { return p.CapsDiffer() || !p.Weights.IsZero() || p.Overflow != 0 }

var iterationsOption = option{
	refusal: "%s has a fixed number of rounds; leave out the number",
	given:   func(p Params) bool { return p.Iterations != 0 },
	clear:   func(p *Params) { p.Iterations = 0 },
}

var etaOption = option{
	refusal: "%s has no growth from level to level; leave out eta",
	given:   func(p Params) bool { return p.Eta != 0 },
	clear:   func(p *Params) { p.Eta = 0 },
}

// check is written so that NaN fails every test.
func (p Params) check(n int, d *definition) error {
	switch {
	case n < 2 || n > maxVertices:
		return fmt.Errorf("the number of vertices is %d; it must be from 2 to %d", n, maxVertices)
	case p.Calibration != Tight && p.Calibration != Paper:
		return fmt.Errorf("unknown calibration %.40q; choose %s or %s", p.Calibration, Tight, Paper)
	case p.Calibration == Paper && d.paper == nil:
		return fmt.Errorf("%s is not in the paper, so it has no paper calibration; choose %s or %s", d.name, Sequential, Parallel)
	case p.Iterations < 0:
		return fmt.Errorf("the number of iterations is %d; it must be at least 1", p.Iterations)
	case p.Overflow != 0 && setting.CheckBeta(p.Overflow) != nil:
		return fmt.Errorf("the overflow is %v; it must be at least %v and below 1", p.Overflow, setting.MinBeta)
	case p.extended() && !d.Flexible:
		return fmt.Errorf("%s takes one cap for all and no weights; choose %s or %s", d.name, Sealed, Rising)
	case p.extended() && p.Benchmark != 0:
		return errors.New("no size is proved with caps that differ, weights or an overflow, so a benchmark cannot pick the cap; give b itself")
	}
	for _, o := range d.foreignOptions() {
		if o.given(p) {
			return fmt.Errorf(o.refusal, d.name)
		}
	}
	return cmp.Or(
		setting.CheckEpsilon(p.Epsilon),
		setting.CheckOptional("b", p.B, maxCap),
		setting.CheckOptional("the benchmark", p.Benchmark, maxVertices),
		setting.CheckCapOrBenchmark(p.B, p.Benchmark),
		setting.CheckBeta(p.Beta),
		setting.CheckEta(cmp.Or(p.Eta, paperEta), 0.999), // it may still be left to the caps
		p.checkCaps(n, d),
		p.checkWeights(),
	)
}

func inRange(x, atLeast, below float64) bool { return x >= atLeast && x < below }

func thousandths(x float64) uint64    { return uint64(setting.Thousandths(x)) }
func toThousandths(x float64) float64 { return float64(thousandths(x)) / 1000 }
