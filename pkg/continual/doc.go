// Package continual publishes a private matching of a graph that grows, after every update.
//
// Fix the public parameters, then hand a trusted curator one slot of the stream at a time, and
// publish the rounds that it returns:
//
//	plan, err := continual.NewPlan(n, continual.Params{Epsilon: epsilon, Slots: 1_000_000})
//	curator, err := continual.NewCurator(plan, protocol.NewSeed(), randomizer.NewKey())
//	rounds, err := curator.Edge(u, v) // or curator.Empty()
//
// Anyone can rebuild the [Board] from the rounds, and a vertex decodes its matches as of any slot
// from the board and its own arrivals.
//
// Slots are a public clock, counted from 1. An edge is hidden among the streams in which its slots
// are empty, not among those in which later edges move up, so a slot must pass whether or not an
// edge came. The time that a call takes depends on the edges: publish on the clock, not on return.
//
// A transcript has a round only when something is released, and the round's step is the slot. By stored name:
//
//	online           phase flags: a flag for each vertex that stops
//	lazy             phase solution: an estimate, then each index that is not 0
//	adjacency        phase order: ranks, in slot 0, unless the order is the roster's; then the rounds of sequential
//	stream-marking   phase estimate: an estimate
//
// Coins of purpose 32 seed the solutions of lazy, and 33 gives a random order of arrival.
package continual
