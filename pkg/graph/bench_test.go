package graph_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

// BenchmarkRead reads the same ten million edges under numbers and under addresses.
func BenchmarkRead(b *testing.B) {
	g := must(graph.Generate("powerlaw:n=1000000,m=10000000", 1))
	for _, kind := range []struct{ name, layout string }{{"numbers", "%s\t%s\n"}, {"addresses", "user%s@example.org\tuser%s@example.org\n"}} {
		b.Run(kind.name, func(b *testing.B) {
			var file []byte
			for e := range g.Edges() {
				file = fmt.Appendf(file, kind.layout, g.Roster().Label(e.U), g.Roster().Label(e.V))
			}
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				if _, _, err := graph.Read(bytes.NewReader(file), graph.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
