package cases

import (
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/randomizer"
)

func TestStreamsKeepTheirBudgetAndWeakenedOnesDoNot(t *testing.T) {
	budgets := []string{"1", "0.1", "8"}
	if !testenv.Full() {
		budgets = budgets[:1]
	}
	for _, budget := range budgets {
		epsilon, err := randomizer.ParseEpsilon(budget)
		if err != nil {
			t.Fatal(err)
		}
		cases := continualCases()
		if budget != "1" { // at the ends of the range, the risk is that a control is missed
			cases = slices.DeleteFunc(cases, func(c audit.Case) bool { return !c.Control })
		}
		report := audit.Run(cases, epsilon, 1, nil)
		if err := report.Err(); err != nil {
			t.Errorf("ε = %s: %v", budget, err)
		}
		for _, r := range report.Results {
			// Online attains its bound, so a lower figure means too much noise, or an audit gone blind.
			if r.Protocol == continual.Online && r.Method == audit.MethodExact && !r.Control && math.Abs(float64(r.Loss)-r.Epsilon) > 1e-6 {
				t.Errorf("online, %s: the loss is %v, want %s", r.Name, r.Loss, budget)
			}
		}
	}
}
