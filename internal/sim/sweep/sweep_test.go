package sweep

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func testGraph() *graph.Graph { return must(graph.Generate("powerlaw:n=120,m=1500", 1)) }

func run(t *testing.T, protocols, epsilons, caps string) *Result {
	t.Helper()
	grid := Grid{Trials: 2, Seed: 7, Beta: 0.01, Eta: 0.1}
	if err := grid.Parse(strings.Fields(protocols), strings.Fields(epsilons), strings.Fields(caps)); err != nil {
		t.Fatal(err)
	}
	var calls, last, total int64
	result := Run("test", testGraph(), grid, func(done, of int64) { calls, last, total = calls+1, done, of })
	if calls != total || last != total {
		t.Errorf("progress was called %d times and ended at %d of %d", calls, last, total)
	}
	return result
}

func csvOf(t *testing.T, r *Result) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := r.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestResultsDoNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	all := strings.Join(sim.Mechanisms(), " ")
	one := csvOf(t, run(t, all, "2 4", "3 30"))
	runtime.GOMAXPROCS(7)
	if many := csvOf(t, run(t, all, "2 4", "3 30")); !bytes.Equal(one, many) {
		t.Errorf("one core gave\n%s\nand seven gave\n%s", one, many)
	}
}

func TestEachRowIsEnoughToRepeatItsTrial(t *testing.T) {
	rows := must(csv.NewReader(bytes.NewReader(csvOf(t, run(t, strings.Join(sim.Mechanisms(), " "), "4", "20 30")))).ReadAll())
	if want := 1 + len(sim.Mechanisms())*2*2; len(rows) != want {
		t.Fatalf("%d rows, want %d", len(rows), want)
	}
	for _, row := range rows[1:] {
		get := func(column string) string { return row[slices.Index(rows[0], column)] }
		outcome, err := sim.Match(testGraph(), sim.Request{
			Randomness: sim.Seeded(must(strconv.ParseUint(get("seed"), 10, 64))),
			Params: protocol.Params{
				Protocol: get("protocol"),
				Epsilon:  must(randomizer.ParseEpsilon(get("epsilon"))),
				B:        must(strconv.ParseInt(get("b"), 10, 64)),
				Beta:     must(strconv.ParseFloat(get("beta"), 64)),
				Eta:      must(strconv.ParseFloat(cmp.Or(get("eta"), "0"), 64)),
			},
		})
		if err != nil || strconv.Itoa(len(outcome.Matches)) != get("size") {
			t.Errorf("row %q was not repeated (error %v)", row, err)
		}
	}
}

// byHand has a cell that was refused, one that ran, and one that did each once and broke its cap.
func byHand() *Result {
	grid := Grid{Protocols: []string{"rising"}, Caps: []int64{5, 10, 20}, Trials: 2, Seed: 7, Beta: 0.01, Eta: 0.05}
	epsilon := must(randomizer.ParseEpsilon("0.1"))
	grid.Epsilons = append(grid.Epsilons, epsilon)
	return &Result{
		grid: grid, source: "=1+1\x1b[2J", vertices: 500, edges: 9000,
		yardsticks: map[int64]*sim.Yardstick{5: {Optimum: 1000, Greedy: 900}, 10: {Optimum: 2000, Greedy: 1900}, 20: {Optimum: 4000, Greedy: 4000}},
		cells: []cell{
			{grid.params("rising", epsilon, 5), []trial{{seed: 7, refusal: "too small"}, {seed: 8, refusal: "too small"}}, 0},
			{grid.params("rising", epsilon, 10), []trial{
				{seed: 7, size: 1200, maxDegree: 8, threshold: 4, rounds: 9, guaranteedB: 1},
				{seed: 8, size: 1000, maxDegree: 9, threshold: 4, rounds: 9, guaranteedB: 1},
			}, 0},
			{grid.params("rising", epsilon, 20), []trial{{seed: 7, refusal: "unlucky"}, {seed: 8, size: 3000, maxDegree: 21, overCap: 1}}, 0},
		},
	}
}

func TestGoldenOutputs(t *testing.T) {
	testenv.Golden(t, "trials-v1.csv", csvOf(t, byHand()))
	var table bytes.Buffer
	byHand().Report().Print(&table)
	testenv.Golden(t, "table.golden", table.Bytes())
}

func TestChartHoldsMeansRangesAndGaps(t *testing.T) {
	for asRatio, want := range map[bool]string{
		false: "[{10 1100 1000 1200} {20 3000 3000 3000}] [5]",
		true:  "[{10 0.55 0.5 0.6} {20 0.75 0.75 0.75}] [5]",
	} {
		series := byHand().Chart(asRatio).Series[2]
		if got := fmt.Sprint(series.Points, series.Gaps); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestChartLayoutFollowsWhatVaries(t *testing.T) {
	for _, c := range []struct{ protocols, epsilons, caps, ticks, lines string }{
		{"rising greedy", "4", "30 20 30", "[20 30]", "rising|"},
		{"rising", "4 2 4.0", "30", "[2 4]", "rising|"},
		{"rising", "2 4", "20 30", "[20 30]", "rising, ε = 2|; rising, ε = 4|"},
		{"rising explicit", "2 4", "20 30", "[20 30]", "rising|ε = 2; rising|ε = 4; explicit|ε = 2; explicit|ε = 4"},
	} {
		picture := run(t, c.protocols, c.epsilons, c.caps).Chart(false)
		var lines []string
		for _, series := range picture.Series {
			if len(series.Points) != 2 {
				t.Errorf("%v: %s has points %v", c, series.Name, series.Points)
			}
			if !series.Reference {
				lines = append(lines, series.Name+"|"+series.Panel)
			}
		}
		if fmt.Sprint(picture.XTicks) != c.ticks || strings.Join(lines, "; ") != c.lines {
			t.Errorf("%v: got ticks %v and lines %q", c, picture.XTicks, lines)
		}
	}
}

func TestLogScaleOnlyForWideGeometricGrids(t *testing.T) {
	if !suitsLogScale([]float64{25, 50, 100, 200}) || suitsLogScale([]float64{50, 100, 200}) || suitsLogScale([]float64{10, 50, 90, 130}) {
		t.Error("only the first grid suits a log scale")
	}
}
