package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Vertex is one vertex's history.
type Vertex struct {
	Vertex string `json:"vertex"`
	Number uint32 `json:"number"`
	Host   string `json:"host,omitempty"`
	// Cap is given where caps differ.
	Cap *int64 `json:"cap,omitempty"`
	// State says in a sentence where the vertex stands after the last round.
	State       string         `json:"state"`
	Releases    Paged[Release] `json:"releases"`
	PrivateSide *PrivateVertex `json:"private_side,omitempty"`
}

// Find returns the vertex with a label. The side of a bipartite roster may be left out where that is unambiguous.
func (r *Run) Find(label string) (uint32, error) {
	roster := r.header().Roster
	if v, found := roster.Find(label); found {
		return v, nil
	}
	switch v, shared := r.sided(label); {
	case shared:
		return 0, fmt.Errorf("both sides have a vertex %q; name %q or %q", label, graph.Left.Label(label), graph.Right.Label(label))
	case v != protocol.NoVertex:
		return v, nil
	}
	if similar := r.Search(label, 5); len(similar) > 0 {
		return 0, fmt.Errorf("no vertex is labelled %q; similar labels are %q", label, similar)
	}
	return 0, fmt.Errorf("no vertex is labelled %q; 'transcript export' lists the roster", label)
}

// sided returns the vertex of either side that has a name, or NoVertex, and whether both sides have one.
func (r *Run) sided(name string) (v uint32, shared bool) {
	left, onLeft := r.header().Roster.Find(graph.Left.Label(name))
	right, onRight := r.header().Roster.Find(graph.Right.Label(name))
	switch {
	case onLeft:
		return left, onRight
	case onRight:
		return right, false
	}
	return protocol.NoVertex, false
}

// Search returns up to limit labels that contain the text in any case, shortest first.
func (r *Run) Search(text string, limit int) []string {
	found, text := []string{}, strings.ToLower(text)
	for v := range uint32(r.header().Vertices) {
		label := r.label(v)
		if len(found) == limit && len(label) >= len(found[limit-1]) || !strings.Contains(strings.ToLower(label), text) {
			continue
		}
		place, _ := slices.BinarySearchFunc(found, len(label)+1, func(s string, length int) int { return len(s) - length })
		found = slices.Insert(found, place, label)
		found = found[:min(limit, len(found))]
	}
	return found
}

// Notable returns up to limit vertices, first the given one with the most edges, then the other given ones,
// and then those that the transcript mentions earliest.
func (r *Run) Notable(limit int) []uint32 {
	var vertices []uint32
	seen := make([]bool, r.header().Vertices)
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
		if !byHost(r.header(), r.releases[i].Kind) {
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
	var places []int
	for place := r.latest[v]; place != noRelease; place = r.earlier[place] {
		places = append(places, int(place))
	}
	slices.Reverse(places)
	vertex := &Vertex{
		Vertex: r.label(v), Number: v, Host: r.hostOf(v), State: r.vertexState(v),
		Releases: paged(places, page, func(place int) Release { return r.release(r.roundOf(place), r.releases[place]) }),
	}
	if caps := r.header().Caps; caps != nil {
		vertex.Cap = &caps[v]
	} else if r.outline.Caps != "" {
		vertex.Cap = new(r.reader.Board().Plan().Cap(v))
	}
	if r.private != nil {
		vertex.PrivateSide = r.privateVertex(v, page)
	}
	return vertex
}
