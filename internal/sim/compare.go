package sim

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// An Alternative is what sealed and rising offer at one ε, with the other parameters as they are.
type Alternative struct {
	Epsilon json.Number `json:"epsilon"`
	// Auto is the protocol that auto would choose.
	Auto string `json:"auto"`
	// Either is null where its protocol refuses the parameters.
	Sealed *SealedOffer `json:"sealed"`
	Rising *RisingOffer `json:"rising"`
}

// SealedOffer holds the figures of sealed that need no graph.
type SealedOffer struct {
	Rounds int `json:"rounds"`
	// Arriving is the share of edges that ever arrive, and so the most that can be matched.
	Arriving float64 `json:"arriving"`
	// LoneEdge is the chance of matching an edge between the first vertex and the last, if they have no other.
	LoneEdge float64 `json:"lone_edge"`
}

// RisingOffer holds those of rising.
type RisingOffer struct {
	Rounds      int   `json:"rounds"`
	Threshold   int64 `json:"threshold"`
	GuaranteedB int64 `json:"guaranteed_b"`
}

// alternatives compares the two protocols at half, once, twice and four times ε.
func alternatives(n int, params protocol.Params) (all []Alternative) {
	params.Calibration, params.Iterations = protocol.Tight, 0
	for _, halves := range []uint64{1, 2, 4, 8} {
		trial := params
		var err error
		if trial.Epsilon, err = randomizer.ParseEpsilon(params.Epsilon.Scale(halves, 2).String()); err != nil {
			continue
		}
		trial.Protocol = protocol.Auto
		chosen, err := protocol.NewPlan(n, trial)
		if err != nil {
			continue
		}
		a := Alternative{Epsilon: json.Number(trial.Epsilon.String()), Auto: chosen.Protocol}
		if plan, err := protocol.NewPlan(n, trial.As(protocol.Sealed)); err == nil {
			ladder := plan.Ladder()
			a.Sealed = &SealedOffer{plan.Rounds, ladder[len(ladder)-1], loneEdge(plan, 0, uint32(n-1))}
		}
		if plan, err := protocol.NewPlan(n, trial.As(protocol.Rising)); err == nil {
			a.Rising = &RisingOffer{plan.Rounds, plan.Threshold, plan.Guarantee()}
		}
		all = append(all, a)
	}
	return all
}

// loneEdge sums, over the rounds, the chance that the edge arrives then and that neither end has flagged by then.
func loneEdge(plan *protocol.Plan, u, v uint32) (matched float64) {
	rates := map[uint32][]float64{u: plan.Rates(u), v: plan.Rates(v)}
	quiet := func(r int, count int64) float64 {
		stays := func(end uint32) float64 { return -math.Expm1(-rates[end][r] * float64(plan.Cap(end)+1-count)) }
		return stays(u) * stays(v)
	}
	active, arrived := 1.0, 0.0
	for r, q := range plan.Ladder() {
		matched += (q - arrived) * active * quiet(r, 1)
		active, arrived = active*quiet(r, 0), q
	}
	return matched
}

func printAlternatives(w io.Writer, all []Alternative) {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "ε\tsealed: edges that arrive\ta lone edge is matched\trising: stops near\tguaranteed b′\tauto takes")
	for _, a := range all {
		sealed, rising := "too many tags\t", "cap too small\t"
		if a.Sealed != nil {
			sealed = fmt.Sprintf("%.0f%%\t%.0f%%", 100*a.Sealed.Arriving, 100*a.Sealed.LoneEdge)
		}
		if a.Rising != nil {
			rising = fmt.Sprintf("%d\t%d", a.Rising.Threshold, a.Rising.GuaranteedB)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", a.Epsilon, sealed, rising, a.Auto)
	}
	_ = table.Flush() // as for every line of a report
	fmt.Fprintln(w, "The size on a real graph is what 'sim sweep' measures.")
}
