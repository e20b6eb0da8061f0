package baseline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

func rate(tb testing.TB, text string) randomizer.Rate {
	tb.Helper()
	epsilon, err := randomizer.ParseEpsilon(text)
	if err != nil {
		tb.Fatal(err)
	}
	return epsilon
}

func runExplicit(tb testing.TB, g *graph.Graph, b int64, epsilon string) ExplicitResult {
	tb.Helper()
	result, err := Explicit(g, b, rate(tb, epsilon), randomizer.SeededKey(1).Stream(0))
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// An edge is e times as likely to be released as any of the other n−2 pairs at a vertex, so about
// e·b/n = 2.7% are kept: 136, give or take 12. The bounds are six deviations out.
func TestExplicitLosesAPerfectMatching(t *testing.T) {
	g := oracle.Generate(t, "matching:n=10000")
	result := runExplicit(t, g, 100, "1")
	oracle.CheckSubgraph(t, g, result.Kept)
	t.Logf("kept %d of 5000 edges among %d pairs", len(result.Kept), result.Released)
	if kept := len(result.Kept); kept < 65 || kept > 207 {
		t.Errorf("kept %d of 5000 edges, want about 136", kept)
	}
	if result.MaxDegree != 100 || result.Released < 499_000 || result.Released > 500_000 {
		t.Errorf("released %d pairs of degree up to %d, want nearly every vertex at 100", result.Released, result.MaxDegree)
	}
}

func TestExplicitWithNoCapIsRandomizedResponse(t *testing.T) {
	g := oracle.Generate(t, "random:n=500,m=20000")
	result := runExplicit(t, g, 1e11, "1")
	p := 1 / (1 + math.E)
	expect := func(what string, lies, of int64) {
		if mean := p * float64(of); math.Abs(float64(lies)-mean) > 6*math.Sqrt(mean*(1-p)) {
			t.Errorf("%d %s, want about %.0f", lies, what, mean)
		}
	}
	kept := int64(len(result.Kept))
	expect("edges lost", 20000-kept, 20000)
	expect("pairs invented", result.Released-kept, pairsAmong(500)-20000)
}

// With 5·10⁹ pairs and no lies among them, this ends only if they are skipped.
func TestExplicitAtHugeEpsilonReturnsTheGraph(t *testing.T) {
	g := oracle.Generate(t, "matching:n=100000")
	result := runExplicit(t, g, 1, "1000")
	if !slices.Equal(result.Kept, slices.Collect(g.Edges())) || result.Released != 50000 {
		t.Errorf("kept %d of 50000 edges among %d pairs", len(result.Kept), result.Released)
	}
}

func TestExplicitRefusesWhatWillNotFit(t *testing.T) {
	_, err := Explicit(oracle.Generate(t, "path:n=100000"), 100000, rate(t, "1"), nil)
	if err == nil || !strings.Contains(err.Error(), "smaller b") {
		t.Errorf("got %v, want a refusal with a remedy", err)
	}
}

// explicitByDefinition flips every pair, shuffles and takes.
func explicitByDefinition(g *graph.Graph, b int64, epsilon float64, random *rand.Rand) (result ExplicitResult) {
	n := uint32(g.NumVertices())
	var noisy []graph.Edge
	for u := range n {
		for v := u + 1; v < n; v++ {
			if lie := random.Float64() < 1/(1+math.Exp(epsilon)); lie != slices.Contains(g.Neighbours(u), v) {
				noisy = append(noisy, graph.Edge{U: u, V: v})
			}
		}
	}
	random.Shuffle(len(noisy), func(i, j int) { noisy[i], noisy[j] = noisy[j], noisy[i] })
	taken := takeInOrder(int(n), noisy, optimum.Uniform(b))
	result.Released = int64(len(taken))
	for e := range g.Edges() {
		if taken[e] {
			result.Kept = append(result.Kept, e)
		}
	}
	return result
}

func TestExplicitMatchesItsDefinition(t *testing.T) {
	trials := 40_000
	if !testenv.Full() {
		trials = 5000
	}
	g := oracle.Graph(t, 6, [][2]int{{0, 1}, {0, 2}, {1, 2}, {2, 5}})
	epsilon, noise, random := rate(t, "1"), randomizer.SeededKey(2).Stream(0), rand.New(rand.NewPCG(1, 2))
	outcome := func(r ExplicitResult) string { return fmt.Sprint(r.Kept, r.Released) }
	// The distribution must not depend on when sampling gives way to listing.
	for _, samples := range []int{0, 6, 40} {
		got, want := map[string]float64{}, map[string]float64{}
		for range trials {
			run := newExplicitRun(g, 2, epsilon, noise)
			for i := 0; i < samples && len(run.open) > 1; i++ {
				run.samplePair()
			}
			got[outcome(run.finish())]++
			want[outcome(explicitByDefinition(g, 2, 1, random))]++
		}
		// Each of two equal counts is a fair share of their sum. By Hoeffding's inequality they
		// differ by 6√sum with probability below 4·10⁻⁸, and there are under 100 outcomes.
		for _, counts := range []map[string]float64{got, want} {
			for key := range counts {
				if math.Abs(got[key]-want[key]) > 6*math.Sqrt(got[key]+want[key]) {
					t.Fatalf("%d samples: %s came %v times, and %v by definition", samples, key, got[key], want[key])
				}
			}
		}
	}
}

func BenchmarkExplicit(b *testing.B) {
	for _, n := range []int{10_000, 40_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			g := oracle.Generate(b, fmt.Sprint("matching:n=", n))
			b.ReportAllocs()
			for b.Loop() {
				runExplicit(b, g, 100, "1")
			}
		})
	}
}
