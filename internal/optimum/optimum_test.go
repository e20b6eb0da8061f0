package optimum_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
)

// doubleCover solves the flow problem another way: as a b-matching, by blossoms.
func doubleCover(t oracle.TB, n int, pairs [][2]int, b int) int64 {
	return int64(oracle.MaxBMatching(oracle.Graph(t, 2*n, coverPairs(n, pairs)), b))
}

func coverPairs(n int, pairs [][2]int) (cover [][2]int) {
	for _, p := range pairs {
		cover = append(cover, [2]int{p[0], n + p[1]}, [2]int{p[1], n + p[0]})
	}
	return cover
}

func TestFractionalAndCoverBoundEqualOracle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := oracle.DrawPairs(t, 40, 200)
		g := oracle.Graph(t, n, pairs)
		for b := range 7 {
			if got, want := optimum.Fractional(g, int64(b)), doubleCover(t, n, pairs, b)/2; got != want {
				t.Fatalf("b = %d: got %d, want %d", b, got, want)
			}
		}
		if got, want := optimum.CoverBound(g), float64(doubleCover(t, n, pairs, 1))/2; got != want {
			t.Fatalf("cover bound %v, want %v", got, want)
		}
	})
}

func TestFractionalFollowsCapsAndSides(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, pairs := oracle.DrawPairs(t, 40, 300)
		g, capOf := oracle.Graph(t, n, pairs), oracle.DrawCaps(t, n)

		cover := oracle.Graph(t, 2*n, coverPairs(n, pairs))
		want := oracle.MaxMatchingWithin(cover, func(v uint32) int64 { return capOf(v % uint32(n)) }, n) / 2
		if got := optimum.FractionalWithin(g, optimum.Limits{Cap: capOf}, nil); got != int64(want) {
			t.Fatalf("got %d, want %d", got, want)
		}

		left := rapid.IntRange(1, n).Draw(t, "left")
		want = oracle.MaxMatchingWithin(g, capOf, left)
		if got := optimum.FractionalWithin(g, optimum.Limits{Cap: capOf, Left: left}, nil); got != int64(want) {
			t.Fatalf("with sides: got %d, want %d", got, want)
		}
	})
}

func TestFractionalClosedForms(t *testing.T) {
	for _, c := range []struct {
		spec    string
		b, want int64
	}{
		{"clique:n=3", 1, 1},
		{"clique:n=101", 7, 353},
		{"clique:n=101", 1e11, 5050},
		{"clique:n=101", 1 << 32, 5050},
		{"clique:n=101", -1, 0},
		{"star:n=1000", 10, 10},
		{"path:n=100001", 1, 50000},
		{"bipartite:left=20,right=300", 15, 300},
	} {
		if got := optimum.Fractional(oracle.Generate(t, c.spec), c.b); got != c.want {
			t.Errorf("%s at b = %d: got %d, want %d", c.spec, c.b, got, c.want)
		}
	}
}

func TestFractionalOnFacebook(t *testing.T) {
	g := oracle.Public(t, "facebook_combined.txt.gz")
	if got := optimum.Fractional(g, 100); got != 73683 {
		t.Errorf("got %d, want 73683", got)
	}
	// Rounding a half-integral optimum loses half an edge for each of its disjoint odd cycles.
	exact, bound := int64(oracle.MaxBMatching(g, 10)), optimum.Fractional(g, 10)
	if exact > bound || exact < bound-int64(g.NumVertices())/6 {
		t.Errorf("exact optimum %d against the fractional %d", exact, bound)
	}
}

func TestProgressBracketsTheOptimum(t *testing.T) {
	g := oracle.Generate(t, "random:n=2000,m=12000")
	want := optimum.Fractional(g, 5)
	var calls, lastFound, lastBound int64
	optimum.FractionalWithProgress(g, 5, func(found, bound int64) {
		if found < lastFound || found > want || bound < want || calls > 0 && bound > lastBound {
			t.Errorf("[%d, %d] after [%d, %d] does not close in on %d", found, bound, lastFound, lastBound, want)
		}
		calls, lastFound, lastBound = calls+1, found, bound
	})
	if calls < 2 || lastFound != lastBound {
		t.Errorf("%d calls ended at [%d, %d]", calls, lastFound, lastBound)
	}
}

// By max-flow min-cut, the optimum is the least, over sets of items, of their supply plus the
// number of bidders who want something else.
func TestAllocationEqualsMinimumCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const items = 7
		wants := rapid.SliceOfN(rapid.SliceOfN(rapid.Uint32Range(0, items-1), 0, 3), 0, 40).Draw(t, "wants")
		for range 5 {
			supply := oracle.DrawCaps(t, items)
			want := int64(len(wants))
			for set := range 1 << items {
				want = min(want, cutSize(wants, set, supply))
			}
			if got := optimum.Allocation(wants, items, supply); got != want {
				t.Fatalf("got %d, want %d", got, want)
			}
		}
	})
}

func cutSize(wants [][]uint32, set int, supply func(item uint32) int64) (size int64) {
	for item := range uint32(bits.Len(uint(set))) {
		size += int64(set>>item&1) * supply(item)
	}
	for _, list := range wants {
		if slices.ContainsFunc(list, func(item uint32) bool { return set>>item&1 == 0 }) {
			size++
		}
	}
	return size
}

func BenchmarkFractional(b *testing.B) {
	for _, spec := range []string{"powerlaw:n=100000,m=1000000", "powerlaw:n=1000000,m=10000000", "random:n=100000,m=1000000"} {
		b.Run(spec, func(b *testing.B) {
			g := oracle.Generate(b, spec)
			for _, limit := range []int64{1, 10, 200} {
				b.Run(fmt.Sprint("b=", limit), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						optimum.Fractional(g, limit)
					}
				})
			}
		})
	}
}

func BenchmarkCoverBound(b *testing.B) {
	g := oracle.Generate(b, "powerlaw:n=100000,m=1000000")
	for b.Loop() {
		optimum.CoverBound(g)
	}
}

// Supply equals demand and popularity is skewed, so that many bidders must be moved.
func BenchmarkAllocation(b *testing.B) {
	for _, bidders := range []int{100_000, 1_000_000} {
		for _, items := range []int{50, bidders / 10} {
			b.Run(fmt.Sprintf("bidders=%d/items=%d", bidders, items), func(b *testing.B) {
				random := rand.New(rand.NewPCG(1, 2))
				wants := make([][]uint32, bidders)
				for i := range wants {
					for range 1 + random.IntN(5) {
						wants[i] = append(wants[i], uint32(random.IntN(1+random.IntN(items))))
					}
				}
				for b.Loop() {
					optimum.Allocation(wants, items, optimum.Uniform(int64(bidders/items)).Cap)
				}
			})
		}
	}
}
