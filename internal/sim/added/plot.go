package added

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim/chart"
	"github.com/billboard/billboard/pkg/protocol"
)

// Chart plots a figure's mean and range, or by default the first one's, against one of [Sweep.Axes].
// Each protocol, with each value of the other settings, is a line.
func (s *Sweep) Chart(figure, across string) (chart.Chart, error) {
	settings, figures := s.names()
	figure = cmp.Or(figure, figures[0])
	if err := cli.OneOf("figure", figure, figures...); err != nil {
		return chart.Chart{}, err
	}
	varying := slices.DeleteFunc(settings, func(name string) bool { return !s.varies(name) })
	c := chart.Chart{
		Title: fmt.Sprintf("%s against %s", shown(figure), shown(across)), XLabel: shown(across), YLabel: shown(figure),
		Subtitle: fmt.Sprintf("%s: %s, %s. Mean and range of %s.", filepath.Base(s.Source),
			cli.Plural(s.Graph.NumVertices(), "vertex"), cli.Plural(s.Graph.NumEdges(), "edge"), cli.Plural(s.Trials, "trial")),
	}
	var means []float64
	least := math.Inf(1)
	for _, cell := range s.Cells {
		spread := cell.spread(figure)
		if spread.Trials == 0 {
			continue
		}
		x, _ := cell.Settings.Float(across) // it is a number in every cell
		others := slices.DeleteFunc(slices.Clone(cell.Settings), func(setting protocol.Setting) bool {
			return setting.Name == across || !slices.Contains(varying, setting.Name)
		})
		name := strings.TrimSuffix(cell.Protocol.Name+", "+describe(others), ", ")
		addPoint(&c, name, chart.Point{X: x, Y: spread.Mean, Low: spread.Min, High: spread.Max})
		c.XTicks, means, least = append(c.XTicks, x), append(means, spread.Mean), min(least, spread.Min)
	}
	if len(means) == 0 {
		return c, fmt.Errorf("%s is never a finite number, so there is nothing to plot; choose another with --figure", figure)
	}
	slices.Sort(c.XTicks)
	c.XTicks = slices.Compact(c.XTicks)
	if c.LogX = isWide(c.XTicks); c.LogX {
		c.XLabel += " (log scale)"
	}
	if c.LogY = least > 0 && isWide(means); c.LogY {
		c.YLabel += " (log scale)"
	}
	return c, nil
}

// Axes lists the settings that take several numbers, ε first, or just ε if there is none.
func (s *Sweep) Axes() []string {
	settings, _ := s.names()
	axes := slices.DeleteFunc(settings, func(name string) bool { return !s.varies(name) || !s.isNumeric(name) })
	if len(axes) == 0 {
		return []string{"epsilon"}
	}
	return axes
}

func (s *Sweep) varies(name string) bool {
	values := map[string]bool{}
	for _, c := range s.Cells {
		values[c.Settings.Get(name)] = true
	}
	delete(values, "")
	return len(values) > 1
}

func (s *Sweep) isNumeric(name string) bool {
	return !slices.ContainsFunc(s.Cells, func(c Cell) bool {
		_, err := c.Settings.Float(name)
		return err != nil
	})
}

// isWide reports whether values suit a logarithmic axis.
func isWide(values []float64) bool {
	return slices.Min(values) > 0 && slices.Max(values) >= 8*slices.Min(values)
}

func addPoint(c *chart.Chart, name string, point chart.Point) {
	i := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == name })
	if i < 0 {
		i, c.Series = len(c.Series), append(c.Series, chart.Series{Name: name})
	}
	c.Series[i].Points = append(c.Series[i].Points, point)
	slices.SortStableFunc(c.Series[i].Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
}
