package optimum

// Growing keeps the fractional optimum of a graph that gains edges.
//
// It holds a maximum flow through the double cover, and the proof that it is one: each node lies
// in a zone, no residual arc climbs to a higher zone, left nodes with room are in the lowest and
// right nodes with room in the highest. The two copies of a vertex lie in opposite zones, or both in
// the middle, so the zones are a solution of the dual program with values 0, ½ and 1.
//
// Most new edges do not climb, and cost O(1). For one that does, searches confined to single zones
// look for the pieces of an augmenting path. If one runs dry, all that it visited moves one zone,
// which records the failure for later edges. One insertion can still cost O(m). The slowest streams are
// random graphs whose average degree is passing the cap, where few vertices have room left.
type Growing struct {
	b        int64
	flow     int64
	vertices []vertex
	zones    []zone   // by vertex: the zone of its left copy
	used     []bool   // by arc; an edge's two arcs are 2e and 2e+1
	load     []uint32 // by node: the flow through it
	visitor  []uint8  // by node: the id of the running search that has been there, or 0
	searches [4]search
}

// node is a copy of vertex v in the double cover: 2v on the left, 2v+1 on the right.
type node uint32

func leftCopy(v uint32) node  { return node(2 * v) }
func rightCopy(v uint32) node { return node(2*v + 1) }
func (x node) vertex() uint32 { return uint32(x >> 1) }
func (x node) side() uint32   { return uint32(x & 1) }

type vertex struct {
	list   []neighbour
	resume [2]uint32 // by side: where in the list the last successful scan ended
}

// neighbour names the arc from the list owner's left copy; the one into its right copy is arc^1.
type neighbour struct{ vertex, arc uint32 }

type zone int8

const (
	low zone = iota
	middle
	high
)

// NewGrowing returns the optimum at cap b of a graph with n vertices and no edges yet.
func NewGrowing(n int, b int64) *Growing {
	return &Growing{
		b:        b,
		vertices: make([]vertex, n),
		zones:    make([]zone, n),
		load:     make([]uint32, 2*n),
		visitor:  make([]uint8, 2*n),
	}
}

// Value returns what Fractional would for the edges added so far.
func (g *Growing) Value() int64 { return g.flow / 2 }

// Add inserts an edge, which must be new and join two different vertices below n.
func (g *Growing) Add(u, v uint32) {
	arc := uint32(len(g.used))
	g.used = append(g.used, false, false)
	g.vertices[u].list = append(g.vertices[u].list, neighbour{v, arc})
	g.vertices[v].list = append(g.vertices[v].list, neighbour{u, arc ^ 1})

	for g.zones[u]+g.zones[v] < high && (!g.used[arc] || !g.used[arc^1]) {
		if g.used[arc] || g.zones[u] > g.zones[v] {
			u, v, arc = v, u, arc^1
		}
		if g.zones[v] == low {
			g.crossDirectly(u, v, arc)
		} else {
			g.crossByMiddle(u, v, arc)
		}
	}
}

// crossDirectly tries to use the arc from u to v, which climbs from the low zone to the high.
func (g *Growing) crossDirectly(u, v, arc uint32) {
	g.begin(0, leftCopy(u), backward)
	g.begin(1, rightCopy(v), forward)
	if g.race(g.searches[:2]) {
		g.used[arc] = true
		g.flow++
	}
}

// crossByMiddle tries to use both arcs of an edge from a low u to a middle v. The path climbs to
// v's right copy, goes round an odd cycle to its left copy, and climbs again. The cycle is sought
// from both ends, which in a random graph visits only about the square root of the middle zone.
func (g *Growing) crossByMiddle(u, v, arc uint32) {
	g.begin(0, leftCopy(u), backward)
	g.begin(1, rightCopy(u), forward)
	out, back := g.begin(2, rightCopy(v), forward), g.begin(3, leftCopy(v), backward)
	out.partner, back.partner = back, out
	if g.race(g.searches[:]) {
		g.used[arc], g.used[arc^1] = true, true
		g.flow++
	}
}

func (g *Growing) zoneOf(x node) zone {
	if x.side() == 0 {
		return g.zones[x.vertex()]
	}
	return high - g.zones[x.vertex()]
}

// move puts x in a zone, and its twin in the opposite one. The double cover is symmetric, so the
// mirror image of a minimum cut is a minimum cut, and the twins need no search of their own.
func (g *Growing) move(x node, to zone) {
	if x.side() == 1 {
		to = high - to
	}
	g.zones[x.vertex()] = to
}
