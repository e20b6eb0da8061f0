package sim

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/results"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Report is what 'sim run' prints.
type Report struct {
	Header
	Calibration string `json:"calibration"`
	// Reason says why the protocol was chosen, if the user left that open.
	Reason string `json:"reason,omitempty"`
	// OverCap counts the vertices above their caps. With an overflow, the size and the weight leave out their excess.
	OverCap int            `json:"over_cap"`
	Sides   []results.Side `json:"sides"`
	// GreedySize is null until Compare.
	GreedySize *int64 `json:"greedy_size"`
	// These two are for a run with weights.
	Weight       *float64 `json:"weight,omitempty"`
	GreedyWeight *float64 `json:"greedy_weight,omitempty"`
	// Listings counts the rows of a run on each vertex's own list. Edges then counts the pairs that are listed both ways.
	Listings int `json:"listings,omitempty"`
	// Traffic has keys only in a run with a network.
	*Traffic

	Details map[string]any `json:"details,omitempty"`
	cli.Promise
	Warnings []string `json:"warnings,omitempty"`

	// Loads has each vertex's matches.
	Loads results.Loads `json:"-"`

	plan           *protocol.Plan
	details        protocol.Settings
	graphMaxDegree int
	oneSided       int
}

// NewReport describes an outcome.
func NewReport(source string, g *graph.Graph, request Request, outcome *Outcome) *Report {
	params, plan := request.Params, outcome.Plan
	if plan == nil {
		plan = &protocol.Plan{Params: protocol.Params{B: outcome.B}}
	}
	r := &Report{
		Header: Header{
			Graph: source, Vertices: g.NumVertices(), Edges: new(g.NumEdges()),
			Protocol: params.Protocol, Epsilon: json.Number(params.Epsilon.String()), B: outcome.B, Beta: params.Beta,
			Threshold: outcome.Threshold, Rounds: outcome.Rounds, GuaranteedB: outcome.GuaranteedB,
			Size: int64(len(outcome.Matches)), MaxDegree: outcome.MaxDegree,
		},
		Calibration:    cmp.Or(params.Calibration, protocol.Tight),
		Traffic:        outcome.Traffic,
		Reason:         plan.Reason,
		Details:        cli.SettingsJSON(append(marketSettings(plan), outcome.Details...)),
		Promise:        cli.NewPromise(outcome.Promise, request.Randomness.Secret),
		Warnings:       outcome.Warnings,
		Loads:          results.Count(g.Roster(), plan.Cap, outcome.Matches),
		plan:           plan,
		details:        outcome.Details,
		graphMaxDegree: g.MaxDegree(),
		oneSided:       outcome.OneSided,
	}
	if request.Listings != nil {
		r.Listings = request.Listings.Len()
	}
	if r.Protocol == "" || r.Protocol == protocol.Auto {
		r.Protocol = plan.Protocol
	}
	r.Sides = r.Loads.Sides()
	for _, side := range r.Sides {
		r.OverCap += side.Over
	}
	if !plan.Weights.IsZero() {
		r.Weight = new(0.0)
		for _, e := range outcome.Matches {
			*r.Weight += plan.Weights.Value(g.Weight(e.U, e.V))
		}
	}
	if plan.Overflow != 0 {
		r.takeOffExcess(g, outcome.Matches)
	}
	return r
}

// takeOffExcess leaves out each vertex's lightest matches above its cap. One that is in excess at both ends goes twice.
func (r *Report) takeOffExcess(g *graph.Graph, matches []graph.Edge) {
	over := map[uint32][]float64{}
	for _, e := range matches {
		for _, v := range [...]uint32{e.U, e.V} {
			if int64(r.Loads.Matches[v]) > r.plan.Cap(v) {
				over[v] = append(over[v], r.plan.Weights.Value(g.Weight(e.U, e.V)))
			}
		}
	}
	for _, v := range slices.Sorted(maps.Keys(over)) {
		slices.Sort(over[v])
		for _, value := range over[v][:int64(len(over[v]))-r.plan.Cap(v)] {
			if r.Size = max(r.Size-1, 0); r.Weight != nil {
				*r.Weight = max(*r.Weight-value, 0)
			}
		}
	}
}

// marketSettings are the settings that have no key of their own in a report.
func marketSettings(plan *protocol.Plan) protocol.Settings {
	names := []string{"left_share", "b_left", "b_right", "overflow", "weight_low", "weight_high", "low_is_best", "alpha",
		"turns", "discover", "degree"}
	return slices.DeleteFunc(plan.Settings(), func(s protocol.Setting) bool { return !slices.Contains(names, s.Name) })
}

// Compare adds the fractional optimum and non-private greedy, at the same caps.
func (r *Report) Compare(g *graph.Graph, progress optimum.Progress) {
	y := measure(g, r.plan, progress)
	r.SetBound(y.Optimum)
	r.GreedySize, r.GreedyWeight = &y.Greedy, y.GreedyWeight
}

// Ratio is size over bound, and 1 where there was nothing to match.
func Ratio[N int64 | float64](size, bound N) float64 {
	if bound == 0 {
		return 1
	}
	return float64(size) / float64(bound)
}

// Print writes the report as text.
func (r *Report) Print(w io.Writer) {
	cli.Field(w, "graph", "%s: %s, %s, largest degree %s",
		r.Graph, cli.Plural(r.Vertices, "vertex"), cli.Plural(*r.Edges, "edge"), cli.Count(r.graphMaxDegree))
	if r.Listings > 0 {
		cli.Field(w, "lists", "%s, of which %s are returned and make those edges", cli.Plural(r.Listings, "listing"), cli.Count(2**r.Edges))
	}
	cli.Field(w, "protocol", "%s", r.describeProtocol())
	cli.Field(w, "chosen since", "%s", r.Reason)
	for _, detail := range r.details {
		cli.Field(w, strings.ReplaceAll(detail.Name, "_", " "), "%s", detail.Value)
	}
	cli.Field(w, "matched", "%s", cli.Plural(r.Size, "edge"))
	if r.UpperBound != nil {
		r.PrintRatio(w, fmt.Sprintf("; non-private greedy gets %.3f", Ratio(*r.GreedySize, *r.UpperBound)))
	}
	if r.GreedyWeight != nil {
		cli.Field(w, "weight", "%.10g, which is %.3f of the %.10g that greedy by weight gets", *r.Weight, Ratio(*r.Weight, *r.GreedyWeight), *r.GreedyWeight)
	} else if r.Weight != nil {
		cli.Field(w, "weight", "%.10g", *r.Weight)
	}
	cli.Field(w, "most matches", "%s at one vertex, %s", cli.Count(r.MaxDegree), r.describeOverflow())
	for _, side := range r.Sides {
		side.Print(w)
	}
	if r.oneSided > 0 {
		cli.Field(w, "one-sided", "%s more are decoded at one end only; --protocol sealed confirms each match", cli.Count(r.oneSided))
	}
	if r.Traffic != nil {
		r.Traffic.Print(w)
	}
	fmt.Fprintln(w)
	r.Promise.Print(w)
}

func (r *Report) describeOverflow() string {
	switch {
	case r.OverCap > 0 && r.plan.Overflow != 0:
		return fmt.Sprintf("with %s ABOVE the cap; the figures leave out the excess, and the matches keep it", cli.Plural(r.OverCap, "vertex"))
	case !r.plan.CapsDiffer():
		return cli.Against(r.MaxDegree, "cap", r.B)
	case r.OverCap > 0:
		return fmt.Sprintf("with %s ABOVE the cap", cli.Plural(r.OverCap, "vertex"))
	}
	return "and every vertex is within its cap"
}

func (r *Report) describeProtocol() string {
	words := r.Protocol
	if r.Calibration == protocol.Paper {
		words += " at paper calibration"
	}
	if r.Protocol != Greedy {
		words += ", ε = " + r.Epsilon.String()
	}
	words += ", " + describeCaps(r.plan)
	switch {
	case r.Threshold == 0:
	case protocol.FactsOf(r.Protocol).SecretCoins || r.plan.CapsDiffer():
		words += ": " + cli.Plural(r.Rounds, "round")
	default:
		words += fmt.Sprintf(": threshold %s, %s", cli.Count(r.Threshold), cli.Plural(r.Rounds, "round"))
	}
	if r.plan.Discover {
		words += ", with discovery"
	}
	if r.plan.Turns {
		words += ", in turns"
	}
	if share := r.plan.LeftShare; share != 0 && share != 0.5 && r.Protocol != Greedy {
		words += fmt.Sprintf("; each edge's ε is shared unevenly, %v of it to the left side", share)
	}
	return words
}

func describeCaps(plan *protocol.Plan) string {
	switch {
	case plan.Caps != nil:
		return "each vertex with its own cap"
	case plan.CapsDiffer():
		return fmt.Sprintf("b = %s on the left and %s on the right", cli.Count(plan.Cap(0)), cli.Count(plan.Cap(uint32(plan.Left))))
	}
	return "b = " + cli.Count(plan.B)
}
