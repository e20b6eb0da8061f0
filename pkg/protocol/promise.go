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
		Utility: p.utility(),
	}
	if p.sealed != nil {
		promise.Protected += " This holds, up to a negligible δ, while X25519, AES and the other standard cryptography stay unbroken, " +
			"and if each host's card came from its owner."
		promise.Unprotected += " A host can tell whether others list its own vertices, even those it does not list back. " +
			"From everyone else, whether a listing is returned is protected at 2ε."
	} else {
		promise.Utility += " This needs each edge to be listed at both ends: a one-sided listing can give a false match, " +
			"and many can pass a cap. --protocol sealed has no such need."
	}
	if p.Caps != nil {
		promise.Unprotected += " The caps are public."
	}
	if !p.Weights.IsZero() {
		promise.Protected += " The edge may have any weight; each change of a weight, or of a rank, is protected at 2ε."
	}
	return promise
}

func oddsFactor(epsilon float64) string {
	if epsilon < 0.1 || epsilon > 20 {
		return fmt.Sprintf("e^%v", epsilon)
	}
	return fmt.Sprintf("%.2f", math.Ceil(100*math.Exp(epsilon))/100)
}

func (p *Plan) utility() string {
	guarantee := p.Guarantee()
	size := fmt.Sprintf("the matching has at least half the edges of a maximum %d-matching", guarantee)
	if p.paper != nil {
		if guarantee == 0 {
			return "Nothing is claimed: the paper's theorem does not cover these parameters."
		}
		return fmt.Sprintf("The paper's theorem claims that, with high probability, no vertex has more than %d matches and %s.", p.B, size)
	}
	limit := fmt.Sprintf("more than %d matches", p.B)
	if p.CapsDiffer() {
		limit = "more matches than its cap"
	} else if p.B == 1 {
		limit = "more than 1 match"
	}
	capHolds := fmt.Sprintf("Except with probability β = %v, no vertex has %s.", p.Beta, limit)
	switch {
	case p.Overflow != 0:
		capHolds = fmt.Sprintf("Each vertex has %s with probability at most %v, so some may.", limit, p.Overflow)
	case p.sealed != nil && p.NoConfirm:
		capHolds = fmt.Sprintf("No vertex ever decodes %s. Without confirmation, a one-sided listing can give a false match.", limit)
	case p.sealed != nil:
		capHolds = fmt.Sprintf("No vertex ever has %s, and the hosts of both ends of a match listed it.", limit)
	}
	if guarantee == 0 {
		return capHolds + " No size is guaranteed."
	}
	return fmt.Sprintf("%s Except with probability β, and if no host drops out, %s.", capHolds, size)
}

// Warnings lists what a user should know before running a plan that is private but may disappoint.
func (p *Plan) Warnings() []string {
	if p.paper != nil {
		return p.paperWarnings()
	}
	if p.sealed != nil {
		return nil
	}
	var warnings []string
	if typical, needed := p.typicalCap(), p.usefulCap(); typical < needed {
		warnings = append(warnings, fmt.Sprintf("%s loses much of a cap of %d to its margin for noise; below about b = %d, --protocol %s usually matches more",
			p.Protocol, typical, needed, Sealed))
	}
	if p.definition.analysis == nil || p.extended() || p.Guarantee() > 0 {
		return warnings
	}
	warning := fmt.Sprintf("b = %d is too small to guarantee any size, though privacy and the cap still hold", p.B)
	if b, err := p.CapFor(1); err == nil {
		warning += fmt.Sprintf("; a guarantee needs b ≥ %d", b)
	}
	return append(warnings, warning)
}

func (p *Plan) paperWarnings() []string {
	const void = "the paper's theorem does not apply, though privacy still holds: "
	var warnings []string
	if b, err := p.theoremCap(1); err != nil {
		warnings = append(warnings, void+err.Error())
	} else if p.B < b {
		warnings = append(warnings, fmt.Sprintf(void+"it demands b ≥ %d", b))
	}
	if p.paper.shortened {
		warnings = append(warnings, void+"it needs all of the listing's iterations")
	}
	if p.Epsilon.Float64() > 1 {
		warnings = append(warnings, void+"it assumes ε ≤ 1")
	}
	switch {
	case p.Threshold < 1:
		warnings = append(warnings, fmt.Sprintf("the listing's margin leaves a threshold of %d, so vertices stop at once: "+
			"expect an empty matching", p.Threshold))
	case p.Threshold >= int64(p.Vertices):
		warnings = append(warnings, fmt.Sprintf("the threshold %d is above every possible degree among %d vertices, "+
			"so the cap never binds: expect the whole graph as the matching", p.Threshold, p.Vertices))
	}
	return warnings
}
