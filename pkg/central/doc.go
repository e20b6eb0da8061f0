// Package central holds the mechanisms of a trusted curator, who sees all the data and publishes
// only a billboard. Each participant decodes its own part of the solution from that.
//
// The common case gives bidders items in limited supply, and keeps each bidder's list private:
//
//	params := central.AllocationParams{Epsilon: epsilon, Items: 50, Supply: 300}
//	board, _, err := central.RunAllocation(lists, params, protocol.NewSeed(), randomizer.NewKey())
//	...
//	item := board.Decode(bidder, lists[bidder]) // or NoItem
//
// [RunMarking] finds a b-matching and [RunCover] a vertex cover. Their node-private forms decode
// with facts that pass between neighbours and are NOT protected; a board's Promise says which.
// At [protocol.Paper] calibration they are the pipelines of Dinitz, Li, Liu and Zhou, which leak.
//
// Give each run a fresh key. Runs that share one draw the same noise, and together may protect nothing.
//
// Publish a board's Spec and Rounds; [Open] and Accept rebuild it from them. The number of
// participants is public, so number them from a list that does not depend on their data.
// In a transcript, each round has a phase and a step, and holds these releases:
//
//	marking       bounds, 0               arboricity unless it is public, cap, estimate
//	cover         order, the first rank   a rank for each vertex, ascending
//	allocation    position, its number    closed or price, by item
//	with passes   pass, its number        evict with the oldest stamp kept, by item
//
// A step with no release has no round, and one with more than 65,536 goes on in the next. The paper's pipelines open
// with a bounds round whose cap is Λ. An allocation's roster has the bidders and then the items, and supplies that
// differ are stored as caps. Coins of purpose 16 order the edges for marking, 17 the node-private cover, and 18 the
// bidders, all in round 0. Purpose 19 breaks ties in price, with the position or pass as its round.
//
// The proofs are in docs/proofs/central-proofs.md. Running time is not hidden, and no board is safe for concurrent use.
package central
