package cases

import (
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A loss below ε where the bound is attained means wasted budget, or a case that has gone blind.
func TestCentralMechanismsSpendExactlyTheirBudget(t *testing.T) {
	cases := slices.DeleteFunc(slices.Concat(markingCases()[:1], allocationCases()), func(c audit.Case) bool { return c.Control })
	epsilon, _ := randomizer.NewRate(3, 4)
	for _, r := range audit.Run(cases, epsilon, 1, nil).Results {
		if r.Verdict != audit.Within || math.Abs(float64(r.Loss)-0.75) > 1e-6 {
			t.Errorf("%s, %s: %s with a loss of %v %s; want 0.75", r.Protocol, r.Name, r.Verdict, r.Loss, r.Error)
		}
	}
}

func TestTheNodeCoverLosesNothing(t *testing.T) {
	finding, err := smallCoverCase("", central.NodePrivacy).Run(audit.Env{Epsilon: audit.Whole(1)})
	if err != nil || finding.Loss != 0 || finding.Pairs != 12 {
		t.Errorf("got %+v, %v; want no loss on 12 pairs", finding, err)
	}
}
