package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
)

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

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
