package central

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// These tests are the counterexamples to the paper's claims. docs/proofs/central-proofs.md explains each.

func distance(a, b []graph.Edge) int {
	differ := map[graph.Edge]bool{}
	for _, edge := range slices.Concat(a, b) {
		if differ[edge] = !differ[edge]; !differ[edge] {
			delete(differ, edge)
		}
	}
	return len(differ)
}

// starForests returns stars of 4 leaves, without and with vertex 0 joined to each centre.
func starForests(t *testing.T, stars int) (without, with *graph.Graph) {
	var pairs, added [][2]int
	for centre := 1; centre < 5*stars; centre += 5 {
		added = append(added, [2]int{0, centre})
		for leaf := range 4 {
			pairs = append(pairs, [2]int{centre, centre + 1 + leaf})
		}
	}
	return oracle.Graph(t, 1+5*stars, pairs), oracle.Graph(t, 1+5*stars, append(added, pairs...))
}

func TestOneVertexMovesTheSparsifierByMoreThanTwoLambda(t *testing.T) {
	s := sparsifier{marks: 1}
	without, with := oracle.Graph(t, 5, [][2]int{{1, 3}, {2, 4}}), oracle.Graph(t, 5, [][2]int{{1, 3}, {2, 4}, {0, 1}, {0, 2}})
	if got := distance(s.edges(without), s.edges(with)); got != 3 {
		t.Errorf("Λ = 1: distance %d, want 3", got)
	}
	s.marks = 4
	without, with = starForests(t, 1000)
	if got := distance(s.edges(without), s.edges(with)); got != 1004 {
		t.Errorf("Λ = 4: distance %d, want 1004", got)
	}
}

// In a stream, the paper keeps an arriving edge if both ends have kept fewer than Λ.
func TestOneVertexMovesTheStreamingSparsifierByMoreThanTwoLambda(t *testing.T) {
	keep := func(marks int, stream []graph.Edge) (kept []graph.Edge) {
		degree := map[uint32]int{}
		for _, e := range stream {
			if degree[e.U] < marks && degree[e.V] < marks {
				degree[e.U]++
				degree[e.V]++
				kept = append(kept, e)
			}
		}
		return kept
	}
	added := []graph.Edge{{U: 0, V: 1}}
	stream := []graph.Edge{{U: 0, V: 2}, {U: 2, V: 3}}
	if got := distance(keep(1, stream), keep(1, slices.Concat(added, stream))); got != 3 {
		t.Errorf("Λ = 1: distance %d, want 3", got)
	}
	// Three leaves each leave the vertices of a path room for one more edge.
	const length = 1000
	var leaves, path []graph.Edge
	for v := uint32(1); v <= length; v++ {
		for leaf := range uint32(3) {
			leaves = append(leaves, graph.Edge{U: v, V: (leaf+1)*length + v})
		}
		path = append(path, graph.Edge{U: v, V: v + 1})
	}
	stream = slices.Concat(leaves, path[:length-1])
	if got := distance(keep(4, stream), keep(4, slices.Concat(added, stream))); got != length {
		t.Errorf("Λ = 4: distance %d, want %d", got, length)
	}
}

func TestTheTrueBoundOnTheSparsifier(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		with, without := drawNeighbours(t)
		s := sparsifier{marks: rapid.Int64Range(1, 4).Draw(t, "Λ"), priorities: protocol.NewCoins(drawSeed(t))}
		bound := int(s.marks)
		for v := range uint32(with.NumVertices()) {
			if int64(with.Degree(v)) > s.marks && without.Degree(v) > 0 {
				bound++
			}
		}
		if got := distance(s.edges(with), s.edges(without)); got > bound {
			t.Fatalf("distance %d, above %d", got, bound)
		}
	})
}

// ε = 1 bounds the log-likelihood ratio of every order by 1.
func TestTheCoverPipelineRevealsAVertex(t *testing.T) {
	stars, runs := 50_000, uint64(2)
	if testing.Short() {
		runs = 1
	}
	without, with := starForests(t, stars)
	params := CoverParams{Epsilon: one, Privacy: NodePrivacy, Calibration: protocol.Paper, Arboricity: 1, Eta: 1}
	s := sparsifier{marks: 4}
	sparseWithout, sparseWith := s.subgraph(without), s.subgraph(with)
	for sign, g := range map[float64]*graph.Graph{-1: without, 1: with} {
		for seed := range runs {
			board := must(RunCover(g, params, protocol.Seed{}, randomizer.SeededKey(seed)))
			order := make([]uint32, g.NumVertices())
			for v, rank := range board.rank {
				order[rank] = uint32(v)
			}
			loss := sign * (logChance(sparseWith, order, 1.0/8) - logChance(sparseWithout, order, 1.0/8))
			if t.Logf("loss %.1f", loss); loss < 2 || board.marks != 4 || board.Promise().Private {
				t.Errorf("Λ = %d, a loss of %.1f, and the promise %+v", board.marks, loss, board.Promise())
			}
		}
	}
}

// A leaf has the same list and nearly the same billboard whether its centre has one edge or many.
func TestLeavesCannotDecodeWithoutTheCentresMarks(t *testing.T) {
	star := oracle.Generate(t, "star:n=100")
	board := must(RunMarking(star, MarkingParams{Epsilon: one, B: 5}, protocol.Seed{}, key))
	claims := 0
	for leaf := uint32(1); leaf < 100; leaf++ {
		claims += len(board.Marks(leaf, star.Neighbours(leaf)))
	}
	if matched := len(board.Matches(star)); claims != 99 || matched != 5 {
		t.Errorf("%d leaves claim the centre and %d are matched; want 99 and 5", claims, matched)
	}
}

func TestThePapersInnerRunChangesNothing(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=300,m=6000")
	board := must(RunMarking(g, MarkingParams{Epsilon: one, Calibration: protocol.Paper, Arboricity: 1}, protocol.Seed{}, key))
	marked := board.sparsifier.edges(g)
	if board.Cap() != 110 || board.Inner().B <= board.Cap() || len(marked) == g.NumEdges() || !slices.Equal(board.Matches(g), marked) {
		t.Errorf("Λ = %d and b = %d: %d of %d marked edges are matched", board.Cap(), board.Inner().B, len(board.Matches(g)), len(marked))
	}
	if board.Promise().Private || board.Guarantee() != 0 {
		t.Error("the pipeline promises something")
	}
}

// The paper's auction tests a cumulative count against a fresh threshold in every round. A bidder
// that is evicted and bids again each time has moved that count by t in round t. The output
// measured is that an oversubscribed item's price never rises.
func TestThePapersAuctionOverspends(t *testing.T) {
	const epsilon, eta, bidders = 1.0, 0.5, 1e4
	const rounds = 73 / (eta * eta)
	const unit = 3 * rounds / (epsilon * eta) // 1/ε′
	// quiet is P[Lap(4/ε′) − Lap(2/ε′) < −excess].
	quiet := func(excess float64) float64 { return (4*math.Exp(-excess/(4*unit)) - math.Exp(-excess/(2*unit))) / 6 }
	var loss float64
	for round := 1.0; round <= rounds; round++ {
		loss += math.Log(quiet(40*unit) / quiet(40*unit+round))
	}
	if withheld := 18 * math.Log(bidders) * unit; loss < 3*epsilon/eta || math.Round(withheld/1e4) != 29 {
		t.Errorf("a loss of %.2f, with %.0f units withheld; want above 6, and about 290,000", loss, withheld)
	}
}
