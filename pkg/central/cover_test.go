package central

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// logChance is the log of an order's probability, from the plain statement of the mechanism.
func logChance(g *graph.Graph, order []uint32, epsilon float64) (sum float64) {
	n, edges := len(order), g.NumEdges()
	gone := make([]bool, n)
	for i, v := range order {
		degree := 0
		for _, u := range g.Neighbours(v) {
			if !gone[u] {
				degree++
			}
		}
		weight := math.Ceil(4 / epsilon * math.Sqrt(float64(n)/float64(n-i)))
		sum += math.Log((float64(degree) + weight) / (2*float64(edges) + float64(n-i)*weight))
		gone[v], edges = true, edges-degree
	}
	return sum
}

func TestRedrawingKeepsTheLawOfTheOrder(t *testing.T) {
	const runs = 60_000
	g := oracle.Graph(t, 4, [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 2}})
	epsilon, noise := must(randomizer.ParseEpsilon("4")), key.Stream(0)
	counts := map[[4]uint32]float64{}
	for range runs {
		counts[[4]uint32(weightedOrder(4, slices.Collect(g.Edges()), epsilon, noise))]++
	}
	var chiSquare float64
	for order, count := range counts {
		expected := runs * math.Exp(logChance(g, order[:], 4))
		chiSquare += (count - expected) * (count - expected) / expected
	}
	// With 23 degrees of freedom, 71 is passed about once in a million.
	if len(counts) != 24 || chiSquare > 71 {
		t.Errorf("%d orders, χ² = %.1f", len(counts), chiSquare)
	}
}

// The loss is at most the larger of these two, on any graph.
func TestRoundedWeightsKeepEpsilon(t *testing.T) {
	for _, text := range []string{"0.000001", "0.3", "1", "4", "1000"} {
		epsilon := must(randomizer.ParseEpsilon(text))
		for _, n := range []int{2, 3, 100, 1_000_000} {
			var late float64
			for r := uint64(2); r <= uint64(n); r++ {
				late += 2 / float64(r*coverWeight(n, r, epsilon))
			}
			early := 1 / float64(coverWeight(n, uint64(n), epsilon))
			if max(late, early) > epsilon.Float64() {
				t.Errorf("ε = %s, n = %d: losses %v and %v", text, n, late, early)
			}
		}
	}
}

func smallestCover(g *graph.Graph) int {
	best, edges := g.NumVertices(), slices.Collect(g.Edges())
	for chosen := range uint(1) << g.NumVertices() {
		if !slices.ContainsFunc(edges, func(e graph.Edge) bool { return (chosen>>e.U|chosen>>e.V)&1 == 0 }) {
			best = min(best, bits.OnesCount(chosen))
		}
	}
	return best
}

func TestEachEdgeDecodesTheCover(t *testing.T) {
	for _, params := range []CoverParams{
		{Epsilon: one},
		{Epsilon: one, Privacy: NodePrivacy},
		{Epsilon: one, Privacy: NodePrivacy, Calibration: protocol.Paper, Arboricity: 1, Eta: 1},
	} {
		t.Run(fmt.Sprint(params.Privacy, params.Calibration), rapid.MakeCheck(func(t *rapid.T) {
			g, _ := drawGraph(t)
			run := must(RunCover(g, params, drawSeed(t), key))
			board := replay(t, run)
			var cover []uint32
			for edge := range g.Edges() {
				u, v := End{Vertex: edge.U}, End{Vertex: edge.V}
				if board.NeedsDegrees() {
					u.Degree, v.Degree = g.Degree(edge.U), g.Degree(edge.V)
				}
				end := board.Decode(u, v)
				if end != board.Decode(v, u) || end != edge.U && end != edge.V {
					t.Fatalf("edge %v is covered by %d", edge, end)
				}
				cover = append(cover, end)
			}
			slices.Sort(cover)
			if got := run.Vertices(g); !slices.Equal(got, slices.Compact(cover)) {
				t.Fatalf("the run's cover %v is not what its edges decode", got)
			}
		}))
	}
}

func TestTheNodeCoverIsWithinItsRatio(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, _ := drawGraph(t)
		cover := must(RunCover(g, CoverParams{Epsilon: one, Privacy: NodePrivacy}, drawSeed(t), nopStreams{})).Vertices(g)
		if best := smallestCover(g); len(cover) > (trueArboricity(g)+2)*best {
			t.Fatalf("%d vertices, where %d suffice", len(cover), best)
		}
	})
}

// nopStreams makes any draw panic.
type nopStreams struct{}

func (nopStreams) Stream(uint64) randomizer.Noise { return nil }

// A random order would cover a star with half of its leaves.
func TestAStarIsCoveredByFewVertices(t *testing.T) {
	const runs = 200
	g, total := oracle.Generate(t, "star:n=500"), 0
	for seed := range uint64(runs) {
		total += len(must(RunCover(g, CoverParams{Epsilon: one}, protocol.Seed{}, randomizer.SeededKey(seed))).Vertices(g))
	}
	if total > 20*runs {
		t.Errorf("the mean size is %d, above the bound of 20", total/runs)
	}
	if cover := must(RunCover(g, CoverParams{Epsilon: one, Privacy: NodePrivacy}, protocol.Seed{}, key)).Vertices(g); len(cover) != 1 {
		t.Errorf("the node rule takes %d vertices", len(cover))
	}
}

func TestALongOrderIsSplitOverRounds(t *testing.T) {
	run := must(RunCover(oracle.Generate(t, fmt.Sprint("path:n=", maxReleases+5)), CoverParams{Epsilon: one}, protocol.Seed{}, key))
	if rounds := replay(t, run).Rounds(); len(rounds) != 2 || rounds[1].Step != maxReleases || len(rounds[1].Releases) != 5 {
		t.Errorf("got %d rounds", len(rounds))
	}
}

func TestNoEndCoversAnEdgeOffTheRoster(t *testing.T) {
	board := must(RunCover(oracle.Graph(t, 2, [][2]int{{0, 1}}), CoverParams{Epsilon: one}, protocol.Seed{}, key))
	if end := board.Decode(End{Vertex: 0}, End{Vertex: 2}); end != protocol.NoVertex {
		t.Errorf("vertex %d covers an edge to a stranger", end)
	}
	if cover := board.Vertices(oracle.Graph(t, 3, [][2]int{{0, 2}})); cover != nil {
		t.Errorf("a graph on another roster has the cover %v", cover)
	}
}
