package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// labels finds and names the vertices of a roster.
type labels struct{ roster *graph.Roster }

// label is empty for NoVertex.
func (l labels) label(v uint32) string {
	if v == protocol.NoVertex {
		return ""
	}
	return l.roster.Label(v)
}

// name sets a label apart from the numbers around it in a sentence. It leaves out the side unless both have that name.
func (l labels) name(v uint32) string {
	name := l.label(v)
	if v != protocol.NoVertex {
		if found, shared := l.sided(l.roster.Name(v)); !shared && found == v {
			name = l.roster.Name(v)
		}
	}
	return "“" + name + "”"
}

// Find returns the vertex with a label. The side of a bipartite roster may be left out where that is unambiguous.
func (l labels) Find(label string) (uint32, error) {
	if v, found := l.roster.Find(label); found {
		return v, nil
	}
	switch v, shared := l.sided(label); {
	case shared:
		return 0, fmt.Errorf("both sides have a vertex %q; name %q or %q", label, graph.Left.Label(label), graph.Right.Label(label))
	case v != protocol.NoVertex:
		return v, nil
	}
	if similar := l.Search(label, 5); len(similar) > 0 {
		return 0, fmt.Errorf("no vertex is labelled %q; similar labels are %q", label, similar)
	}
	return 0, fmt.Errorf("no vertex is labelled %q; 'transcript export' lists the roster", label)
}

// sided returns the vertex of either side that has a name, or NoVertex, and whether both sides have one.
func (l labels) sided(name string) (v uint32, shared bool) {
	left, onLeft := l.roster.Find(graph.Left.Label(name))
	right, onRight := l.roster.Find(graph.Right.Label(name))
	switch {
	case onLeft:
		return left, onRight
	case onRight:
		return right, false
	}
	return protocol.NoVertex, false
}

// Search returns up to limit labels that contain the text in any case, shortest first.
func (l labels) Search(text string, limit int) []string {
	found, text := []string{}, strings.ToLower(text)
	for v := range uint32(l.roster.Len()) {
		label := l.label(v)
		if len(found) == limit && len(label) >= len(found[limit-1]) || !strings.Contains(strings.ToLower(label), text) {
			continue
		}
		at, _ := slices.BinarySearchFunc(found, len(label)+1, func(s string, length int) int { return len(s) - length })
		found = slices.Insert(found, at, label)
		found = found[:min(limit, len(found))]
	}
	return found
}
