// Package protocol matches each vertex to at most b of its neighbours under local edge
// differential privacy.
//
// To match a graph held in one process, call [Run] and decode the board that it returns:
//
//	board, err := protocol.Run(g, protocol.Params{Epsilon: epsilon, B: 100}, protocol.NewSeed(), randomizer.NewKey())
//	mine := board.Decode(v, g.Neighbours(v))
//
// For a cap below about 60, set Protocol to [Sealed], or to [Auto].
//
// Run is made of three parts, which a distributed deployment uses directly. A [Plan] fixes
// thresholds and noise from public parameters. A [Board] is the public state: it gives each
// round's schedule and enforces who may release what. A [Host] is the private state of some
// vertices: it reads the board and its own lists, and returns their releases. All three are
// deterministic state machines with no I/O and no clock. A [Decoder] reads matches from a board.
//
// A board is a [Local], and a host a [Player]. A protocol of your own needs only those two interfaces.
//
// The protocols and their proofs are in docs/proofs/protocols.md, docs/proofs/sealed.md and docs/reference/markets.md.
package protocol
