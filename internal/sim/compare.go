package sim

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// An Alternative is what the protocols that auto knows offer at one ε, with the other parameters as they are.
type Alternative struct {
	Epsilon json.Number `json:"epsilon"`
	// Auto is the protocol that auto would choose.
	Auto string `json:"auto"`
	// Either is null where its protocol refuses the parameters.
	Sealed *SealedOffer `json:"sealed"`
	Rising *RisingOffer `json:"rising"`
	// Picks is also left out at large caps.
	Picks *SealedOffer `json:"picks,omitempty"`
}

// SealedOffer holds the figures of a protocol with secret coins that need no graph.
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

// alternatives compares the protocols at half, once, twice and four times ε.
func alternatives(n int, params protocol.Params) (all []Alternative) {
	// Tables grow with the square of the cap, and four more sets of large ones would slow a plan.
	const largestCompared = 16
	rounds, withPicks := 0, max(params.B, params.BLeft, params.BRight) <= largestCompared && params.Caps == nil
	if params.Protocol != protocol.Parallel {
		rounds = params.Iterations
	}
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
		a.Sealed = secretOffer(n, trial.As(protocol.Sealed))
		if withPicks {
			trial.Iterations = rounds
			a.Picks, trial.Iterations = secretOffer(n, trial.As(protocol.Picks)), 0
		}
		if plan, err := protocol.NewPlan(n, trial.As(protocol.Rising)); err == nil {
			a.Rising = &RisingOffer{plan.Rounds, plan.Threshold, plan.Guarantee()}
		}
		all = append(all, a)
	}
	return all
}

// secretOffer is nil if the protocol refuses the parameters.
func secretOffer(n int, params protocol.Params) *SealedOffer {
	plan, err := protocol.NewPlan(n, params)
	if err != nil {
		return nil
	}
	lone, err := plan.LoneEdge(0, uint32(n-1))
	if err != nil {
		return nil
	}
	ladder := plan.Ladder()
	return &SealedOffer{plan.Rounds, ladder[len(ladder)-1], lone}
}

// printLoneEdges is for a plan of picks, whose reader has no need of the other protocols.
func printLoneEdges(w io.Writer, all []Alternative) {
	for _, a := range all {
		if a.Picks != nil {
			fmt.Fprintf(w, "At ε = %s, a lone edge is matched %.0f%% of the time.\n", a.Epsilon, 100*a.Picks.LoneEdge)
		}
	}
}

func printAlternatives(w io.Writer, all []Alternative) {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "ε\tsealed: edges that arrive\ta lone edge is matched\tand in picks\trising: stops near\tguaranteed b′\tauto takes")
	for _, a := range all {
		sealed, picks, rising := "too many tags\t", "", "cap too small\t"
		if a.Picks != nil {
			picks = fmt.Sprintf("%.0f%%", 100*a.Picks.LoneEdge)
		}
		if a.Sealed != nil {
			sealed = fmt.Sprintf("%.0f%%\t%.0f%%", 100*a.Sealed.Arriving, 100*a.Sealed.LoneEdge)
		}
		if a.Rising != nil {
			rising = fmt.Sprintf("%d\t%d", a.Rising.Threshold, a.Rising.GuaranteedB)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", a.Epsilon, sealed, cmp.Or(picks, "-"), rising, a.Auto)
	}
	_ = table.Flush() // as for every line of a report
}
