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

// OneStream serves the same noise as every stream. Its users must not draw concurrently.
type OneStream struct{ randomizer.Noise }

// Stream returns the noise.
func (s OneStream) Stream(uint64) randomizer.Noise { return s.Noise }

// A Keyring gives a production host the audit's noise and the audit's side of key agreement.
type Keyring struct {
	OneStream
	Keys randomizer.Agreement
}

// Agreement returns the keys.
func (k Keyring) Agreement() randomizer.Agreement { return k.Keys }
