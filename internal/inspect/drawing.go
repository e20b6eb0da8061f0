package inspect

import (
	"github.com/billboard/billboard/pkg/protocol"
)

// A larger drawing is a hairball.
const (
	maxDrawnVertices = 300
	maxDrawnEdges    = 2000
)

// Drawing is a small graph with the rounds in which things happened to it.
type Drawing struct {
	Vertices []DrawnVertex `json:"vertices"`
	Edges    []DrawnEdge   `json:"edges"`
}

// DrawnVertex has the round of its flag or drop, if any.
type DrawnVertex struct {
	Label   string `json:"label"`
	Stopped *int   `json:"stopped,omitempty"`
}

// DrawnEdge joins two positions in [Drawing.Vertices].
type DrawnEdge struct {
	U       int   `json:"u"`
	V       int   `json:"v"`
	Matched *int  `json:"matched,omitempty"`
	Lost    []int `json:"lost,omitempty"`
	// Revoked is the round that failed to confirm the match.
	Revoked *int `json:"revoked,omitempty"`
}

// Drawing returns the given edges and their ends, or nil if there are none or too many.
func (r *Run) Drawing() *Drawing {
	if r.private == nil || r.private.lists.NumEdges() == 0 || r.private.lists.NumEdges() > maxDrawnEdges {
		return nil
	}
	drawing, numbers := &Drawing{}, map[uint32]int{}
	number := func(v uint32) int {
		if _, seen := numbers[v]; !seen {
			numbers[v] = len(drawing.Vertices)
			drawn := DrawnVertex{Label: r.label(v)}
			if last, round, exists := r.lastRelease(v); exists && r.kinds[last.Kind].Role == protocol.Stops {
				drawn.Stopped = &round
			}
			drawing.Vertices = append(drawing.Vertices, drawn)
		}
		return numbers[v]
	}
	for edge := range r.private.lists.Edges() {
		drawn := DrawnEdge{U: number(edge.U), V: number(edge.V)}
		for _, fate := range r.private.explain(edge.U, edge.V) {
			switch fate.Outcome {
			case protocol.Matched, protocol.Claimed:
				drawn.Matched = new(fate.Round)
			case protocol.Unconfirmed:
				drawn.Matched, drawn.Revoked = new(fate.Round), new(len(r.rounds)-1)
			case protocol.Lost:
				drawn.Lost = append(drawn.Lost, fate.Round)
			}
		}
		drawing.Edges = append(drawing.Edges, drawn)
	}
	if len(drawing.Vertices) > maxDrawnVertices {
		return nil
	}
	return drawing
}
