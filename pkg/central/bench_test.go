package central

import (
	"fmt"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// scale reports the time for each edge or bidder, which stays level if the work is linear.
func scale(b *testing.B, unit string, prepare func(b *testing.B, size int) func()) {
	for _, size := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			run := prepare(b, size)
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/"+unit)
		})
	}
}

func scaleGraph(b *testing.B, run func(*graph.Graph)) {
	scale(b, "edge", func(b *testing.B, edges int) func() {
		g := oracle.Generate(b, fmt.Sprintf("powerlaw:n=%d,m=%d", edges/10, edges))
		return func() { run(g) }
	})
}

func BenchmarkMarking(b *testing.B) {
	scaleGraph(b, func(g *graph.Graph) {
		must(RunMarking(g, MarkingParams{Epsilon: one}, protocol.Seed{}, key)).Matches(g)
	})
}

func BenchmarkCover(b *testing.B) {
	for _, privacy := range []string{EdgePrivacy, NodePrivacy} {
		b.Run(privacy, func(b *testing.B) {
			scaleGraph(b, func(g *graph.Graph) {
				must(RunCover(g, CoverParams{Epsilon: one, Privacy: privacy}, protocol.Seed{}, key)).Vertices(g)
			})
		})
	}
}

// The items grow with the bidders, so a scan of items × positions would show as quadratic.
func BenchmarkAllocation(b *testing.B) {
	for name, passes := range map[string]int{"prices": 0, "auction": 4} {
		b.Run(name, func(b *testing.B) {
			scale(b, "bidder", func(b *testing.B, bidders int) func() {
				params := AllocationParams{Epsilon: one, Items: bidders / 300, Supply: 300, Passes: passes}
				lists := skewedLists(bidders, params.Items, 1)
				return func() { allocate(b, lists, params, 1) }
			})
		})
	}
}
