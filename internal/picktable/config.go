package picktable

import (
	"errors"
	"fmt"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// MaxCap is the largest cap that has a table.
	MaxCap = 64
	// MaxRounds keeps the number of steps below 255, so that a step, or "never", fits in a byte.
	MaxRounds = 200
	// MaxDegree is the largest guess at the degree.
	MaxDegree = 1_000_000_000
	// DefaultDegree is a guess at the degree of the busier vertices.
	DefaultDegree = 167

	leastEpsilon   = 0.999e-6
	maxWeightRatio = 1e9
	maxAlpha       = 10
)

// ErrSetting is wrapped by the error for a setting that is out of range.
var ErrSetting = errors.New("picks cannot use this setting")

// A Config holds the public facts that a ladder depends on.
type Config struct {
	Epsilon  randomizer.Rate
	Vertices int
	// LeastCap is the least cap above 0.
	LeastCap int64
	// Rounds counts the rounds of picks. Zero takes the default for hosts that do not take turns.
	Rounds int
	// Degree is a public guess at the degree of the busier vertices. Zero takes [DefaultDegree].
	Degree int
	// Low and High are the range of the weights, or zero if there are none.
	Low, High float64
	// Alpha is how strongly heavy edges are preferred, as a multiple of 0.001. At zero, weights are ignored.
	Alpha float64
}

// DefaultRounds returns the usual number of rounds of picks.
func DefaultRounds(epsilon randomizer.Rate, turns bool) int {
	switch {
	case turns:
		return 6
	case epsilon.Float64() <= 1.5:
		return 12
	}
	return 24
}

// DefaultAlpha is 4 for weights from 1 to 2, and 3 for 1 to 5. It falls as the range widens, so that the
// worst edges are not held back by more than the steps can resolve. It is 0 for a range that is not valid.
func DefaultAlpha(low, high float64) float64 {
	if !validRange(low, high) {
		return 0
	}
	return math.Round(10/(0.187+float64(0.063*log2(high/low)))) / 10
}

func validRange(low, high float64) bool { return low > 0 && high > low && high/low <= maxWeightRatio }

func (c Config) check() error {
	hasWeights := c.Low != 0 || c.High != 0
	switch {
	case c.Epsilon.Float64() < leastEpsilon:
		return refuse("epsilon is %v; it must be at least 0.000001", c.Epsilon)
	case c.Vertices < 1 || int64(c.Vertices) > math.MaxUint32:
		return refuse("there are %d vertices; there must be from 1 to 2^32−1", c.Vertices)
	case c.LeastCap < 1 || c.LeastCap > MaxCap:
		return refuseCap(c.LeastCap)
	case c.Rounds < 1 || c.Rounds > MaxRounds:
		return refuse("there are %d rounds; there must be from 1 to %d", c.Rounds, MaxRounds)
	case c.Degree < 1 || c.Degree > MaxDegree:
		return refuse("the degree is %d; it must be from 1 to 10^9", c.Degree)
	case hasWeights && !validRange(c.Low, c.High):
		return refuse("the range of weights is %v to %v; it must rise, from above 0, by a factor of at most 10^9",
			c.Low, c.High)
	case !(c.Alpha >= 0 && c.Alpha <= maxAlpha) || math.Round(c.Alpha*1000)/1000 != c.Alpha:
		return refuse("alpha is %v; it must be a multiple of 0.001 from 0 to %d", c.Alpha, maxAlpha)
	case !hasWeights && c.Alpha != 0:
		return refuse("alpha is %v, but the run has no weights; give their range, or leave alpha out", c.Alpha)
	}
	return nil
}

func refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrSetting, fmt.Sprintf(format, args...))
}

func refuseCap(b int64) error {
	return refuse("a cap is %d; it must be from 1 to %d, so lower it or use sealed", b, MaxCap)
}
