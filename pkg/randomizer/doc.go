// Package randomizer draws all of billboard's private randomness.
//
// The common case is a [Monitor], which watches a growing count and fires,
// privately, at about the time it reaches a threshold:
//
//	epsilon, err := randomizer.ParseEpsilon("0.5")
//	...
//	monitor := randomizer.NewMonitor(randomizer.NewKey().Stream(0), epsilon, 100)
//	if monitor.Check(count) { ... }
//
// A [Bank] runs many monitors on one clock and pays only for those whose counts
// change. A [SparseVector] gives several answers. [Laplace] hides one integer.
// [Checks] and [Secret] are the noise and the secret coins of the sealed protocol.
//
// Every draw has exactly its stated distribution, given uniform bits, and the
// same key gives the same draws on every platform. The proofs are in
// docs/proofs/noise.md. Running time is not hidden: it depends on counts and on noise.
//
// Counts and queries must lie within ±2^61. [Key] and [Rate] are plain values;
// nothing else here is safe for concurrent use, so give each goroutine a stream.
package randomizer
