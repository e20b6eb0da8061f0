package protocol

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestTheLadderHasItsLength(t *testing.T) {
	for b, want := range map[int64]int{1: 37, 2: 62, 5: 74, 20: 60, 50: 50, 1e18: 1} {
		plan := must(NewPlan(4039, sealedAt("1", b)))
		if ladder := plan.Ladder(); len(ladder) != want || plan.Rounds != want+2 || math.Abs(ladder[want-1]+math.Expm1(-1)) > 1e-15 {
			t.Errorf("b = %d: %d steps, up to %v", b, len(ladder), ladder[len(ladder)-1])
		}
	}
}

// The proof needs 1 + M_r(e^(γ_r/s) − 1) ≤ e^ε in every round, and utility needs it nearly met.
func TestRatesSpendTheirShareAndNoMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		params := sealedAt(rapid.SampledFrom([]string{"0.000001", "0.1", "1", "4", "20"}).Draw(t, "epsilon"), 0)
		params.Left, params.BLeft, params.BRight = 1, rapid.Int64Range(1, 200).Draw(t, "left"), rapid.Int64Range(1, 200).Draw(t, "right")
		if rapid.Bool().Draw(t, "weighted") {
			params.Weights, params.Alpha = WeightRange{Low: 1, High: 3}, new(1.0)
		}
		plan := must(NewPlan(rapid.IntRange(2, 10_000).Draw(t, "n"), params))
		ladder, e := plan.Ladder(), math.Expm1(plan.Epsilon.Float64())
		for v, s := range []float64{plan.LeftShare, 1 - plan.LeftShare} {
			b, m, previous := float64(plan.Cap(uint32(v))), 0.0, 0.0
			for r, gamma := range plan.Rates(uint32(v)) {
				m, previous = m+ladder[r]-previous, ladder[r]
				if used := m * math.Expm1(gamma/s) / e; used > 1+1e-11 || used < 1-1e-5 {
					t.Fatalf("round %d of vertex %d uses %v of its share", r+1, v, used)
				}
				if params.Weights.IsZero() {
					m *= math.Pow(math.Expm1(-gamma*b)/math.Expm1(-gamma*(b+1)), 1/s)
				}
			}
		}
	})
}

// Every party works these out afresh, so a stored run depends on every bit of them.
func TestLaddersOfVersion2(t *testing.T) {
	var text strings.Builder
	weighted := Params{Protocol: Sealed, Epsilon: epsilon("0.5"), Left: 10, BLeft: 1, BRight: 4, LeftShare: 0.635, Weights: WeightRange{Low: 1, High: 5}, Alpha: new(1.5)}
	for _, params := range []Params{sealedAt("1", 1), sealedAt("1000", 3), weighted} {
		params.Eta = 0.5
		plan := must(NewPlan(20, params))
		own := plan.secret.(*sealedPlan)
		fmt.Fprintln(&text, plan.Settings(), own.rungs, own.ratesOf(plan.classOf(0)), own.ratesOf(plan.classOf(19)))
		if plan.delays != nil {
			fmt.Fprintln(&text, *plan.delays)
		}
	}
	testenv.Golden(t, "ladders-v2.golden", []byte(text.String()))
}

func TestTooManyTagsAreRefused(t *testing.T) {
	params := sealedAt("1", 100)
	if _, err := NewPlan(1_000_000, params); err == nil || !strings.Contains(err.Error(), "--confirm=false") {
		t.Errorf("got %v", err)
	}
	params.NoConfirm = true
	must(NewPlan(1_000_000, params))
}
