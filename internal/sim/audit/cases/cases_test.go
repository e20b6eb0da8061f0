package cases

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"

	"github.com/billboard/billboard/internal/sim/audit"
)

func epsilonOf(t *testing.T, text string) randomizer.Rate {
	t.Helper()
	epsilon, err := randomizer.ParseEpsilon(text)
	if err != nil {
		t.Fatal(err)
	}
	return epsilon
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

func TestTheAuditPasses(t *testing.T) {
	cases := All()
	if !testenv.Full() {
		// The curated mechanisms have tests of their own.
		cases = slices.Concat(monitorCases(), noiseCases(), explicitCases(), audit.Select(localCases(), "rising"), risingVariantCases(), sealedCases()[1:6])
		cases = slices.DeleteFunc(cases, func(c audit.Case) bool {
			return c.Protocol == "rising" && (strings.Contains(c.Name, "sampled") || strings.Contains(c.Name, "every draw"))
		})
	}
	report := audit.Run(cases, audit.Whole(1), 1, nil)
	if err := report.Err(); err != nil {
		t.Fatal(err)
	}
	// These bounds are attained, so a lower figure means too much noise, or an audit gone blind.
	tight := []string{"monitor", "noise", "rising", "sealed", "picks", "explicit"}
	seen := map[string]bool{}
	for _, r := range report.Results {
		name := r.Protocol + ", " + r.Name
		if seen[name] {
			t.Errorf("%s is listed twice", name)
		}
		seen[name] = true
		isTight := slices.Contains(tight, r.Protocol) || strings.Contains(r.Name, "hostile")
		if r.Name == "a same-side edge" {
			if r.Loss > audit.Rounding {
				t.Errorf("%s: the loss is %v, but the edge must be ignored", name, r.Loss)
			}
		} else if isTight && r.Method == audit.MethodExact && !r.Control && !near(float64(r.Loss), 1, 5e-7) {
			t.Errorf("%s: the loss is %v, want 1", name, r.Loss)
		}
	}
}

func TestControlsAreCaughtAtTheEndsOfTheRange(t *testing.T) {
	controls := slices.DeleteFunc(slices.Concat(localCases(), risingVariantCases(), explicitCases()), func(c audit.Case) bool {
		return !c.Control || !c.Epsilon.IsZero()
	})
	for _, epsilon := range []string{"0.1", "8"} {
		if err := audit.Run(controls, epsilonOf(t, epsilon), 2, nil).Err(); err != nil {
			t.Errorf("ε = %s: %v", epsilon, err)
		}
	}
}

func TestASeedFixesTheReport(t *testing.T) {
	run := func(seed uint64) []audit.Result { return audit.Run(explicitCases(), audit.Whole(1), seed, nil).Results }
	if first := run(5); !reflect.DeepEqual(first, run(5)) || reflect.DeepEqual(first, run(6)) {
		t.Error("want the same results from one seed, and others from another")
	}
}
