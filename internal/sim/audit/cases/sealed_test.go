package cases

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

func lossOf(t *testing.T, c audit.Case, epsilon string) float64 {
	t.Helper()
	finding, err := c.Run(audit.Env{Epsilon: epsilonOf(t, epsilon)})
	if err != nil {
		t.Fatal(err)
	}
	return finding.Loss
}

// With a crowd, a vertex at its cap attains e^−ε whatever the rates. Without one the loss comes from
// the rates alone, so this fails if they are too low as well as too high.
func TestSealedRatesSpendTheWholeBudget(t *testing.T) {
	lone := func(u, _ *end) { u.crowd = nil }
	for name, params := range map[string]protocol.Params{
		"even":    {B: 3},
		"uneven":  {Left: 2, BLeft: 1, BRight: 40},
		"weights": {B: 1, Weights: protocol.WeightRange{Low: 1, High: 2}},
	} {
		for _, epsilon := range []string{"0.25", "4"} {
			want := epsilonOf(t, epsilon).Float64()
			if got := lossOf(t, sealedPair{params: params, arrange: lone}.audit(name), epsilon); got > want || got < want-1e-7 {
				t.Errorf("%s: the loss is %.10f at ε = %s", name, got, epsilon)
			}
		}
	}
}

// An enumeration covers only short ladders. These are as long as those of real runs.
func TestSealedRatesFollowTheFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{2, 100, 4039, 1e6}).Draw(t, "n")
		epsilon := audit.Whole(rapid.Uint64Range(1, 160).Draw(t, "twentieths")).Scale(1, 20)
		caps := rapid.SampledFrom([]int64{1, 2, 5, 40, 1000})
		plan, err := protocol.NewPlan(n, protocol.Params{
			Protocol: protocol.Sealed, Epsilon: epsilon, Left: 1, BLeft: caps.Draw(t, "left"), BRight: caps.Draw(t, "right"), NoConfirm: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		if top := slices.Max(plan.Ladder()); top > -math.Expm1(-epsilon.Float64())+1e-15 {
			t.Fatalf("the ladder rises to %v", top)
		}
		for v, share := range []float64{plan.LeftShare, 1 - plan.LeftShare} {
			want := designRates(plan, float64(plan.Cap(uint32(v))), share)
			for r, got := range plan.Rates(uint32(v)) {
				// A rate that was rounded down discounts M a little more, which lets the next be a little higher.
				if got > want[r]+1e-9 || got < want[r]-1e-6 {
					t.Fatalf("vertex %d has the rate %.12f in round %d, want %.12f", v, got, r+1, want[r])
				}
			}
		}
	})
}

// Each figure follows from the ladder by hand, so a control that is caught for another reason fails.
func TestSealedControlsLoseWhatTheyShould(t *testing.T) {
	plan, err := sealedPlan(sealedVertices, protocol.Params{B: 1}, audit.Whole(1))
	if err != nil {
		t.Fatal(err)
	}
	// Both ends flag in round 1, with rates that add up to this multiple of the budget.
	first := plan.Ladder()[0]
	bothFlag := func(spent float64) float64 { return math.Log(1 - first + first*math.Pow(1+(math.E-1)/first, spent)) }
	want := map[string]float64{"rates 10% too high": bothFlag(1.1), "ends use different coins": 2}
	for _, c := range sealedCases() {
		if loss, listed := want[c.Name]; listed && near(lossOf(t, c, "1"), loss, 1e-6) {
			delete(want, c.Name)
		}
	}
	if len(want) > 0 {
		t.Errorf("these losses were not found: %v", want)
	}
}

func TestAHostThatLeavesItsLadderIsNoticed(t *testing.T) {
	ends, err := sealedPair{params: protocol.Params{B: 1}}.ends(audit.Whole(1))
	if err != nil {
		t.Fatal(err)
	}
	cells := cellsOf(ends[0].plan)
	cells[len(cells)-1].first -= 1 << 20
	if err := ends[0].checkCells(cells); !errors.Is(err, errOffLadder) {
		t.Errorf("got %v", err)
	}
}

func TestSealedInLargerRuns(t *testing.T) {
	testenv.Heavy(t)
	crowded := func(u, w *end) { u.crowd, u.restless, w.crowd = []uint32{1, 3}, true, []uint32{1} }
	for _, c := range []audit.Case{
		sealedOnOneHost(3),
		sealedPair{params: protocol.Params{B: 1}, arrange: crowded}.audit("a restless crowd above the cap"),
		sealedPair{params: protocol.Params{B: 2}, arrange: crowded}.audit("a restless crowd at the cap"),
	} {
		if loss := lossOf(t, c, "1"); loss > 1+audit.Rounding || loss < 1-1e-7 {
			t.Errorf("%s: the loss is %.10f", c.Name, loss)
		}
	}
}
