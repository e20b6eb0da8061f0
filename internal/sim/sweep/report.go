package sweep

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"text/tabwriter"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
)

const cannotWork = "cannot work"

// Report is what 'sim sweep' prints.
type Report struct {
	Graph    string    `json:"graph"`
	Vertices int       `json:"vertices"`
	Edges    int       `json:"edges"`
	Trials   int       `json:"trials"`
	Seed     uint64    `json:"seed"`
	Beta     float64   `json:"beta"`
	Eta      float64   `json:"eta"`
	Cells    []Summary `json:"cells"`
	// EpsilonSpent adds up the ε of every trial that ran, greedy's aside.
	EpsilonSpent json.Number `json:"epsilon_spent"`
	// Private is always false, for the reason in NotPrivate.
	Private    bool   `json:"private"`
	NotPrivate string `json:"not_private"`
}

// Summary describes one cell.
type Summary struct {
	Protocol string      `json:"protocol"`
	Epsilon  json.Number `json:"epsilon"`
	B        int64       `json:"b"`
	// Drop is the chance that each host drops out, in a sweep of that.
	Drop       *float64 `json:"drop,omitempty"`
	UpperBound int64    `json:"upper_bound"`
	GreedySize int64    `json:"greedy_size"`
	// Ran counts the trials that the mechanism accepted. Reason says why it refused any other.
	Ran    int    `json:"ran"`
	Reason string `json:"reason,omitempty"`
	// Figures is nil if no trial ran.
	*Figures
}

// Figures summarise the trials that ran. Size and Ratio are means; MaxDegree, GuaranteedB and OverCap are worst cases.
type Figures struct {
	Size        float64 `json:"size"`
	MinSize     int64   `json:"min_size"`
	MaxSize     int64   `json:"max_size"`
	Ratio       float64 `json:"ratio"`
	MaxDegree   int64   `json:"max_degree"`
	GuaranteedB int64   `json:"guaranteed_b"`
	OverCap     int     `json:"over_cap"`
	// Weight is a mean, and only a sweep with weights has these two.
	Weight       *float64 `json:"weight,omitempty"`
	GreedyWeight *float64 `json:"greedy_weight,omitempty"`
	Warnings     []string `json:"warnings,omitempty"`
}

// Report summarises each cell.
func (r *Result) Report() *Report {
	report := &Report{
		Graph: r.source, Vertices: r.vertices, Edges: r.edges,
		Trials: r.grid.Trials, Seed: r.grid.Seed, Beta: r.grid.Beta, Eta: r.grid.Eta,
	}
	var spent big.Rat
	for _, c := range r.cells {
		summary := c.summarise(r.yardsticks[c.params.B])
		if len(r.grid.Drops) > 0 {
			summary.Drop = &c.drop
		}
		report.Cells = append(report.Cells, summary)
		if c.params.Protocol != sim.Greedy {
			spent.Add(&spent, new(big.Rat).Mul(c.params.Epsilon.Rat(), big.NewRat(int64(summary.Ran), 1)))
		}
	}
	places, _ := spent.FloatPrec() // a sum of decimals is a decimal
	report.EpsilonSpent = json.Number(spent.FloatString(places))
	report.NotPrivate = fmt.Sprintf("A sweep is an evaluation: it sees the whole graph, and its noise comes from seeds. "+
		"Even with secret noise it would spend ε once for each trial, here %s in all. "+
		"Choose parameters on public or synthetic data.", report.EpsilonSpent)
	return report
}

func (c cell) summarise(y *sim.Yardstick) Summary {
	s := Summary{
		Protocol: c.params.Protocol, Epsilon: json.Number(c.params.Epsilon.String()), B: c.params.B,
		UpperBound: y.Optimum, GreedySize: y.Greedy,
	}
	var weight float64
	for _, t := range c.trials {
		if t.refusal != "" {
			s.Reason = t.refusal
			continue
		}
		if s.Figures == nil {
			s.Figures = &Figures{MinSize: t.size, GuaranteedB: t.guaranteedB, Warnings: t.warnings}
		}
		s.Ran++
		if s.OverCap = max(s.OverCap, t.overCap); t.weight != nil {
			weight += *t.weight
		}
		s.Size += float64(t.size)
		s.Ratio += sim.Ratio(t.size, y.Optimum)
		s.MinSize, s.MaxSize = min(s.MinSize, t.size), max(s.MaxSize, t.size)
		s.MaxDegree, s.GuaranteedB = max(s.MaxDegree, t.maxDegree), min(s.GuaranteedB, t.guaranteedB)
	}
	if s.Ran > 0 {
		s.Size /= float64(s.Ran)
		s.Ratio /= float64(s.Ran)
		if s.GreedyWeight = y.GreedyWeight; s.GreedyWeight != nil {
			s.Weight = new(weight / float64(s.Ran))
		}
	}
	return s
}

// Print writes the report as text.
func (r *Report) Print(w io.Writer) {
	cli.Field(w, "graph", "%s: %s, %s", r.Graph, cli.Plural(r.Vertices, "vertex"), cli.Plural(r.Edges, "edge"))
	cli.Field(w, "trials", "%s in each cell, from seed %d", cli.Count(r.Trials), r.Seed)
	fmt.Fprintln(w)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	width := 0
	for _, s := range r.Cells {
		width = max(width, len(s.Protocol), len("protocol"))
	}
	dropHeading := ""
	if len(r.Cells) > 0 && r.Cells[0].Drop != nil {
		dropHeading = "\tdrop"
	}
	fmt.Fprintf(table, "%-*s\tε\tb%s\toptimum\tgreedy\tratio\tmean size\tleast\tmost\tmax degree\tb′\t\n", width, "protocol", dropHeading)
	for _, s := range r.Cells {
		b := cli.Count(s.B)
		if s.Drop != nil {
			b += fmt.Sprintf("\t%v", *s.Drop)
		}
		fmt.Fprintf(table, "%-*s\t%s\t%s\t%s\t%.3f\t%s\t%s\n", width, s.Protocol, s.Epsilon, b,
			cli.Count(s.UpperBound), sim.Ratio(s.GreedySize, s.UpperBound), s.columns(), s.remark())
	}
	_ = table.Flush() // fails only if w does, like the lines around it
	fmt.Fprintln(w)

	cli.Field(w, "columns", "greedy (not private) and ratio are shares of the fractional optimum at the same cap. "+
		"Half of a maximum b′-matching is guaranteed; b′ = 0 means no guarantee.")
	r.printReasons(w)
	cli.Field(w, "NOT PRIVATE", "%s", r.NotPrivate)
}

// printReasons explains only the last of a run of refused caps, since its remedy covers the smaller ones.
func (r *Report) printReasons(w io.Writer) {
	heading := cannotWork
	for i, s := range r.Cells {
		runGoesOn := i+1 < len(r.Cells) && (r.Cells[i+1].B > s.B && r.Cells[i+1].Reason != "" || r.Cells[i+1].Reason == s.Reason)
		if s.Reason != "" && !runGoesOn {
			cli.Field(w, heading, "%s: %s", s.Protocol, s.Reason)
			heading = ""
		}
	}
}

func (s Summary) columns() string {
	if s.Ran == 0 {
		return "-\t-\t-\t-\t-\t-"
	}
	return fmt.Sprintf("%.3f\t%s\t%s\t%s\t%s\t%s", s.Ratio, cli.Count(int64(math.Round(s.Size))),
		cli.Count(s.MinSize), cli.Count(s.MaxSize), cli.Count(s.MaxDegree), cli.Count(s.GuaranteedB))
}

func (s Summary) remark() string {
	switch {
	case s.Ran == 0:
		return "  " + cannotWork
	case s.Weight != nil && s.OverCap == 0:
		return fmt.Sprintf("  %.3f of greedy's weight", sim.Ratio(*s.Weight, *s.GreedyWeight))
	case s.OverCap > 0:
		return "  ABOVE the cap"
	case s.Reason != "":
		return fmt.Sprintf("  only %d ran", s.Ran)
	}
	return ""
}
