package audit

import (
	"errors"
	"fmt"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// negligible is the probability below which the rest of a draw's values are left out.
	negligible = 1e-17
	// resolution is how many times likelier than all that was left out an output must be, for its
	// loss to be known to six decimals.
	resolution = 1e7
	maxRuns    = 20_000_000
)

// A Law is the distribution of a mechanism's output.
// The true probability of an output lies from its Mass to its Mass plus Missing.
type Law[O comparable] struct {
	Mass    map[O]float64
	Missing float64
	Runs    int64
}

// Enumerate runs a mechanism once for every sequence of draws, and weighs each by its closed form at
// the rates that the mechanism asked for. A geometric draw multiplies the runs by up to 40/rate, so
// two or three are the most that is practical; [EnumerateMonitors] has no such limit.
func Enumerate[O comparable](m Mechanism[O]) (Law[O], error) {
	return Walk(&Enumerator{}, m)
}

// Exact enumerates a mechanism on two neighbouring inputs and compares the laws.
func Exact[O comparable](first, second Mechanism[O]) (Finding, error) {
	a, err := Enumerate(first)
	if err != nil {
		return Finding{}, err
	}
	b, err := Enumerate(second)
	return Compare(a, b), err
}

// OverFlips compares the laws of every two inputs whose numbers differ in one field of the given
// width, where one of them has 0.
func OverFlips(fields, width int, law func(input int) (Law[string], error)) (worst Finding, err error) {
	laws := make([]Law[string], 1<<(fields*width))
	for input := range laws {
		if laws[input], err = law(input); err != nil {
			return worst, err
		}
		worst.Runs += laws[input].Runs
		laws[input].Runs = 0 // counted once, however often it is compared
		for field := range fields {
			if emptied := input &^ ((1<<width - 1) << (field * width)); emptied != input {
				worst = worst.Worst(Compare(laws[emptied], laws[input]))
			}
		}
	}
	return worst, nil
}

// Compare finds the largest log-ratio of an output's probabilities, in either direction.
// What was left out is always counted against the accusation.
func Compare[O comparable](a, b Law[O]) Finding {
	up, upUnresolved := excess(a, b)
	down, downUnresolved := excess(b, a)
	return Finding{Method: MethodExact, Loss: max(up, down), Unresolved: max(upUnresolved, downUnresolved), Pairs: 1, Runs: a.Runs + b.Runs}
}

// excess is Compare in one direction: how much likelier an output can be under one law than under another.
func excess[O comparable](from, to Law[O]) (loss, unresolved float64) {
	unresolved = from.Missing
	for output, p := range from.Mass {
		q := to.Mass[output]
		loss = max(loss, math.Log(p/(q+to.Missing)))
		if p < resolution*from.Missing || q < resolution*to.Missing {
			unresolved += p
		}
	}
	// Single precision hides the order of the sum, which is the map's.
	return loss, float64(float32(unresolved))
}

// Walk is [Enumerate] with an enumerator that the mechanism may also ask for choices of its own.
func Walk[O comparable](e *Enumerator, m Mechanism[O]) (Law[O], error) {
	law := Law[O]{Mass: map[O]float64{}}
	for more := true; more; more = e.advance() {
		if law.Runs++; law.Runs > maxRuns {
			return law, fmt.Errorf("more than %d sequences of draws; use a smaller input or a larger ε", maxRuns)
		}
		e.depth, e.weight = 0, 1
		output, err := m(e)
		weight := e.weight * e.thresholds.settle()
		if e.depth < len(e.path) {
			e.err = ErrUnrepeatable
		}
		if err := errors.Join(e.err, err); err != nil {
			return law, err
		}
		if weight > 0 {
			law.Mass[output] += weight
		}
	}
	law.Missing, e.missing = e.missing, 0
	return law, nil
}

// ErrUnrepeatable is the fault of a mechanism that has randomness of its own.
var ErrUnrepeatable = errors.New("the same draws gave different runs; draw only from the noise that is given, " +
	"and let nothing depend on a clock or on the order of a map")

// An Enumerator is a Noise that walks the tree of draws depth first, one leaf for each run.
type Enumerator struct {
	path       []branch
	depth      int
	weight     float64 // of the draws so far in this run
	missing    float64
	thresholds *thresholds // nil unless geometric draws are summed rather than branched on
	err        error
}

// A branch is one draw, now at the value taken of 0…last.
type branch struct{ taken, last int64 }

// Choose branches over 0…last, and leaves the weighing to its caller.
func (e *Enumerator) Choose(last int64) int64 {
	if e.depth == len(e.path) {
		e.path = append(e.path, branch{0, last})
	} else if e.path[e.depth].last != last {
		e.err = ErrUnrepeatable
	}
	e.depth++
	return min(e.path[e.depth-1].taken, last)
}

// Weigh multiplies the chance of this run by that of a choice.
func (e *Enumerator) Weigh(chance float64) { e.weight *= chance }

func (e *Enumerator) advance() bool {
	for ; len(e.path) > 0; e.path = e.path[:len(e.path)-1] {
		if b := &e.path[len(e.path)-1]; b.taken < b.last {
			b.taken++
			return true
		}
	}
	return false
}

// Geometric branches over every value that is not negligible.
func (e *Enumerator) Geometric(rate randomizer.Rate) int64 {
	if e.thresholds != nil {
		return e.thresholds.open(rate)
	}
	gamma := rate.Float64()
	last := int64(min(max(0, math.Log(e.weight/negligible)/gamma), maxRuns))
	if e.depth == len(e.path) {
		e.missing += e.weight * math.Exp(-gamma*float64(last+1))
	}
	k := e.Choose(last)
	e.weight *= -math.Expm1(-gamma) * math.Exp(-gamma*float64(k))
	return k
}

// Wait branches over every number of quiet trials.
func (e *Enumerator) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	if limit <= 0 {
		return 0
	}
	if e.thresholds != nil && max(gap, -gap) > maxOffset {
		quiet := e.Choose(limit)
		if !e.thresholds.note(wait{rate.Float64(), gap, quiet, quiet < limit}) {
			e.err = errNotMonitors
		}
		return quiet
	}
	if gap <= 0 {
		return 0
	}
	quiet := e.Choose(limit)
	e.weight *= wait{rate.Float64(), gap, quiet, quiet < limit}.probability()
	return quiet
}

// Uniform branches over every value.
func (e *Enumerator) Uniform(n uint64) uint64 {
	e.weight /= float64(n)
	return uint64(e.Choose(int64(n) - 1))
}

// A wait is one call of Noise.Wait with its result.
type wait struct {
	rate       float64
	gap, quiet int64
	fired      bool
}

func (w wait) probability() float64 {
	exponent := -w.rate * float64(max(w.gap, 0))
	p := math.Pow(-math.Expm1(exponent), float64(w.quiet))
	if w.fired {
		p *= math.Exp(exponent)
	}
	return p
}
