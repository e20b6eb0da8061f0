package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"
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
	cases := Cases()
	if !testenv.Full() {
		// The curated mechanisms have tests of their own.
		cases = slices.Concat(monitorCases(), explicitCases(), Select(localCases(), "rising"), risingVariantCases(), sealedCases()[1:6])
		cases = slices.DeleteFunc(cases, func(c Case) bool {
			return c.Protocol == "rising" && (strings.Contains(c.Name, "sampled") || strings.Contains(c.Name, "every draw"))
		})
	}
	report := Run(cases, Whole(1), 1, nil)
	if err := report.Err(); err != nil {
		t.Fatal(err)
	}
	// These bounds are attained, so a lower figure means too much noise, or an audit gone blind.
	tight := []string{"monitor", "rising", "sealed", "explicit"}
	seen := map[string]bool{}
	for _, r := range report.Results {
		name := r.Protocol + ", " + r.Name
		if seen[name] {
			t.Errorf("%s is listed twice", name)
		}
		seen[name] = true
		isTight := slices.Contains(tight, r.Protocol) || strings.Contains(r.Name, "hostile")
		if r.Name == "a same-side edge" {
			if r.Loss > rounding {
				t.Errorf("%s: the loss is %v, but the edge must be ignored", name, r.Loss)
			}
		} else if isTight && r.Method == MethodExact && !r.Control && r.lossText() != "1.000000" {
			t.Errorf("%s: the loss is %s, want 1.000000", name, r.lossText())
		}
	}
}

func TestControlsAreCaughtAtTheEndsOfTheRange(t *testing.T) {
	controls := slices.DeleteFunc(slices.Concat(localCases(), risingVariantCases(), explicitCases()), func(c Case) bool {
		return !c.Control || !c.Epsilon.IsZero()
	})
	for _, epsilon := range []string{"0.1", "8"} {
		if err := Run(controls, epsilonOf(t, epsilon), 2, nil).Err(); err != nil {
			t.Errorf("ε = %s: %v", epsilon, err)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for _, test := range []struct {
		name    string
		control bool
		finding Finding
		err     error
		want    Verdict
		shown   string
	}{
		{"at ε", false, Finding{Method: MethodExact, Loss: 1 + 1e-15}, nil, Within, "1.000000"},
		{"just above", false, Finding{Method: MethodExact, Loss: 1.000001}, nil, Leaks, "LEAKS"},
		{"unjudged", false, Finding{Method: MethodExact, Loss: 0.5, Unresolved: 0.01}, nil, Broken, "≥ 0.500"},
		{"rounded down", true, Finding{Method: MethodBlackBox, Loss: 1.2349}, nil, Caught, "≥ 1.234"},
		{"impossible output", true, Finding{Method: MethodExact, Loss: math.Inf(1)}, nil, Caught, "infinite"},
		{"control at ε", true, Finding{Method: MethodExact, Loss: 1}, nil, Missed, "MISSED"},
		{"failed control", true, Finding{Method: MethodExact, Loss: 2}, errors.New("no graph"), Broken, "ERROR"},
	} {
		c := Case{Protocol: "p", Name: test.name, Control: test.control, Run: func(Env) (Finding, error) { return test.finding, test.err }}
		report := Run([]Case{c}, Whole(1), 0, nil)
		var text bytes.Buffer
		report.Print(&text)
		passes := test.want == Within || test.want == Caught
		if got := report.Results[0].Verdict; got != test.want || report.Passed != passes || (report.Err() == nil) != passes {
			t.Errorf("%s: verdict %s, passed %v, error %v; want %s", test.name, got, report.Passed, report.Err(), test.want)
		}
		if !strings.Contains(text.String(), test.shown) {
			t.Errorf("%s: the report lacks %q:\n%s", test.name, test.shown, &text)
		}
		if _, err := json.Marshal(report); err != nil {
			t.Errorf("%s: %v", test.name, err)
		}
	}
}

func TestASeedFixesTheReport(t *testing.T) {
	run := func(seed uint64) []Result { return Run(explicitCases(), Whole(1), seed, nil).Results }
	if first := run(5); !reflect.DeepEqual(first, run(5)) || reflect.DeepEqual(first, run(6)) {
		t.Error("want the same results from one seed, and others from another")
	}
}
