package audit

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/billboard/billboard/internal/cli"
)

// Verdict is the outcome of one case.
type Verdict string

// The first two verdicts pass, and the rest fail the audit.
const (
	Within Verdict = "within" // no loss above ε was found
	Caught Verdict = "caught" // a control was shown to exceed ε
	Leaks  Verdict = "leaks"  // a mechanism that is called private exceeds ε
	Missed Verdict = "missed" // a control was not caught
	Broken Verdict = "error"  // the case could not be judged

	// Inconclusive says that no loss above ε was found, but a large one could have gone unseen.
	Inconclusive Verdict = "inconclusive"
)

func (v Verdict) passes() bool { return v == Within || v == Caught }

// Loss is a privacy loss. It is infinite if an output is possible on only one of two neighbours.
type Loss float64

// MarshalJSON writes a number, or the string "inf", which JSON has no number for.
func (l Loss) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(l), 1) {
		return json.Marshal("inf")
	}
	return json.Marshal(float64(l))
}

// Result is a case with its finding and verdict.
type Result struct {
	Protocol   string  `json:"protocol"`
	Name       string  `json:"case"`
	Control    bool    `json:"control"`
	Method     string  `json:"method"`
	Epsilon    float64 `json:"epsilon"`
	Loss       Loss    `json:"loss"`
	Unresolved float64 `json:"unresolved"`
	Detectable Loss    `json:"detectable"`
	Pairs      int64   `json:"pairs"`
	Runs       int64   `json:"runs"`
	Verdict    Verdict `json:"verdict"`
	Error      string  `json:"error,omitempty"`
	Witness    string  `json:"witness,omitempty"`
	// Untested names the kinds of release that no run made.
	Untested []string `json:"untested,omitempty"`
	// Cause is the error itself.
	Cause error `json:"-"`

	needsPower bool
}

// Report is the outcome of an audit.
type Report struct {
	Epsilon    float64  `json:"epsilon"`
	Seed       uint64   `json:"seed"`
	FalseAlarm float64  `json:"false_alarm"`
	Passed     bool     `json:"passed"`
	Results    []Result `json:"cases"`
}

// Err names the cases that failed, if any did.
func (r Report) Err() error {
	var faults []string
	for _, result := range r.Results {
		if !result.Verdict.passes() {
			faults = append(faults, fmt.Sprintf("  %s, %s: %s", result.Protocol, result.Name, result.fault()))
		}
	}
	if faults == nil {
		return nil
	}
	return fmt.Errorf("the audit failed with seed %d:\n%s", r.Seed, strings.Join(faults, "\n"))
}

const reachAdvice = "Lower the protocol's thresholds and bounds, or raise --vertices, until tiny graphs reach every branch"

func (r Result) fault() string {
	switch {
	case r.Error != "":
		return r.Error
	case r.Verdict == Leaks:
		return fmt.Sprintf("a loss of %.10g is above ε = %v", r.Loss, r.Epsilon)
	case r.Verdict == Inconclusive && len(r.Untested) > 0:
		return fmt.Sprintf("no run made a release of the kind %s, so the code that does was not tested. %s", strings.Join(r.Untested, " or "), reachAdvice)
	case r.Verdict == Inconclusive:
		return "no leak was found, but the test was weak: " + r.power() + "; try more samples or, if priced, fewer vertices"
	case r.needsPower:
		return fmt.Sprintf("even this copy showed no loss above ε = %v, so a pass says little. %s; "+
			"if they already do, the protocol has more noise than ε needs", r.Epsilon, reachAdvice)
	}
	return fmt.Sprintf("this control was not caught, with a loss of %s at ε = %v", r.lossText(), r.Epsilon)
}

// power says what the method could have seen.
func (r Result) power() string {
	switch {
	case math.IsInf(float64(r.Detectable), 1) || r.Unresolved >= 1:
		return "it could not have detected any excess over ε"
	case r.Method == MethodExact:
		return "it would have detected any excess over ε"
	case r.Method == MethodBlackBox:
		return fmt.Sprintf("it would have detected an excess of %.2g over ε on the set of transcripts that it counted, "+
			"and %.2g%% of runs were too rare to count", r.Detectable, 100*r.Unresolved)
	}
	return fmt.Sprintf("it would have detected an excess of %.2g over ε, unless that is confined to %.2g%% of runs",
		max(float64(r.Detectable), Rounding), 100*r.Unresolved)
}

// lossText shows a mere lower bound as one, rounded down.
func (r Result) lossText() string {
	switch loss := float64(r.Loss); {
	case r.Method == "":
		return "-"
	case math.IsInf(loss, 1):
		return "infinite"
	case r.Method == MethodExact && r.Unresolved <= maxUnresolved:
		return fmt.Sprintf("%.6f", loss)
	default:
		return fmt.Sprintf("≥ %.3f", math.Floor(1000*(loss+Rounding))/1000)
	}
}

// Print writes the tables and what they mean.
func (r Report) Print(w io.Writer) {
	mechanisms, within := r.printTable(w, "Mechanisms: each must stay within its ε.", false)
	controls, caught := r.printTable(w, "Controls: each is broken on purpose, and must be caught.", true)
	outcome := "passed"
	if !r.Passed {
		outcome = "FAILED"
	}
	cli.Field(w, "audit", "%s: %d of %d cases within ε, %d of %d controls caught (seed %d)",
		outcome, within, mechanisms, caught, controls, r.Seed)
	if len(r.Results) > 0 && r.Results[0].needsPower && r.Results[0].Error == "" {
		r.Results[0].printReach(w)
	}
	explain := func(method, format string, args ...any) {
		if slices.ContainsFunc(r.Results, func(result Result) bool { return result.Method == method }) {
			cli.Field(w, method, format, args...)
		}
	}
	explain(MethodExact, "The worst loss over every output, on tiny neighbouring inputs, computed from the draws "+
		"that the production code asks for.")
	explain(MethodBlackBox, "A lower bound on ε from the real samplers. The chance that any of these bounds is "+
		"too high is at most 1 in %s.", cli.Count(int64(math.Round(1/r.FalseAlarm))))
	explain(MethodPriced, "The worst loss over sampled runs on tiny graphs. The chance of each run is computed, with "+
		"and without each edge, from the draws that the code asks for.")
	cli.Field(w, "not shown", "An audit can refute a proof but not replace one. It says nothing of larger inputs, "+
		"timing, the network or the secrecy of keys, and a low bound may only mean a weak test.")
}

// printReach says where the worst loss was, and what a pass leaves open.
func (r Result) printReach(w io.Writer) {
	cli.Field(w, "worst case", "%s", r.Witness)
	if r.Verdict == Leaks || len(r.Untested) > 0 {
		return
	}
	cli.Field(w, "power", "On graphs of this size, %s.", r.power())
	if r.Method != MethodBlackBox && float64(r.Loss) < (1-weak)*r.Epsilon {
		cli.Field(w, "unspent", "These graphs show only %.0f%% of ε. Unless your proof leaves that much slack, the rest is spent by code "+
			"that they did not reach, and a leak there would not show. %s.", 100*float64(r.Loss)/r.Epsilon, reachAdvice)
	}
}

func (r Report) printTable(w io.Writer, title string, controls bool) (rows, passed int) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, result := range r.Results {
		if result.Control != controls {
			continue
		}
		if rows++; rows == 1 {
			fmt.Fprintf(table, "%s\n\nprotocol\tcase\tmethod\truns\tε\tloss\tverdict\n", title)
		}
		verdict := string(result.Verdict)
		if result.Verdict.passes() {
			passed++
		} else {
			verdict = strings.ToUpper(verdict)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%v\t%s\t%s\n",
			result.Protocol, result.Name, result.Method, cli.Count(result.Runs), result.Epsilon, result.lossText(), verdict)
	}
	if rows > 0 {
		fmt.Fprintln(table)
	}
	_ = table.Flush() // like the other writes of a report, unchecked
	return rows, passed
}
