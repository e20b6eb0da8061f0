// Command triangles is billboard with a protocol that counts a graph's triangles under ε-local edge
// differential privacy. It follows the two-round algorithm of Imola, Murakami and Chaudhuri, "Locally
// Differentially Private Analysis of Graph Statistics" (USENIX Security 2021), with a public bound on
// the degree in place of their noisy one, and with exact, discrete noise.
//
// In round 0 each vertex gives a randomized response about each vertex that comes before it. In round 1
// it counts the pairs of its earlier neighbours that seem to be joined, and releases that count with noise.
//
// board.go is the public half, and host.go the private half, with the privacy argument.
package main

import (
	"math"
	"slices"

	"github.com/billboard/billboard/command"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

var definition = protocol.Definition{Name: "triangles", Kinds: []string{protocol.PayloadKind("responses"), "count"}, Open: open}

func main() {
	command.Main(command.Protocol{
		Definition: definition,
		Settings: []command.Setting{{
			Name: "max_degree", Default: "100", Usage: "a public bound `D`: a vertex uses at most so many of its earlier neighbours",
		}},
		Evaluate: evaluate,
	})
}

// evaluate compares the estimate with the true count.
func evaluate(g *graph.Graph, public protocol.Local) []protocol.Figure {
	truth := float64(countTriangles(g))
	figures := []protocol.Figure{{Name: "true_count", Value: truth}}
	if estimate, known := public.(*board).estimate(); known {
		figures = slices.Insert(figures, 0, protocol.Figure{Name: "relative_error", Value: math.Abs(estimate-truth) / max(truth, 1)})
	}
	return figures
}

// countTriangles counts each at its last vertex, as the protocol does.
func countTriangles(g *graph.Graph) (count int64) {
	n := uint32(g.NumVertices())
	listedBy := make([]uint32, n)
	for v := range n {
		earlier := earlierNeighbours(g.Neighbours(v), v)
		for _, u := range earlier {
			listedBy[u] = v
		}
		for _, u := range earlier {
			for _, w := range g.Neighbours(u) {
				if w < u && listedBy[w] == v {
					count++
				}
			}
		}
	}
	return count
}
