package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/billboard/billboard/internal/cli"
)

// slack is the share of an axis left empty at an end, so that markers stay clear of the frame.
const slack = 0.04

func styleAxis(axis *plot.Axis) {
	axis.Tick.Label.Font, axis.Tick.Label.Color = lettering(smallSize, ink).Font, ink
	axis.Tick.Length, axis.Padding = 4, 0
}

// scaleAxes covers the whole chart's values, so that panels can be compared by eye.
func (c Chart) scaleAxes(p *plot.Plot, width vg.Length) {
	xs, ys := c.values()
	if len(xs) == 0 {
		xs = []float64{1}
	}
	low, high := slices.Min(xs), slices.Max(xs)
	switch {
	case low == high:
		p.X.Min, p.X.Max = low-1, high+1
	case c.LogX:
		room := math.Pow(high/low, slack)
		p.X.Min, p.X.Max, p.X.Scale = low/room, high*room, plot.LogScale{}
	default:
		p.X.Min, p.X.Max = low-slack*(high-low), high+slack*(high-low)
	}
	xTicks := slices.Sorted(slices.Values(c.XTicks))
	if len(xTicks) == 0 {
		xTicks = roundValues(low, high)
	}
	const yAxisWidth = 60
	p.X.Tick.Marker = spacedTicks(xTicks, func(x float64) vg.Length { return vg.Length(p.X.Norm(x)) * (width - yAxisWidth) })

	c.scaleY(&p.Y, slices.Min(ys), slices.Max(ys))
}

func (c Chart) scaleY(axis *plot.Axis, low, high float64) {
	if low == high {
		high++
	}
	axis.Min, axis.Max = low, high+slack*(high-low)
	values := roundValues(axis.Min, axis.Max)
	if c.LogY {
		least, most := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
		axis.Min, axis.Max, axis.Scale, values = math.Pow10(least), math.Pow10(most), plot.LogScale{}, nil
		for power := least; power <= most; power++ {
			values = append(values, math.Pow10(power))
		}
	}
	var ticks plot.ConstantTicks
	for _, y := range values {
		ticks = append(ticks, plot.Tick{Value: y, Label: number(y)})
	}
	axis.Tick.Marker = ticks
}

// roundValues returns the multiples in a range of a step of 1, 2 or 5 times a power of ten.
func roundValues(low, high float64) []float64 {
	const mostSteps = 7
	if low == high {
		return []float64{low}
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > mostSteps {
			step *= factor
		}
	}
	var values []float64
	for i := range mostSteps + 1 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			values = append(values, value)
		}
	}
	return values
}

// spacedTicks leaves a value unlabelled if its label would touch the one before.
func spacedTicks(values []float64, place func(float64) vg.Length) plot.ConstantTicks {
	const space = 5
	style := lettering(smallSize, ink)
	ticks := make(plot.ConstantTicks, len(values))
	free := vg.Length(math.Inf(-1))
	for i, value := range values {
		ticks[i].Value = value
		if half := style.Width(number(value)) / 2; place(value)-half >= free {
			ticks[i].Label, free = number(value), place(value)+half+space
		}
	}
	return ticks
}

func number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e12 {
		return cli.Count(int64(x))
	}
	return strconv.FormatFloat(x, 'g', 10, 64)
}
