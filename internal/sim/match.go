package sim

import (
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The baselines, which write no transcript.
const (
	Greedy   = "greedy"
	Explicit = "explicit"
)

// Request describes one run.
type Request struct {
	// Params with no protocol run rising or, if that refuses the cap, sealed.
	Params     protocol.Params
	Randomness Randomness
	// Hosts is how many hosts a local protocol's vertices are dealt to; 0 means 1.
	Hosts int
	// Network, if set, is simulated between them and the curator.
	Network *Network
	// Arboricity is a public bound, for marking; 0 asks for a noisy one.
	Arboricity int64
	// Transcript, if set, receives the run's transcript.
	Transcript io.Writer
	// Progress, if set, is told of work done.
	Progress func(done, total int64)
}

// Outcome is a matching and what its mechanism says about it.
type Outcome struct {
	// Plan has the protocol that ran and the caps that it kept. A mechanism that has no plan leaves it nil.
	Plan *protocol.Plan
	// Run and Secrets, for sealed, are what decoding its transcript needs.
	Run     [32]byte
	Secrets []randomizer.Secret
	// Traffic is nil unless the request had a network.
	Traffic *Traffic

	Matches   []graph.Edge
	MaxDegree int64
	B         int64
	// Threshold, Rounds and GuaranteedB are 0 where the mechanism has none.
	Threshold   int64
	Rounds      int
	GuaranteedB int64
	Promise     protocol.Promise
	// Details are further figures that only this mechanism has.
	Details  protocol.Settings
	Warnings []string
	// Marks, for marking, lists the bits between neighbours: U marks its edge to V.
	Marks func() []graph.Edge
}

// Mechanisms lists the protocols that [Match] runs, the default first.
func Mechanisms() []string {
	return slices.Concat(protocol.LocalProtocols(), []string{protocol.Auto, central.Marking, Greedy, Explicit})
}

// IsLocal reports whether a name of [Mechanisms], or none, stands for a protocol among hosts.
func IsLocal(name string) bool { return name != central.Marking && name != Greedy && name != Explicit }

// Match runs one mechanism. Parameters that cannot work are reported as bad usage.
func Match(g *graph.Graph, request Request) (*Outcome, error) {
	if g.NumVertices() < 2 {
		return nil, fmt.Errorf("the graph has %d vertices, and a matching needs at least 2; see what was read with 'sim info'", g.NumVertices())
	}
	request.Params = request.Params.On(g.Roster())
	p := request.Params
	if (p.Protocol == Explicit || p.Protocol == central.Marking) && (p.CapsDiffer() || !p.Weights.IsZero() || p.Overflow != 0 || p.NoConfirm) {
		return nil, cli.Usagef("%s takes one cap for all and no weights, overflow or confirmation; choose --protocol %s", p.Protocol, protocol.Auto)
	}
	if request.Network != nil && !IsLocal(p.Protocol) {
		return nil, cli.Usagef("%s has no hosts, and so no network; choose --protocol %s", p.Protocol, protocol.Auto)
	}
	switch p.Protocol {
	case Greedy, Explicit:
		return matchBaseline(g, request)
	case central.Marking:
		return matchMarking(g, request)
	default:
		return matchLocal(g, request)
	}
}

// NewPlan is [protocol.NewPlanOrSealed], with its errors as bad usage.
func NewPlan(n int, params protocol.Params) (*protocol.Plan, error) {
	plan, err := protocol.NewPlanOrSealed(n, params)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	return plan, nil
}

func matchLocal(g *graph.Graph, request Request) (*Outcome, error) {
	plan, err := NewPlan(g.NumVertices(), request.Params)
	if err != nil {
		return nil, err
	}
	if request.Hosts > g.NumVertices() {
		return nil, cli.Usagef("%d hosts are more than the %d vertices; use fewer", request.Hosts, g.NumVertices())
	}
	played, err := Local(g, plan.Spec(request.Randomness.Coins), request)
	if err != nil {
		return nil, err
	}
	board := played.Local.(*protocol.Board)
	var secrets []randomizer.Secret
	for host := range max(1, request.Hosts) {
		if _, released := board.HostKey(uint32(host)); released { // the host's first vertex, as dealt
			secrets = append(secrets, request.Randomness.HostNoise(host).Secret())
		}
	}
	decoder, err := protocol.NewDecoder(board, secrets...)
	if err != nil {
		return nil, err
	}
	matches := decoder.Matches(g)
	if played.thinned != nil {
		matches, played.Traffic.OneSidedMatches = played.thinned.keepMutual(matches)
	}
	outcome := &Outcome{
		Plan:        plan,
		Run:         played.Run,
		Traffic:     played.Traffic,
		Secrets:     secrets,
		Matches:     matches,
		MaxDegree:   MaxDegree(g.NumVertices(), matches),
		B:           plan.B,
		Threshold:   plan.Threshold,
		Rounds:      plan.Rounds,
		GuaranteedB: plan.Guarantee(),
		Promise:     plan.Promise(),
		Warnings:    plan.Warnings(),
	}
	if plan.Iterations > 0 {
		outcome.Details = protocol.Settings{{Name: "iterations", Value: fmt.Sprint(plan.Iterations)}}
	}
	return outcome, nil
}

func matchBaseline(g *graph.Graph, request Request) (*Outcome, error) {
	params := request.Params
	switch {
	case request.Transcript != nil:
		return nil, cli.Usagef("%s is a baseline with no billboard, so it has no transcript; leave out --transcript", params.Protocol)
	case params.Benchmark != 0 || params.Iterations != 0 || params.Calibration == protocol.Paper:
		return nil, cli.Usagef("%s is a baseline; leave out --benchmark, --rounds and --calibration", params.Protocol)
	}
	plan, err := capsOnly(g, params)
	if err != nil {
		return nil, err
	}
	b := plan.B
	if params.Protocol == Greedy {
		return matchGreedily(g, plan), nil
	}
	result, err := baseline.Explicit(g, b, params.Epsilon, request.Randomness.Noise.Stream(0))
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	return &Outcome{
		Matches:   result.Kept,
		MaxDegree: result.MaxDegree,
		B:         b,
		Details:   protocol.Settings{{Name: "released_pairs", Value: fmt.Sprint(result.Released)}},
		Promise: protocol.Promise{
			Private:     true,
			Protected:   fmt.Sprintf("Each edge, at ε = %v, against anyone who sees the released pairs.", params.Epsilon),
			Unprotected: "Which of those pairs are true edges: the size and the matches count only these.",
			Utility:     "The cap holds. No size is guaranteed, and none can be: most released pairs are not edges.",
		},
	}, nil
}

// capsOnly returns a plan for its caps and weights alone. It is sealed's, which takes any.
func capsOnly(g *graph.Graph, params protocol.Params) (*protocol.Plan, error) {
	params = params.As(protocol.Sealed).On(g.Roster())
	params.NoConfirm, params.Eta = true, 0
	return NewPlan(g.NumVertices(), params)
}

func matchGreedily(g *graph.Graph, plan *protocol.Plan) *Outcome {
	o := &Outcome{Plan: plan, B: plan.B, Promise: protocol.Promise{Unprotected: "Everything: greedy reads every edge and adds no noise."}}
	if plan.Weights.IsZero() {
		o.Matches = baseline.GreedyWithin(g, limitsOf(plan))
	} else {
		o.Matches, _ = baseline.GreedyByWeight(g, limitsOf(plan), plan.Weights.Value)
	}
	o.MaxDegree = MaxDegree(g.NumVertices(), o.Matches)
	if plan.CapsDiffer() {
		o.Promise.Utility = "The caps hold, and the matching has at least half the edges of the largest that keeps them."
	} else {
		o.GuaranteedB = plan.B
		o.Promise.Utility = fmt.Sprintf("The cap holds, and the matching has at least half the edges of a maximum %d-matching.", plan.B)
	}
	return o
}

func limitsOf(plan *protocol.Plan) optimum.Limits {
	if !plan.CapsDiffer() {
		return optimum.Uniform(plan.B)
	}
	return optimum.Limits{Cap: plan.Cap, Left: plan.Left}
}

// MaxDegree returns the most matches that any of n vertices has.
func MaxDegree(n int, matches []graph.Edge) int64 {
	degrees := make([]uint32, n)
	for _, edge := range matches {
		degrees[edge.U]++
		degrees[edge.V]++
	}
	return int64(slices.Max(degrees))
}
