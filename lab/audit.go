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
	// randomizer.Monitor, SparseVector or Bank.
	Monitors
	// Sampled counts the transcripts that the real samplers give. It finds only a lower bound, which is too
	// high with probability at most 10^−6, and it has no power unless transcripts recur.
	Sampled
	// Priced suits any protocol, and is the one to try first. It samples runs, and computes the chance of each
	// with and without each edge. It alone also puts two vertices on a host, and so sees noise that they share.
	Priced
)

var methods = map[Method]string{EveryDraw: audit.EveryDraw, Monitors: audit.Monitors, Sampled: audit.Sampled, Priced: audit.Priced}

// ErrNotApplicable is wrapped by the error of a method that cannot judge a protocol.
var ErrNotApplicable = audit.ErrNotApplicable

// An Audit measures a protocol's privacy loss on graphs of a few vertices.
// The protocol must draw only from the noise that Join is given, and from one goroutine.
//
// All methods but Sampled add the worst losses at an edge's two ends, so they cover lists that disagree, and a
// curator who shows the ends different histories. No method drops a host, uses weights or secret coins, or
// sees timing. An audit can refute a proof, but cannot replace one.
type Audit struct {
	Protocol protocol.Definition
	// Settings are the run's public parameters. Their "epsilon" is the claim under audit.
	Settings protocol.Settings
	// Method is best set to [Priced].
	Method Method
	// Vertices is 2, the default, or 3. For Priced it is from 2 to 8; default 4.
	Vertices int
	// Samples is how many runs Priced judges, at most (default 500), or Sampled plays on each graph (default 20,000).
	Samples int
	// Seed fixes the public coins and the samples.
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
	// Leaks reports that the loss is above ε, by more than rounding, or that a draw is used twice.
	Leaks bool
	// Runs is how often the protocol was played.
	Runs int64
}

// A Verdict is a finding, with what the audit could have seen.
type Verdict struct {
	Finding
	// Detectable is the least excess over ε that would have been found, unless it is confined to
	// a share Unjudged of the runs.
	Detectable, Unjudged float64
	// Inconclusive says that no leak was found, but Detectable is above ε/10, Unjudged is above 1/10, or a kind is Untested.
	Inconclusive bool
	// Untested names the kinds of release that no run of [Priced] made.
	Untested []string
	// Witness says where the loss was found, if the method can tell.
	Witness string
}

// Run is [Audit.Judge] without what the audit could have seen.
func (a Audit) Run() (Finding, error) {
	verdict, err := a.Judge()
	return verdict.Finding, err
}

// Judge carries the audit out. A leak is a verdict; an error means that the protocol could not be judged.
// Unlike the command, it runs no control, so judge a copy with HalveNoise too.
func (a Audit) Judge() (Verdict, error) {
	epsilon, err := check(a.Protocol, a.Settings)
	if err != nil {
		return Verdict{}, err
	}
	method, known := methods[a.Method]
	if !known {
		return Verdict{}, fmt.Errorf("there is no method %d; use Priced, EveryDraw, Monitors or Sampled", a.Method)
	}
	spec := protocol.Spec{Protocol: a.Protocol.Name, Vertices: a.Vertices, Seed: sim.Seeded(a.Seed).Coins, Settings: a.Settings}
	only, err := audit.Outside{Definition: a.Protocol, Spec: spec, Halve: a.HalveNoise}.Case("", method, a.Samples)
	if err != nil {
		return Verdict{}, err
	}
	only.Control = false // halved noise is judged like any other
	result := audit.Run([]audit.Case{only}, epsilon, a.Seed, nil).Results[0]
	if result.Verdict == audit.Broken {
		return Verdict{}, fmt.Errorf("cannot audit %s: %w", a.Protocol.Name, result.Cause)
	}
	return Verdict{
		Finding:    Finding{Loss: float64(result.Loss), Leaks: result.Verdict == audit.Leaks, Runs: result.Runs},
		Detectable: float64(result.Detectable), Unjudged: result.Unresolved,
		Inconclusive: result.Verdict == audit.Inconclusive, Untested: result.Untested, Witness: cmp.Or(result.Error, result.Witness),
	}, nil
}
