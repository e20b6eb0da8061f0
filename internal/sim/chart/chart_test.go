package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func sample() Chart {
	return Chart{Title: "Size", XLabel: "slot", YLabel: "edges", GapLabel: "no result", Series: []Series{
		{Name: "first", Points: []Point{{1, 10, 5, 15}, {2, 2000, 1500, 2500}}, Gaps: []float64{0.5}},
		{Name: "second", Step: true, Points: []Point{{X: 1, Y: 500}, {X: 2, Y: 900}}},
		{Name: "optimum", Reference: true, Points: []Point{{X: 1, Y: 3000}}},
	}}
}

func save(t *testing.T, c Chart, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := c.Save(path); err != nil {
		t.Fatal(err)
	}
	contents, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

// texts returns the words of a chart, as an XML parser finds them in its SVG.
func texts(t *testing.T, c Chart) []string {
	t.Helper()
	var svg struct {
		Level  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(save(t, c, "chart.svg"), &svg); err != nil {
		t.Fatal(err)
	}
	return append(svg.Level, svg.Turned...)
}

func TestEverythingIsLabelledAndTextStaysText(t *testing.T) {
	c := sample()
	c.Title, c.Subtitle = "<script>$x^2$ & \x1b[2J\n\uffff", "start"+strings.Repeat("-", 5000)+"end"
	got := texts(t, c)
	for _, want := range []string{`<script>$x^2$ & \x1b[2J\n` + "\ufffd", "slot", "edges", "first", "second", "optimum", "no result", "3,000"} {
		if !slices.Contains(got, want) {
			t.Errorf("no %q among %q", want, got)
		}
	}
	if !strings.HasPrefix(got[1], "start") || !strings.HasSuffix(got[1], "end") || len(got[1]) > 300 {
		t.Errorf("the long subtitle became %q", got[1])
	}
}

func TestPNGShowsEachSeriesLeftOfTheLegend(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(save(t, sample(), "chart.PNG")))
	if err != nil {
		t.Fatal(err)
	}
	seen := map[color.Color]bool{}
	for x := range picture.Bounds().Dx() * 2 / 3 {
		for y := range picture.Bounds().Dy() {
			seen[color.NRGBAModel.Convert(picture.At(x, y))] = true
		}
	}
	if !seen[palette[0]] || !seen[palette[1]] || seen[palette[2]] {
		t.Errorf("colours seen: %v, %v, %v; want only the first two", seen[palette[0]], seen[palette[1]], seen[palette[2]])
	}
}

func TestDegenerateChartsAreDrawn(t *testing.T) {
	for name, series := range map[string][]Series{
		"nothing":    nil,
		"no points":  {{Name: "a"}},
		"one zero":   {{Points: []Point{{X: 0.5}}}},
		"only gaps":  {{Gaps: []float64{1, 10}}},
		"vast range": {{Points: []Point{{X: 1e-9, Y: 1}, {X: 1e18, Y: 1e18}}}},
	} {
		for _, logX := range []bool{false, true} {
			if got := texts(t, Chart{XLabel: name, LogX: logX, Series: series}); !slices.Contains(got, name) {
				t.Errorf("%s: drew %q", name, got)
			}
		}
	}
}

func TestPanelsShareOneLegend(t *testing.T) {
	var c Chart
	for _, panel := range []string{"p", "q", "r", "s", "t"} {
		c.Series = append(c.Series, Series{Name: "a", Panel: panel, Points: []Point{{X: 1, Y: 1}}})
	}
	words := slices.DeleteFunc(texts(t, c), func(s string) bool { return s < "a" })
	if got := strings.Join(words, ""); got != "apqrst" {
		t.Errorf("drew %q", got)
	}
}

func TestRefusalsLeaveNoFile(t *testing.T) {
	dir := t.TempDir()
	for name, c := range map[string]Chart{
		"chart.pdf": sample(),
		"nan.svg":   {Series: []Series{{Points: []Point{{Y: math.NaN()}}}}},
		"log.svg":   {LogX: true, Series: []Series{{Points: []Point{{X: 0}, {X: 1}}}}},
	} {
		if err := c.Save(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestStepsHoldTheirValue(t *testing.T) {
	got := line{Series: Series{Step: true}}.path([]vg.Point{{X: 0, Y: 1}, {X: 2, Y: 5}})
	if want := []vg.Point{{X: 0, Y: 1}, {X: 2, Y: 1}, {X: 2, Y: 5}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCrowdedTicksLoseTheirLabels(t *testing.T) {
	ticks := spacedTicks([]float64{100, 101, 200}, func(x float64) vg.Length { return vg.Length(x) })
	if ticks[0].Label != "100" || ticks[1].Label != "" || ticks[2].Label != "200" {
		t.Errorf("got %v", ticks)
	}
}
