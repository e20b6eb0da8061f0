package audit

import (
	"errors"
	"math"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

func noisySum(sum int64, rate randomizer.Rate) Mechanism[int64] {
	return func(noise randomizer.Noise) (int64, error) { return sum + randomizer.Laplace(noise, rate), nil }
}

func TestEnumerateBracketsTheTrueLaw(t *testing.T) {
	law, err := Enumerate(noisySum(0, Whole(1)))
	if err != nil {
		t.Fatal(err)
	}
	total := law.Missing
	for k := int64(-60); k <= 60; k++ {
		want := math.Tanh(0.5) * math.Exp(-math.Abs(float64(k)))
		if got := law.Mass[k]; got > want*(1+1e-12) || got+law.Missing < want*(1-1e-12) {
			t.Errorf("P[%d] is %g, outside %g plus up to %g", k, want, got, law.Missing)
		}
		total += law.Mass[k]
	}
	if !near(total, 1, 1e-14) || law.Missing == 0 || law.Missing > 1e-15 {
		t.Errorf("the total is %v, of which %g is missing", total, law.Missing)
	}
}

// The farthest output is enumerated on only one of the two inputs, which must not look like a leak.
func TestTruncationAccusesNobody(t *testing.T) {
	finding, err := Exact(noisySum(0, Whole(1)), noisySum(1, Whole(1)))
	if err != nil || !near(finding.Loss, 1, 1e-9) || finding.Unresolved == 0 || finding.Unresolved > 1e-7 {
		t.Errorf("got %+v, %v; want a loss of 1 and a little unresolved", finding, err)
	}
}

func TestOneSidedNoiseOnASumIsCaught(t *testing.T) {
	on := func(sum int64) Mechanism[int64] {
		return func(noise randomizer.Noise) (int64, error) { return sum + noise.Geometric(Whole(1)), nil }
	}
	if finding, err := Exact(on(1), on(0)); err != nil || finding.Loss < 30 {
		t.Errorf("got %+v, %v; want a huge loss", finding, err)
	}
}

func TestEnumerateShuffles(t *testing.T) {
	law, err := Enumerate(func(noise randomizer.Noise) ([3]int, error) {
		order := [3]int{0, 1, 2}
		randomizer.Shuffle(noise, 3, func(i, j int) { order[i], order[j] = order[j], order[i] })
		return order, nil
	})
	if err != nil || len(law.Mass) != 6 || !near(law.Mass[[3]int{2, 0, 1}], 1.0/6, 1e-15) {
		t.Errorf("got %v, %v; want six equal orders", law, err)
	}
}

func TestEnumerateRefusesOtherRandomness(t *testing.T) {
	calls := uint64(1)
	_, err := Enumerate(func(noise randomizer.Noise) (uint64, error) {
		calls++
		return noise.Uniform(calls), nil
	})
	if !errors.Is(err, ErrUnrepeatable) {
		t.Errorf("got %v, want %v", err, ErrUnrepeatable)
	}
}

func TestEnumerateMonitorsRefusesOtherUsesOfAThreshold(t *testing.T) {
	for name, gap := range map[string]func(a, b int64) int64{
		"halved":     func(a, _ int64) int64 { return a / 2 },
		"negated":    func(a, _ int64) int64 { return -a },
		"added":      func(a, b int64) int64 { return a + b },
		"subtracted": func(a, b int64) int64 { return a - b },
	} {
		_, err := EnumerateMonitors(func(noise randomizer.Noise) (bool, error) {
			return randomizer.Bernoulli(noise, Whole(1), gap(noise.Geometric(Whole(1)), noise.Geometric(Whole(1)))), nil
		})
		if err == nil {
			t.Errorf("a threshold was %s, with no error", name)
		}
	}
}
