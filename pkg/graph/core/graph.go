// Package core is the model of package graph without its readers: rosters, graphs and their writers.
// It needs only the standard library, so a protocol or a program for a browser can use it and link no parser.
//
// Vertices are the numbers 0 to n-1, given by the bytewise order of their labels in a [Roster].
package core

import (
	"fmt"
	"iter"
)

// Limits on the size of a graph. Input that declares more is refused before
// anything is allocated for it.
const (
	MaxVertices = 100_000_000
	MaxEdges    = 2_000_000_000
)

// An Edge joins vertices U and V.
type Edge struct{ U, V uint32 }

// A Graph is an immutable simple undirected graph on the vertices of a roster.
type Graph struct {
	roster     *Roster
	start      []uint32 // the neighbours of v are neighbours[start[v]:start[v+1]]
	neighbours []uint32
	weights    []float64 // parallel to neighbours; nil if the graph has none
	maxDegree  int
}

// New returns the graph with the given edges, ignoring their direction, repeats
// and loops. It does not keep or change the slice.
func New(roster *Roster, edges []Edge) (*Graph, error) {
	if err := checkEdges(roster, edges); err != nil {
		return nil, err
	}
	g, _ := Build(roster, [][]Edge{edges}, false)
	return g, nil
}

func checkEdges(roster *Roster, edges []Edge) error {
	if len(edges) > MaxEdges {
		return fmt.Errorf("%d edges exceed the limit of %d", len(edges), MaxEdges)
	}
	for _, e := range edges {
		if int(max(e.U, e.V)) >= roster.Len() {
			return fmt.Errorf("edge %d-%d is outside a roster of %d vertices", e.U, e.V, roster.Len())
		}
	}
	return nil
}

// Roster returns the vertices.
func (g *Graph) Roster() *Roster { return g.roster }

// NumVertices returns the number of vertices, isolated ones included.
func (g *Graph) NumVertices() int { return g.roster.Len() }

// NumEdges returns the number of edges.
func (g *Graph) NumEdges() int { return len(g.neighbours) / 2 }

// Neighbours returns the neighbours of v in ascending order. The slice is
// shared and must not be changed.
func (g *Graph) Neighbours(v uint32) []uint32 {
	lo, hi := g.start[v], g.start[v+1]
	return g.neighbours[lo:hi:hi]
}

// Degree returns the number of neighbours of v.
func (g *Graph) Degree(v uint32) int { return int(g.start[v+1] - g.start[v]) }

// MaxDegree returns the largest degree.
func (g *Graph) MaxDegree() int { return g.maxDegree }

// Edges yields each edge once, with U < V, in ascending order.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := range uint32(g.NumVertices()) {
			for _, v := range g.Neighbours(u) {
				if u < v && !yield(Edge{u, v}) {
					return
				}
			}
		}
	}
}

// Lists is what one host knows of a graph.
type Lists struct {
	// Graph has the listed edges, on the whole roster. An edge counts for both its ends,
	// so one between two of the host's own vertices need be listed only once.
	*Graph
	// Own holds the vertices that start a line or are declared, in ascending order.
	Own []uint32
}
