// Package engine is one host of a run, with no disk, network or clock. It makes every decision on which the host's
// privacy rests, and a driver carries them out: package node does so with files and gRPC.
//
// It trusts the curator with nothing. Two rules shape it, and docs/reference/threat-model.md argues them: the host never gives
// two answers to one round, whatever crashes; and nothing that it sends or refuses depends on an edge, except through
// its releases.
//
// # Driving it
//
// Effects come out one at a time, and each is answered by one event:
//
//	host := engine.New(config)
//	defer host.Stop()
//	var event engine.Event
//	for {
//		effect := host.Advance(event)
//		if done, ok := effect.(engine.Done); ok {
//			return done.Result, done.Err
//		}
//		event = carryOut(effect) // nil, the event that the effect names, or Failed
//	}
//
// A driver must:
//
//   - finish each effect before it calls Advance again. The order of effects is the contract, so what an effect calls
//     durable must by then outlast a power cut.
//   - hold the store alone, from the first effect to the last. After any gap in that, it starts a new engine.
//   - never edit, copy or roll back the store, and never send an answer that it did not get from [Send].
//   - keep silent from [Hush] until it has answered [Wait]. That goes for its logs and metrics too.
//   - let the moment at which it answers an effect depend on nothing private, such as when a person finished choosing.
//
// It may take as long as it likes over an effect, and may stop at any point. That is the same as a crash: a new engine
// on the same store resumes the run, at no further cost in privacy.
//
// # The order of effects
//
// The engine promises that:
//
//   - before [Accept] is answered, it changes nothing in the store for a new run.
//   - the noise key and the lists are saved before the [Charge], and the Charge comes before the first Send.
//   - before each Send it saves the checkpoint that is answered. Every Send for one round has the same bytes.
//   - it stores and erases nothing on a history that does not extend the saved checkpoint.
//   - work on the lists lies between a Hush and a Wait, or after [Leave]. Nothing that others can observe lies between them.
//
// A new run goes like this, leaving out [Load]. The scripts in testdata/script show the other cases.
//
//	Hush Choose Wait                     read the lists
//	Ask Fetch… Probe Accept              check the header, and wait for the other hosts
//	SetAside Save Append Joining         give the store over to the run
//	Hush Save… Charge Wait Save Send     round 0
//	Fetch… Append Hush Wait Save Send    each later round, with a Look before the Hush if it can be missed
//	Fetch… Append Erase Save Leave       the end
//	Deliver Erase… Done
//
// # Taking part from a link
//
// [Config.Run] pins the header by its hash, in place of pinned cards. [Choose] then comes just before the first post
// after round 0. A driver holds Accept until the member signs up, and holds [Look] for as long as a post
// should wait: for the clock, or while people compare the fingerprint of round 0.
package engine
