package optimum

import "github.com/billboard/billboard/pkg/graph"

// peeling settles, in linear time, the edges that need no search. A vertex with no room loses its
// edges. A vertex with room for all its edges takes each one whose other end has room: that end
// could trade any other edge for this one at no loss. On skewed graphs little is left.
type peeling struct {
	g       *graph.Graph
	room    []uint32
	degree  []uint32 // edges to vertices not yet removed
	queued  []bool
	removed []bool
	queue   []uint32
	taken   int64
}

func peel(g *graph.Graph, capOf func(v uint32) int64) *peeling {
	n := g.NumVertices()
	p := &peeling{
		g:       g,
		room:    make([]uint32, n),
		degree:  make([]uint32, n),
		queued:  make([]bool, n),
		removed: make([]bool, n),
		queue:   make([]uint32, 0, n),
	}
	for v := range uint32(n) {
		p.degree[v] = uint32(g.Degree(v))
		p.room[v] = uint32(max(0, min(capOf(v), int64(p.degree[v]))))
		p.queueIfSettled(v)
	}
	for i := 0; i < len(p.queue); i++ { //nolint:intrange // the queue grows
		p.remove(p.queue[i])
	}
	return p
}

func (p *peeling) queueIfSettled(v uint32) {
	if !p.queued[v] && (p.room[v] == 0 || p.room[v] >= p.degree[v]) {
		p.queued[v] = true
		p.queue = append(p.queue, v)
	}
}

func (p *peeling) remove(v uint32) {
	p.removed[v] = true
	for _, w := range p.g.Neighbours(v) {
		if p.removed[w] {
			continue
		}
		if p.room[v] > 0 && p.room[w] > 0 {
			p.room[v]--
			p.room[w]--
			p.taken++
		}
		p.degree[w]--
		p.queueIfSettled(w)
	}
}

// core renumbers the remaining vertices from 0 and returns their room and their lists. A list is
// valid until the next is asked for.
func (p *peeling) core() (room []uint32, neighbours func(uint32) []uint32) {
	var original, list []uint32
	renumbered := make([]uint32, len(p.removed))
	for v, removed := range p.removed {
		if !removed {
			renumbered[v] = uint32(len(original))
			original = append(original, uint32(v))
			room = append(room, p.room[v])
		}
	}
	return room, func(v uint32) []uint32 {
		list = list[:0]
		for _, w := range p.g.Neighbours(original[v]) {
			if !p.removed[w] {
				list = append(list, renumbered[w])
			}
		}
		return list
	}
}
