// Package chart draws line charts as PNG or SVG files.
//
// Call [CheckPath] before the work that yields the data, and [Chart.Save] after it.
package chart

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
)

// Chart is one picture. All of its text is drawn as given, never read as markup.
type Chart struct {
	Title    string
	Subtitle string
	// XLabel and YLabel name the axes. The y axis includes zero, unless LogY is set.
	XLabel, YLabel string
	// LogX spaces the x axis by ratio; every x must then be above zero.
	LogX bool
	// LogY does the same for the y axis, of a chart with no gaps.
	LogY bool
	// XTicks, if set, are the x values to label, where there is room.
	XTicks []float64
	Series []Series
	// GapLabel explains the crosses that mark a series' gaps.
	GapLabel string
}

// Series is one line. Series with the same name share a look and a row of the legend.
type Series struct {
	Name string
	// Panel, if set, is the heading of the small plot that holds this line. All panels share their axes.
	Panel string
	// Points are in order of x. A few thousand are as many as a picture can show.
	Points []Point
	// Step holds each value until the next point, in place of sloping to it.
	Step bool
	// Reference draws a yardstick, such as an optimum: grey, unmarked and behind the others.
	Reference bool
	// Gaps are the x values at which there is no result. They are marked in a strip below the data.
	Gaps []float64
}

// Point is a value, with its spread if Low is below High.
type Point struct{ X, Y, Low, High float64 }

// CheckPath reports bad usage unless path ends in .png or .svg.
func CheckPath(path string) error {
	if format := formatOf(path); format != ".png" && format != ".svg" {
		return cli.Usagef("cannot tell what kind of picture %s should be; end its name in .png or .svg", path)
	}
	return nil
}

func formatOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Save writes the chart, whole or not at all, in the format that the path's extension names.
func (c Chart) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	if err := c.check(); err != nil {
		return fmt.Errorf("cannot draw %s: %w", path, err)
	}
	page := newPage(c)
	return atomicfile.Write(path, atomicfile.Public, func(w io.Writer) error {
		if formatOf(path) == ".svg" {
			return page.writeSVG(w)
		}
		return page.writePNG(w)
	})
}

// check refuses the values on which the plotting library would panic.
func (c Chart) check() error {
	xs, ys := c.values()
	switch {
	case slices.ContainsFunc(slices.Concat(xs, ys), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return errors.New("a value is not a finite number")
	case c.LogX && len(xs) > 0 && slices.Min(xs) <= 0, c.LogY && (len(ys) == 0 || slices.Min(ys) <= 0):
		return errors.New("a logarithmic axis needs values above zero")
	}
	return nil
}

// values lists every coordinate that the axes must cover.
func (c Chart) values() (xs, ys []float64) {
	if xs = slices.Clone(c.XTicks); !c.LogY {
		ys = []float64{0}
	}
	for _, series := range c.Series {
		xs = append(xs, series.Gaps...)
		for _, p := range series.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y, p.Low, p.High)
		}
	}
	return xs, ys
}
