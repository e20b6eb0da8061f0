package oracle

const none = -1

type label uint8

const (
	unseen label = iota
	outer
	inner
	spent // in the tree of a failed search, which no later augmenting path can enter
)

// matcher is Edmonds' blossom algorithm, growing one alternating tree at a time.
type matcher struct {
	neighbours func(x int) (list []int, extra int)
	mate       []int
	label      []label
	previous   []int // the other end of the unmatched edge by which a path to the root leaves the node
	blossom    []int // a union-find forest whose roots are the blossoms' bases
	stamp      []int
	clock      int
	tree       []int // every labelled node
	queue      []int // outer nodes
	cycle      []int // the nodes of the blossom being shrunk
}

func newMatcher(mate []int, neighbours func(int) ([]int, int)) *matcher {
	n := len(mate)
	m := &matcher{
		neighbours: neighbours, mate: mate,
		label: make([]label, n), previous: make([]int, n), blossom: make([]int, n), stamp: make([]int, n),
	}
	for x := range m.blossom {
		m.blossom[x] = x
	}
	return m
}

// augment matches the unmatched node root, if an augmenting path starts there.
func (m *matcher) augment(root int) bool {
	found := m.grow(root)
	for _, x := range m.tree {
		m.blossom[x] = x
		m.label[x] = spent
		if found {
			m.label[x] = unseen
		}
	}
	return found
}

func (m *matcher) grow(root int) bool {
	m.tree, m.queue = append(m.tree[:0], root), m.queue[:0]
	m.makeOuter(root)
	for i := 0; i < len(m.queue); i++ { //nolint:intrange // the queue grows
		x := m.queue[i]
		list, extra := m.neighbours(x)
		if extra != none && m.follow(x, extra) {
			return true
		}
		for _, y := range list {
			if m.follow(x, y) {
				return true
			}
		}
	}
	return false
}

func (m *matcher) makeOuter(x int) {
	m.label[x] = outer
	m.queue = append(m.queue, x)
}

// follow examines an edge from the outer node x, and reports whether it completed a path.
func (m *matcher) follow(x, y int) bool {
	switch {
	case m.label[y] == unseen:
		m.previous[y] = x
		if m.mate[y] == none {
			m.flipPath(y)
			return true
		}
		m.label[y] = inner
		m.tree = append(m.tree, y, m.mate[y])
		m.makeOuter(m.mate[y])
	case m.label[y] == outer && m.base(x) != m.base(y):
		base := m.commonBase(x, y)
		m.shrink(x, y, base)
		m.shrink(y, x, base)
		m.mergeUpTo(base)
	}
	return false
}

func (m *matcher) flipPath(y int) {
	for y != none {
		x := m.previous[y]
		next := m.mate[x]
		m.mate[x], m.mate[y] = y, x
		y = next
	}
}

func (m *matcher) base(x int) int {
	for m.blossom[x] != x {
		m.blossom[x] = m.blossom[m.blossom[x]]
		x = m.blossom[x]
	}
	return x
}

// commonBase climbs from x and y in turn to the first blossom above both.
func (m *matcher) commonBase(x, y int) int {
	m.clock++
	for ; ; x, y = y, x {
		if x == none {
			continue
		}
		x = m.base(x)
		if m.stamp[x] == m.clock {
			return x
		}
		m.stamp[x] = m.clock
		if x = m.mate[x]; x != none {
			x = m.previous[x]
		}
	}
}

// shrink walks one side of a new blossom from x up to its base, pointing each node the other way
// round the cycle, across the edge to y.
func (m *matcher) shrink(x, y, base int) {
	for m.base(x) != base {
		m.previous[x] = y
		y = m.mate[x]
		if m.label[y] == inner {
			m.makeOuter(y)
		}
		m.cycle = append(m.cycle, x, y)
		x = m.previous[y]
	}
}

// mergeUpTo joins the cycle to its base. It waits for both walks, which stop by the old bases.
func (m *matcher) mergeUpTo(base int) {
	for _, x := range m.cycle {
		m.blossom[m.base(x)] = base
	}
	m.cycle = m.cycle[:0]
}
