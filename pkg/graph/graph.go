// Package graph reads, generates and writes simple undirected graphs.
//
// Most programs need only [ReadFile], which works out the format, compression
// and text encoding for itself:
//
//	g, report, err := graph.ReadFile("friends.csv.gz", graph.Options{})
//
// Vertices are the numbers 0 to n-1, given by the bytewise order of their
// labels in a [Roster]. The types are those of package core, which has no readers.
package graph

import (
	"github.com/billboard/billboard/pkg/graph/core"
)

// Limits on the size of a graph. Input that declares more is refused before
// anything is allocated for it.
const (
	MaxVertices = core.MaxVertices // 100 million
	MaxEdges    = core.MaxEdges    // 2 billion
)

// The types are those of package core, which documents them.
type (
	// An Edge joins vertices U and V.
	Edge = core.Edge
	// A Graph is an immutable simple undirected graph on the vertices of a roster.
	Graph = core.Graph
	// Lists is what one host knows of a graph.
	Lists = core.Lists
	// Listings say whom each vertex lists, with the two directions of a pair kept apart.
	Listings = core.Listings
	// A Roster is the public list of vertices.
	Roster = core.Roster
	// A Side is one of the two sides of a bipartite roster.
	Side = core.Side
)

// Left is the first column of a bipartite file and Right the second.
// Every vertex of any other roster has NoSide.
const (
	NoSide = core.NoSide
	Left   = core.Left
	Right  = core.Right
)

// New returns the graph with the given edges, ignoring their direction, repeats
// and loops. It does not keep or change the slice.
func New(roster *Roster, edges []Edge) (*Graph, error) { return core.New(roster, edges) }

// NewRoster returns the roster of the given labels, which must be distinct,
// non-empty and valid UTF-8. It does not keep or change the slice.
func NewRoster(labels []string) (*Roster, error) { return core.NewRoster(labels) }

// NewSortedRoster is [NewRoster] for labels that must already ascend bytewise. It may keep the slice.
func NewSortedRoster(labels []string) (*Roster, error) { return core.NewSortedRoster(labels) }
