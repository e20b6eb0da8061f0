package randomizer

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"regexp"
)

// A Rate is an exact positive rational: a privacy budget, or the share of one
// that sets the scale of some noise. Equal rates compare equal with ==.
// The zero Rate stands for "unset", and drawing noise at it panics.
type Rate struct {
	num, den uint64  // in lowest terms
	approx   float64 // num/den after three roundings, kept to spare each draw a division
}

// NewRate returns num/den. Both must be positive.
func NewRate(num, den uint64) (Rate, error) {
	if num == 0 || den == 0 {
		return Rate{}, fmt.Errorf("rate %d/%d: numerator and denominator must both be positive", num, den)
	}
	return reduced(num, den), nil
}

func reduced(num, den uint64) Rate {
	gcd := num
	for rest := den; rest != 0; {
		gcd, rest = rest, gcd%rest
	}
	num, den = num/gcd, den/gcd
	return Rate{num, den, float64(num) / float64(den)}
}

// The lengths are bounded so that no input makes big.Rat work hard.
var decimalNumber = regexp.MustCompile(`^[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?$`)

// ParseEpsilon reads a privacy budget such as "1", "0.25" or "1e-3", exactly.
// It must lie from 0.000001 to 1000 and have at most 9 decimal places.
func ParseEpsilon(s string) (Rate, error) {
	refuse := func(cause string) (Rate, error) {
		return Rate{}, fmt.Errorf("epsilon %.50q %s: use a number from 0.000001 to 1000 with at most 9 decimal places", s, cause)
	}
	var value big.Rat
	if !decimalNumber.MatchString(s) {
		return refuse("is not a decimal number")
	}
	value.SetString(s) // cannot fail on what the pattern admits
	switch {
	case value.Sign() <= 0:
		return refuse("is not positive")
	case value.Cmp(big.NewRat(1, 1e6)) < 0:
		return refuse("is too small")
	case value.Cmp(big.NewRat(1000, 1)) > 0:
		return refuse("is too large")
	case !new(big.Rat).Mul(&value, big.NewRat(1e9, 1)).IsInt():
		return refuse("has too many decimal places")
	}
	return reduced(value.Num().Uint64(), value.Denom().Uint64()), nil
}

// Scale returns r·num/den. A product that does not fit in a ratio of 64-bit
// integers is rounded down, which can only add noise. The result is the zero
// Rate if r, num or den is zero, or if the product is below 1/(2^64−1).
func (r Rate) Scale(num, den uint64) Rate {
	if r.IsZero() || num == 0 || den == 0 {
		return Rate{}
	}
	numCarry, n := bits.Mul64(r.num, num)
	denCarry, d := bits.Mul64(r.den, den)
	if numCarry == 0 && denCarry == 0 {
		return reduced(n, d)
	}
	return roundDown(new(big.Rat).Mul(r.Rat(), ratio(num, den)))
}

// roundDown returns x if it fits, and otherwise fixes the larger of the two
// terms near 2^64 and rounds the other against x.
func roundDown(x *big.Rat) Rate {
	num, den := x.Num(), x.Denom()
	if num.IsUint64() && den.IsUint64() {
		return reduced(num.Uint64(), den.Uint64())
	}
	largest := new(big.Int).SetUint64(math.MaxUint64)
	if num.Cmp(den) > 0 {
		d := divide(new(big.Int).Mul(largest, den), num, up)
		return reduced(math.MaxUint64, d.Uint64())
	}
	n := divide(new(big.Int).Mul(largest, num), den, down)
	if n.Sign() == 0 {
		return Rate{}
	}
	d := divide(new(big.Int).Mul(n, den), num, up)
	return reduced(n.Uint64(), d.Uint64())
}

func ratio(num, den uint64) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(num), new(big.Int).SetUint64(den))
}

// IsZero reports whether r is the zero Rate.
func (r Rate) IsZero() bool { return r.num == 0 }

// Float64 returns r approximately, for reports and estimates.
func (r Rate) Float64() float64 { return r.approx }

// Rat returns r exactly.
func (r Rate) Rat() *big.Rat { return ratio(r.num, max(r.den, 1)) }

// String returns the shortest decimal equal to r, or "a/b" if there is none.
func (r Rate) String() string {
	value := r.Rat()
	if places, exact := value.FloatPrec(); exact {
		return value.FloatString(places)
	}
	return value.String()
}

// Margin returns ⌈ln(x)/r⌉: for x ≥ 1, the least m that geometric noise reaches
// with probability at most 1/x. It is exact, so that parties on different
// platforms agree on a threshold. It saturates at ±2^61; the zero Rate and a
// NaN give 2^61.
func (r Rate) Margin(x float64) int64 {
	switch {
	case r.IsZero() || math.IsNaN(x) || math.IsInf(x, 1):
		return maxMagnitude
	case x <= 0:
		return -maxMagnitude
	case x == 1:
		return 0
	case x < 1:
		return -r.floorLog(x)
	}
	// ln(x)/r is irrational, so its ceiling is its floor plus one.
	return min(r.floorLog(x)+1, maxMagnitude)
}

// Decay encloses 2^64·exp(−r·gap), for gap ≥ 1, between two integers that are the same on every
// platform. Neither passes 2^64−1.
func (r Rate) Decay(gap int64) (low, high uint64) {
	const extraBits = 32
	bounds := expNeg(r, gap, 64+extraBits)
	word := func(x *big.Int, round rounding) uint64 {
		if x = divide(x, unit(extraBits), round); x.IsUint64() {
			return x.Uint64()
		}
		return math.MaxUint64
	}
	return word(bounds.low, down), word(bounds.high, up)
}

// floorLog returns ⌊|ln x|/r⌋, capped at maxMagnitude.
func (r Rate) floorLog(x float64) int64 {
	const smallestNormal = 0x1p-1022 // math.Log is inaccurate below it on some platforms
	log := math.Abs(math.Log(x))
	if k, ok := certainFloor(log, (log+1)*relativeSlack, 1/r.approx, maxMagnitude); ok && x >= smallestNormal {
		return k
	}
	u := new(big.Rat).SetFloat64(x)
	if x > 1 {
		u.Inv(u)
	}
	for precision := uint(guardBits); ; precision *= 2 {
		scaled := new(big.Int).Lsh(u.Num(), precision)
		at := interval{divide(scaled, u.Denom(), down), divide(scaled, u.Denom(), up)}
		if k, ok := exactRun(expNeg(r, 1, precision), at, precision, maxMagnitude); ok {
			return k
		}
	}
}
