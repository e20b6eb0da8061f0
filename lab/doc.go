// Package lab simulates and audits a local protocol of your own.
//
// Write the protocol once, as a [protocol.Definition]. A [Simulation] plays it on a whole graph in
// one process, an [Audit] measures its privacy loss on tiny graphs, and package cluster deploys the
// same code. docs/guides/extending.md walks through an example.
package lab
