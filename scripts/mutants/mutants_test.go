package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestEveryMutantStillApplies(t *testing.T) {
	mutants, err := loadMutants()
	if err != nil || len(mutants) == 0 {
		t.Fatalf("%d mutants: %v", len(mutants), err)
	}
	seen := map[string]bool{}
	for _, m := range mutants {
		if _, err := m.apply(testenv.Root()); err != nil {
			t.Errorf("%s: %v", m.name, err)
		}
		if seen[m.name] || m.test == anyTest {
			t.Errorf("%s: it needs a name and a test of its own", m.name)
		}
		seen[m.name] = true
	}
}

// writeToy returns the root of a new module.
func writeToy(t *testing.T, code, tests string) string {
	root := t.TempDir()
	for name, text := range map[string]string{
		"go.mod": "module toy\n\ngo 1.26\n", "toy.go": code, "toy_test.go": "package toy\n\nimport \"testing\"\n\n" + tests,
	} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func TestOnlyAFailingTestCatchesAMutant(t *testing.T) {
	testenv.Heavy(t)
	const code = "package toy\n\nfunc double(n int) int { return 2 * n }\n"
	root := writeToy(t, code, `func TestOne(t *testing.T)    { if double(1) != 2 { t.Fail() } }
func TestBroken(t *testing.T) { t.Fail() }
`)
	for change, want := range map[string]string{
		"- 2   * n\n+ 3 * n\ntest TestOne":  "1 mutant caught",
		"- 2 * n\n+ n + 1\ntest TestOne":    "SURVIVED",
		"- 2 * n\n+ m\ntest TestOne":        "does not compile",
		"- 2 * n\n+ 3 * n\ntest TestBroken": "fails without it",
		"- 2 * n\n+ 3 * n\ntest TestGone":   "has no TestGone",
		"- int\n+ uint\ntest TestOne":       "occurs 2 times",
	} {
		mutants, err := parse("toy", "in .\nmutant one\n"+change)
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		err = withBench(root, func(b *bench) error { return b.tryAll(&out, mutants) })
		if !strings.Contains(out.String(), want) || (err == nil) != strings.HasSuffix(want, "caught") {
			t.Errorf("%q gave %v and\n%s", change, err, &out)
		}
	}
	if left, _ := os.ReadFile(filepath.Join(root, "toy.go")); string(left) != code {
		t.Error("the work tree was changed")
	}
}
