package protocol

import (
	"fmt"
	"math"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// With β = 10⁻⁶ a sound protocol fails any of these runs with probability below 10⁻⁴.
func TestCapAndGuarantee(t *testing.T) {
	for name, load := range map[string]func(testing.TB, string) *graph.Graph{
		"star:n=2000":                  oracle.Generate,
		"clique:n=150":                 oracle.Generate,
		"bipartite:left=20,right=600":  oracle.Generate,
		"bipartite:left=120,right=120": oracle.Generate,
		"powerlaw:n=2000,m=30000":      oracle.Generate,
		"facebook_combined.txt.gz":     oracle.Public,
		"email-Eu-core.txt.gz":         oracle.Public,
	} {
		t.Run(name, func(t *testing.T) {
			const benchmark = 10
			g := load(t, name)
			best := oracle.MaxBMatching(g, benchmark)
			for _, params := range []Params{{Protocol: Rising, Benchmark: benchmark}, {Protocol: Sequential, Benchmark: benchmark}, {Protocol: Parallel, B: 60}} {
				params.Epsilon, params.Beta = epsilon("4"), 1e-6
				board := run(g, params, 1)
				matches := board.Matches(g)
				if most := oracle.CheckSubgraph(t, g, matches); int64(most) > board.plan.B || g.MaxDegree() <= int(board.plan.B) {
					t.Errorf("%s: %d matches at a cap of %d, which must bind", params.Protocol, most, board.plan.B)
				}
				if params.Benchmark > 0 && 2*len(matches) < best {
					t.Errorf("%s: %d edges, and the optimum has %d", params.Protocol, len(matches), best)
				}
			}
		})
	}
}

// A ratio above its window is as much a fault as one below: it usually means missing noise.
func TestSizesOnPublicGraphs(t *testing.T) {
	for _, c := range []struct {
		file, protocol string
		b              int64
		low, high      float64
	}{
		{"facebook_combined.txt.gz", Rising, 100, 0.83, 0.855},
		{"facebook_combined.txt.gz", Sequential, 100, 0.83, 0.855},
		{"facebook_combined.txt.gz", Parallel, 200, 0.72, 0.77},
		{"facebook_combined.txt.gz", Rising, 50, 0.54, 0.58},
		{"email-Enron.txt.gz", Rising, 100, 0.845, 0.875},
		{"email-Enron.txt.gz", Sequential, 100, 0.835, 0.865},
	} {
		g := oracle.Public(t, c.file)
		size := len(run(g, Params{Protocol: c.protocol, Epsilon: epsilon("1"), B: c.b}, 1).Matches(g))
		if ratio := float64(size) / float64(optimum.Fractional(g, c.b)); ratio < c.low || ratio > c.high {
			t.Errorf("%+v: ratio %.3f", c, ratio)
		}
	}
}

func TestRisingKeepsAPerfectMatchingWhole(t *testing.T) {
	g := oracle.Generate(t, "matching:n=10000")
	if size := len(run(g, Params{Epsilon: epsilon("1")}, 1).Matches(g)); size != 5000 {
		t.Errorf("kept %d of 5000", size)
	}
}

func TestPaperCalibrationGivesEverythingOrNothing(t *testing.T) {
	g := oracle.Generate(t, "random:n=10,m=30")
	for _, name := range []string{Sequential, Parallel} {
		for b, want := range map[int64]int{0: 30, 100: 0} {
			if size := len(run(g, Params{Protocol: name, Calibration: Paper, Epsilon: epsilon("1"), B: b}, 1).Matches(g)); size != want {
				t.Errorf("%s at b = %d matched %d edges, want %d", name, b, size, want)
			}
		}
	}
}

// The hub of a star sees counts that the coins alone decide, so making every check gives its index
// the closed form below. Production skips the idle ones, in rising's rounds and in a proposer's scan.
func TestSkippingIdleChecksKeepsTheDistribution(t *testing.T) {
	const n, falseAlarm = 12, 1e-6
	trials := 20000
	if !testenv.Full() {
		trials = 2000
	}
	g := oracle.Generate(t, fmt.Sprintf("star:n=%d", n))
	for _, name := range []string{Rising, Sequential} {
		plan := must(NewPlan(n, Params{Protocol: name, Epsilon: epsilon("1"), B: 14, Beta: 0.5, Eta: 0.1}))
		newBoard := func() *Board {
			if name == Rising {
				return NewBoard(plan, Seed{})
			}
			return must(NewOrderedBoard(plan, Seed{}, everyVertex(n)))
		}
		var counts []int64
		if name == Sequential {
			counts = []int64{0} // the check before the hub's turn
		}
		for r, board := plan.TopLevel, newBoard(); r >= 0; r-- {
			var count int64
			for _, u := range g.Neighbours(0) {
				if int(board.level(board.coins, 0, u, 0, purposeLevel)) >= r {
					count++
				}
			}
			counts = append(counts, count)
		}
		quietFor := make([]int, len(counts)+1)
		for trial := range trials {
			quietFor[hubQuietChecks(newBoard(), g, uint64(trial))]++
		}
		// By the Dvoretzky–Kiefer–Wolfowitz inequality.
		tolerance := math.Sqrt(math.Log(2/falseAlarm) / 2 / float64(trials))
		surviving := trials
		for checks := range counts {
			surviving -= quietFor[checks]
			got, want := float64(surviving)/float64(trials), allQuiet(0.5, plan.Threshold, counts[:checks+1])
			if math.Abs(got-want) > tolerance {
				t.Errorf("%s: %.4f stay quiet for %d checks, want %.4f ± %.4f", name, got, checks+1, want, tolerance)
			}
		}
	}
}

// hubQuietChecks plays vertex 0 alone, among leaves that never flag.
func hubQuietChecks(board *Board, g *graph.Graph, seed uint64) int {
	host := must(NewHost(board, []uint32{0}, g.Neighbours, randomizer.SeededKey(seed)))
	for !board.Done() {
		round := must(board.Play(host))
		for _, release := range round.Releases {
			if release.Kind == Index {
				return 1 + int(board.plan.none()-release.R)
			}
			return round.Round
		}
	}
	return board.plan.Rounds
}

// allQuiet is the probability that a monitor survives one check at each of these counts.
func allQuiet(gamma float64, threshold int64, counts []int64) (total float64) {
	q := math.Exp(-gamma)
	for rho := range int64(200) {
		p := (1 - q) * math.Pow(q, float64(rho))
		for _, count := range counts {
			p *= 1 - math.Pow(q, float64(max(0, threshold+rho-count)))
		}
		total += p
	}
	return total
}
