package stream

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/chart"
)

// Point is the state of a run at the end of a slot.
type Point struct {
	Slot int64 `json:"slot"`
	Size int64 `json:"size"`
	// UpperBound is the fractional optimum of the graph so far, or nil if it was not worked out.
	UpperBound *int64 `json:"upper_bound"`
	pinned     bool
}

// curve samples a stream of unknown length evenly, in bounded memory.
type curve struct {
	points []Point
	stride int64
	even   int // points that are not pinned
}

const maxEvenPoints = 256

// see is told of slots in order. A pinned one is kept wherever it falls.
func (c *curve) see(slot, size int64, pinned bool) {
	last := len(c.points) - 1
	switch {
	case last >= 0 && c.points[last].Slot == slot:
		c.points[last].pinned = true
	case pinned:
		c.points = append(c.points, Point{Slot: slot, Size: size, pinned: true})
	case slot%c.stride == 0:
		c.points = append(c.points, Point{Slot: slot, Size: size})
		if c.even++; c.even == maxEvenPoints {
			c.stride, c.even = 2*c.stride, c.even/2
			c.points = slices.DeleteFunc(c.points, func(p Point) bool { return !p.pinned && p.Slot%c.stride != 0 })
		}
	}
}

// Compare adds the fractional optimum at the same cap, at every point of the curve.
func (r *Report) Compare(history *History, progress optimum.Progress) {
	growing, next := optimum.NewGrowing(r.Vertices, r.B), 0
	for i, point := range r.Curve {
		for ; next < len(history.edges) && history.slots[next] <= point.Slot; next++ {
			growing.Add(history.edges[next].U, history.edges[next].V)
		}
		r.Curve[i].UpperBound = new(growing.Value())
		progress(int64(next), int64(len(history.edges)))
	}
	r.SetBound(growing.Value())
}

// Chart draws size and optimum over time. It needs Compare.
func (r *Report) Chart() chart.Chart {
	size := chart.Series{Name: r.Protocol, Points: []chart.Point{{}}, Step: r.jumps}
	bound := chart.Series{Name: "fractional optimum", Points: []chart.Point{{}}, Reference: true}
	for _, p := range r.Curve {
		size.Points = append(size.Points, chart.Point{X: float64(p.Slot), Y: float64(p.Size)})
		bound.Points = append(bound.Points, chart.Point{X: float64(p.Slot), Y: float64(*p.UpperBound)})
	}
	return chart.Chart{
		Title:    "Size of the matching over time",
		Subtitle: fmt.Sprintf("%s, ε = %s, b = %s", r.shortName(), r.Epsilon, cli.Count(r.B)),
		XLabel:   "slot",
		YLabel:   "matched edges",
		Series:   []chart.Series{size, bound},
	}
}
