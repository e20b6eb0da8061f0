package ledger

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestChargesAddUpExactlyAndLast(t *testing.T) {
	path, limits := filepath.Join(t.TempDir(), "ledger.json"), Limits{MaxEpsilon: "0.2", Budget: "0.3"}
	if err := Create(path, limits); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct{ run, epsilon, refusal string }{
		{"aa", "0.200000001", "--max-epsilon"},
		{"aa", "0.1", ""},
		{"aa", "0.1", "charged already"},
		{"bb", "0.2", ""}, // 0.1 + 0.2 is above 0.3 in floating point
		{"cc", "0.000001", "0.3 of this node's budget of 0.3 is spent"},
	} {
		l, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		err = l.Charge(step.run, Amount(step.epsilon), l.Limits)
		if (err == nil) != (step.refusal == "") || err != nil && !strings.Contains(err.Error(), step.refusal) {
			t.Fatalf("%+v: %v", step, err)
		}
	}
	if Create(path, limits) == nil {
		t.Error("a ledger was replaced")
	}
	stored, _ := os.ReadFile(path)
	testenv.Golden(t, "ledger-v1.json", stored)
}

func TestADamagedLedgerIsNeverAnEmptyOne(t *testing.T) {
	const start = `{"version":1,"max_epsilon":"1","budget":"1"`
	for _, stored := range []string{
		"", "{}", start, start + "}", start + `,"charges":[{"run":"aa"}]}`, start + `,"charges":[{"run":"aa","epsilon":"-1"}]}`,
		`{"version":2,"max_epsilon":"1","budget":"1","charges":[]}`, `{"version":1,"max_epsilon":"1","budget":"1e999999","charges":[]}`,
	} {
		path := filepath.Join(t.TempDir(), "ledger.json")
		if err := os.WriteFile(path, []byte(stored), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(path); err == nil {
			t.Errorf("accepted %q", stored)
		}
	}
}

func TestAmountsAreDecimal(t *testing.T) {
	for text, want := range map[string]float64{"010": 10, ".5": 0.5, "2.": 2, "0": 0, "08.25": 8.25} {
		var amount Amount
		if err := amount.Set(text); err != nil || amount.Float64() != want {
			t.Errorf("%q is %v, %v", text, amount.Float64(), err)
		}
	}
}
