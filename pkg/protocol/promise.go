package protocol

import (
	"fmt"
	"math"
)

// Promise says in plain words what ε and β buy.
func (p *Plan) Promise() Promise {
	promise := Promise{
		Private: true,
		Protected: fmt.Sprintf("Each edge, at ε = %v: adding or removing any one edge changes the probability "+
			"of every transcript by at most a factor of %s.", p.Epsilon, oddsFactor(p.Epsilon.Float64())),
		Unprotected: "The roster, which shows who has an edge at all if it was drawn from the edges; the matches, " +
			"which each vertex decodes for itself; and facts about many edges at once, such as a large degree.",
	}
	p.definition.qualify(p, &promise)
	if p.Caps != nil {
		promise.Unprotected += " The caps are public."
	}
	if !p.Weights.IsZero() {
		promise.Protected += " The edge may have any weight; a change of its weight is protected at 2ε."
		promise.Unprotected += " If weights are ranks, the host of a later choice can tell when an earlier one is taken out."
	}
	return promise
}

func oddsFactor(epsilon float64) string {
	if epsilon < 0.1 || epsilon > 20 {
		return fmt.Sprintf("e^%v", epsilon)
	}
	return fmt.Sprintf("%.2f", math.Ceil(100*math.Exp(epsilon))/100)
}

// tooMany words what the cap rules out.
func (p *Plan) tooMany() string {
	switch {
	case p.CapsDiffer():
		return "more matches than its cap"
	case p.B == 1:
		return "more than 1 match"
	}
	return fmt.Sprintf("more than %d matches", p.B)
}

// Warnings lists what a user should know before running a plan that is private but may disappoint.
func (p *Plan) Warnings() []string { return p.definition.warnings(p) }
