package lab

import (
	"cmp"
	"fmt"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
)

// A Method is a way to find a protocol's privacy loss.
type Method int

const (
	// EveryDraw is exact, and suits any noise. It plays every sequence of draws, so it is practical for
	// about three geometric draws in a whole run; a Laplace draw is two.
	EveryDraw Method = iota
	// Monitors is exact, and much faster. Every geometric draw must be the threshold of a
	// randomizer.Monitor, SparseVector or Bank. With any other, such as Laplace noise, its result means nothing.
	Monitors
	// Sampled suits any protocol, and runs the real samplers. It finds only a lower bound, which is too
	// high with probability at most 10^−6. A low one may only mean too few samples.
	Sampled
)

// An Audit measures a protocol's privacy loss on every graph of a few vertices, each with a host of its own.
// The protocol must draw only from the noise that Join is given, and from one goroutine.
//
// The exact methods add the worst losses at an edge's two ends, so they cover lists that disagree, and a
// curator who shows the ends different histories. No method drops a host, uses weights or secret coins, or
// sees timing. An audit can refute a proof, but cannot replace one.
type Audit struct {
	Protocol protocol.Definition
	// Settings are the run's public parameters. Their "epsilon" is the claim under audit.
	Settings protocol.Settings
	Method   Method
	// Vertices is 2, the default, or 3.
	Vertices int
	// Samples, for Sampled, is how many runs each graph of a pair gets; default 20,000.
	Samples int
	// Seed fixes the public coins, and the noise of Sampled.
	Seed uint64
	// HalveNoise doubles every rate that the protocol asks for. That makes a control: an audit that
	// still finds no leak is too weak to trust, or the protocol has twice the noise that it needs.
	HalveNoise bool
}

// A Finding is the outcome of an audit.
type Finding struct {
	// Loss is the largest log-ratio found between a transcript's probabilities with and without one
	// edge. It is infinite if a transcript is possible on only one of the two.
	Loss float64
	// Leaks reports that the loss is above ε, by more than rounding.
	Leaks bool
	// Runs is how often the protocol was played.
	Runs int64
}

// Run carries the audit out. A leak is a finding; an error means that the protocol could not be judged.
func (a Audit) Run() (Finding, error) {
	epsilon, err := check(a.Protocol, a.Settings)
	vertices, samples := cmp.Or(a.Vertices, 2), cmp.Or(a.Samples, 20_000)
	switch {
	case err != nil:
		return Finding{}, err
	case vertices < 2 || vertices > 3:
		return Finding{}, fmt.Errorf("an audit cannot have %d vertices; use 2 or 3, since it plays every set of lists", vertices)
	case samples < 100:
		return Finding{}, fmt.Errorf("%d samples can show nothing; take at least 100", samples)
	}
	spec := protocol.Spec{Protocol: a.Protocol.Name, Vertices: vertices, Seed: sim.Seeded(a.Seed).Coins, Settings: a.Settings}
	outside := audit.Outside{Definition: a.Protocol, Spec: spec}
	if a.HalveNoise {
		outside.Weaken = audit.DoubledRate
	}
	only := audit.Case{Protocol: a.Protocol.Name, Run: func(env audit.Env) (audit.Finding, error) {
		switch a.Method {
		case EveryDraw:
			return outside.Exact(audit.Enumerate[string])
		case Monitors:
			return outside.Exact(audit.EnumerateMonitors[string])
		case Sampled:
			return outside.Sampled(env, samples)
		}
		return audit.Finding{}, fmt.Errorf("there is no method %d; use EveryDraw, Monitors or Sampled", a.Method)
	}}
	result := audit.Run([]audit.Case{only}, epsilon, a.Seed, nil).Results[0]
	if result.Verdict == audit.Broken {
		return Finding{}, fmt.Errorf("cannot audit %s: %s", a.Protocol.Name, result.Error)
	}
	return Finding{Loss: float64(result.Loss), Leaks: result.Verdict == audit.Leaks, Runs: result.Runs}, nil
}
