package central

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

var (
	one = must(randomizer.ParseEpsilon("1"))
	key = randomizer.SeededKey(1)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func drawGraph(t *rapid.T) (*graph.Graph, [][2]int) {
	n, pairs := oracle.DrawPairs(t, 14, 50)
	return oracle.Graph(t, n, pairs), pairs
}

// drawNeighbours returns a graph, and the same graph without one vertex's edges.
func drawNeighbours(t *rapid.T) (with, without *graph.Graph) {
	with, pairs := drawGraph(t)
	v := rapid.IntRange(0, with.NumVertices()-1).Draw(t, "vertex")
	rest := slices.DeleteFunc(pairs, func(pair [2]int) bool { return pair[0] == v || pair[1] == v })
	return with, oracle.Graph(t, with.NumVertices(), rest)
}

func drawSeed(t *rapid.T) protocol.Seed { return protocol.Seed{rapid.Byte().Draw(t, "coins")} }

// replay gives a participant's view of a run: a board rebuilt from what was published.
func replay[B Board](tb oracle.TB, run B) B {
	tb.Helper()
	board, err := rebuild(run.Spec(), run.Rounds())
	if err != nil {
		tb.Fatalf("the run breaks its own rules: %v", err)
	}
	return board.(B)
}

func rebuild(spec protocol.Spec, rounds []protocol.Round) (Board, error) {
	board, err := Open(spec)
	for i := 0; err == nil && i < len(rounds); i++ {
		err = board.Accept(rounds[i])
	}
	if err != nil {
		return nil, err
	}
	return board, board.Finish()
}

// skewedLists gives each bidder up to four items, with the low numbers in most demand.
func skewedLists(bidders, items int, seed uint64) [][]uint32 {
	random := rand.New(rand.NewPCG(seed, 0))
	lists := make([][]uint32, bidders)
	for i := range lists {
		for range random.IntN(5) {
			lists[i] = append(lists[i], uint32(random.Float64()*random.Float64()*float64(items)))
		}
	}
	return lists
}

func allocate(tb testing.TB, lists [][]uint32, params AllocationParams, seed uint64) (*AllocationBoard, []uint32) {
	tb.Helper()
	board, held, err := RunAllocation(lists, params, protocol.Seed{byte(seed)}, randomizer.SeededKey(seed))
	if err != nil {
		tb.Fatal(err)
	}
	return board, held
}

// noiseless makes every draw 0, so that a monitor fires exactly at its threshold.
type noiseless struct{ randomizer.Noise }

func (noiseless) Stream(uint64) randomizer.Noise  { return noiseless{} }
func (noiseless) Geometric(randomizer.Rate) int64 { return 0 }
func (noiseless) Wait(_ randomizer.Rate, gap, limit int64) int64 {
	if gap > 0 {
		return limit
	}
	return 0
}
