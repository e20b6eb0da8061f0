// Package picktable holds the mathematics of the picks protocol: when an edge arrives, and what a vertex
// does with the offers of a step.
//
//	ladder, err := picktable.NewLadder(picktable.Config{Epsilon: epsilon, Vertices: n, LeastCap: 3})
//	table, err := picktable.Build(ladder, 3, 500)
//	step := ladder.Step(coin)
//	picks, stops := table.Draw(noise, step, places, offers)
//
// docs/proofs/picks.md states the conditions C0 to C3 under which a table is private, and names the symbols used
// here. Build constructs a table, and returns it only if a separate checker finds that it meets them.
//
// Ladders and tables are the same on every platform, and a replay depends on that: a change to any number
// in them needs a new version of the protocol. Both are immutable, and safe for concurrent use. Steps and
// rounds of picks are counted from 0.
package picktable
