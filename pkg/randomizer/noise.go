package randomizer

// maxMagnitude bounds draws, thresholds and counts, so that three of them add
// up without overflow.
const maxMagnitude = 1 << 61

// Noise is a source of exact draws. Below, q = exp(−rate).
//
// [Key.Stream] returns the real one. Every mechanism draws through this
// interface alone, so that an audit can enumerate the draws or weaken them.
type Noise interface {
	// Geometric returns k ≥ 0 with probability (1−q)·q^k.
	//
	// A truncated draw would not be private, so one of 2^61 or more panics.
	// The chance is exp(−rate·2^61): below 10^−100 at rates from 10^−16 up.
	Geometric(rate Rate) int64

	// Wait returns the number of failures before the first success, in trials
	// that each succeed with probability q^max(gap,0), or limit if that is
	// less. With limit 1 it is one Bernoulli draw, and 0 means success.
	Wait(rate Rate, gap, limit int64) int64

	// Uniform returns each of 0, …, n−1 with probability 1/n. It panics if n is 0.
	Uniform(n uint64) uint64
}

// wholeDraws is an audit's Noise. It takes [Laplace] and [Respond] as single draws, whose laws it knows.
type wholeDraws interface {
	TwoSided(rate Rate) int64
	Lies(epsilon Rate) bool
}

// Laplace returns discrete Laplace noise, which papers also call two-sided or symmetric geometric: k with
// probability proportional to exp(−rate·|k|). Added to an integer of sensitivity Δ, it gives (Δ·rate)-DP.
func Laplace(noise Noise, rate Rate) int64 {
	if audit, ok := noise.(wholeDraws); ok {
		return audit.TwoSided(rate)
	}
	gain := noise.Geometric(rate)
	return gain - noise.Geometric(rate)
}

// Bernoulli returns true with probability exp(−rate·gap), and always if gap ≤ 0.
func Bernoulli(noise Noise, rate Rate, gap int64) bool {
	return noise.Wait(rate, gap, 1) == 0
}

// Shuffle puts n elements in a uniformly random order by calling swap.
func Shuffle(noise Noise, n int, swap func(i, j int)) {
	for i := n - 1; i > 0; i-- {
		swap(i, int(noise.Uniform(uint64(i)+1)))
	}
}
