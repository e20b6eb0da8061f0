package stream

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/continual"
)

// Protocols lists the mechanisms as the command line names them, the default first.
func Protocols() []string {
	names := continual.Mechanisms()
	names[slices.Index(names, continual.Marking)] = "marking"
	return names
}

// Mechanism returns the stored name of one of [Protocols].
func Mechanism(name string) string { return continual.Mechanisms()[slices.Index(Protocols(), name)] }

// Report is what 'sim stream' prints.
type Report struct {
	sim.Header
	Slots     int64 `json:"slots"`
	SlotsUsed int64 `json:"slots_used"`
	cli.Promise
	Settings map[string]any `json:"settings"`
	Curve    []Point        `json:"curve"`

	jumps bool // whether the size changes only at a release
}

// Report describes a finished run.
func (r *Run) Report(source string) *Report {
	plan := r.Plan
	report := &Report{
		Header: sim.Header{
			Graph:       source,
			Vertices:    plan.Vertices,
			Protocol:    Protocols()[slices.Index(continual.Mechanisms(), plan.Mechanism)],
			Epsilon:     json.Number(plan.Epsilon.String()),
			B:           plan.B,
			Beta:        plan.Beta,
			Threshold:   plan.Threshold,
			Rounds:      r.rounds,
			GuaranteedB: plan.Guarantee,
			Size:        r.curator.Size(),
			MaxDegree:   r.curator.MaxDegree(),
		},
		Slots:     plan.Slots,
		SlotsUsed: r.used,
		Promise:   cli.NewPromise(plan.Promise(), r.Randomness.Secret),
		Settings:  cli.SettingsJSON(r.curator.Board().Spec().Settings),
		Curve:     r.curve.points,
		jumps:     plan.Mechanism == continual.Lazy,
	}
	if r.history != nil {
		report.Edges = new(len(r.history.edges))
	}
	return report
}

func (r *Report) shortName() string { return filepath.Base(r.Graph) }

// Print writes the report as text.
func (r *Report) Print(w io.Writer) {
	if r.Rounds > 0 {
		fmt.Fprintln(w)
	}
	stream := fmt.Sprintf("%s: %s, %s", r.Graph, cli.Plural(r.Vertices, "vertex"), cli.Plural(r.Slots, "slot"))
	if r.SlotsUsed < r.Slots {
		stream += fmt.Sprintf(" (the last %s played as empty)", cli.Count(r.Slots-r.SlotsUsed))
	}
	if r.Edges != nil {
		stream += ", " + cli.Plural(*r.Edges, "distinct edge")
	}
	cli.Field(w, "stream", "%s", stream)
	cli.Field(w, "protocol", "%s, ε = %s, b = %s: %s released", r.Protocol, r.Epsilon, cli.Count(r.B), cli.Plural(r.Rounds, "round"))
	cli.Field(w, "matched", "%s at the end", cli.Plural(r.Size, "edge"))
	r.PrintRatio(w, "")
	cli.Field(w, "most matches", "%s at one vertex at any slot, %s", cli.Count(r.MaxDegree), cli.Against(r.MaxDegree, "cap", r.B))
	r.printCurve(w)
	r.Promise.Print(w)
}

// printCurve gives the first point in or after each tenth of the input.
func (r *Report) printCurve(w io.Writer) {
	const rows, row = 10, "%14s %12s %12s %7s\n"
	fmt.Fprintf(w, "\n"+row, "slot", "matched", "optimum", "ratio")
	next := int64(1)
	for _, p := range r.Curve {
		if p.Slot*rows < next*r.SlotsUsed || p.Slot == 0 || next > rows && p.Slot < r.Slots {
			continue
		}
		next = p.Slot*rows/max(r.SlotsUsed, 1) + 1
		bound, ratio := "-", "-"
		if p.UpperBound != nil {
			bound, ratio = cli.Count(*p.UpperBound), fmt.Sprintf("%.3f", sim.Ratio(p.Size, *p.UpperBound))
		}
		fmt.Fprintf(w, row, cli.Count(p.Slot), cli.Count(p.Size), bound, ratio)
	}
	fmt.Fprintln(w)
}
