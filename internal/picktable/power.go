package picktable

import "math"

// The functions of package math differ in their last bits between platforms. These use only operations that
// IEEE 754 fixes. Here and in the rest of the construction, float64(a*b) keeps a compiler from fusing a
// product with a sum.

const (
	knotBits = 8
	knots    = 1 << knotBits

	mantissaBits = 52
	exponentBias = 1023
)

// knotTable holds, for each i, the inverse and the binary logarithm of 1 + i/knots, and 2^(i/knots).
var knotTable = func() (table [knots]struct{ inverse, log, exp float64 }) {
	const terms = 20
	for i := range table {
		z, y := float64(i)/float64(2*knots+i), float64(i)*(math.Ln2/knots)
		atanh, exp := 0.0, 1.0
		for n := float64(terms); n > 0; n-- {
			atanh = 1/(float64(2*n)-1) + float64(atanh*z*z)
			exp = 1 + exp*y/n
		}
		table[i].inverse, table[i].log, table[i].exp = knots/float64(knots+i), atanh*z*(2*math.Log2E), exp
	}
	return table
}()

// decompose writes a positive normal number as 2^(octave − exponentBias)·(1 + knot/knots)·(1 + d).
func decompose(x float64) (octave, knot uint64, d float64) {
	bits := math.Float64bits(x)
	octave, knot = bits<<1>>(mantissaBits+1), bits>>(mantissaBits-knotBits)%knots
	mantissa := math.Float64frombits(bits%(1<<mantissaBits) | exponentBias<<mantissaBits)
	return octave, knot, float64(mantissa*knotTable[knot].inverse) - 1
}

func log2(x float64) float64 {
	octave, knot, d := decompose(x)
	series := 1 - float64(d*0.5) + float64(d*d*(1.0/3-float64(d*0.25)+float64(d*d*0.2)))
	return float64(int(octave)-exponentBias) + knotTable[knot].log + float64(d*math.Log2E*series)
}

// exp2 clamps its argument to ±1000.
func exp2(y float64) float64 {
	y = min(max(y, -1000), 1000)
	shifted := int(float64(y*knots) + (exponentBias*knots + 0.5))
	r := float64((float64(y*knots) - float64(shifted-exponentBias*knots)) * (math.Ln2 / knots))
	square := r * r
	series := 1 + r + float64(square*(0.5+float64(r*(1.0/6))+float64(square*(1.0/24))))
	scale := math.Float64frombits(uint64(shifted>>knotBits) << mantissaBits)
	return float64(scale * knotTable[shifted&(knots-1)].exp * series)
}

// power returns x^y to about 13 digits, for x ≥ 0, y > 0 and a result within 2^±1000.
func power(x, y float64) float64 {
	switch {
	case y == 2:
		return float64(x * x)
	case y == 0.5 || x == 0:
		return math.Sqrt(x)
	}
	return exp2(y * log2(x))
}

// A fixedPower is [power] at one exponent up to 10, for the builder's inner loop. It looks up a number's
// octave and leading bits, and takes the binomial series for the rest.
type fixedPower struct {
	y       float64
	octaves [2 * (exponentBias + 1)]float64
	knots   [knots]float64
	terms   [6]float64
}

func newFixedPower(y float64) *fixedPower {
	f := &fixedPower{y: y}
	if y == 2 || y == 0.5 {
		return f
	}
	for i := range f.octaves {
		f.octaves[i] = exp2(y * float64(i-exponentBias))
	}
	for i := range f.knots {
		f.knots[i] = exp2(y * knotTable[i].log)
	}
	term := 1.0
	for n := range f.terms {
		term = term * (y - float64(n)) / float64(n+1)
		f.terms[n] = term
	}
	return f
}

// of takes a positive normal number.
func (f *fixedPower) of(x float64) float64 {
	switch f.y {
	case 2:
		return float64(x * x)
	case 0.5:
		return math.Sqrt(x)
	}
	octave, knot, d := decompose(x)
	t, square := &f.terms, d*d
	tail := t[3] + float64(d*t[4]) + float64(square*t[5])
	series := 1 + float64(d*t[0]) + float64(square*(t[1]+float64(d*t[2])+float64(square*tail)))
	return float64(f.octaves[octave] * f.knots[knot] * series)
}
