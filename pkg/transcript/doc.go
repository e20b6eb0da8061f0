// Package transcript writes and checks the append-only log of a run.
//
// To check a file and decode from it, read it to the end:
//
//	reader, err := transcript.Verify(file, transcript.Options{})
//	matches := reader.Board().Decode(v, neighbours)
//
// A [Reader] checks as it goes, and hands over a round only once a signed checkpoint covers it.
// A [Writer] applies the same rules, so it cannot write what a Reader would refuse.
// Neither can tell whether a host added honest noise.
//
// The work is done by package core, which holds the format. This one adds every built-in mechanism.
package transcript
