package ledger

import (
	"errors"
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
		{"bb", "0.2", ""}, // 0.1 + 0.2 is above 0.3 in floating point
		{"cc", "0.000001", "0.3 of this node's budget of 0.3 is spent"},
	} {
		l, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if err = l.Allow(Amount(step.epsilon), l.Limits); err == nil {
			err = l.WithCharge(step.run, Amount(step.epsilon)).save()
		}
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
		`{"version":1,"budget":"1","charges":[]}`, `{"version":1,"max_epsilon":"1","charges":[]}`, start + `,"charges":[{"run":1,"epsilon":"1"}]}`,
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

func TestTheSmallestChargesAddUp(t *testing.T) {
	l := New(Limits{MaxEpsilon: "1", Budget: "0.000000003"})
	for _, want := range []Amount{"0.000000001", "0.000000002", "0.000000003"} {
		if err := l.Allow("0.000000001", l.Limits); err != nil {
			t.Fatal(err)
		}
		var err error
		if l, err = Parse(l.WithCharge(string(want), "0.000000001").Encode()); err != nil || l.Spent() != want {
			t.Fatalf("spent %s, want %s: %v", l.Spent(), want, err)
		}
	}
	if l.Allow("0.000000001", l.Limits) == nil || l.Room() != "0" || l.Overspent() {
		t.Errorf("a budget that is exactly spent has room for %s", l.Room())
	}
}

func TestRoomIsTheMostThatIsAllowed(t *testing.T) {
	for spent, want := range map[Amount]Amount{"0": "2", "3": "2", "4.5": "0.5", "5": "0", "6": "0"} {
		l := New(Limits{MaxEpsilon: "2", Budget: "5"}).WithCharge("aa", spent)
		if room := l.Room(); room != want || l.Overspent() != (spent == "6") || room != "0" && l.Allow(room, l.Limits) != nil {
			t.Errorf("with %s spent there is room for %s, want %s; overspent: %t", spent, room, want, l.Overspent())
		}
		// Raising the limit alone is no remedy if the budget would refuse the run next.
		if err := l.Allow("2.5", l.Limits); strings.Contains(err.Error(), "--budget too") != (spent != "0") {
			t.Errorf("with %s spent the advice is: %v", spent, err)
		}
		if !l.Charged("aa") || l.Charged("bb") {
			t.Error("one run was taken for another")
		}
	}
}

func TestNewLimitsKeepTheChargesAndCoverThem(t *testing.T) {
	l := New(Limits{MaxEpsilon: "2", Budget: "5"}).WithCharge("aa", "3")
	l.path = filepath.Join(t.TempDir(), "ledger.json")
	for _, step := range []struct {
		set, want Limits
		refused   bool
	}{
		{set: Limits{MaxEpsilon: "1"}, want: Limits{"1", "5"}},
		{set: Limits{"4", "2.9"}, want: Limits{"1", "5"}, refused: true},
		{set: Limits{Budget: "3"}, want: Limits{"1", "3"}},
	} {
		err := l.SetLimits(step.set)
		if stored, openErr := Open(l.path); (err != nil) != step.refused || openErr != nil || stored.Limits != step.want || stored.Spent() != "3" {
			t.Fatalf("setting %v gave %v, and left %+v, %v", step.set, err, stored, openErr)
		}
	}
}

func TestAMissingLedgerIsNotADamagedOne(t *testing.T) {
	if _, err := Open(filepath.Join(t.TempDir(), "ledger.json")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
