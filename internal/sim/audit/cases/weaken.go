package cases

import (
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/randomizer"
)

// HardStop makes a monitor with the given threshold fire for certain once its count reaches the cap.
// The stream must serve one monitor at a time.
func HardStop(threshold, b int64) audit.Weakening {
	return func(noise randomizer.Noise) randomizer.Noise {
		return &hardStop{Noise: noise, threshold: threshold, b: b}
	}
}

// rerated replaces the rate of each wait.
type rerated struct {
	randomizer.Noise
	rate func(asked randomizer.Rate) randomizer.Rate
}

func (r rerated) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	return r.Noise.Wait(r.rate(rate), gap, limit)
}

type hardStop struct {
	randomizer.Noise
	threshold, b, rho int64
}

func (h *hardStop) Geometric(rate randomizer.Rate) int64 {
	h.rho = h.Noise.Geometric(rate)
	return h.rho
}

func (h *hardStop) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	if count := h.threshold + h.rho - gap; count >= h.b {
		return 0
	}
	return h.Noise.Wait(rate, gap, limit)
}
