package protocol

import (
	"cmp"
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Local is the public state of a protocol in which every host answers every round. [Board] is
// ours, and any other can be simulated, audited and deployed by the same code.
//
// It must be a function of its [Setup] and the rounds accepted, on every platform. Its settings
// must include "epsilon", which is what a node charges to its ledger.
type Local interface {
	// Rules takes each round's releases from all hosts, ascending by vertex.
	Rules
	// Schedule announces the open round, which may depend on earlier releases.
	Schedule() Schedule
	// Done reports whether the last round has been accepted.
	Done() bool
	// MaxRounds bounds the rounds of any history.
	MaxRounds() int
	// CheckAnswer reports whether the releases can be the whole answer to the open round of the host
	// with these vertices. Accept must take any round that is made of such answers and of drops.
	CheckAnswer(own []uint32, releases []Release) error
	// Drop returns the releases that stand for the loss of that host, in the open round.
	Drop(own []uint32) []Release
	// Join returns a host's private state, before round 0. Its noise is secret, and for this run only.
	Join(Lists, randomizer.Streams) (Player, error)
}

// A Player is the private state of one host. It reads the [Local] that made it.
type Player interface {
	// Step returns the host's releases for the open round, ascending by vertex. They must be a function
	// of the lists, the noise and the public state, so that a node can replay them after a crash.
	// Whether it fails must not depend on the lists.
	Step() ([]Release, error)
}

// Lists is what one host knows of the graph. Its functions may be called from several goroutines
// and at any later step, so the lists must not change.
type Lists struct {
	// Vertices are the host's own, ascending.
	Vertices   []uint32
	Neighbours func(v uint32) []uint32
	// Weights, if set, gives a weight for each of Neighbours.
	Weights func(v uint32) []float64
	// Unpaced says that nobody can time this host, as in a simulation. It may then leave out
	// work that serves only to hide whom its lists name.
	Unpaced bool
}

// Setup is everything that is public before round 0.
type Setup struct {
	Spec
	// Run is the hash of all this, which names the run.
	Run    [32]byte
	Roster *graph.Roster
	// HostOf gives the index of each vertex's host in the header. It is empty for a trusted curator's mechanism.
	HostOf []uint32
}

// FirstOwnKind is the first of the kinds of release that a [Definition] may name for itself.
const FirstOwnKind Kind = 128

// A Definition makes a mechanism known to a transcript's reader or writer.
type Definition struct {
	Name string
	// Kinds names the mechanism's own kinds of release, from [FirstOwnKind] up.
	Kinds []string
	// Open checks the settings and returns the state before round 0: a [Local], if hosts answer.
	Open func(Setup) (Rules, error)
}

// Merge puts several hosts' releases in order of vertex, keeping each host's order within a vertex.
// The result may be one of the arguments.
func Merge(answers ...[]Release) []Release {
	byVertex := func(a, b Release) int { return cmp.Compare(a.Vertex, b.Vertex) }
	if len(answers) == 1 && slices.IsSortedFunc(answers[0], byVertex) {
		return answers[0]
	}
	answers = slices.DeleteFunc(slices.Clone(answers), func(answer []Release) bool { return len(answer) == 0 })
	// Tags are many and share their host's first vertex, so this alone puts them in order.
	slices.SortStableFunc(answers, func(a, b []Release) int { return byVertex(a[0], b[0]) })
	merged := slices.Concat(answers...)
	if !slices.IsSortedFunc(merged, byVertex) {
		slices.SortStableFunc(merged, byVertex)
	}
	return merged
}
