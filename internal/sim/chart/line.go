package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// mostMarkers keeps a long series from turning into a smear of markers.
	mostMarkers = 16
	whiskerCap  = 4
	// The strip of crosses has a row for each series with gaps, and stands off from the lowest value.
	gapRowHeight = 11
	stripOffset  = 7
)

// line draws one series in one panel.
type line struct {
	Series
	look
	// gapRow stacks the crosses of different series along the x axis.
	gapRow int
}

// Plot implements [plot.Plotter].
func (l line) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, gap := range l.Gaps {
		drawCross(c, l.line.Color, vg.Point{X: toX(gap), Y: c.Min.Y + gapRowHeight*(vg.Length(l.gapRow)+0.5)})
	}
	var middle, lower, upper []vg.Point
	for _, point := range l.Points {
		if point.Low >= point.High {
			point.Low, point.High = point.Y, point.Y
		}
		x := toX(point.X)
		middle = append(middle, vg.Point{X: x, Y: toY(point.Y)})
		lower = append(lower, vg.Point{X: x, Y: toY(point.Low)})
		upper = append(upper, vg.Point{X: x, Y: toY(point.High)})
	}
	if len(middle) == 1 && l.Reference {
		c.StrokeLine2(l.line, c.Min.X, middle[0].Y, c.Max.X, middle[0].Y)
		return
	}
	if !slices.Equal(lower, upper) {
		back := slices.Clone(l.path(lower))
		slices.Reverse(back)
		c.FillPolygon(l.band, slices.Concat(l.path(upper), back))
	}
	c.StrokeLines(l.line, l.path(middle))
	every := (len(middle) + mostMarkers - 1) / mostMarkers
	for i := len(middle) - 1; i >= 0; i -= every {
		l.drawWhisker(c, lower[i], upper[i])
		c.DrawGlyphNoClip(l.marker, middle[i])
	}
}

// strip sets the rows of crosses apart, so that they are not read as small values.
type strip struct{ rows int }

// Plot implements [plot.Plotter].
func (s strip) Plot(c draw.Canvas, _ *plot.Plot) {
	c.Max.Y = c.Min.Y + gapRowHeight*vg.Length(s.rows)
	c.SetColor(stripColor)
	c.Fill(c.Path())
}

// path adds the corners of a step series.
func (l line) path(points []vg.Point) []vg.Point {
	if !l.Step {
		return points
	}
	var path []vg.Point
	for i, point := range points {
		if i > 0 {
			path = append(path, vg.Point{X: point.X, Y: points[i-1].Y})
		}
		path = append(path, point)
	}
	return path
}

// drawWhisker leaves out a spread that the marker would hide, since its caps would only deform the marker.
func (l line) drawWhisker(c draw.Canvas, low, high vg.Point) {
	if high.Y-low.Y <= 2*l.marker.Radius {
		return
	}
	style := draw.LineStyle{Color: l.line.Color, Width: 1}
	c.StrokeLine2(style, low.X, low.Y, high.X, high.Y)
	for _, end := range []vg.Point{low, high} {
		c.StrokeLine2(style, end.X-whiskerCap, end.Y, end.X+whiskerCap, end.Y)
	}
}
