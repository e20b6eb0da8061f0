package picktable

import (
	"fmt"
	"math"
)

// The checker verifies C0 to C3 on the numbers that Draw samples, and shares no arithmetic with the builder.
// It rounds outwards, by moving each result further than all the rounding behind it can have.
const (
	// An entry below leastEntry is refused, so that nothing here underflows.
	leastEntry = 0x1p-900
	// A remainder is found to within 66·2^−63, and refused below leastRemainder, so to about 2^−47 of itself.
	leastRemainder = 0x1p-10
	// arithmeticError covers two remainders and 128 operations on positive numbers, fused or not.
	arithmeticError = 0x1p-44
	// powerError covers exp(p·ln x) for p ≤ 10 and |p·ln x| ≤ 128, if x is within arithmeticError, and Log and
	// Exp are within 2^−48, as docs/proofs/noise.md assumes. Over half of it is left for the series in excess.
	powerError = 0x1p-38

	checkedBits = 10
)

// A Violation is a place where a table fails one of the conditions C0 to C3.
type Violation struct {
	Condition            int
	Step, Places, Offers int
}

func (v *Violation) Error() string {
	return fmt.Sprintf("C%d fails in step %d, with %d places and %d offers", v.Condition, v.Step+1, v.Places, v.Offers)
}

// A checker holds bounds, each on the side that makes a condition harder to meet.
type checker struct {
	step   *stepTable
	p      float64
	powers []float64 // from knotPowers
	budget float64   // at most E
	q      float64   // at least q_i
	masses []float64 // at least M_i(s)
	g      float64   // at least G^σ in the last step, and otherwise 0
}

// A law is a row with its remainder worked out. The zero law stands for s = −1.
type law struct {
	picks         [MaxCap + 2]float64 // P
	stops, goesOn float64             // 1 − A and A, of which either may be the accurate one
}

func check(t *Table, l *Ladder, share uint64) error {
	_, decay := l.epsilon.Decay(1)
	c := checker{p: 1000 / float64(share), masses: make([]float64, t.cap+1)}
	c.powers = knotPowers(c.p)
	c.budget = float64(-decay) / float64(decay) * (1 - arithmeticError)
	for i := range l.Steps() {
		c.step, c.q = &t.steps[i], above(l.masses[i])
		if c.step.lastRow <= t.cap || c.step.last != (i == l.Steps()-1) {
			return &Violation{Condition: 0, Step: i}
		}
		if c.step.last {
			never, arrives := -l.rungs[i], l.rungs[i]-l.rungs[i-1]
			short := max(decay, never) - never
			if short > arrives {
				return &Violation{Condition: 3, Step: i}
			}
			c.g = powerAbove(float64(short)/float64(arrives), float64(share)/1000)
		}
		if v := c.checkStep(above(float64(l.rungs[i]+1) * 0x1p-64)); v != nil {
			v.Step = i
			return v
		}
	}
	return nil
}

// checkStep checks every row, and moves M on to the next step. The height is at least Q_i.
func (c *checker) checkStep(height float64) *Violation {
	next := make([]float64, len(c.masses))
	for s, mass := range c.masses {
		row, more, fewer := &law{}, &law{}, &law{}
		c.read(more, s, c.step.lastRow+1)
		for k := c.step.lastRow; k >= 0; k-- {
			if s > 0 {
				c.read(fewer, s-1, k)
			}
			switch {
			case !c.read(row, s, k):
				return &Violation{Condition: 0, Places: s, Offers: k}
			case !stopsLess(row, more) || !stopsLess(row, fewer):
				return &Violation{Condition: 1, Places: s, Offers: k}
			}
			if condition, holds := c.compare(row, more, fewer, s, k); !holds {
				return &Violation{Condition: condition, Places: s, Offers: k}
			}
			if a := row.goesOn; a > 0 {
				sum := above(c.q*powerAbove(more.goesOn/a, c.p) + mass*powerAbove(fewer.goesOn/a, c.p))
				for left := s - k; left < len(next); left++ {
					next[left] = max(next[left], min(sum, height))
				}
			}
			row, more = more, row
		}
	}
	c.masses = next
	return nil
}

// read reports whether a row meets C0. It leaves the entries beyond the next as they were.
func (c *checker) read(into *law, s, k int) bool {
	const parts = 1 << 63
	row := c.step.row(s, k)
	left, sum, remainder, remainders := uint64(parts), 0.0, 0, 0
	for j, entry := range row {
		if entry == 0 {
			remainder, remainders = j, remainders+1
		} else if !(entry >= leastEntry && entry < 1) {
			return false
		}
		taken := uint64(int64(entry*parts)) + 1
		if taken > left {
			return false
		}
		into.picks[j], left, sum = entry, left-taken, sum+entry
	}
	rest := float64(left) / parts
	into.picks[len(row)] = 0
	if c.step.mayGoOn(s, k) {
		into.stops, into.goesOn = sum, rest
		return remainders == 0 && rest >= leastRemainder
	}
	into.picks[remainder], into.stops, into.goesOn = rest, 1, 0
	return remainders == 1 && rest >= leastRemainder
}

// stopsLess is C1.
func stopsLess(row, other *law) bool { return other.goesOn == 0 || above(row.stops) <= other.stops }

// compare checks C2 and C3.
func (c *checker) compare(row, more, fewer *law, s, k int) (condition int, holds bool) {
	for j, entry := range row.picks[:min(s, k)+1] {
		x := (float64(k+1-j)*more.picks[j] + float64(j+1)*more.picks[j+1]) / (float64(k+1) * entry)
		if !(above(c.q*c.excess(x)+c.masses[s]*c.excess(fewer.picks[j]/entry)) <= c.budget) {
			return 2, false
		}
		if !(x >= above(c.g)) {
			return 3, false
		}
	}
	return 0, true
}

// excess is at least (ratio^p − 1)₊, and finite, so that a mass of 0 cancels it.
func (c *checker) excess(ratio float64) float64 {
	if above(ratio) <= 1 {
		return 0
	}
	// Round the ratio down to a knot, and cover the rest, 1 + d, by Taylor's series. Since d < 2^−10 and
	// p ≤ 10, what that leaves out is below 2^−41.
	const shift = 52 - checkedBits
	bits := math.Float64bits(ratio) >> shift
	if knot := bits - math.Float64bits(1)>>shift; knot < uint64(len(c.powers)) {
		d, p := ratio/math.Float64frombits(bits<<shift)-1, c.p
		return c.powers[knot]*(1+p*d*(1+(p-1)/2*d*(1+(p-2)*(1.0/3)*d*(1+(p-3)/4*d)))) - 1
	}
	return min(powerAbove(ratio, c.p), math.MaxFloat64) - 1
}

// knotPowers returns powerAbove at 2^checkedBits even steps in each of the first octaves.
func knotPowers(p float64) []float64 {
	const octaves = 4
	powers := make([]float64, octaves<<checkedBits)
	for i := range powers {
		powers[i] = powerAbove(math.Float64frombits(math.Float64bits(1)+uint64(i)<<(52-checkedBits)), p)
	}
	return powers
}

func above(x float64) float64 { return x * (1 + arithmeticError) }

// powerAbove is at least x^p.
func powerAbove(x, p float64) float64 {
	const largestExponent = 128
	if x == 0 || p == 2 {
		return x * x * (1 + powerError)
	}
	exponent := max(p*math.Log(x), -largestExponent)
	if exponent > largestExponent {
		return math.Inf(1)
	}
	return math.Exp(exponent) * (1 + powerError)
}
