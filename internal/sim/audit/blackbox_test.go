package audit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/billboard/billboard/pkg/randomizer"
)

func TestClopperPearsonInvertsTheBinomialTail(t *testing.T) {
	const samples, alarm = 30_000, 1e-8
	for _, hits := range []int{1, 40, 15_000, samples - 1, samples} {
		binomial, tail := distuv.Binomial{N: samples, P: atLeast(hits, samples, alarm)}, 0.0
		for k := hits; k <= samples; k++ {
			tail += binomial.Prob(float64(k))
		}
		if !near(tail/alarm, 1, 1e-4) {
			t.Errorf("%d hits or more have a chance of %g at the bound, want %g", hits, tail, alarm)
		}
	}
}

// Two equal inputs with many outputs are where choosing the event on the measured samples would raise alarms.
func TestBlackBoxKeepsItsFalseAlarmRate(t *testing.T) {
	const trials, alarm = 200, 0.1
	same := func(noise randomizer.Noise) (uint64, error) { return noise.Uniform(100), nil }
	alarms := 0
	for seed := range uint64(trials) {
		finding, err := BlackBox(Env{Key: randomizer.SeededKey(seed), Alarm: alarm}, 400, same, same)
		if err != nil {
			t.Fatal(err)
		}
		if finding.Loss > 0 {
			alarms++
		}
	}
	if chance := (distuv.Binomial{N: trials, P: alarm}).Survival(float64(alarms - 1)); alarms > 0 && chance < 1e-6 {
		t.Errorf("%d alarms in %d trials at a rate of %v", alarms, trials, alarm)
	}
}

func TestBlackBoxComesCloseInEitherDirection(t *testing.T) {
	// The ratio is e^2 one way, and only about e^0.44 the other.
	coin := func(gap int64) Mechanism[bool] {
		return func(noise randomizer.Noise) (bool, error) { return randomizer.Bernoulli(noise, Whole(1), gap), nil }
	}
	env := Env{Key: randomizer.SeededKey(1), Alarm: 1e-6}
	for _, gaps := range [][2]int64{{1, 3}, {3, 1}} {
		finding, err := BlackBox(env, 50_000, coin(gaps[0]), coin(gaps[1]))
		if err != nil || math.IsNaN(finding.Loss) || finding.Loss > 2 || finding.Loss < 1.7 {
			t.Errorf("gaps %v: got %+v, %v; want a little under 2", gaps, finding, err)
		}
	}
}
