package protocol

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
)

func TestTheSideWithSmallerCapsGetsMoreOfEpsilon(t *testing.T) {
	for caps, want := range map[[2]int64]float64{{1, 40}: 0.814, {40, 1}: 0.186, {3, 3}: 0.5, {1, 1e6}: 0.9, {1e6, 1}: 0.1} {
		plan := must(NewPlan(10, Params{Protocol: Sealed, Epsilon: epsilon("1"), Left: 4, BLeft: caps[0], BRight: caps[1]}))
		if plan.LeftShare != want || plan.share(0)+plan.share(1) != 1000 || plan.Cap(3) != caps[0] || plan.Cap(4) != caps[1] {
			t.Errorf("caps %v: a share of %v", caps, plan.LeftShare)
		}
	}
}

// A curator can show two hosts different headers. Only the signed keys of sealed tie both ends of an edge to one.
func TestRisingAlwaysSplitsEpsilonEvenly(t *testing.T) {
	plan := must(NewPlan(10, Params{Epsilon: epsilon("1"), Left: 4, BLeft: 50, BRight: 5000}))
	spec := plan.Spec(Seed{})
	spec.Settings[slices.IndexFunc(spec.Settings, func(s Setting) bool { return s.Name == "left_share" })].Value = "0.9"
	if plan.gamma != epsilon("0.5") || isOpen(spec) {
		t.Errorf("each end spends %v, and a header with %v opens: %v", plan.gamma, spec.Settings, isOpen(spec))
	}
}

func TestDelaysFollowTheirFormula(t *testing.T) {
	for _, lowIsBest := range []bool{false, true} {
		params := Params{Epsilon: epsilon("1"), Weights: WeightRange{2, 50, lowIsBest}, Alpha: new(1.5)}
		plan := must(NewPlan(100, params))
		for weight := 0.0; weight < 60; weight += 0.37 {
			value := min(max(weight, 2), 50)
			if lowIsBest {
				value = 52 - value
			}
			if want := int(math.Round(1.5 * math.Log(50/value) / math.Log(1.05))); plan.Delay(weight) != want {
				t.Errorf("weight %v waits %d rounds, want %d", weight, plan.Delay(weight), want)
			}
		}
		if longest := plan.Delay(math.NaN()); longest != 99 || plan.Rounds != plan.TopLevel+1+longest {
			t.Errorf("the longest delay is %d, in %d rounds", longest, plan.Rounds)
		}
	}
}

func TestRisingKeepsEachVertexsCapAndSide(t *testing.T) {
	g := oracle.Generate(t, "clique:n=240")
	caps := slices.Repeat([]int64{0, 30, 60, -1}, 60)
	params := Params{Epsilon: epsilon("4"), Beta: 1e-6, Left: 120, BLeft: 40, BRight: 90, Caps: NewCaps(caps), Weights: WeightRange{Low: 1, High: 2}}
	m := newMatch(params, listsOf(g), 3, 1).play()
	matches, most := m.decode(), map[int64]int64{}
	for v, mine := range matches {
		b := m.board.plan.Cap(uint32(v))
		most[b] = max(most[b], int64(len(mine)))
		for _, u := range mine {
			if (v < 120) == (u < 120) || !slices.Contains(matches[u], uint32(v)) {
				t.Fatalf("%d is matched to %d", v, u)
			}
		}
	}
	for b, got := range most {
		if got > b || got < b/2 {
			t.Errorf("the most matches at a cap of %d are %d", b, got)
		}
	}
}

func TestAStoredPlanOpensAsItWas(t *testing.T) {
	for _, params := range []Params{
		{Protocol: Sealed, B: 2, NoConfirm: true},
		{Protocol: Sealed, Left: 2, BLeft: 1, Caps: NewCaps([]int64{-1, 0, 7, 3})},
		{Protocol: Sealed, B: 1, Weights: WeightRange{0.5, 3, true}, Alpha: new(0.0)},
		{Protocol: Rising, Left: 1, BLeft: 50, BRight: 500, Overflow: 0.01, Weights: WeightRange{Low: 1, High: 5}},
	} {
		params.Epsilon = epsilon("1")
		plan := must(NewPlan(4, params))
		spec := plan.Spec(Seed{})
		again := must(OpenBoard(spec)).Plan()
		for v := range uint32(4) {
			if again.Rounds != plan.Rounds || again.Cap(v) != plan.Cap(v) || again.ThresholdOf(v) != plan.ThresholdOf(v) || !slices.Equal(again.Rates(v), plan.Rates(v)) {
				t.Errorf("%v opens as %v", spec.Settings, again.Settings())
			}
		}
		if spec.Settings = append(spec.Settings, Setting{"left_share", "0.9"}); isOpen(spec) {
			t.Errorf("%v opens", spec.Settings)
		}
	}
}

func isOpen(spec Spec) bool {
	_, err := OpenBoard(spec)
	return err == nil
}

func TestBadMarketsAreNamed(t *testing.T) {
	for want, params := range map[string]Params{
		"every cap is 0":             {Protocol: Sealed, Caps: NewCaps([]int64{0, 0, 0})},
		"every cap on one side is 0": {Protocol: Sealed, Left: 1, Caps: NewCaps([]int64{0, 1, 1})},
		"2 caps for 3":               {Protocol: Sealed, Caps: NewCaps([]int64{1, 1})},
		"does not have two sides":    {Protocol: Sealed, BLeft: 2},
		"from 0.1 to 0.9":            {Protocol: Sealed, Left: 1, LeftShare: 0.95},
		"only sealed can split":      {Left: 1, BLeft: 500, LeftShare: 0.9},
		"needs at least 0.01":        {Protocol: Sealed, Eta: 0.009},
		"from above 0":               {Weights: WeightRange{Low: 0, High: 5}},
		"has no weights":             {Alpha: new(1.0)},
		"would add over":             {Eta: 0.001, Weights: WeightRange{Low: 1, High: 1e9}, Alpha: new(10.0)},
		"only rising has a softer":   {Protocol: Sealed, Overflow: 0.1},
		"takes one cap for all":      {Protocol: Sequential, Weights: WeightRange{Low: 1, High: 5}},
		"only sealed confirms":       {NoConfirm: true},
		"benchmark cannot pick":      {Benchmark: 5, Overflow: 0.1},
		"b = 2 is too small":         {Caps: NewCaps([]int64{0, 2, 500})},
	} {
		params.Epsilon = epsilon("1")
		if _, err := NewPlan(3, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestMarketSizes(t *testing.T) {
	g, random := oracle.Public(t, "facebook_combined.txt.gz"), rand.New(rand.NewPCG(1, 2))
	caps := make([]int64, g.NumVertices())
	for v := range caps {
		caps[v] = []int64{0, 1, 3, 10, 30}[random.IntN(5)]
	}
	mixed := Params{Protocol: Sealed, Epsilon: epsilon("1"), Caps: NewCaps(caps)}
	best := optimum.FractionalWithin(g, optimum.Limits{Cap: mixed.Cap}, nil)
	if ratio := float64(len(run(g, mixed, 1).Matches(g))) / float64(best); ratio < 0.61 || ratio > 0.67 {
		t.Errorf("mixed caps: %.3f", ratio)
	}

	g = g.WithWeights(func(_, _ uint32) float64 { return float64(1 + random.IntN(5)) })
	for _, params := range []Params{sealedAt("1", 20), {Epsilon: epsilon("1"), B: 100}} {
		weight := func() (total float64) {
			for _, e := range run(g, params, 1).Matches(g) {
				total += g.Weight(e.U, e.V)
			}
			return total
		}
		blind := weight()
		if params.Weights = (WeightRange{Low: 1, High: 5}); weight() < 1.1*blind {
			t.Errorf("%s: weights raise %v only to %v", params.Protocol, blind, weight())
		}
	}
}

func TestAutoTakesTheBetterProtocol(t *testing.T) {
	for _, file := range []string{"facebook_combined.txt.gz", "squirrel_edges.csv"} {
		g := oracle.Public(t, file)
		for _, b := range []int64{30, 60, 75, 200} {
			size := map[string]int{}
			for _, name := range []string{Sealed, Rising} {
				size[name] = len(run(g, Params{Protocol: name, Epsilon: epsilon("1"), B: b}, 1).Matches(g))
			}
			plan := must(NewPlan(g.NumVertices(), Params{Protocol: Auto, Epsilon: epsilon("1"), B: b}))
			if lost := max(size[Sealed], size[Rising]) - size[plan.Protocol]; plan.Reason == "" || 20*int64(lost) > optimum.Fractional(g, b) {
				t.Errorf("%s, b = %d: %s, since %q, with sizes %v", file, b, plan.Protocol, plan.Reason, size)
			}
		}
	}
}

func TestRunFindsTheSides(t *testing.T) {
	roster := must(graph.NewRoster([]string{graph.Left.Label("a"), graph.Left.Label("b"), graph.Right.Label("a")}))
	g := must(graph.New(roster, []graph.Edge{{U: 0, V: 1}, {U: 0, V: 2}}))
	if got := run(g, sealedAt("30", 5), 1).Matches(g); !slices.Equal(got, []graph.Edge{{U: 0, V: 2}}) {
		t.Errorf("matched %v", got)
	}
}
