package sim

import (
	"fmt"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

func matchBaseline(g *graph.Graph, request Request) (*Outcome, error) {
	params := request.Params
	switch {
	case request.Transcript != nil:
		return nil, cli.Usagef("%s is a baseline with no billboard, so it has no transcript; leave out --transcript", params.Protocol)
	case params.Benchmark != 0 || params.Iterations != 0 || params.Calibration == protocol.Paper:
		return nil, cli.Usagef("%s is a baseline; leave out --benchmark, --rounds and --calibration", params.Protocol)
	}
	plan, err := capsOnly(g.Roster(), params)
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
func capsOnly(roster *graph.Roster, params protocol.Params) (*protocol.Plan, error) {
	params = params.WithoutOptions().On(roster)
	params.Protocol, params.NoConfirm = protocol.Sealed, true
	return NewPlan(roster.Len(), params)
}

// CheckCaps refuses sides, caps and weights that no mechanism could take.
func CheckCaps(roster *graph.Roster, params protocol.Params) error {
	_, err := capsOnly(roster, params)
	return err
}

// A Yardstick is what can be had at some caps with no privacy.
type Yardstick struct {
	Optimum, Greedy int64
	// GreedyWeight is nil in a run without weights.
	GreedyWeight *float64
}

// Measure returns the yardstick at the caps of some parameters.
func Measure(g *graph.Graph, params protocol.Params) (Yardstick, error) {
	plan, err := capsOnly(g.Roster(), params)
	if err != nil {
		return Yardstick{}, err
	}
	return measure(g, plan, nil), nil
}

func measure(g *graph.Graph, plan *protocol.Plan, progress optimum.Progress) Yardstick {
	limits := limitsOf(plan)
	y := Yardstick{Optimum: optimum.FractionalWithin(g, limits, progress), Greedy: int64(len(baseline.GreedyWithin(g, limits)))}
	if !plan.Weights.IsZero() {
		_, weight := baseline.GreedyByWeight(g, limits, plan.Weights.Value)
		y.GreedyWeight = &weight
	}
	return y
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
