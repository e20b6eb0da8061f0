package randomizer_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

// responseNoiseCut draws at 5/4 of the rate asked for, as a mechanism that overspent would.
type responseNoiseCut struct{ randomizer.Noise }

func (n responseNoiseCut) Geometric(rate randomizer.Rate) int64 {
	return n.Noise.Geometric(rate.Scale(5, 4))
}

func (n responseNoiseCut) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	return n.Noise.Wait(rate.Scale(5, 4), gap, limit)
}

func TestResponseLiesAtTheRightRate(t *testing.T) {
	const trials = 200_000
	respond := func(truth bool) func(randomizer.Noise, randomizer.Rate) int {
		return func(noise randomizer.Noise, epsilon randomizer.Rate) (lies int) {
			for range trials {
				if randomizer.Respond(noise, epsilon, truth) != truth {
					lies++
				}
			}
			return lies
		}
	}
	// Short runs, and only their last place counted, so that an error at the limit shows.
	flips := func(noise randomizer.Noise, epsilon randomizer.Rate) (lies int) {
		for range trials {
			for i := range randomizer.Flips(noise, epsilon, 3) {
				if i >= 2 {
					lies++
				}
			}
		}
		return lies
	}
	for _, text := range []string{"0.5", "1", "4"} {
		epsilon, err := randomizer.ParseEpsilon(text)
		if err != nil {
			t.Fatal(err)
		}
		p := 1 / (1 + math.Exp(epsilon.Float64()))
		// Six standard deviations: a false alarm about twice in 10⁹.
		fits := func(lies int) bool { return math.Abs(float64(lies)-trials*p) < 6*math.Sqrt(trials*p*(1-p)) }
		for name, count := range map[string]func(randomizer.Noise, randomizer.Rate) int{
			"yes": respond(true), "no": respond(false), "flips": flips,
		} {
			if lies := count(randomizer.SeededKey(1).Stream(0), epsilon); !fits(lies) {
				t.Errorf("%s at ε = %s: %d lies, want about %.0f", name, text, lies, trials*p)
			}
			if fits(count(responseNoiseCut{randomizer.SeededKey(1).Stream(0)}, epsilon)) {
				t.Errorf("%s at ε = %s: weakened noise went unnoticed", name, text)
			}
		}
	}
}

// The law of Flips has its own test, so it is enough that the list is reported with exactly those flips.
func TestRespondToListFlipsWhatFlipsDoes(t *testing.T) {
	const n = 200
	epsilon, _ := randomizer.NewRate(1, 1)
	untidy := []uint32{199, 7, 0, 7, n, 1 << 31, 64}
	for seed := range uint64(50) {
		want := map[uint32]bool{0: true, 7: true, 64: true, 199: true}
		for flip := range randomizer.Flips(randomizer.SeededKey(seed).Stream(0), epsilon, n) {
			want[uint32(flip)] = !want[uint32(flip)]
		}
		maps.DeleteFunc(want, func(_ uint32, reported bool) bool { return !reported })
		if got := randomizer.RespondToList(randomizer.SeededKey(seed).Stream(0), epsilon, n, untidy); !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("seed %d: got %v", seed, got)
		}
	}
}

func TestRespondToListDrawsOnlyForWhatItReports(t *testing.T) {
	epsilon, _ := randomizer.NewRate(15, 1)
	noise := &waitCounter{Noise: randomizer.SeededKey(1).Stream(0)}
	reported := randomizer.RespondToList(noise, epsilon, math.MaxUint32, []uint32{5})
	if len(reported) < 1000 || noise.waits > 2*len(reported) {
		t.Errorf("%d waits reported %d of 2^32", noise.waits, len(reported))
	}
}

type waitCounter struct {
	randomizer.Noise
	waits int
}

func (c *waitCounter) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	c.waits++
	return c.Noise.Wait(rate, gap, limit)
}
