package protocol

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/pkg/graph"
)

func TestReferenceTable(t *testing.T) {
	for name, want := range map[string][5]int64{Rising: {171, 76, 10, 85, 85}, Sequential: {171, 75, 19, 106, 80}} {
		at100 := must(NewPlan(4039, Params{Protocol: name, Epsilon: epsilon("1")}))
		at200 := must(NewPlan(4039, Params{Protocol: name, Epsilon: epsilon("1"), B: 200}))
		got := [5]int64{int64(at100.TopLevel), at100.Threshold, at100.Guarantee(), at200.Guarantee(), must(at100.CapFor(1))}
		if got != want {
			t.Errorf("%s: R, T, b′ at 100, b′ at 200, smallest b = %v, want %v", name, got, want)
		}
	}
}

func TestPaperDefaultsAreItsTheoremsBounds(t *testing.T) {
	sequential := must(NewPlan(4039, Params{Protocol: Sequential, Calibration: Paper, Epsilon: epsilon("1")}))
	parallel := must(NewPlan(4039, Params{Protocol: Parallel, Calibration: Paper, Epsilon: epsilon("1")}))
	if sequential.B != 57401 || parallel.B/1e9 != 67 || parallel.Iterations != 65876 {
		t.Errorf("got b = %d, and b = %d in %d iterations", sequential.B, parallel.B, parallel.Iterations)
	}
	for _, plan := range []*Plan{sequential, parallel} {
		if warnings := plan.Warnings(); plan.Guarantee() != 1 || len(warnings) != 1 || !strings.Contains(warnings[0], "whole graph") {
			t.Errorf("%s: guarantee %d, warnings %q", plan.Protocol, plan.Guarantee(), warnings)
		}
	}
}

// The sums are those of the privacy proofs, so weakening any rate beyond the paper's slack fails here,
// and weakening it at all fails the comparison with the listing.
func TestPaperNoiseIsTheListingsAndFitsTheBudget(t *testing.T) {
	for _, n := range []int{2, 34, 4039, 1e6} {
		for name, listed := range map[string][4]float64{
			Sequential: {1.0 / 32, 1.0 / 64, 1.0 / 16, 1.0 / 16},
			Parallel:   {1.0 / 12, 1.0 / 24, 0.5 / parallelDivisor(n), 0.25 / parallelDivisor(n)},
		} {
			plan := must(NewPlan(n, Params{Protocol: name, Calibration: Paper, Epsilon: epsilon("1")}))
			p := plan.paper
			rates := [4]float64{p.threshold.Float64(), p.check.Float64(), p.matches.Float64(), p.candidates.Float64()}
			for i, rate := range rates {
				if rate > listed[i] || rate < listed[i]*0.9999 {
					t.Errorf("%s, n = %d: rate %d is %v, and the listing's %v", name, n, i, rate, listed[i])
				}
			}
			if spent := 2 * (rates[0] + 2*rates[1] + float64(max(1, plan.Iterations))*(rates[2]+rates[3])); spent > 1 {
				t.Errorf("%s, n = %d spends %v", name, n, spent)
			}
		}
	}
}

func TestMonitorsShareExactlyEpsilon(t *testing.T) {
	for _, params := range []Params{{Protocol: Rising}, {Protocol: Sequential}, {Protocol: Parallel}, {Protocol: Parallel, Iterations: 7}} {
		params.Epsilon, params.B = epsilon("0.7"), 5000
		plan := must(NewPlan(100, params))
		if spent := plan.gamma.Scale(2*uint64(max(1, plan.Iterations)), 1); spent != params.Epsilon {
			t.Errorf("%+v spends %v", params, spent)
		}
	}
}

func TestParallelTakesMoreIterationsAsTheCapAllows(t *testing.T) {
	for b, want := range map[int64]int{100: 2, 200: 2, 255: 3, 254: 2, 1e6: 12} {
		if got := must(NewPlan(4039, Params{Protocol: Parallel, Epsilon: epsilon("1"), B: b})).Iterations; got != want {
			t.Errorf("b = %d: %d iterations, want %d", b, got, want)
		}
	}
}

func TestBenchmarkPicksTheSmallestCap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		params := Params{
			Protocol:  rapid.SampledFrom([]string{Rising, Sequential}).Draw(t, "protocol"),
			Epsilon:   epsilon(rapid.SampledFrom([]string{"0.01", "0.5", "1", "20"}).Draw(t, "epsilon")),
			Benchmark: rapid.Int64Range(1, 1e5).Draw(t, "benchmark"),
		}
		n := rapid.IntRange(2, 1e8).Draw(t, "n")
		plan := must(NewPlan(n, params))
		smaller, err := NewPlan(n, Params{Protocol: params.Protocol, Epsilon: params.Epsilon, B: plan.B - 1})
		if plan.Guarantee() < params.Benchmark || err == nil && smaller.Guarantee() >= params.Benchmark {
			t.Fatalf("b = %d guarantees %d", plan.B, plan.Guarantee())
		}
	})
}

func TestTheRemediesForASmallCapAreUseful(t *testing.T) {
	g := must(graph.Generate("powerlaw:n=600,m=40000", 1))
	for _, name := range Protocols() {
		_, err := NewPlan(g.NumVertices(), Params{Protocol: name, Epsilon: epsilon("1"), B: 6})
		remedy := regexp.MustCompile(`use --protocol (\w+), which works at any cap, or b ≥ (\d+)$`).FindStringSubmatch(err.Error())
		for _, params := range []Params{{Protocol: remedy[1], B: 6}, {Protocol: name, B: must(strconv.ParseInt(remedy[2], 10, 64))}} {
			params.Epsilon = epsilon("1")
			room := 0
			for v := range uint32(g.NumVertices()) {
				room += min(g.Degree(v), int(params.B))
			}
			if size := len(run(g, params, 1).Matches(g)); 2*size < room/3 {
				t.Errorf("%s at b = %d matches %d edges, with room for %d", params.Protocol, params.B, size, room/2)
			}
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	one := epsilon("1")
	for want, params := range map[string]Params{
		"epsilon is not set":    {},
		"at least 1e-09":        {Epsilon: one.Scale(1, 1e18)},
		"unknown protocol":      {Epsilon: one, Protocol: "falling"},
		"unknown calibration":   {Epsilon: one, Calibration: "loose"},
		"no paper calibration":  {Epsilon: one, Calibration: Paper},
		"b is -1":               {Epsilon: one, B: -1},
		"give only one":         {Epsilon: one, B: 100, Benchmark: 1},
		"beta is NaN":           {Epsilon: one, Beta: math.NaN()},
		"eta is 0.0505":         {Epsilon: one, Eta: 0.0505},
		"eta is 1;":             {Epsilon: one, Eta: 1},
		"fixed number":          {Epsilon: one, Iterations: 3},
		"claims no size":        {Epsilon: one, Protocol: Parallel, Benchmark: 5},
		"would overspend":       {Epsilon: one, Protocol: Parallel, Calibration: Paper, Iterations: 65877},
		"fixes it at 0.5":       {Epsilon: one, Protocol: Parallel, Calibration: Paper, Eta: 0.25},
		"use at most 10000":     {Epsilon: one, Protocol: Parallel, Iterations: 1e9},
		"the benchmark is -5; ": {Epsilon: one, Benchmark: -5},
	} {
		if _, err := NewPlan(4039, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestOpenBoardTrustsNoDerivedSetting(t *testing.T) {
	for name, params := range everyVariant(12) {
		spec := NewBoard(must(NewPlan(12, params)), Seed{7}).Spec()
		if reopened := must(OpenBoard(spec)).Spec(); !slices.Equal(reopened.Settings, spec.Settings) || reopened.Seed != spec.Seed {
			t.Errorf("%s reopens as %v", name, reopened)
		}
		honest := spec.Settings
		for i, setting := range honest {
			for _, value := range []string{"", "NaN", "-1", setting.Value + " ", "0" + setting.Value} {
				spec.Settings = slices.Clone(honest)
				spec.Settings[i].Value = value
				if _, err := OpenBoard(spec); err == nil {
					t.Errorf("%s: %s = %q is accepted", name, setting.Name, value)
				}
			}
		}
		spec.Settings = append(slices.Clone(honest), Setting{"epsilon", "0.1"})
		if _, err := OpenBoard(spec); err == nil {
			t.Errorf("%s: a second epsilon is accepted", name)
		}
	}
}
