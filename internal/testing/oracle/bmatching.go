package oracle

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
)

// MaxBMatching returns the most edges of g that can be chosen with at most b at any vertex.
func MaxBMatching(g *graph.Graph, b int) int {
	return MaxMatchingWithin(g, func(uint32) int64 { return int64(b) }, 0)
}

// MaxMatchingWithin is MaxBMatching with a cap for each vertex. If left is not 0, the vertices below
// it are one side and the rest the other, and no edge within a side is chosen.
func MaxMatchingWithin(g *graph.Graph, capOf func(v uint32) int64, left int) int {
	edges := slices.DeleteFunc(slices.Collect(g.Edges()), func(e graph.Edge) bool {
		return left > 0 && (int(e.U) < left) == (int(e.V) < left)
	})
	// Edges at vertices of low degree go first, which leaves few augmenting paths to find.
	lowDegree := func(e graph.Edge) int { return min(g.Degree(e.U), g.Degree(e.V)) }
	slices.SortStableFunc(edges, func(e, f graph.Edge) int { return cmp.Compare(lowDegree(e), lowDegree(f)) })

	gadget := newGadget(g, edges, capOf)
	mate, size := gadget.greedyMatching()
	m := newMatcher(mate, gadget.neighbours)
	for seat := gadget.ends; seat < len(mate); seat++ {
		if mate[seat] == none && m.augment(seat) {
			size++
		}
	}
	return size
}

// gadget is Tutte's reduction of b-matching to matching. Edge e becomes two adjacent ends, 2e and
// 2e+1. A vertex becomes min(cap, degree) seats, each adjacent to all the ends at that vertex. An edge
// is chosen when both its ends are seated, and its ends are matched to each other otherwise, so a
// maximum matching has one pair for each edge and one more for each edge chosen.
type gadget struct {
	ends    int      // nodes below this are ends; the rest are seats
	vertex  []uint32 // by node
	endsAt  [][]int  // by vertex
	seatsAt [][]int  // by vertex
}

func newGadget(g *graph.Graph, edges []graph.Edge, capOf func(v uint32) int64) *gadget {
	n := g.NumVertices()
	t := &gadget{ends: 2 * len(edges), endsAt: make([][]int, n), seatsAt: make([][]int, n)}
	add := func(lists [][]int, v uint32) {
		lists[v] = append(lists[v], len(t.vertex))
		t.vertex = append(t.vertex, v)
	}
	for _, e := range edges {
		add(t.endsAt, e.U)
		add(t.endsAt, e.V)
	}
	for v := range uint32(n) {
		for range min(capOf(v), int64(g.Degree(v))) {
			add(t.seatsAt, v)
		}
	}
	return t
}

// neighbours returns a list shared by the whole vertex, and the node's twin if it is an end.
func (t *gadget) neighbours(x int) (shared []int, twin int) {
	if x < t.ends {
		return t.seatsAt[t.vertex[x]], x ^ 1
	}
	return t.endsAt[t.vertex[x]], none
}

// greedyMatching matches every end, and returns how many edges it chose.
func (t *gadget) greedyMatching() (mate []int, chosen int) {
	mate = slices.Repeat([]int{none}, len(t.vertex))
	free := slices.Clone(t.seatsAt)
	for x := 0; x < t.ends; x += 2 {
		if len(free[t.vertex[x]]) == 0 || len(free[t.vertex[x+1]]) == 0 {
			mate[x], mate[x+1] = x+1, x
			continue
		}
		for _, end := range []int{x, x + 1} {
			v := t.vertex[end]
			mate[end], mate[free[v][0]] = free[v][0], end
			free[v] = free[v][1:]
		}
		chosen++
	}
	return mate, chosen
}
