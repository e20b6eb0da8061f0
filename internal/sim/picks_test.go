package sim

import (
	"math"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func meanSize(t *testing.T, g *graph.Graph, request Request, trials int) float64 {
	t.Helper()
	request.Params.Epsilon, _ = randomizer.ParseEpsilon("1")
	total := 0
	for seed := range uint64(trials) {
		request.Randomness = Seeded(seed)
		outcome, err := Match(g, request)
		if err != nil {
			t.Fatal(err)
		}
		total += len(outcome.Matches)
	}
	return float64(total) / float64(trials)
}

// A size above the plan's would mean missing noise.
func TestLoneEdgesAreMatchedAsOftenAsThePlanSays(t *testing.T) {
	const pairs = 4000
	g := oracle.Generate(t, "matching:n=8000")
	for name, request := range map[string]Request{
		"one host":     {},
		"real keys":    {Hosts: 3, Params: protocol.Params{Discover: true}},
		"stand-in key": {Hosts: 101, Params: protocol.Params{Turns: true}},
	} {
		request.Params.Protocol, request.Params.B, request.MaxList = protocol.Picks, 1, 1
		request.Params.Epsilon, _ = randomizer.ParseEpsilon("1")
		plan, err := NewPlan(2*pairs, request.Params)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := plan.LoneEdge(0, 1)
		// Pairs are independent, and five deviations are passed by chance about once in a million.
		if got := meanSize(t, g, request, 1) / pairs; math.Abs(got-want) > 5*math.Sqrt(want*(1-want)/pairs) {
			t.Errorf("%s: %.3f of the pairs are matched, and the plan says %.3f", name, got, want)
		}
	}
}

func TestSizesOnRealLists(t *testing.T) {
	listings, _, err := graph.ReadListingsFile(testenv.Graph(t, "speed-dating.csv"), graph.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// One run's ratio has a deviation of about 0.025, so the tolerance is over five of the mean's.
	const trials, tolerance = 50, 0.02
	g := listings.Mutual()
	for b, want := range map[int64]float64{1: 0.36, 2: 0.48, 3: 0.55} {
		request := Request{Params: protocol.Params{Protocol: protocol.Picks, B: b, Discover: true}, Lists: Lists{Listings: listings}}
		request.Params.Epsilon, _ = randomizer.ParseEpsilon("1")
		best, err := Measure(g, request.Params)
		if got := meanSize(t, g, request, trials) / float64(best.Optimum); err != nil || math.Abs(got-want) > tolerance {
			t.Errorf("b = %d: the ratio is %.3f, want %.2f: %v", b, got, want, err)
		}
	}
}
