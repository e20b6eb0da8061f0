package continual

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func TestEveryRoundIsChecked(t *testing.T) {
	last := func(r *protocol.Round) *protocol.Release { return &r.Releases[len(r.Releases)-1] }
	forgeries := map[string]func(*protocol.Round){
		"number":           func(r *protocol.Round) { r.Round++ },
		"phase":            func(r *protocol.Round) { r.Phase = protocol.Offers },
		"slot too late":    func(r *protocol.Round) { r.Step = testSlots + 1 },
		"slot too early":   func(r *protocol.Round) { r.Step = -1 },
		"turn":             func(r *protocol.Round) { r.Vertex++ },
		"no release":       func(r *protocol.Round) { r.Releases = nil },
		"repeated release": func(r *protocol.Round) { r.Releases = append(r.Releases, *last(r)) },
		"drop":             func(r *protocol.Round) { *last(r) = protocol.Release{Vertex: last(r).Vertex, Kind: protocol.Dropped} },
		"stranger":         func(r *protocol.Round) { last(r).Vertex = testVertices },
		"negative value":   func(r *protocol.Round) { last(r).R = -1 },
		"huge value":       func(r *protocol.Round) { last(r).R = math.MaxInt64 },
	}
	eachPlan(t, func(t *testing.T, plan *Plan) {
		tr := newTrial(plan, testStream(1), randomizer.SeededKey(1)).finish()
		spec := tr.Board().Spec()
		for i, round := range tr.rounds {
			board := must(reopen(spec, tr.rounds[:i]))
			for name, forge := range forgeries {
				forged := protocol.Round{Schedule: round.Schedule, Releases: slices.Clone(round.Releases)}
				forge(&forged)
				if board.Accept(forged) == nil {
					t.Fatalf("round %d passed with a forged %s", i, name)
				}
			}
			if err := board.Accept(round); err != nil {
				t.Fatalf("after the forgeries: %v", err)
			}
			for later := range int64(2) {
				again := protocol.Round{Schedule: round.Schedule, Releases: round.Releases}
				again.Round, again.Step = i+1, round.Step+later
				if board.Accept(again) == nil {
					t.Fatalf("round %d passed again, %d slots later", i, later)
				}
			}
		}
	})
}

func TestAdjacencyOwesEveryTurn(t *testing.T) {
	tr := newTrial(testPlans()["adjacency"], testStream(1), randomizer.SeededKey(1)).finish()
	spec, second := tr.Board().Spec(), tr.rounds[1]
	second.Round = 0
	if _, err := reopen(spec, []protocol.Round{second}); err == nil || !strings.Contains(err.Error(), "skips a turn") {
		t.Errorf("leaving out the first turn gave %v", err)
	}
	for _, played := range []int{0, len(tr.rounds) - 1} {
		if must(reopen(spec, tr.rounds[:played])).Finish() == nil {
			t.Errorf("the billboard may end after %d of %d rounds", played, len(tr.rounds))
		}
	}
}

func TestStoredSettingsAreNotTrusted(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		spec := newBoard(plan, protocol.Seed{}).Spec()
		if opened := must(OpenBoard(spec)); opened.Promise() != plan.Promise() || spec.Settings[0].Name != "epsilon" {
			t.Errorf("the settings %v promise %v once stored", spec.Settings, opened.Promise())
		}
		for i, setting := range spec.Settings {
			for _, value := range []string{"", "x", "-1", "NaN", "+Inf", "1e-320", "9223372036854775807", setting.Value + "0000000000000000000000"} {
				forged := spec
				forged.Settings = slices.Clone(spec.Settings)
				forged.Settings[i].Value = value
				if _, err := OpenBoard(forged); err == nil {
					t.Errorf("%s = %q passed", setting.Name, value)
				}
			}
			forged := spec
			forged.Settings = slices.Delete(slices.Clone(spec.Settings), i, i+1)
			if _, err := OpenBoard(forged); err == nil {
				t.Errorf("settings without %s passed", setting.Name)
			}
		}
	})
}

func FuzzOpenBoard(f *testing.F) {
	for i := range mechanisms {
		f.Add(uint8(i), 200_000_000, "0.000001", int64(setting.MaxCap), int64(200_000_000), int64(maxSlots), 0.01, 1e-90)
		f.Add(uint8(i), 2, "1000", int64(1), int64(1), int64(1), 1.0, 0.999)
	}
	f.Fuzz(func(t *testing.T, which uint8, n int, epsilon string, b, benchmark, slots int64, growth, beta float64) {
		m := mechanisms[int(which)%len(mechanisms)]
		plan := &Plan{Params: Params{B: b, Benchmark: benchmark, Slots: slots, Growth: growth, Beta: beta, Eta: 0.05}, mechanism: m}
		spec := protocol.Spec{Protocol: m.name(), Vertices: n, Settings: plan.settings()}
		spec.Settings[0].Value = epsilon
		// The derived settings are wrong, so this must fail, but only after working out the plan.
		if _, err := OpenBoard(spec); err == nil {
			t.Errorf("%v passed", spec.Settings)
		}
	})
}

func TestPlans(t *testing.T) {
	one := rate("1")
	online := must(NewPlan(4039, Params{Epsilon: one, Slots: 88_234}))
	// ⌈2·ln(4039/0.01)⌉ = 26 and ⌈2·ln(4039·88234/0.01)⌉ = 49.
	if online.B != 100 || online.Threshold != 101-26 || online.Guarantee != 75+1-49 {
		t.Errorf("online has cap %d, threshold %d and guarantee %d", online.B, online.Threshold, online.Guarantee)
	}
	for _, mechanism := range []string{Online, Lazy, Adjacency} {
		params := Params{Mechanism: mechanism, Epsilon: one, Slots: 1000, Benchmark: 10}
		smallest := must(NewPlan(4039, params)).B
		params.Benchmark, params.B = 0, smallest
		at := must(NewPlan(4039, params)).Guarantee
		params.B--
		if below := must(NewPlan(4039, params)).Guarantee; at < 10 || below >= 10 {
			t.Errorf("%s: b = %d guarantees %d, and one less %d", mechanism, smallest, at, below)
		}
	}
	for want, params := range map[string]Params{
		"unknown mechanism":      {Mechanism: "rising"},
		"too small for online":   {B: 25},
		"too small for lazy":     {Mechanism: Lazy, B: 100},
		"give only one":          {B: 100, Benchmark: 1},
		"takes no growth":        {Growth: 0.5},
		"multiple of 0.01":       {Mechanism: Lazy, Growth: 0.005},
		"each of the 4039":       {Mechanism: Adjacency, Order: []uint32{0, 1}},
		"bound on the arboricit": {Mechanism: Marking, Benchmark: 5},
		"use b ≥ 21":             {Mechanism: Marking, B: 20, Arboricity: 10},
		"beta is NaN":            {Beta: math.NaN()},
	} {
		params.Epsilon, params.Slots = one, 1000
		if _, err := NewPlan(4039, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnEpsilonThatCannotBeStoredIsRefused(t *testing.T) {
	for _, mechanism := range Mechanisms() {
		for _, denominator := range []uint64{3, 1e17} {
			params := Params{Mechanism: mechanism, Epsilon: must(randomizer.NewRate(1, denominator)), B: setting.MaxCap, Slots: 1}
			if _, err := NewPlan(2, params); err == nil || !strings.Contains(err.Error(), "epsilon") {
				t.Errorf("%s at ε = 1/%d: got %v", mechanism, denominator, err)
			}
		}
	}
}

func TestACuratorNeedsAPlanFromNewPlan(t *testing.T) {
	for _, plan := range []*Plan{nil, {Vertices: 2}} {
		if _, err := NewCurator(plan, protocol.Seed{}, randomizer.SeededKey(1)); err == nil {
			t.Errorf("%+v was accepted", plan)
		}
	}
}
