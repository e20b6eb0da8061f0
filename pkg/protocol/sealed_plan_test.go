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

// An M that is too small by its last unit would make a rate too high.
func TestADiscountIsRoundedUp(t *testing.T) {
	kappa := math.Expm1(-2) / math.Expm1(-3)
	for m := uint64(1); m < 100; m++ {
		if got, least := discount(m, epsilon("1"), class{2, 500}), kappa*kappa*float64(m); float64(got) < least || got > m {
			t.Errorf("%d became %d, and must be at least %v", m, got, least)
		}
	}
}

func TestACoinArrivesOnlyStrictlyBelowItsRung(t *testing.T) {
	board := NewBoard(must(NewPlan(20, sealedAt("1", 1))), Seed{})
	public := board.public.(*sealedPublic)
	for i, rung := range public.plan.rungs {
		if below, at := public.rounds[board.ladder.level(rung-1)], public.rounds[board.ladder.level(rung)]; int(below) != i+1 || at <= below {
			t.Errorf("at rung %d the coins arrive in rounds %d and %d", i+1, below, at)
		}
	}
}

func TestPreparingLeavesNoRatesToWorkOutInARound(t *testing.T) {
	plan := must(NewPlan(20, sealedAt("1", 3)))
	err := plan.Prepare([]uint32{0})
	if _, known := plan.secret.(*sealedPlan).rates.Load(plan.classOf(0)); !known || err != nil {
		t.Errorf("the rates are still to come: %v", err)
	}
}

func TestTooManyTagsAreRefused(t *testing.T) {
	params := sealedAt("1", 100)
	if _, err := NewPlan(1_000_000, params); err == nil || !strings.Contains(err.Error(), "--confirm=false") {
		t.Errorf("got %v", err)
	}
	params.NoConfirm = true
	if must(NewPlan(1_000_000, params)); params.As(Rising).NoConfirm {
		t.Error("another protocol is asked to leave out a confirmation")
	}
}

// Were it done again in a round, that work could overrun the pace.
func TestWhatIsPreparedIsNotWorkedOutAgain(t *testing.T) {
	for _, name := range []string{Sealed, Picks} {
		plan := must(NewPlan(100, sealedAt("1", 2).As(name)))
		if err := plan.Prepare([]uint32{0}); err != nil {
			t.Fatal(err)
		}
		class := plan.classesOf([]uint32{0})[0]
		prepared := func() any {
			if picks, is := plan.secret.(*picksPlan); is {
				return must(picks.tableOf(class))
			}
			return &plan.secret.(*sealedPlan).ratesOf(class)[0]
		}
		if first, second := prepared(), prepared(); first != second {
			t.Errorf("%s works its noise out afresh", name)
		}
	}
}
