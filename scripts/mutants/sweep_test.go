package main

import (
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestAGeneratedMutantIsCaughtOrListedWithAReason(t *testing.T) {
	testenv.Heavy(t)
	root := writeToy(t, `package toy

const most = 4 + 5

func sum(n int) (total int) {
	if n < 0 || n > most {
		return -1
	}
	for n != 0 {
		total += min(n, 2)
		n--
	}
	return total
}
`, `func TestSum(t *testing.T) { if sum(3) != 5 { t.Fail() } }
func TestZero(t *testing.T) { if sum(0) != 0 || sum(10) != -1 { t.Fail() } }
`)
	harmless := parseHarmless("toy.go sum: n < 0 → false\ntoy.go gone: n → true\n\tA reason.\n\ntoy.go sum: n > most → >=\n")
	var out strings.Builder
	all := func(string) bool { return true }
	err := withBench(root, func(b *bench) error { return b.sweep(&out, target{dir: "."}, harmless, all) })
	for _, want := range []string{
		"caught    toy.go sum: n < 0 → <=\tTestZero\n",
		"caught    toy.go sum: min(n, 2) → the first\tTestSum\n",
		"endless   toy.go sum: n-- → nothing\tTestSum\n",
		"SURVIVED  toy.go sum: n > most → >=\ttests that meet it: 0\n",
		"STALE     toy.go gone: n → true",
		".: 1 STALE, 1 SURVIVED, 7 caught, 1 endless, 1 harmless\n",
	} {
		if err == nil || !strings.Contains(out.String(), want) {
			t.Errorf("want %q and an error, got %v and\n%s", want, err, &out)
		}
	}
}
