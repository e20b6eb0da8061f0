package sim

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Report is what 'sim run' prints.
type Report struct {
	Graph       string      `json:"graph"`
	Vertices    int         `json:"vertices"`
	Edges       int         `json:"edges"`
	Protocol    string      `json:"protocol"`
	Calibration string      `json:"calibration"`
	Epsilon     json.Number `json:"epsilon"`
	B           int64       `json:"b"`
	Beta        float64     `json:"beta"`
	Threshold   int64       `json:"threshold"`
	Rounds      int         `json:"rounds"`
	GuaranteedB int64       `json:"guaranteed_b"`
	Size        int64       `json:"size"`
	MaxDegree   int64       `json:"max_degree"`
	// These three are null until Compare.
	UpperBound *int64   `json:"upper_bound"`
	Ratio      *float64 `json:"ratio"`
	GreedySize *int64   `json:"greedy_size"`

	Details map[string]any `json:"details,omitempty"`
	cli.Promise
	Warnings []string `json:"warnings,omitempty"`

	details        protocol.Settings
	graphMaxDegree int
}

// NewReport describes an outcome.
func NewReport(source string, g *graph.Graph, request Request, outcome *Outcome) *Report {
	params := request.Params
	return &Report{
		Graph:          source,
		Vertices:       g.NumVertices(),
		Edges:          g.NumEdges(),
		Protocol:       params.Protocol,
		Calibration:    cmp.Or(params.Calibration, protocol.Tight),
		Epsilon:        json.Number(params.Epsilon.String()),
		B:              outcome.B,
		Beta:           params.Beta,
		Threshold:      outcome.Threshold,
		Rounds:         outcome.Rounds,
		GuaranteedB:    outcome.GuaranteedB,
		Size:           int64(len(outcome.Matches)),
		MaxDegree:      outcome.MaxDegree,
		Details:        cli.SettingsJSON(outcome.Details),
		Promise:        cli.NewPromise(outcome.Promise, request.Randomness.Secret),
		Warnings:       outcome.Warnings,
		details:        outcome.Details,
		graphMaxDegree: g.MaxDegree(),
	}
}

// Compare adds the fractional optimum and non-private greedy, at the same cap.
func (r *Report) Compare(g *graph.Graph, progress optimum.Progress) {
	r.UpperBound = new(optimum.FractionalWithProgress(g, r.B, progress))
	r.GreedySize = new(int64(len(baseline.Greedy(g, r.B))))
	r.Ratio = new(Ratio(r.Size, *r.UpperBound))
}

// Ratio is size over bound, and 1 where there was nothing to match.
func Ratio(size, bound int64) float64 {
	if bound == 0 {
		return 1
	}
	return float64(size) / float64(bound)
}

// Print writes the report as text.
func (r *Report) Print(w io.Writer) {
	cli.Field(w, "graph", "%s: %s, %s, largest degree %s",
		r.Graph, cli.Plural(r.Vertices, "vertex"), cli.Plural(r.Edges, "edge"), cli.Count(r.graphMaxDegree))
	cli.Field(w, "protocol", "%s", r.describeProtocol())
	for _, detail := range r.details {
		cli.Field(w, strings.ReplaceAll(detail.Name, "_", " "), "%s", detail.Value)
	}
	cli.Field(w, "matched", "%s", cli.Plural(r.Size, "edge"))
	if r.UpperBound != nil {
		cli.Field(w, "ratio", "%.3f of the fractional optimum, %s; non-private greedy gets %.3f",
			*r.Ratio, cli.Count(*r.UpperBound), Ratio(*r.GreedySize, *r.UpperBound))
	}
	cli.Field(w, "most matches", "%s at one vertex, %s", cli.Count(r.MaxDegree), cli.Against(r.MaxDegree, "cap", r.B))
	fmt.Fprintln(w)
	r.Promise.Print(w)
}

func (r *Report) describeProtocol() string {
	words := r.Protocol
	if r.Calibration == protocol.Paper {
		words += " at paper calibration"
	}
	if r.Protocol != Greedy {
		words += ", ε = " + r.Epsilon.String()
	}
	words += ", b = " + cli.Count(r.B)
	if r.Threshold != 0 {
		words += fmt.Sprintf(": threshold %s, %s", cli.Count(r.Threshold), cli.Plural(r.Rounds, "round"))
	}
	return words
}
