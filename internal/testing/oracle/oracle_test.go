package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/pkg/graph"
)

// bruteForce tries every subset of pairs that fits in room.
func bruteForce(pairs [][2]int, room []int) int {
	if len(pairs) == 0 {
		return 0
	}
	best := bruteForce(pairs[1:], room)
	if u, v := pairs[0][0], pairs[0][1]; room[u] > 0 && room[v] > 0 {
		room[u]--
		room[v]--
		best = max(best, 1+bruteForce(pairs[1:], room))
		room[u]++
		room[v]++
	}
	return best
}

func TestMaxBMatchingEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := DrawPairs(t, 12, 20)
		g := Graph(t, n, pairs)
		for b := range 5 {
			if got, want := MaxBMatching(g, b), bruteForce(pairs, slices.Repeat([]int{b}, n)); got != want {
				t.Fatalf("b = %d: got %d, want %d", b, got, want)
			}
		}
	})
}

func TestMaxMatchingWithinEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := DrawPairs(t, 12, 16)
		g, capOf, left := Graph(t, n, pairs), DrawCaps(t, n), rapid.IntRange(0, n).Draw(t, "left")
		room := make([]int, n)
		for v := range room {
			room[v] = int(min(capOf(uint32(v)), int64(n)))
		}
		if left > 0 {
			pairs = slices.DeleteFunc(pairs, func(p [2]int) bool { return max(p[0], p[1]) < left || min(p[0], p[1]) >= left })
		}
		if got, want := MaxMatchingWithin(g, capOf, left), bruteForce(pairs, room); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	})
}

// Random cycles through every vertex plant a perfect b-matching. Being regular, they give the
// greedy start no hint, and finishing it takes long paths through nested blossoms.
func TestMaxBMatchingFindsPlantedOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 4 + random.IntN(100)
		var pairs [][2]int
		for range 2 {
			cycle := random.Perm(n)
			for i, v := range cycle {
				pairs = append(pairs, [2]int{v, cycle[(i+1)%n]})
			}
		}
		g := Graph(t, n, pairs)
		for b := 1; b <= 2; b++ {
			if got, want := MaxBMatching(g, b), n*b/2; got != want {
				t.Fatalf("b = %d on %v: got %d, want %d", b, pairs, got, want)
			}
		}
	}
}

func TestMaxBMatchingSeesOddSets(t *testing.T) {
	twoTriangles := Graph(t, 6, [][2]int{{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}})
	if got := MaxBMatching(twoTriangles, 1); got != 2 {
		t.Errorf("got %d, want 2 where the fractional optimum is 3", got)
	}
}

type recorder struct{ message string }

func (*recorder) Helper() {}

func (r *recorder) Fatalf(format string, args ...any) {
	r.message = fmt.Sprintf(format, args...)
}

func TestCheckSubgraph(t *testing.T) {
	g := Graph(t, 12, [][2]int{{2, 10}, {11, 2}, {0, 1}})
	if got := CheckSubgraph(t, g, []graph.Edge{{U: 10, V: 2}, {U: 2, V: 11}}); got != 2 {
		t.Errorf("largest degree %d, want 2", got)
	}
	for want, edges := range map[string][]graph.Edge{
		"not an edge":  {{U: 0, V: 2}},
		"listed twice": {{U: 0, V: 1}, {U: 1, V: 0}},
	} {
		var r recorder
		CheckSubgraph(&r, g, edges)
		if !strings.Contains(r.message, want) {
			t.Errorf("%v: complaint %q, want %q", edges, r.message, want)
		}
	}
}

func BenchmarkMaxBMatching(b *testing.B) {
	g := Public(b, "facebook_combined.txt.gz")
	for _, limit := range []int{1, 10, 85} {
		b.Run(fmt.Sprint("b=", limit), func(b *testing.B) {
			for b.Loop() {
				MaxBMatching(g, limit)
			}
		})
	}
}
