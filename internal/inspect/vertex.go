package inspect

import (
	"slices"

	"github.com/billboard/billboard/internal/cli"
)

// Vertex is one vertex's history.
type Vertex struct {
	Vertex string `json:"vertex"`
	Number uint32 `json:"number"`
	Host   string `json:"host,omitempty"`
	// Cap is given where caps differ.
	Cap *int64 `json:"cap,omitempty"`
	// State says in a sentence where the vertex stands after the last round.
	State string `json:"state"`
	// Missed lists the rounds that its host missed, and was allowed to.
	Missed []int `json:"missed,omitempty"`
	// Result is what the protocol reports about it.
	Result      cli.Figures    `json:"result,omitempty"`
	Releases    Paged[Release] `json:"releases"`
	PrivateSide *PrivateVertex `json:"private_side,omitempty"`
}

// Notable returns up to limit vertices, first the given one with the most edges, then the other given ones,
// and then those that the transcript mentions earliest.
func (r *Run) Notable(limit int) []uint32 {
	var vertices []uint32
	seen := make([]bool, r.header.Vertices)
	add := func(v uint32) {
		if len(vertices) < limit && int(v) < len(seen) && !seen[v] {
			seen[v], vertices = true, append(vertices, v)
		}
	}
	if r.private != nil {
		add(r.private.busiest())
		for _, v := range r.private.lists.Own {
			add(v)
		}
	}
	for i := 0; i < len(r.releases) && len(vertices) < limit; i++ {
		if !r.byHost(r.releases[i].Kind) {
			add(r.releases[i].Vertex)
		}
	}
	for v := 0; v < len(seen) && len(vertices) < limit; v++ {
		add(uint32(v))
	}
	return vertices
}

// Vertex describes a vertex of the roster. The page applies to each of its lists.
func (r *Run) Vertex(v uint32, page Page) *Vertex {
	var releases []Release
	for round, release := range r.history(v) {
		releases = append(releases, r.release(round, release))
	}
	slices.Reverse(releases)
	vertex := &Vertex{
		Vertex: r.label(v), Number: v, Host: r.hostOf(v), State: r.vertexState(v), Releases: paged(releases, page, same),
	}
	vertex.Result = r.report(v)
	if r.hosted() {
		vertex.Missed = r.missesOf(int(r.header.HostOf[v]))
	}
	if caps := r.header.Caps; caps != nil {
		vertex.Cap = &caps[v]
	} else if r.outline.Caps != "" {
		vertex.Cap = new(r.plan.Cap(v))
	}
	if r.private != nil {
		vertex.PrivateSide = r.privateVertex(v, page)
	}
	return vertex
}
