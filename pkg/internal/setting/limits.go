package setting

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

// The defaults of every mechanism that has the parameter.
const (
	DefaultCap  = 100
	DefaultBeta = 0.01
)

// Limits far above any real use, which keep thresholds within 64 bits. Stored runs are checked
// against them, so none may ever be narrowed.
const (
	MaxCap     = 1_000_000_000_000_000_000
	MinBeta    = 1e-100
	minEpsilon = 1e-9
)

// CheckRange requires a whole number from least to most. The name begins the error.
func CheckRange(name string, value, least, most int64) error {
	if value < least || value > most {
		return fmt.Errorf("%s is %d; it must be from %s to %s", name, value, limit(least), limit(most))
	}
	return nil
}

// CheckOptional is CheckRange from 1, for a number that is 0 when it is not given.
func CheckOptional(name string, value, most int64) error {
	return CheckRange(name, cmp.Or(value, 1), 1, most)
}

func limit(x int64) string {
	if x == MaxCap {
		return "10^18"
	}
	return fmt.Sprint(x)
}

// CheckCapOrBenchmark refuses both ways of choosing a cap at once.
func CheckCapOrBenchmark(b, benchmark int64) error {
	if b != 0 && benchmark != 0 {
		return errors.New("both b and a benchmark are set; the benchmark picks b, so give only one")
	}
	return nil
}

// CheckEpsilon admits any ε at which noise can be drawn, such as one mechanism's share of another's.
func CheckEpsilon(epsilon randomizer.Rate) error {
	switch {
	case epsilon.IsZero():
		return errors.New("epsilon is not set; it must be above 0")
	case epsilon.Float64() < minEpsilon:
		return fmt.Errorf("epsilon is %v; it must be at least %v", epsilon, minEpsilon)
	}
	return nil
}

// CheckStoredEpsilon admits only an ε that a stored run can state.
func CheckStoredEpsilon(epsilon randomizer.Rate) error {
	if epsilon.IsZero() {
		return CheckEpsilon(epsilon)
	}
	_, err := randomizer.ParseEpsilon(epsilon.String())
	return err
}

// CheckBeta checks a chance of failure. Like CheckEta, it is written so that NaN fails.
func CheckBeta(beta float64) error {
	if beta >= MinBeta && beta < 1 {
		return nil
	}
	return fmt.Errorf("beta is %v; it must be at least %v and below 1", beta, MinBeta)
}

// CheckEta requires a multiple of 0.001, which every platform can work with exactly.
func CheckEta(eta, most float64) error {
	if eta >= 0.001 && eta <= most && float64(Thousandths(eta))/1000 == eta {
		return nil
	}
	return fmt.Errorf("eta is %v; it must be a multiple of 0.001 from 0.001 to %v", eta, most)
}

// Thousandths returns an η that has passed CheckEta as a whole number.
func Thousandths(eta float64) int64 { return int64(math.Round(1000 * eta)) }
