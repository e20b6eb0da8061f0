// Package core is the transcript without any trusted curator's mechanism: it knows billboard's local
// protocols, and the [protocol.Definition] values that it is given. A node links only this.
// Most programs want package transcript, which knows every mechanism.
//
// A file is the line "billboard transcript" and then protobuf records, each after its length as
// a varint. Every record's stored bytes are one leaf of an RFC 6962 Merkle tree. In a local run:
//
//	header labels… schedule checkpoint
//	(answer | drop)… schedule checkpoint    for each round but the last
//	(answer | drop)… end checkpoint
//
// and for a trusted curator's mechanism:
//
//	header labels… checkpoint
//	posting checkpoint                      for each round
//	end checkpoint
//
// In a round that may be missed, a miss stands in place of a drop. A round in turns is
//
//	(answer… checkpoint)… miss… (schedule | end) checkpoint
//
// With [Header.Merged], a round also repeats its releases in one record, and a light copy leaves its answers out.
// docs/reference/transcript.md specifies the format in full.
package core
