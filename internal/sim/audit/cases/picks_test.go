package cases

import (
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

// wantAllOfEpsilon fails on a loss that is too low as well, which means too much noise or an audit gone blind.
func wantAllOfEpsilon(t *testing.T, c audit.Case, epsilon string) {
	t.Helper()
	want := epsilonOf(t, epsilon).Float64()
	if c.Name == "a same-side edge" {
		want = 0
	}
	if loss := lossOf(t, c, epsilon); loss > want+audit.Rounding || loss < want-1e-8 {
		t.Errorf("%s: the loss is %.10f at ε = %s", c.Name, loss, epsilon)
	}
}

// A small run of each kind. TestTheAuditPasses has the full ones.
func TestPicksSpendsExactlyItsBudget(t *testing.T) {
	turns := protocol.Params{B: 1, Iterations: 1, Turns: true}
	for _, c := range []audit.Case{
		picksPair{params: protocol.Params{B: 1, Iterations: 2}, crowd: 1, upsets: 1, kinds: forks}.audit("forks"),
		picksPair{params: protocol.Params{B: 2, Iterations: 3}, crowd: 1, upsets: 1, kinds: bothTags}.audit("both tags"),
		picksPair{params: protocol.Params{B: 1, Iterations: 6}, upsets: 1, kinds: missed}.audit("a missed round"),
		picksPair{params: turns, crowd: 1, upsets: 1, kinds: earlyPosts}.audit("turns"),
		picksOnOneHost(2, 6),
	} {
		wantAllOfEpsilon(t, c, "1")
	}
}

func TestPicksAtTheEndsOfTheRange(t *testing.T) {
	testenv.Heavy(t)
	for _, c := range picksCases() {
		if !c.Control {
			wantAllOfEpsilon(t, c, "0.1")
			wantAllOfEpsilon(t, c, "8")
		}
	}
}

func TestPicksInLargerRuns(t *testing.T) {
	testenv.Heavy(t)
	const anything = forks | missed | earlyPosts | bothTags
	everything := protocol.Params{
		Left: 2, BLeft: 1, BRight: 3, Iterations: 2, Turns: true, Discover: true,
		Weights: protocol.WeightRange{Low: 1, High: 3, LowIsBest: true},
	}
	ranks := []form{{listed: true, weight: 2, blocks: 2}}
	turns := protocol.Params{B: 1, Iterations: 2, Turns: true}
	for _, c := range []audit.Case{
		picksOnOneHost(3, 2),
		picksPair{params: turns, crowd: 2, upsets: 1, kinds: anything}.audit("any upset, in a crowd"),
		picksPair{params: everything, crowd: 1, upsets: 1, kinds: earlyPosts, forms: ranks}.audit("every feature at once"),
	} {
		t.Run(c.Name, func(t *testing.T) {
			if loss := lossOf(t, c, "1"); loss > 1+audit.Rounding || loss < 0.8 {
				t.Errorf("the loss is %.10f", loss)
			}
		})
	}
}

// A control that were caught for another reason than its fault would lose another amount.
func TestPicksControlsLoseWhatTheyShould(t *testing.T) {
	want := map[string]float64{
		"public coins": math.Inf(1), "goes on with no place left": math.Inf(1), "filler that repeats": math.Inf(1),
		"prefers who has picked it": 1.45, "M halved": 1.24, "C3 not enforced": 1.29, "tables for 1.05ε": 1.05,
		"a forced match": 1.15, "a repeated block counts twice": 3.16, "a weight is not clamped": 1.64,
	}
	for _, c := range picksCases() {
		if c.Control {
			if loss := lossOf(t, c, "1"); math.Round(100*loss)/100 != want[c.Name] {
				t.Errorf("%s: the loss is %v, want %v", c.Name, loss, want[c.Name])
			}
		}
	}
}

// So the controls that draw from the model differ from production in their fault alone.
func TestTheModelWithoutAFaultGivesProductionsTables(t *testing.T) {
	plan, err := picksPlan(1000, protocol.Params{B: 4}, audit.Whole(1))
	if err != nil {
		t.Fatal(err)
	}
	built, err := plan.Tables(0)
	if err != nil {
		t.Fatal(err)
	}
	entries := func(all tables) []float64 { return slices.Concat(slices.Concat(slices.Concat(all...)...)...) }
	alike := func(a, b float64) bool { return near(a, b, 1e-7) }
	if !slices.EqualFunc(entries(built), entries(modelTables(plan, 0)), alike) {
		t.Error("the tables differ")
	}
}
