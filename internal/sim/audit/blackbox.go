package audit

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/billboard/billboard/pkg/randomizer"
)

// BlackBox runs a mechanism with the real samplers on two neighbouring inputs, and returns a lower
// bound on its ε that is wrong with probability at most env.Alarm.
//
// It chooses a set of outputs on a quarter as many samples again, which it then discards, so the
// choice cannot flatter the bound. Outputs must recur to be of use: put a real number in buckets.
func BlackBox[O comparable](env Env, samples int, first, second Mechanism[O]) (Finding, error) {
	inputs, noise := [2]Mechanism[O]{first, second}, env.Key.Stream(0)
	pilot, err := sample(inputs, noise, samples/4)
	if err != nil {
		return Finding{}, err
	}
	event, likelier := chooseEvent(pilot, samples/4, env.Alarm)
	trial, err := sample(inputs, noise, samples)
	seen := map[O]bool{}
	for _, t := range pilot {
		seen[t.output] = true
	}
	var hits [2]int
	finding := Finding{Method: MethodBlackBox, Pairs: 1, Runs: 2 * int64(samples+samples/4)}
	for _, t := range trial {
		if event[t.output] {
			hits[0] += t.count[0]
			hits[1] += t.count[1]
		}
		// No event could have held an output that the pilot never gave.
		if !seen[t.output] {
			finding.unseen += float64(t.count[0]+t.count[1]) / float64(2*samples)
		}
	}
	finding.Loss = max(0, lossBound(hits[likelier], hits[1-likelier], samples, env.Alarm))
	finding.Detectable = detectable(hits[likelier], samples, env)
	return finding, err
}

// detectable returns the least excess over ε at which an event with so many hits would show a leak.
func detectable(hits, samples int, env Env) float64 {
	epsilon := env.Epsilon.Float64()
	tooMany := sort.Search(hits, func(fewer int) bool { return lossBound(hits, fewer, samples, env.Alarm) <= epsilon })
	if tooMany <= 1 {
		return math.Inf(1)
	}
	return math.Log(float64(hits)/float64(tooMany-1)) - epsilon
}

// A tally is how often each input gave one output.
type tally[O comparable] struct {
	output O
	count  [2]int
}

// sample lists outputs in order of first appearance, so that a seed fixes all that follows.
func sample[O comparable](inputs [2]Mechanism[O], noise randomizer.Noise, samples int) ([]tally[O], error) {
	var tallies []tally[O]
	indices := map[O]int{}
	for side, m := range inputs {
		for range samples {
			output, err := m(noise)
			if err != nil {
				return nil, err
			}
			index, seen := indices[output]
			if !seen {
				index, indices[output] = len(tallies), len(tallies)
				tallies = append(tallies, tally[O]{output: output})
			}
			tallies[index].count[side]++
		}
	}
	return tallies, nil
}

// chooseEvent ranks outputs by their observed likelihood ratio, and returns the leading set that
// gives the best bound, with the input that makes it likelier.
func chooseEvent[O comparable](tallies []tally[O], samples int, alarm float64) (event map[O]bool, likelier int) {
	best := math.Inf(-1)
	var chosen []tally[O]
	for side := range 2 {
		ratio := func(t tally[O]) float64 { return float64(t.count[side]+1) / float64(t.count[1-side]+1) }
		ranked := slices.Clone(tallies)
		slices.SortStableFunc(ranked, func(a, b tally[O]) int { return cmp.Compare(ratio(b), ratio(a)) })
		more, fewer := 0, 0
		for i, t := range ranked {
			more, fewer = more+t.count[side], fewer+t.count[1-side]
			if i+1 < len(ranked) && ratio(ranked[i+1]) == ratio(t) {
				continue
			}
			if bound := lossBound(more, fewer, samples, alarm); bound > best {
				best, chosen, likelier = bound, ranked[:i+1], side
			}
		}
	}
	event = map[O]bool{}
	for _, t := range chosen {
		event[t.output] = true
	}
	return event, likelier
}

// lossBound is a lower bound on ln(p/q), from one-sided Clopper–Pearson bounds on each that share the alarm.
func lossBound(hitsP, hitsQ, samples int, alarm float64) float64 {
	return math.Log(atLeast(hitsP, samples, alarm/2) / (1 - atLeast(samples-hitsQ, samples, alarm/2)))
}

// atLeast returns the probability at which so many hits or more would come up with chance alarm.
func atLeast(hits, samples int, alarm float64) float64 {
	if hits == 0 {
		return 0
	}
	// Bisection keeps to the safe side. InvRegIncBeta loses accuracy when nearly every sample hits.
	low, high := 0.0, float64(hits)/float64(samples)
	for range 60 {
		if mid := (low + high) / 2; mathext.RegIncBeta(float64(hits), float64(samples-hits+1), mid) <= alarm {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// FixedEvent is BlackBox for a costly mechanism and an event that is known to be likelier on the
// first input. It needs no samples to choose the event, and can spend more where the event is rare.
func FixedEvent(env Env, inputs [2]Mechanism[bool], samples [2]int) (Finding, error) {
	var hits [2]int
	noise := env.Key.Stream(0)
	for side, m := range inputs {
		for range samples[side] {
			hit, err := m(noise)
			if err != nil {
				return Finding{}, err
			}
			if hit {
				hits[side]++
			}
		}
	}
	likely, rare := atLeast(hits[0], samples[0], env.Alarm/2), 1-atLeast(samples[1]-hits[1], samples[1], env.Alarm/2)
	return Finding{Method: MethodBlackBox, Loss: max(0, math.Log(likely/rare)), Pairs: 1, Runs: int64(samples[0] + samples[1])}, nil
}
