package randomizer

import (
	"iter"
	"slices"
)

// Respond is randomized response: it returns truth with probability
// e^ε/(1+e^ε) and its opposite otherwise. The odds are e^ε, so it is ε-DP.
func Respond(noise Noise, epsilon Rate, truth bool) bool {
	if audit, ok := noise.(wholeDraws); ok {
		return truth != audit.Lies(epsilon)
	}
	// With q = e^−ε, a geometric draw is even with probability (1−q)/(1−q²) = 1/(1+q).
	return truth == (noise.Geometric(epsilon)%2 == 0)
}

// Flips yields, in ascending order, which of n independent calls of [Respond]
// would lie. Its time is proportional to their number, not to n.
func Flips(noise Noise, epsilon Rate, n int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		// A lie has probability q · 1/(1+q): skip to each success of the first
		// factor, and keep it with the second.
		for i := int64(0); i < n; i++ {
			i += noise.Wait(epsilon, 1, n-i)
			if i < n && Respond(noise, epsilon, true) && !yield(i) {
				return
			}
		}
	}
}

// RespondToList is [Respond] on whether each of 0, …, n−1 is in a list. It returns, ascending, those for which
// it answers yes. It is ε-DP for each entry, and its time follows the two lists' lengths, not n.
// Repeats, and entries of n or more, are ignored.
func RespondToList(noise Noise, epsilon Rate, n uint32, list []uint32) (reported []uint32) {
	list = slices.Compact(slices.Sorted(slices.Values(list)))
	within, _ := slices.BinarySearch(list, n)
	list = list[:within]
	for flip := range Flips(noise, epsilon, int64(n)) {
		for len(list) > 0 && list[0] < uint32(flip) {
			reported, list = append(reported, list[0]), list[1:]
		}
		if len(list) > 0 && list[0] == uint32(flip) {
			list = list[1:]
		} else {
			reported = append(reported, uint32(flip))
		}
	}
	return append(reported, list...)
}
