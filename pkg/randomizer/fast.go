package randomizer

import "math"

// The fast paths find the same integer as exact.go, or decline. Both invert U:
// a run of trials, each survived with probability s, has length
// max{k : U ≤ s^k} = ⌊−ln U / −ln s⌋.

// relativeSlack is over twice the relative error of any quotient computed here,
// if math's Log, Log1p, Exp and Expm1 are each within 2^−48 (16 ulps or more).
// docs/proofs/noise.md adds up the errors.
const relativeSlack = 0x1p-42

// largestExponent keeps exp(−x) well conditioned. At it, any wait reaches its
// limit, 2^63 at most, for all but the last few words.
const largestExponent = 90

// surelyQuiet reports that a wait reaches its limit, without a logarithm. By the
// union bound that is so if 1−U ≥ limit·2^−n, for any n with 2^−n ≥ exp(−rate·gap).
func surelyQuiet(word uint64, rate Rate, gap, limit int64) bool {
	const belowLog2E = 1.4426
	rest := ^word // 1−U > rest·2^−64
	if n := rate.approx * belowLog2E * float64(gap); n < 64 {
		rest >>= uint(64 - int(n))
	}
	return rest >= uint64(limit)
}

func fastGeometric(word uint64, rate Rate) (k int64, ok bool) {
	return fastRun(word, 1/rate.approx, maxMagnitude)
}

func fastWait(word uint64, rate Rate, gap, limit int64) (k int64, ok bool) {
	x := rate.approx * float64(gap)
	if limit == 1 {
		return fastTrial(word, math.Exp(-x))
	}
	k, ok = fastRun(word, 1/hazard(min(x, largestExponent)), limit)
	return k, ok && (x <= largestExponent || k == limit) // a larger x only lengthens the wait
}

// fastTrial is a wait with limit 1, which needs no logarithm: it is 0 if 1−U < p.
func fastTrial(word uint64, p float64) (k int64, ok bool) {
	rest := float64(int64(^word>>11)) * 0x1p-53 // exact, and rest < 1−U ≤ rest + 2^−53
	if rest > p*(1+relativeSlack) {
		return 1, true
	}
	return 0, rest+0x1p-53 < p*(1-relativeSlack)
}

// hazard returns −ln(1 − exp(−x)), by whichever form does not cancel.
func hazard(x float64) float64 {
	if x < math.Ln2 {
		return -math.Log(-math.Expm1(-x))
	}
	return -math.Log1p(-math.Exp(-x))
}

// fastRun returns ⌊−ln(U)·scale⌋, capped at limit, if the word settles it.
func fastRun(word uint64, scale float64, limit int64) (k int64, ok bool) {
	u := float64(int64(word>>11)) * 0x1p-53 // exact, and u ≤ U < u + 2^−53
	if u == 0 {
		return 0, false
	}
	log := -math.Log(u)
	return certainFloor(log, log*relativeSlack+0x1p-52/u, scale, limit)
}

// certainFloor returns the floor, capped at limit, that all non-negative numbers
// within (value ± slack)·scale share, if they share one.
func certainFloor(value, slack, scale float64, limit int64) (k int64, ok bool) {
	low, high := (value-slack)*scale, (value+slack)*scale
	if low >= float64(limit) {
		return limit, true
	}
	if low < 0 {
		return 0, high < 1
	}
	k = int64(low)
	return k, high < float64(k+1)
}
