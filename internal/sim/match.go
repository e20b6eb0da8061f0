package sim

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// The baselines, which write no transcript.
const (
	Greedy   = "greedy"
	Explicit = "explicit"
)

const defaultCap = 100

// Request describes one run.
type Request struct {
	Params     protocol.Params
	Randomness Randomness
	// Hosts is how many hosts a local protocol's vertices are dealt to; 0 means 1.
	Hosts int
	// Arboricity is a public bound, for marking; 0 asks for a noisy one.
	Arboricity int64
	// Transcript, if set, receives the run's transcript.
	Transcript io.Writer
	// Progress, if set, is told of work done.
	Progress func(done, total int64)
}

// Outcome is a matching and what its mechanism says about it.
type Outcome struct {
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
	return slices.Concat(protocol.Protocols(), []string{central.Marking, Greedy, Explicit})
}

// Match runs one mechanism. Parameters that cannot work are reported as bad usage.
func Match(g *graph.Graph, request Request) (*Outcome, error) {
	if g.NumVertices() < 2 {
		return nil, fmt.Errorf("the graph has %d vertices, and a matching needs at least 2; see what was read with 'sim info'", g.NumVertices())
	}
	switch request.Params.Protocol {
	case Greedy, Explicit:
		return matchBaseline(g, request)
	case central.Marking:
		return matchMarking(g, request)
	default:
		return matchLocal(g, request)
	}
}

func matchLocal(g *graph.Graph, request Request) (*Outcome, error) {
	plan, err := protocol.NewPlan(g.NumVertices(), request.Params)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	if request.Hosts > g.NumVertices() {
		return nil, cli.Usagef("%d hosts are more than the %d vertices; use fewer", request.Hosts, g.NumVertices())
	}
	board, err := Local(g, plan, request)
	if err != nil {
		return nil, err
	}
	matches := board.Matches(g)
	outcome := &Outcome{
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
	b := cmp.Or(params.B, defaultCap)
	if params.Protocol == Greedy {
		matches := baseline.Greedy(g, b)
		return &Outcome{Matches: matches, MaxDegree: MaxDegree(g.NumVertices(), matches), B: b, GuaranteedB: b, Promise: protocol.Promise{
			Unprotected: "Everything: greedy reads every edge and adds no noise.",
			Utility:     fmt.Sprintf("The cap holds, and the matching has at least half the edges of a maximum %d-matching.", b),
		}}, nil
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

// MaxDegree returns the most matches that any of n vertices has.
func MaxDegree(n int, matches []graph.Edge) int64 {
	degrees := make([]uint32, n)
	for _, edge := range matches {
		degrees[edge.U]++
		degrees[edge.V]++
	}
	return int64(slices.Max(degrees))
}
