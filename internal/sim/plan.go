package sim

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// PlanReport is what 'sim plan' prints.
type PlanReport struct {
	Protocol    string      `json:"protocol"`
	Calibration string      `json:"calibration"`
	Vertices    int         `json:"vertices"`
	Epsilon     json.Number `json:"epsilon"`
	B           int64       `json:"b"`
	Beta        float64     `json:"beta"`
	Eta         float64     `json:"eta"`
	Threshold   int64       `json:"threshold"`
	TopLevel    int         `json:"top_level"`
	Rounds      int         `json:"rounds"`
	Iterations  int         `json:"iterations,omitempty"`
	Floor       int64       `json:"floor"`
	GuaranteedB int64       `json:"guaranteed_b"`
	// SmallestB is the least cap with a guarantee, or 0 if no cap has one.
	SmallestB int64         `json:"smallest_b"`
	Paper     []PaperDemand `json:"paper"`
	// Reason says why the protocol was chosen, if the user left that open.
	Reason string `json:"reason,omitempty"`
	// These are for secret coins: Q_r, and the most bytes of tags. At the cap B, sealed has rates γ_r, and picks tables.
	Ladder       []float64       `json:"ladder,omitempty"`
	Rates        []float64       `json:"rates,omitempty"`
	TagBytes     int64           `json:"tag_bytes,omitempty"`
	Tables       [][][][]float64 `json:"tables,omitempty"`
	Details      map[string]any  `json:"details,omitempty"`
	Alternatives []Alternative   `json:"alternatives"`
	cli.Promise
	Warnings []string `json:"warnings,omitempty"`

	plan *protocol.Plan
}

// PaperDemand is what one of the paper's theorems asks for the same guarantee, or else for b′ = 1.
type PaperDemand struct {
	Protocol  string `json:"protocol"`
	Benchmark int64  `json:"benchmark"`
	B         int64  `json:"b"`
	Rounds    int    `json:"rounds"`
}

// NewPlanReport works out the plan for n vertices, and describes it.
func NewPlanReport(n int, params protocol.Params) (*PlanReport, error) {
	plan, err := NewPlan(n, params)
	if err != nil {
		return nil, err
	}
	if params.Benchmark != 0 || params.Calibration == protocol.Paper || params.B == 0 && !params.CapsDiffer() {
		params.B, params.Benchmark = plan.B, 0
	}
	r := &PlanReport{
		Protocol:     plan.Protocol,
		Calibration:  plan.Calibration,
		Vertices:     plan.Vertices,
		Epsilon:      json.Number(plan.Epsilon.String()),
		B:            plan.B,
		Beta:         plan.Beta,
		Eta:          plan.Eta,
		Threshold:    plan.Threshold,
		TopLevel:     plan.TopLevel,
		Rounds:       plan.Rounds,
		Iterations:   plan.Iterations,
		Floor:        plan.Floor(),
		GuaranteedB:  plan.Guarantee(),
		Promise:      cli.NewPromise(plan.Promise(), true),
		Warnings:     plan.Warnings(),
		Reason:       plan.Reason,
		Ladder:       plan.Ladder(),
		Rates:        plan.Rates(protocol.NoVertex),
		TagBytes:     8 * plan.Tags(),
		Details:      cli.SettingsJSON(marketSettings(plan)),
		Alternatives: alternatives(n, params),
		plan:         plan,
	}
	if b, err := plan.CapFor(1); err == nil {
		r.SmallestB = b
	}
	benchmark := max(1, r.GuaranteedB)
	for _, name := range protocol.Protocols() {
		params := protocol.Params{Protocol: name, Calibration: protocol.Paper, Epsilon: plan.Epsilon, Benchmark: benchmark}
		if paper, err := protocol.NewPlan(plan.Vertices, params); err == nil {
			r.Paper = append(r.Paper, PaperDemand{name, benchmark, paper.B, paper.Rounds})
		}
	}
	return r, nil
}

// CheckTables builds and checks those of the first and last vertex, if the protocol has tables, and may add them to the report.
func (r *PlanReport) CheckTables(add bool) error {
	if err := r.plan.Prepare([]uint32{0, uint32(r.Vertices - 1)}); err != nil {
		return cli.Usagef("%w", err)
	}
	if !add {
		return nil
	}
	var err error
	if r.Tables, err = r.plan.Tables(protocol.NoVertex); err == nil && r.Tables == nil {
		return cli.Usagef("%s has no tables; leave out --tables, or choose --protocol %s", r.Protocol, protocol.Picks)
	}
	return err
}

// Print writes the report as text.
func (r *PlanReport) Print(w io.Writer) {
	switch facts := protocol.FactsOf(r.Protocol); {
	case facts.Picking:
		r.printPosts(w)
	case facts.SecretCoins:
		r.printOffers(w)
	default:
		r.printPublicCoins(w)
	}
	cli.Field(w, "chosen since", "%s", r.Reason)
	if share := r.plan.LeftShare; share != 0 {
		cli.Field(w, "shares of ε", "%v for the left end of an edge, and %.3g for the right", share, 1-share)
	}
	if alpha := r.plan.Alpha; alpha != nil && r.plan.Delay(math.NaN()) == 0 {
		cli.Field(w, "weights", "α = %v: heavier edges tend to arrive sooner", *alpha)
	} else if alpha != nil {
		cli.Field(w, "weights", "α = %v: the worst edges wait %s longer than the best", *alpha, cli.Plural(r.plan.Delay(math.NaN()), "round"))
	}
	fmt.Fprintln(w)
	if protocol.FactsOf(r.Protocol).Picking {
		printLoneEdges(w, r.Alternatives)
	} else {
		printAlternatives(w, r.Alternatives)
	}
	fmt.Fprintln(w, "The size on a real graph is what 'sim sweep' measures.")
	fmt.Fprintln(w)
	r.Promise.Print(w)
}

func (r *PlanReport) printPosts(w io.Writer) {
	cli.Field(w, "protocol", "%s, on %s vertices", r.Protocol, cli.Count(r.Vertices))
	cli.Field(w, "parameters", "ε = %s, %s", r.Epsilon, describeCaps(r.plan))
	cli.Field(w, "tuned for", "vertices with up to about %s edges; --degree changes that", cli.Count(r.plan.Degree))
	discovery, turns := "", ""
	if r.plan.Discover {
		discovery = " one for discovery,"
	}
	if r.plan.Turns {
		turns = ", in turns"
	}
	cli.Field(w, "rounds", "%s: one for keys,%s and %s of picks%s, with at most %s bytes of tags in all",
		cli.Count(r.Rounds), discovery, cli.Count(r.Iterations), turns, cli.Count(r.TagBytes))
	cli.Field(w, "edges", "%.0f%% get a chance to be matched; the noise leaves the rest out", 100*r.Ladder[len(r.Ladder)-1])
	if lone, err := r.plan.LoneEdge(0, uint32(r.Vertices-1)); err == nil {
		cli.Field(w, "a lone edge", "is matched with chance %.2f", lone)
	}
}

func (r *PlanReport) printOffers(w io.Writer) {
	cli.Field(w, "protocol", "%s, on %s vertices", r.Protocol, cli.Count(r.Vertices))
	cli.Field(w, "parameters", "ε = %s, %s, η = %v", r.Epsilon, describeCaps(r.plan), r.Eta)
	last := ""
	if r.TagBytes > 0 {
		last = fmt.Sprintf(", and one that confirms the matches with %s bytes of tags", cli.Count(r.TagBytes))
	}
	cli.Field(w, "rounds", "%s: one for keys, %s in which edges arrive%s", cli.Count(r.Rounds), cli.Count(len(r.Ladder)), last)
}

func (r *PlanReport) printPublicCoins(w io.Writer) {
	cli.Field(w, "protocol", "%s at %s calibration, on %s vertices", r.Protocol, r.Calibration, cli.Count(r.Vertices))
	cli.Field(w, "parameters", "ε = %s, %s, β = %v, η = %v", r.Epsilon, describeCaps(r.plan), r.Beta, r.Eta)
	cli.Field(w, "threshold", "%s: a vertex stops when its noisy count reaches this", cli.Count(r.Threshold))
	if r.Floor > 0 {
		cli.Field(w, "floor", "%s: except with probability β/2, no vertex stops at a lower count", cli.Count(r.Floor))
	}
	if r.Iterations > 0 {
		cli.Field(w, "iterations", "%s, of three rounds each", cli.Count(r.Iterations))
	}
	cli.Field(w, "rounds", "%s; levels run from %d down to 0", cli.Count(r.Rounds), r.TopLevel)
	cli.Field(w, "guaranteed b′", "%s", cli.Count(r.GuaranteedB))
	if r.SmallestB > 0 {
		cli.Field(w, "smallest cap", "%s, for a guarantee of b′ = 1", cli.Count(r.SmallestB))
	}
	for _, demand := range r.Paper {
		verdict := ""
		if demand.B >= int64(r.Vertices) {
			verdict = ", a cap above every degree"
		}
		cli.Field(w, "paper's bound", "%s: b′ = %s takes %s rounds and b ≥ %s%s",
			demand.Protocol, cli.Count(demand.Benchmark), cli.Count(demand.Rounds), cli.Count(demand.B), verdict)
	}
}
