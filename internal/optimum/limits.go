package optimum

import (
	"slices"

	"github.com/billboard/billboard/pkg/graph"
)

// Limits says which matchings are allowed.
type Limits struct {
	// Cap gives the most matches that a vertex may have, which may be 0.
	Cap func(v uint32) int64
	// Left, unless 0, makes the vertices below it one side and the rest the other. An edge within
	// a side cannot be matched.
	Left int
}

// Uniform returns the limits of a b-matching.
func Uniform(b int64) Limits { return Limits{Cap: func(uint32) int64 { return b }} }

// Usable returns g without its edges within a side. That is nearly always g itself, which is
// found in O(n).
func (l Limits) Usable(g *graph.Graph) *graph.Graph {
	if l.Left == 0 || l.allCross(g) {
		return g
	}
	crossing := slices.DeleteFunc(slices.Collect(g.Edges()), func(e graph.Edge) bool { return !l.cross(e.U, e.V) })
	usable, _ := graph.New(g.Roster(), crossing) // cannot fail on a graph's own edges
	if !g.Weighted() {
		return usable
	}
	return usable.WithWeights(g.Weight)
}

func (l Limits) cross(u, v uint32) bool { return (int(u) < l.Left) != (int(v) < l.Left) }

func (l Limits) allCross(g *graph.Graph) bool {
	for v := range uint32(g.NumVertices()) {
		if list := g.Neighbours(v); len(list) > 0 && (!l.cross(v, list[0]) || !l.cross(v, list[len(list)-1])) {
			return false
		}
	}
	return true
}
