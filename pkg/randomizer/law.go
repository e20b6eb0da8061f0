package randomizer

// parts is how many equal parts one word divides a probability into.
const parts = 1 << 63

// A CategoricalNoise is a [Noise] that makes the draw of [Categorical] itself. The real one does so for speed, and an
// audit's so that it can branch on the outcomes.
type CategoricalNoise interface {
	Categorical(chances []float64) int
}

// Categorical returns j with probability exactly chances[j], however small, and len(chances) with what is left.
// No chance may be negative, and together they must leave at least 2^−63 for each of them.
func Categorical(noise Noise, chances []float64) int {
	if own, ok := noise.(CategoricalNoise); ok {
		return own.Categorical(chances)
	}
	return locate(noise, chances, noise.Uniform(parts))
}

// Categorical gives the same draws as Uniform would lead to, without its division.
func (s *stream) Categorical(chances []float64) int { return locate(s, chances, s.next()>>1) }

// locate gives each outcome the whole parts of its chance, and one more part, of which it wins only its
// fraction. So no sum of chances is ever rounded.
func locate(noise Noise, chances []float64, point uint64) int {
	for j, chance := range chances {
		whole, fraction := split(chance)
		if point <= whole {
			if point < whole || wins(noise, fraction) {
				return j
			}
			break
		}
		point -= whole + 1
	}
	return len(chances)
}

// wins returns true with exactly the given chance, which is below 1. It compares digits in base 2^63.
func wins(noise Noise, chance float64) bool {
	for chance > 0 {
		var whole uint64
		whole, chance = split(chance)
		if point := noise.Uniform(parts); point != whole {
			return point < whole
		}
	}
	return false
}

// split is exact: it only moves the binary point, and cuts the digits there.
func split(chance float64) (whole uint64, fraction float64) {
	scaled := chance * parts
	floor := int64(scaled)
	return uint64(floor), scaled - float64(floor)
}
