package audit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Outside is a local protocol of which the audit knows only the interface.
type Outside struct {
	Definition protocol.Definition
	Spec       protocol.Spec
	// Halve doubles every rate that it asks for.
	Halve bool
}

// The ways to audit an outside protocol.
const (
	Priced    = "priced"
	EveryDraw = "every-draw"
	Monitors  = "monitors"
	Sampled   = "sampled"
)

// Methods lists them, the default first.
func Methods() []string { return []string{Priced, EveryDraw, Monitors, Sampled} }

// Case audits the protocol by one of [Methods]. The method chooses the vertices and the samples if they are 0.
func (o Outside) Case(name, method string, samples int) (Case, error) {
	usual, most, usualSamples := 2, 3, 20_000
	if method == Priced {
		usual, most, usualSamples = 4, 8, 500
	}
	o.Spec.Vertices, samples = cmp.Or(o.Spec.Vertices, usual), cmp.Or(samples, usualSamples)
	switch n := o.Spec.Vertices; {
	case method != Priced && (n < 2 || n > most):
		return Case{}, fmt.Errorf("this audit cannot have %d vertices; use 2 or 3, since it plays every set of lists", n)
	case n < 2 || n > most:
		return Case{}, fmt.Errorf("an audit cannot have %d vertices; use from 2 to %d", n, most)
	case samples < 100:
		return Case{}, fmt.Errorf("%d samples can show nothing; take at least 100", samples)
	}
	run := func(env Env) (Finding, error) { return o.run(env, method, samples) }
	return Case{Protocol: o.Definition.Name, Name: name, Control: o.Halve, NeedsPower: true, Run: run}, nil
}

func (o Outside) run(env Env, method string, samples int) (Finding, error) {
	s, err := o.survey(env.Key)
	switch {
	case err != nil:
		return Finding{}, err
	case method == Priced:
		return o.priced(env, samples)
	case s.repeats:
		return Finding{}, notApplicable("the protocol opens a stream twice, and so may repeat its draws")
	case method == Sampled:
		return o.sampled(env, samples)
	case method == Monitors && s.additive:
		return Finding{}, errNotMonitors
	case method == Monitors:
		return o.exact(func(m Mechanism[string]) (Law[string], error) { return enumerateMonitorsOnly(m, env.Key) })
	case s.sequences > maxRuns:
		return Finding{}, notApplicable(fmt.Sprintf("a run has about %.0e sequences of draws, too many to play", s.sequences))
	}
	return o.exact(Enumerate[string])
}

func notApplicable(cause string) error {
	return fmt.Errorf("%w: %s; use the priced method", ErrNotApplicable, cause)
}

var errNotMonitors = notApplicable("the protocol draws other noise than the thresholds and checks of monitors")

// enumerateMonitorsOnly notices a threshold that reaches the output, since real runs then lie outside the law.
func enumerateMonitorsOnly(m Mechanism[string], key randomizer.Key) (Law[string], error) {
	law, err := EnumerateMonitors(m)
	for i := uint64(0); i < 16 && err == nil; i++ {
		var output string
		if output, err = m(key.Stream(i)); err == nil && law.Mass[output] == 0 {
			err = errNotMonitors
		}
	}
	return law, err
}

// exact enumerates every transcript on every set of lists, also those that disagree. Changing one
// entry then changes one host's factor alone, which gives the loss at each end of an edge. It returns
// the worst sum of two ends' losses, which a curator attains by showing them different histories.
func (o Outside) exact(enumerate func(Mechanism[string]) (Law[string], error)) (Finding, error) {
	n, finding := o.Spec.Vertices, Finding{Method: MethodExact}
	l, err := o.layout(1)
	if err != nil {
		return finding, err
	}
	entries := orderedPairs(n)
	laws := make([]Law[string], 1<<len(entries))
	// How much likelier, and how much rarer, each entry can make a transcript.
	likelier, rarer := map[[2]int]float64{}, map[[2]int]float64{}
	for input := range laws {
		lists := make([]Set, n)
		for i, entry := range entries {
			lists[entry[0]] |= Set(input >> i & 1 << entry[1])
		}
		if laws[input], err = enumerate(l.on(lists)); err != nil {
			return finding, err
		}
		finding.Runs += laws[input].Runs
		for i, entry := range entries {
			if without := input &^ (1 << i); without != input {
				up, upUnresolved := excess(laws[input], laws[without])
				down, downUnresolved := excess(laws[without], laws[input])
				likelier[entry], rarer[entry] = max(likelier[entry], up), max(rarer[entry], down)
				finding.Unresolved, finding.Pairs = max(finding.Unresolved, upUnresolved, downUnresolved), finding.Pairs+1
			}
		}
	}
	for _, entry := range entries {
		back := [2]int{entry[1], entry[0]}
		finding.Loss = max(finding.Loss, likelier[entry]+likelier[back], rarer[entry]+rarer[back])
	}
	return finding, nil
}

func orderedPairs(n int) (pairs [][2]int) {
	for u := range n {
		for v := range u {
			pairs = append(pairs, [2]int{u, v}, [2]int{v, u})
		}
	}
	return pairs
}

// sampled applies [BlackBox] to every two graphs that differ in an edge.
func (o Outside) sampled(env Env, samples int) (worst Finding, err error) {
	l, err := o.layout(1)
	if err != nil {
		return worst, err
	}
	graphs, pairs := EveryGraph(o.Spec.Vertices)
	env.Alarm /= float64(len(graphs) * pairs / 2)
	for with := range graphs {
		for _, pair := range Set(with).List() {
			env.Key = env.Key.Derive("next pair", 0)
			finding, err := BlackBox(env, samples, l.on(graphs[with&^(1<<pair)]), l.on(graphs[with]))
			if err != nil {
				return worst, err
			}
			finding.Unresolved = min(1, finding.unseen+math.Log(100)/float64(samples))
			worst = worst.Worst(finding)
		}
	}
	return worst, nil
}
