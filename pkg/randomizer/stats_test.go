package randomizer

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// falseAlarm is the chance that one check rejects a correct sampler. The suite
// makes under a thousand, so a change of seeds breaks it once in 10^4 or less.
const falseAlarm = 1e-7

func samples() int { return testenv.Scale(30_000, 300_000) }

func epsilon(tb testing.TB, s string) Rate {
	tb.Helper()
	rate, err := ParseEpsilon(s)
	if err != nil {
		tb.Fatal(err)
	}
	return rate
}

// noiseFor gives each test a stream of its own.
func noiseFor(tb testing.TB) Noise { return SeededKey(1).Derive(tb.Name(), 0).Stream(0) }

// checkShare tests hits out of n against probability p, by the Chernoff bound.
func checkShare(name string, hits, n int, p float64) error {
	term := func(seen int, p float64) float64 {
		if seen == 0 {
			return 0
		}
		return float64(seen) * math.Log(float64(seen)/(float64(n)*p))
	}
	if term(hits, p)+term(n-hits, 1-p) <= math.Log(2/falseAlarm) {
		return nil
	}
	return fmt.Errorf("%s: %d of %d, want a share of %g", name, hits, n, p)
}

// checkFit is a chi-square test. Neighbouring bins are pooled until each expects
// enough for the approximation to hold far into its tail.
func checkFit(seen []int, want []float64) error {
	const enough = 100
	n := 0
	for _, count := range seen {
		n += count
	}
	var statistic, observed, expected, bins float64
	left := float64(n)
	for i, p := range want {
		if p == 0 && seen[i] > 0 {
			return fmt.Errorf("outcome %d is impossible, but was seen %d times", i, seen[i])
		}
		observed, expected, left = observed+float64(seen[i]), expected+p*float64(n), left-p*float64(n)
		if expected >= enough && left >= enough || i == len(want)-1 {
			statistic += (observed - expected) * (observed - expected) / expected
			observed, expected, bins = 0, 0, bins+1
		}
	}
	if bins > 1 && !(mathext.GammaIncRegComp((bins-1)/2, statistic/2) >= falseAlarm) {
		return fmt.Errorf("chi-square is %.1f over %.0f bins", statistic, bins)
	}
	return nil
}

// A weakening is a privacy bug that the tests must catch.
type weakening struct {
	name  string
	apply func(Noise) Noise
}

var (
	halved      = weakening{"halved noise", func(n Noise) Noise { return halvedNoise{n} }}
	noGeometric = weakening{"no threshold noise", func(n Noise) Noise { return zeroGeometric{n} }}
	noWait      = weakening{"no check noise", func(n Noise) Noise { return hardWait{n} }}
	weakenings  = []weakening{halved, noGeometric, noWait}
)

type (
	halvedNoise   struct{ Noise }
	zeroGeometric struct{ Noise }
	hardWait      struct{ Noise }
)

func (h halvedNoise) Geometric(rate Rate) int64 { return h.Noise.Geometric(rate.Scale(2, 1)) }

func (h halvedNoise) Wait(rate Rate, gap, limit int64) int64 {
	return h.Noise.Wait(rate.Scale(2, 1), gap, limit)
}

func (zeroGeometric) Geometric(Rate) int64 { return 0 }

func (hardWait) Wait(_ Rate, gap, limit int64) int64 {
	if gap <= 0 {
		return 0
	}
	return limit
}

// passesOnlyIntact wants check to accept real noise and reject each weakening.
func passesOnlyIntact(t *testing.T, check func(Noise) error, broken ...weakening) {
	t.Helper()
	if err := check(noiseFor(t)); err != nil {
		t.Error(err)
	}
	for _, w := range broken {
		if check(w.apply(noiseFor(t))) == nil {
			t.Errorf("%s went unnoticed", w.name)
		}
	}
}

func wantPanic(t *testing.T, name string, f func()) {
	t.Helper()
	defer func() {
		if recover() == nil {
			t.Errorf("%s did not panic", name)
		}
	}()
	f()
}
