package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths, in points.
const (
	margin       = 14
	headerHeight = 46
	labelRoom    = 22
	legendRow    = 20
	legendSample = 28
	legendGap    = 7
	longestName  = 220
)

// page lays a chart out: the titles on top, the panels below, and the legend in a column of its own,
// where it cannot cover data.
type page struct {
	Chart
	panels        []string
	looks         []look
	rows, columns int
	// gapRows is the most series with gaps that any panel has.
	gapRows int
}

func newPage(c Chart) *page {
	p := &page{Chart: c}
	references, withGaps := 0, map[string]int{}
	for _, series := range c.Series {
		if len(series.Gaps) > 0 {
			withGaps[series.Panel]++
			p.gapRows = max(p.gapRows, withGaps[series.Panel])
		}
		if !slices.Contains(p.panels, series.Panel) {
			p.panels = append(p.panels, series.Panel)
		}
		switch {
		case p.lookOf(series.Name) >= 0:
		case series.Reference:
			p.looks = append(p.looks, referenceLook(series.Name, references))
			references++
		default:
			p.looks = append(p.looks, seriesLook(series.Name, len(p.looks)-references))
		}
	}
	if len(p.panels) == 0 {
		p.panels = []string{""}
	}
	p.columns = len(p.panels)
	if p.columns > 3 {
		p.columns = int(math.Ceil(math.Sqrt(float64(p.columns))))
	}
	p.rows = (len(p.panels) + p.columns - 1) / p.columns
	return p
}

func (p *page) lookOf(name string) int {
	return slices.IndexFunc(p.looks, func(l look) bool { return l.name == name })
}

func (p *page) panelSize() (width, height vg.Length) {
	if len(p.panels) == 1 {
		return 480, 300
	}
	return 260, 240
}

func (p *page) size() (width, height vg.Length) {
	width, height = p.panelSize()
	height = max(height*vg.Length(p.rows), legendRow*vg.Length(len(p.looks)+2))
	return width*vg.Length(p.columns) + labelRoom + p.legendWidth() + 2*margin, height + labelRoom + headerHeight + 2*margin
}

func (p *page) draw(c draw.Canvas) {
	c.SetColor(color.White) // an SVG is otherwise transparent, and unreadable on a dark page
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)

	title, subtitle := lettering(titleSize, ink), lettering(smallSize, faintInk)
	c.FillText(title, vg.Point{X: c.Min.X, Y: c.Max.Y - titleSize}, fit(title, p.Title, c.Size().X))
	c.FillText(subtitle, vg.Point{X: c.Min.X, Y: c.Max.Y - 2.1*titleSize}, fit(subtitle, p.Subtitle, c.Size().X))
	c.Max.Y -= headerHeight

	c.Max.X -= p.legendWidth()
	p.drawLegend(c, vg.Point{X: c.Max.X + margin, Y: c.Max.Y - legendRow})
	c = p.drawAxisLabels(c)
	tiles := draw.Tiles{Rows: p.rows, Cols: p.columns, PadX: margin, PadY: margin}
	for i, panel := range p.panels {
		p.plot(panel).Draw(tiles.At(c, i%p.columns, i/p.columns))
	}
}

// drawAxisLabels names the axes once for all panels, and returns the room that is left.
func (p *page) drawAxisLabels(c draw.Canvas) draw.Canvas {
	inner := draw.Crop(c, labelRoom, 0, labelRoom, 0)
	style := lettering(labelSize, ink)
	style.XAlign = draw.XCenter
	c.FillText(style, vg.Point{X: inner.Center().X, Y: c.Min.Y}, fit(style, p.XLabel, inner.Size().X))
	label := fit(style, p.YLabel, inner.Size().Y)
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Min.X + labelSize, Y: inner.Center().Y}, label)
	return inner
}

func legendText(name string) string { return fit(lettering(smallSize, ink), name, longestName) }

func (p *page) legendWidth() vg.Length {
	style := lettering(smallSize, ink)
	var widest vg.Length
	if p.gapRows > 0 {
		widest = style.Width(legendText(p.GapLabel))
	}
	for _, l := range p.looks {
		widest = max(widest, style.Width(legendText(l.name)))
	}
	return margin + legendSample + legendGap + widest
}

func (p *page) drawLegend(c draw.Canvas, at vg.Point) {
	style := lettering(smallSize, ink)
	style.YAlign = draw.YCenter
	toSample, toName := vg.Point{X: legendSample / 2}, vg.Point{X: legendSample + legendGap, Y: 1}
	for _, l := range p.looks {
		c.StrokeLine2(l.line, at.X, at.Y, at.X+legendSample, at.Y)
		c.DrawGlyphNoClip(l.marker, at.Add(toSample))
		c.FillText(style, at.Add(toName), legendText(l.name))
		at.Y -= legendRow
	}
	if p.gapRows > 0 {
		drawCross(c, faintInk, at.Add(toSample))
		c.FillText(style, at.Add(toName), legendText(p.GapLabel))
	}
}

func (p *page) plot(panel string) *plot.Plot {
	width, height := p.panelSize()
	result := plot.New()
	result.BackgroundColor = nil
	result.Title.TextStyle.Font = lettering(labelSize, ink).Font
	result.Title.Text, result.Title.Padding = fit(result.Title.TextStyle, panel, width), 6
	styleAxis(&result.X)
	styleAxis(&result.Y)
	p.scaleAxes(result, width)
	if p.gapRows > 0 {
		room := stripOffset + gapRowHeight*vg.Length(p.gapRows)
		data := result.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: width, Y: height - margin}}})
		result.Y.Min -= (result.Y.Max - result.Y.Min) * float64(room/max(room, data.Size().Y-room))
	}

	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColor, gridColor
	result.Add(grid, strip{p.gapRows})
	var lines []plot.Plotter
	gapRow := 0
	for _, series := range p.Series {
		if series.Panel != panel {
			continue
		}
		l := line{series, p.looks[p.lookOf(series.Name)], gapRow}
		if len(series.Gaps) > 0 {
			gapRow++
		}
		if series.Reference {
			result.Add(l)
		} else {
			lines = append(lines, l)
		}
	}
	slices.Reverse(lines) // the first series ends up on top
	result.Add(lines...)
	return result
}
