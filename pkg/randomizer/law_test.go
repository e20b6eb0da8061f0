package randomizer

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// plainNoise hides a stream's Categorical.
type plainNoise struct{ Noise }

func TestCategoricalFitsItsLaw(t *testing.T) {
	chances := []float64{0.3, 0, 1e-300, 0.01, 0.45}
	passesOnlyIntact(t, func(noise Noise) error {
		seen := make([]int, len(chances)+1)
		for range samples() {
			seen[Categorical(noise, chances)]++
		}
		return checkFit(seen, append(chances, 0.24))
	}, weakening{"a narrow uniform draw", func(n Noise) Noise { return narrowUniform{n} }})
}

type narrowUniform struct{ Noise }

func (n narrowUniform) Uniform(bound uint64) uint64 { return n.Noise.Uniform(bound / 10 * 9) }

func TestAnyNoiseChoosesAsTheStreamDoes(t *testing.T) {
	own, plain := noiseFor(t), plainNoise{noiseFor(t)}
	for range 1000 {
		if chances := []float64{0.2, 0.3, 0.1}; Categorical(own, chances) != Categorical(plain, chances) {
			t.Fatal("the draws differ")
		}
	}
}

// digitNoise gives the digits of a point in base 2^63, and then zeros.
type digitNoise struct {
	Noise
	rest *big.Float
}

func (d digitNoise) Uniform(n uint64) uint64 {
	digit, _ := d.rest.Mul(d.rest, wide(float64(n))).Uint64()
	d.rest.Sub(d.rest, wide(0).SetUint64(digit))
	return digit
}

// Sampling cannot see a chance of 2^−800, so this finds both ends of the range of points that each outcome wins.
func TestEachOutcomeWinsARangeOfExactlyItsChance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		chances := []float64{0.25, 0x1p-63, 0x1p-126}
		for _, octaves := range []int{5, 70, 130, 900} {
			chances = append(chances, math.Ldexp(random.Float64(), -3-random.IntN(octaves)))
		}
		random.Shuffle(len(chances), func(i, j int) { chances[i], chances[j] = chances[j], chances[i] })
		at := func(point *big.Float) int { return Categorical(digitNoise{rest: wide(0).Set(point)}, chances) }
		justBefore := func(point *big.Float) *big.Float { return wide(0).Sub(point, wide(0x1p-1020)) }
		start := wide(0)
		for j, chance := range chances {
			end := wide(0).Add(start, wide(chance))
			if at(start) != j || at(justBefore(end)) != j || at(end) != len(chances) || j > 0 && at(justBefore(start)) == j {
				t.Fatalf("outcome %d of %x has the wrong range", j, chances)
			}
			start.Add(start, wide(math.Floor(chance*parts)/parts)).Add(start, wide(1.0/parts))
		}
		if at(start) != len(chances) {
			t.Fatalf("the last outcome of %x runs on", chances)
		}
	}
}
