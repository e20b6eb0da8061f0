package audit

import "github.com/billboard/billboard/pkg/randomizer"

// A Weakening breaks a mechanism from outside, by wrapping its noise, so that production code needs
// no switch for it. Those here work under every method. Apply one afresh in each run.
type Weakening func(randomizer.Noise) randomizer.Noise

// Apply wraps the noise. A nil Weakening leaves it as it is.
func (w Weakening) Apply(noise randomizer.Noise) randomizer.Noise {
	if w == nil {
		return noise
	}
	return w(noise)
}

// NoThresholdNoise makes every geometric draw 0: monitors' thresholds, and Laplace noise too.
func NoThresholdNoise(noise randomizer.Noise) randomizer.Noise { return zeroGeometric{noise} }

// NoCheckNoise makes a check fire only when the count has reached the noisy threshold.
func NoCheckNoise(noise randomizer.Noise) randomizer.Noise {
	// At this multiple of a rate q is 0 in any sample and in float64. The gap is passed on unread,
	// since under EnumerateMonitors its value is still open.
	return scaled{noise, 1, 1 << 40}
}

// NoNoise removes both kinds of noise.
func NoNoise(noise randomizer.Noise) randomizer.Noise { return NoThresholdNoise(NoCheckNoise(noise)) }

// DoubledRate halves all noise.
func DoubledRate(noise randomizer.Noise) randomizer.Noise { return scaled{noise, 2, 2} }

// HardStop makes a monitor with the given threshold fire for certain once its count reaches the cap.
// The stream must serve one monitor at a time.
func HardStop(threshold, b int64) Weakening {
	return func(noise randomizer.Noise) randomizer.Noise {
		return &hardStop{Noise: noise, threshold: threshold, b: b}
	}
}

type zeroGeometric struct{ randomizer.Noise }

func (zeroGeometric) Geometric(randomizer.Rate) int64 { return 0 }

type scaled struct {
	randomizer.Noise
	geometric, wait uint64
}

func (s scaled) Geometric(rate randomizer.Rate) int64 {
	return s.Noise.Geometric(rate.Scale(s.geometric, 1))
}

func (s scaled) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	return s.Noise.Wait(rate.Scale(s.wait, 1), gap, limit)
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

// OneStream serves the same noise as every stream. Its users must not draw concurrently.
type OneStream struct{ randomizer.Noise }

// Stream returns the noise.
func (s OneStream) Stream(uint64) randomizer.Noise { return s.Noise }
