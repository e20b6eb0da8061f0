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
//
// # Construction
//
// Let θ = ((M(b) + q)/(E + M(b) + q))^σ, and let g be G^σ in step S and 0 before it. Take
// K = 64 + ⌈2b/(1 − max(g, θ))⌉.
//
//  1. In row K the places left empty are geometric: P(s,K,j) = (1 − θ)·θ^(s−j), and P(s,K,0) = θ^s.
//  2. For s rising and k falling, X and Y are already known. Each entry gets the least value that meets C2, which is
//     max(q·X^p/(E+q), M·Y^p/(E+M), (q·X^p + M·Y^p)/(E+q+M))^σ.
//  3. The rest is A, if the vertex may go on. If not, it goes to the outcomes with the most picks, each up to X/g.
//
// To give the same bits everywhere, the ladder and the builder use only +, −, ×, ÷ and √, never fused, and exact integer
// bounds on e^−ε. The builder leaves 2⁻³⁰ of ε unused, as room for rounding. No entry is below 2^−(800+s), so that each
// fits a float64; raising an entry only helps C2.
package picktable
