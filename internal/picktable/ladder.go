package picktable

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"
	"weak"

	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// Beyond this ε, the chance that an edge never arrives would be lost in a coin's 64 bits. Using less is safe.
	mostEpsilon = 32

	coins     = 0x1p64
	guideBits = 10
)

// A Ladder says in which step an edge arrives, given its coin and weight, and groups the steps into rounds.
type Ladder struct {
	epsilon randomizer.Rate
	// decay is at least 2^64·e^−ε.
	decay uint64
	// rungs are the 2^64·Q_i. An edge of the best weight arrives in the first step whose rung is above its coin.
	rungs []uint64
	// masses are the q_i. Each bounds the chance of arriving in its step, at any weight.
	masses []float64
	// guide has the step of the least coin that begins with the given bits.
	guide [1 << guideBits]uint8
	// Each round has perRound steps, and the first has extra ones too.
	perRound, extra int
	weights         *weighting // nil if weights are ignored
	tables          sync.Map   // from a cap and a share to what builds their table
}

// inUse finds a ladder, and so its tables, for as long as anything else holds it. One process may open many
// boards of a run, as a simulated cluster and the audit do, and each would otherwise build its own.
var inUse sync.Map // from Config to weak.Pointer[Ladder]

// NewLadder returns the ladder of a run.
func NewLadder(c Config) (*Ladder, error) {
	c.Rounds, c.Degree = cmp.Or(c.Rounds, DefaultRounds(c.Epsilon, false)), cmp.Or(c.Degree, DefaultDegree)
	if err := c.check(); err != nil {
		return nil, err
	}
	if known, found := inUse.Load(c); found {
		if l := known.(weak.Pointer[Ladder]).Value(); l != nil {
			return l, nil
		}
	}
	l := newLadder(c)
	pointer := weak.Make(l)
	inUse.Store(c, pointer)
	runtime.AddCleanup(l, func(c Config) { inUse.CompareAndDelete(c, pointer) }, c)
	return l, nil
}

func newLadder(c Config) *Ladder {
	l := &Ladder{epsilon: c.Epsilon}
	if c.Epsilon.Float64() > mostEpsilon {
		l.epsilon, _ = randomizer.NewRate(mostEpsilon, 1)
	}
	_, l.decay = l.epsilon.Decay(1)
	if c.Alpha == 0 {
		l.climbPlain(c)
	} else {
		l.climbWeighted(c)
	}
	top, never := l.rungs[len(l.rungs)-1], l.decay/uint64(c.LeastCap+3)*3
	l.rungs, l.masses = append(l.rungs, -never), append(l.masses, float64(-never-top)/coins)
	for prefix := range l.guide {
		l.guide[prefix] = uint8(l.stepFrom(0, uint64(prefix)<<(64-guideBits)))
	}
	return l
}

// climbPlain sets every step but the last, for a run without weights.
func (l *Ladder) climbPlain(c Config) {
	const leastSteps, topShare = 6, 0.55
	top := topShare * float64(-l.decay) / coins
	var below uint64
	for _, height := range l.space(c, leastSteps, top, top) {
		rung := uint64(height * coins)
		l.rungs, l.masses = append(l.rungs, rung), append(l.masses, float64(rung-below)/coins)
		below = rung
	}
}

// space divides the steps among the rounds, and returns the heights of all but the last. They rise
// geometrically to the highest, after some extra ones that serve vertices far busier than the guess.
func (l *Ladder) space(c Config, leastSteps int, top, highest float64) (heights []float64) {
	b := float64(c.LeastCap)
	low := min(power(b, 0.75)/float64(c.Degree), top/4)
	for height := low / 4; height >= b/float64(c.Vertices); height /= 4 {
		heights = append(heights, height)
	}
	slices.Reverse(heights)
	l.extra, l.perRound = len(heights), (leastSteps+c.Rounds-1)/c.Rounds
	heights = append(heights, low)
	rises := c.Rounds*l.perRound - 2
	for i := 1; i < rises; i++ {
		heights = append(heights, low*power(highest/low, float64(i)/float64(rises)))
	}
	return append(heights, highest)
}

// Steps returns the number of steps, which is below 255.
func (l *Ladder) Steps() int { return len(l.rungs) }

// Rounds returns the number of rounds of picks.
func (l *Ladder) Rounds() int { return (len(l.rungs) - l.extra) / l.perRound }

// StepsOf returns a round's first step, and the one after its last.
func (l *Ladder) StepsOf(round int) (first, end int) {
	end = l.extra + (round+1)*l.perRound
	if round == 0 {
		return 0, end
	}
	return end - l.perRound, end
}

// Rungs returns the Q_i: the chance that an edge of the best weight has arrived by each step.
func (l *Ladder) Rungs() []float64 {
	rungs := make([]float64, len(l.rungs))
	for i := range rungs {
		rungs[i] = l.height(i)
	}
	return rungs
}

func (l *Ladder) height(step int) float64 { return float64(float64(l.rungs[step]) / coins) }

// Step returns the step in which an edge of the best weight arrives, or [Ladder.Steps] if it never does.
func (l *Ladder) Step(coin uint64) int { return l.stepFrom(int(l.guide[coin>>(64-guideBits)]), coin) }

func (l *Ladder) stepFrom(step int, coin uint64) int {
	for step < len(l.rungs) && coin >= l.rungs[step] {
		step++
	}
	return step
}

// A weighting holds light edges back. Below the top, an edge arrives in the first step that reaches beyond
// its coin times its handicap, which is 1/ρ.
type weighting struct {
	low, high, alpha float64
	worstHandicap    float64
	top              uint64
	// reaches are the 2^64·r_i, but for the last, which takes whatever is left below the top.
	reaches []float64
	// guide has the step of the least product in each eighth of an octave.
	guide []uint8
}

// climbWeighted sets every step but the last, for a run with weights.
func (l *Ladder) climbWeighted(c Config) {
	const leastSteps, topShare = 12, 0.9
	// Rounding moves an end of a step's range by a few parts in 2^53, and by one coin.
	const relativeError, absoluteError = 0x1p-48, 2 / coins
	top := topShare * float64(-l.decay) / coins
	w := &weighting{low: c.Low, high: c.High, alpha: c.Alpha, top: uint64(top * coins)}
	w.worstHandicap = max(power(c.High/c.Low, c.Alpha), 1)
	var below float64
	for _, reach := range l.space(c, leastSteps, top, top*w.worstHandicap) {
		height := min(reach, top)
		l.rungs = append(l.rungs, uint64(height*coins))
		l.masses = append(l.masses, float64(height*(1-below/reach+relativeError))+absoluteError)
		w.reaches, below = append(w.reaches, reach*coins), reach
	}
	w.reaches[len(w.reaches)-1] = math.Inf(1)
	w.guide = make([]uint8, eighthOf(coins*w.worstHandicap)+1)
	for eighth := range w.guide {
		w.guide[eighth] = uint8(w.stepFrom(0, math.Float64frombits(uint64(eighth+eighthOfOne)<<eighthShift)))
	}
	l.weights = w
}

const (
	eighthShift = mantissaBits - 3
	eighthOfOne = exponentBias << 3
)

// eighthOf numbers the eighths of each octave from 1 up. Anything less counts as 1.
func eighthOf(x float64) int { return max(int(math.Float64bits(x)>>eighthShift)-eighthOfOne, 0) }

// WeightedStep is [Ladder.Step] for an edge of any value, where higher is better. The value is clamped to
// the range, and NaN counts as the lowest.
func (l *Ladder) WeightedStep(coin uint64, value float64) int {
	w := l.weights
	if w == nil || coin >= w.top || value >= w.high {
		return l.Step(coin)
	}
	handicap := w.worstHandicap
	if value > w.low {
		// The masses bound those of any handicap in this range, so privacy does not rest on power's accuracy.
		handicap = min(max(power(w.high/value, w.alpha), 1), handicap)
	}
	product := float64(coin) * handicap
	return w.stepFrom(int(w.guide[eighthOf(product)]), product)
}

func (w *weighting) stepFrom(step int, product float64) int {
	for product >= w.reaches[step] {
		step++
	}
	return step
}
