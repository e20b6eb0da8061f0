package randomizer

import (
	"errors"
	"math"
	"math/big"
	"testing"
)

func TestChecksFireAtTheirChance(t *testing.T) {
	rate := epsilon(t, "0.04")
	gaps := []int64{-3, 0, 1, 2, 30, farCheck, farCheck + 1, 100}
	for _, batch := range []uint32{1, 7, 4096} {
		passesOnlyIntact(t, func(noise Noise) (err error) {
			var checks Checks
			checks.Reset(noise, rate, batch)
			fired, twice := make([]int, len(gaps)), make([]int, len(gaps))
			n := samples() / 10
			for range n {
				for i, gap := range gaps {
					if first, second := checks.Fires(gap), checks.Fires(gap); first && second {
						fired[i], twice[i] = fired[i]+1, twice[i]+1
					} else if first {
						fired[i]++
					}
				}
			}
			for i, gap := range gaps {
				p := math.Exp(-0.04 * float64(max(gap, 0)))
				err = errors.Join(err, checkShare("one check", fired[i], n, p), checkShare("two in a row", twice[i], n, p*p))
			}
			return err
		}, halved, noWait)
	}
}

func TestDecayEnclosesTheExponential(t *testing.T) {
	// The reference is the series of e^−x, in rationals.
	for gap := range int64(7) {
		sum, term := new(big.Rat), big.NewRat(1, 1)
		for n := int64(1); n < 80; n++ {
			sum.Add(sum, term)
			term.Mul(term, big.NewRat(-(gap+1), n))
		}
		floor := new(big.Int).Quo(new(big.Int).Lsh(sum.Num(), 64), sum.Denom()).Uint64()
		if low, high := epsilon(t, "1").Decay(gap + 1); low != floor || high != floor+1 {
			t.Errorf("e^−%d lies in [%d, %d], want %d and the next", gap+1, low, high, floor)
		}
	}
	if low, high := epsilon(t, "1000").Decay(1); low != 0 || high != 1 {
		t.Errorf("e^−1000 lies in [%d, %d]", low, high)
	}
}
