package sweep

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/chart"
)

// mostLines is how many values of ε one panel can tell apart by colour.
const mostLines = 6

// Chart plots each cell's mean size and its range beside greedy and the optimum, in edges or,
// with asRatio, as shares of the optimum.
func (r *Result) Chart(asRatio bool) chart.Chart {
	c := r.emptyChart(asRatio)
	for _, cell := range r.cells {
		y := r.yardsticks[cell.params.B]
		s := cell.summarise(y)
		name, panel := r.place(s)
		x := float64(s.B)
		if r.againstDrop() {
			x = cell.drop
		} else if r.againstEpsilon() {
			x = cell.params.Epsilon.Float64()
		}
		scale := func(size int64) float64 { return float64(size) }
		if asRatio {
			scale = func(size int64) float64 { return sim.Ratio(size, y.Optimum) }
		}

		addPoint(&c, chart.Series{Name: "optimum (fractional)", Panel: panel, Reference: true}, chart.Point{X: x, Y: scale(y.Optimum)})
		addPoint(&c, chart.Series{Name: "greedy (not private)", Panel: panel, Reference: true}, chart.Point{X: x, Y: scale(y.Greedy)})
		line := chart.Series{Name: name, Panel: panel}
		switch {
		case s.Protocol == sim.Greedy: // already there, as a reference
		case s.Ran == 0:
			series := findOrAdd(&c, line)
			series.Gaps = append(series.Gaps, x)
		case asRatio:
			addPoint(&c, line, chart.Point{X: x, Y: s.Ratio, Low: scale(s.MinSize), High: scale(s.MaxSize)})
		default:
			addPoint(&c, line, chart.Point{X: x, Y: s.Size, Low: scale(s.MinSize), High: scale(s.MaxSize)})
		}
	}
	c.Subtitle = fmt.Sprintf("%s: %s, %s. %s",
		filepath.Base(r.source), cli.Plural(r.vertices, "vertex"), cli.Plural(r.edges, "edge"), describeSpread(c, r.grid.Trials))
	return c
}

// describeSpread says so when the spread is thinner than the lines, or a reader would hunt for it.
func describeSpread(c chart.Chart, trials int) string {
	const visibleShare = 0.01
	var widest, top float64
	for _, series := range c.Series {
		for _, p := range series.Points {
			widest, top = max(widest, p.High-p.Low), max(top, p.Y)
		}
	}
	switch {
	case trials == 1:
		return "One trial."
	case widest < visibleShare*top:
		return fmt.Sprintf("Mean of %s trials, whose range is too narrow to see.", cli.Count(trials))
	}
	return fmt.Sprintf("Mean and range of %s trials.", cli.Count(trials))
}

func (r *Result) againstDrop() bool { return len(r.grid.Drops) > 1 }

func (r *Result) againstEpsilon() bool { return len(r.grid.Caps) == 1 && len(r.grid.Epsilons) > 1 }

// place names a cell's line and panel. Where ε and the cap both vary, a lone protocol gets a line for
// each ε, and several get a panel for each, so that no panel mixes the two comparisons.
func (r *Result) place(s Summary) (name, panel string) {
	epsilon := "ε = " + s.Epsilon.String()
	switch {
	case r.againstDrop():
		return s.Protocol, epsilon + ", b = " + cli.Count(s.B)
	case len(r.grid.Epsilons) == 1 || r.againstEpsilon():
		return s.Protocol, ""
	case len(r.grid.Protocols) == 1 && len(r.grid.Epsilons) <= mostLines:
		return s.Protocol + ", " + epsilon, ""
	}
	return s.Protocol, epsilon
}

func (r *Result) emptyChart(asRatio bool) chart.Chart {
	c := chart.Chart{
		Title:    "Matching size against the cap",
		XLabel:   "cap b on each vertex's matches",
		YLabel:   "matched edges",
		GapLabel: cannotWork,
	}
	if r.againstDrop() {
		c.Title = "Matching size against drop-outs, among " + cli.Plural(r.grid.Hosts, "host")
		c.XLabel, c.XTicks = "chance that each host drops out", r.grid.Drops
	} else if r.againstEpsilon() {
		c.Title = "Matching size against ε, at cap b = " + cli.Count(r.grid.Caps[0])
		c.XLabel = "ε, where smaller is more private"
		for _, epsilon := range r.grid.Epsilons {
			c.XTicks = append(c.XTicks, epsilon.Float64())
		}
	} else {
		if len(r.grid.Epsilons) == 1 {
			c.Title += ", at ε = " + r.grid.Epsilons[0].String()
		}
		for _, b := range r.grid.Caps {
			c.XTicks = append(c.XTicks, float64(b))
		}
	}
	if c.LogX = suitsLogScale(c.XTicks); c.LogX {
		c.XLabel += " (log scale)"
	}
	if asRatio {
		c.YLabel = "matched edges / optimum"
	}
	return c
}

// suitsLogScale reports whether ascending values span a wide range, and are less crowded when spaced by ratio.
func suitsLogScale(xs []float64) bool {
	const wideRange = 8
	first, last := xs[0], xs[len(xs)-1]
	if first == 0 || last < wideRange*first {
		return false
	}
	linear, logarithmic := 1.0, 1.0 // the smallest gap, as a share of the axis
	for i, x := range xs[1:] {
		linear = min(linear, (x-xs[i])/(last-first))
		logarithmic = min(logarithmic, math.Log(x/xs[i])/math.Log(last/first))
	}
	return logarithmic > linear
}

func findOrAdd(c *chart.Chart, series chart.Series) *chart.Series {
	i := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == series.Name && s.Panel == series.Panel })
	if i < 0 {
		i, c.Series = len(c.Series), append(c.Series, series)
	}
	return &c.Series[i]
}

// addPoint extends a line, unless it has got that far already: many cells share each reference point.
func addPoint(c *chart.Chart, line chart.Series, point chart.Point) {
	series := findOrAdd(c, line)
	if n := len(series.Points); n == 0 || series.Points[n-1].X < point.X {
		series.Points = append(series.Points, point)
	}
}
