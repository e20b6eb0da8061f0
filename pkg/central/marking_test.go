package central

import (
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

// overSubgraphs returns the most that measure gives for the degrees of any induced subgraph with two vertices or more.
func overSubgraphs(g *graph.Graph, measure func(degrees []int) int) (most int) {
	n := uint32(g.NumVertices())
	adjacent := make([]uint, n)
	for edge := range g.Edges() {
		adjacent[edge.U] |= 1 << edge.V
		adjacent[edge.V] |= 1 << edge.U
	}
	var degrees []int
	for chosen := range uint(1) << n {
		degrees = degrees[:0]
		for v := range n {
			if chosen>>v&1 == 1 {
				degrees = append(degrees, bits.OnesCount(adjacent[v]&chosen))
			}
		}
		if len(degrees) > 1 {
			most = max(most, measure(degrees))
		}
	}
	return most
}

// trueArboricity uses Nash-Williams's formula.
func trueArboricity(g *graph.Graph) int {
	return overSubgraphs(g, func(degrees []int) (ends int) {
		for _, degree := range degrees {
			ends += degree
		}
		return int(divideUp(int64(ends/2), int64(len(degrees)-1)))
	})
}

func TestDegeneracy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		with, without := drawNeighbours(t)
		got := degeneracy(with)
		if want := overSubgraphs(with, slices.Min); got != want || got < trueArboricity(with) {
			t.Fatalf("degeneracy %d; want %d, and at least the arboricity", got, want)
		}
		if change := got - degeneracy(without); change < 0 || change > 1 {
			t.Fatalf("one vertex changed the degeneracy by %d", change)
		}
	})
}

func TestOneVertexMovesTheGreedySizeByAtMostItsCap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		with, without := drawNeighbours(t)
		s := sparsifier{priorities: protocol.NewCoins(drawSeed(t))}
		for b := int64(1); b <= 5; b++ {
			size := s.greedySize(with, b)
			if change := size - s.greedySize(without, b); change < 0 || change > b {
				t.Fatalf("one vertex changed the greedy %d-matching by %d", b, change)
			}
			if best := int64(oracle.MaxBMatching(with, int(b))); size > best || 2*size < best {
				t.Fatalf("greedy found %d of %d", size, best)
			}
		}
	})
}

func TestMarkingKeepsItsCapAndItsGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, _ := drawGraph(t)
		params := MarkingParams{Epsilon: one, Benchmark: rapid.Int64Range(1, 3).Draw(t, "b′"), Arboricity: int64(max(trueArboricity(g), 1))}
		board := must(RunMarking(g, params, drawSeed(t), key))
		matches := board.Matches(g)
		if degree := oracle.CheckSubgraph(t, g, matches); int64(degree) > board.Cap() || board.Cap() != params.Benchmark+2*params.Arboricity {
			t.Fatalf("degree %d with a cap of %d", degree, board.Cap())
		}
		if best := oracle.MaxBMatching(g, int(board.Guarantee())); len(matches) < best || board.Guarantee() != params.Benchmark {
			t.Fatalf("%d edges, but a %d-matching has %d", len(matches), board.Guarantee(), best)
		}
	})
}

func TestTheGuaranteeHoldsWhereTheCapBinds(t *testing.T) {
	for _, spec := range []string{"star:n=200", "bipartite:left=3,right=80", "powerlaw:n=400,m=1200"} {
		g := oracle.Generate(t, spec)
		board := must(RunMarking(g, MarkingParams{Epsilon: one, Benchmark: 5}, protocol.Seed{}, key))
		matches := board.Matches(g)
		if oracle.CheckSubgraph(t, g, matches) > int(board.Cap()) || len(matches) == g.NumEdges() || len(matches) < oracle.MaxBMatching(g, 5) {
			t.Errorf("%s: %d of %d edges at a cap of %d", spec, len(matches), g.NumEdges(), board.Cap())
		}
	}
}

func TestEachVertexDecodesTheRun(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=300,m=4000")
	for _, params := range []MarkingParams{{Epsilon: one, B: 7}, {Epsilon: one, Calibration: protocol.Paper, Arboricity: 1, Eta: 0.999}} {
		run := must(RunMarking(g, params, protocol.Seed{3}, key))
		board, markedBy := replay(t, run), make([][]uint32, g.NumVertices())
		for v := range uint32(g.NumVertices()) {
			for _, u := range board.Marks(v, g.Neighbours(v)) {
				markedBy[u] = append(markedBy[u], v)
			}
		}
		matched := must(graph.New(g.Roster(), run.Matches(g)))
		if matched.NumEdges() == 0 || matched.NumEdges() == g.NumEdges() {
			t.Fatalf("%+v matched %d edges, which tests nothing", params, matched.NumEdges())
		}
		for v := range uint32(g.NumVertices()) {
			untidy := slices.Concat([]uint32{v, 9999}, g.Neighbours(v), g.Neighbours(v))
			if got := board.Decode(v, untidy, markedBy[v]); !slices.Equal(got, matched.Neighbours(v)) {
				t.Fatalf("%+v: vertex %d decodes %v, want %v", params, v, got, matched.Neighbours(v))
			}
			if got := board.Decode(v, g.Neighbours(v), g.Neighbours(v)); int64(len(got)) > board.Cap() {
				t.Fatalf("false marks gave vertex %d %d matches", v, len(got))
			}
		}
	}
}

// Each tolerance is five standard deviations, a false alarm in about a million.
func TestTheReleasesHaveTheirStatedNoise(t *testing.T) {
	const runs, beta = 3000, 0.1
	g := oracle.Generate(t, "bipartite:left=12,right=60") // degeneracy 12
	params := MarkingParams{Epsilon: one, Benchmark: 2, Beta: beta}
	var low, exact float64
	for seed := range uint64(runs) {
		board := must(RunMarking(g, params, protocol.Seed{}, randomizer.SeededKey(seed)))
		if board.Arboricity() < 12 {
			low++
		}
		if estimate, _ := board.Estimate(); estimate == 24 {
			exact++
		}
	}
	check := func(what string, count, p float64) {
		if math.Abs(count-runs*p) > 5*math.Sqrt(runs*p*(1-p)) {
			t.Errorf("%s in %v runs, want about %.0f", what, count, runs*p)
		}
	}
	q := math.Exp(-0.5) // the margin is ⌈2·ln 10⌉ = 5
	check("the bound was too low", low, math.Pow(q, 6)/(1+q))
	check("the estimate was exact", exact, math.Tanh(0.25/2))
}
