package protocol

import (
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
)

func BenchmarkRunAndDecode(b *testing.B) {
	for _, spec := range []string{"powerlaw:n=100000,m=1000000", "powerlaw:n=1000000,m=10000000"} {
		b.Run(spec, func(b *testing.B) {
			g := oracle.Generate(b, spec)
			for _, name := range Protocols() {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						run(g, Params{Protocol: name, Epsilon: epsilon("1"), B: 200}, 1).Matches(g)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*g.NumEdges()), "ns/edge")
				})
			}
		})
	}
}
