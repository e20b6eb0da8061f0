package chart

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/billboard/billboard/internal/cli"
)

// Type sizes, in points.
const (
	titleSize = 15
	labelSize = 12
	smallSize = 10.5
)

var (
	ink        = color.Gray{Y: 0x20}
	faintInk   = color.Gray{Y: 0x58}
	gridColor  = color.Gray{Y: 0xdc}
	stripColor = color.Gray{Y: 0xee}

	// palette is Okabe and Ito's, which stays distinct under colour blindness, less its faint yellow.
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
		{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
	}
	// Hollow and filled markers alternate, so that two lines that coincide both show. There is one
	// more than there are colours, so the pairs do not repeat when the colours do.
	markers = []draw.GlyphStyle{
		{Shape: polygon{corners: 24}, Radius: 3},
		{Shape: polygon{corners: 4, turn: math.Pi / 4, hollow: true}, Radius: 6},
		{Shape: polygon{corners: 3}, Radius: 4.5},
		{Shape: polygon{corners: 24, hollow: true}, Radius: 4.5},
		{Shape: polygon{corners: 4}, Radius: 4},
		{Shape: polygon{corners: 3, turn: math.Pi, hollow: true}, Radius: 6},
		{Shape: polygon{corners: 4, turn: math.Pi / 4}, Radius: 4},
	}
	referenceLines = []draw.LineStyle{
		{Color: ink, Width: 1.2},
		{Color: faintInk, Width: 1.2, Dashes: []vg.Length{5, 3}},
		{Color: faintInk, Width: 1.2, Dashes: []vg.Length{1.5, 2.5}},
	}
)

// look is how one named series is drawn, in every panel and in the legend.
type look struct {
	name   string
	line   draw.LineStyle
	marker draw.GlyphStyle // draws nothing for a reference
	band   color.Color
}

func seriesLook(name string, rank int) look {
	hue, marker := palette[rank%len(palette)], markers[rank%len(markers)]
	marker.Color = hue
	band := hue
	band.A = 0x38
	return look{name, draw.LineStyle{Color: hue, Width: 1.8}, marker, band}
}

func referenceLook(name string, rank int) look {
	return look{name: name, line: referenceLines[rank%len(referenceLines)], band: gridColor}
}

// polygon is a regular marker with a corner at the top, before its turn. The library's hollow markers are too faint.
type polygon struct {
	corners int
	turn    float64
	hollow  bool
}

// DrawGlyph implements [draw.GlyphDrawer].
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	corners := make([]vg.Point, p.corners)
	for i := range corners {
		sin, cos := math.Sincos(p.turn + 2*math.Pi*float64(i)/float64(p.corners))
		corners[i] = at.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(style.Radius))
	}
	if p.hollow {
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 1.2}, append(corners, corners[:2]...))
	} else {
		c.FillPolygon(style.Color, corners)
	}
}

func drawCross(c draw.Canvas, hue color.Color, at vg.Point) {
	const arm = 3
	style := draw.LineStyle{Color: hue, Width: 1.8}
	c.StrokeLine2(style, at.X-arm, at.Y-arm, at.X+arm, at.Y+arm)
	c.StrokeLine2(style, at.X-arm, at.Y+arm, at.X+arm, at.Y-arm)
}

func lettering(size vg.Length, shade color.Color) text.Style {
	return text.Style{
		Color:   shade,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// fit replaces the characters that XML forbids, and cuts the middle from text that is too wide.
func fit(style text.Style, s string, width vg.Length) string {
	const mostLetters = 400 // more than any line holds
	s = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd").Replace(cli.Text(s))
	letters := []rune(s)
	for keep := min(len(letters), mostLetters) / 2; keep > 0 && style.Width(s) > width; keep-- {
		s = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return s
}
