package cases

import (
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func markingCases() []audit.Case {
	return []audit.Case{
		estimateCase("size estimate", nil),
		boundsCase("both releases, sampled", nil),
		estimateCase("doubled ε", audit.DoubledRate),
		boundsCase("doubled ε, sampled", audit.DoubledRate),
		estimateCase("no noise", audit.NoNoise),
		{Protocol: central.Marking, Name: "marks made public", Control: true, Run: publicMarks},
	}
}

// posted spells out everything that a board makes public after its header.
func posted(board central.Board) string {
	var text strings.Builder
	for _, round := range board.Rounds() {
		fmt.Fprintf(&text, "%d:", round.Step)
		for _, release := range round.Releases {
			fmt.Fprintf(&text, "%d %d %d,", release.Vertex, release.Kind, release.R)
		}
	}
	return text.String()
}

// clique lists the edges among size vertices from first on.
func clique(first, size uint32) (edges []graph.Edge) {
	for v := range size {
		for u := range v {
			edges = append(edges, graph.Edge{U: first + u, V: first + v})
		}
	}
	return edges
}

// nodeNeighbours binds a mechanism to a graph in which vertex 0 is alone, and to that graph with vertex 0 joined to all others.
func nodeNeighbours[O comparable](n int, edges []graph.Edge, on func(*graph.Graph) audit.Mechanism[O]) (alone, joined audit.Mechanism[O], err error) {
	without, err := audit.Graph(n, edges...)
	if err != nil {
		return nil, nil, err
	}
	for v := range uint32(n - 1) {
		edges = append(edges, graph.Edge{U: 0, V: v + 1})
	}
	with, err := audit.Graph(n, edges...)
	return on(without), on(with), err
}

func marking(params central.MarkingParams, weaken audit.Weakening) func(*graph.Graph) audit.Mechanism[string] {
	return func(g *graph.Graph) audit.Mechanism[string] {
		return func(noise randomizer.Noise) (string, error) {
			board, err := central.RunMarking(g, params, protocol.Seed{}, audit.OneStream{Noise: weaken.Apply(noise)})
			if err != nil {
				return "", err
			}
			return posted(board), nil
		}
	}
}

// estimateCase adds a star, which moves the greedy 2-matching by all of its sensitivity.
func estimateCase(name string, weaken audit.Weakening) audit.Case {
	return audit.Case{Protocol: central.Marking, Name: name, Control: weaken != nil, Run: func(env audit.Env) (audit.Finding, error) {
		alone, joined, err := nodeNeighbours(4, nil, marking(central.MarkingParams{Epsilon: env.Epsilon, Benchmark: 2, Arboricity: 1}, weaken))
		if err != nil {
			return audit.Finding{}, err
		}
		return audit.Exact(alone, joined)
	}}
}

// boundsCase turns a triangle into a 4-clique, which moves both the degeneracy and the greedy
// matching. Its four geometric draws are too many to enumerate.
func boundsCase(name string, weaken audit.Weakening) audit.Case {
	return audit.Case{Protocol: central.Marking, Name: name, Control: weaken != nil, Epsilon: audit.Whole(1), Run: func(env audit.Env) (audit.Finding, error) {
		alone, joined, err := nodeNeighbours(4, clique(1, 3), marking(central.MarkingParams{Epsilon: env.Epsilon, B: 1, Beta: 0.9}, weaken))
		if err != nil {
			return audit.Finding{}, err
		}
		return audit.BlackBox(env, 6000, alone, joined)
	}}
}

// publicMarks shows why the promise leaves out the bits between neighbours: those of the other
// vertices alone give vertex 0 away.
func publicMarks(env audit.Env) (audit.Finding, error) {
	const n = 8
	alone, joined, err := nodeNeighbours(n, clique(1, n-1), func(g *graph.Graph) audit.Mechanism[string] {
		return func(randomizer.Noise) (string, error) {
			board, err := central.RunMarking(g, central.MarkingParams{Epsilon: env.Epsilon, B: n - 2}, protocol.Seed{}, env.Key)
			if err != nil {
				return "", err
			}
			// Count the marks that vertices 1 and up send one another.
			marks := 0
			for v := uint32(1); v < n; v++ {
				for _, u := range board.Marks(v, g.Neighbours(v)) {
					marks += int(min(u, 1))
				}
			}
			return fmt.Sprint(marks), nil
		}
	})
	if err != nil {
		return audit.Finding{}, err
	}
	return audit.Exact(alone, joined)
}
