package cases

import (
	"errors"
	"math"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The cover's noise is the weight added to each degree. It draws only uniform numbers, so its
// controls raise the ε that sets the weight, in place of wrapping the noise.
func coverCases() []audit.Case {
	return []audit.Case{
		smallCoverCase("edge, all 3-vertex graphs", central.EdgePrivacy),
		smallCoverCase("node, all 3-vertex graphs", central.NodePrivacy),
		lateEdgeCase("edge, ends ranked last", 1),
		lateEdgeCase("halved weights", 2),
		lateEdgeCase("least weights", 1000),
		{Protocol: central.Cover, Name: "the paper's pipeline", Control: true, Epsilon: audit.Whole(2), Run: leakyCover},
	}
}

func smallCoverCase(name, privacy string) audit.Case {
	pairs := clique(0, 3)
	return audit.Case{Protocol: central.Cover, Name: name, Run: func(env audit.Env) (audit.Finding, error) {
		return audit.OverFlips(len(pairs), 1, func(input int) (audit.Law[string], error) {
			var edges []graph.Edge
			for _, pair := range audit.Set(input).List() {
				edges = append(edges, pairs[pair])
			}
			g, err := audit.Graph(3, edges...)
			if err != nil {
				return audit.Law[string]{}, err
			}
			return audit.Enumerate(func(noise randomizer.Noise) (string, error) {
				board, err := central.RunCover(g, central.CoverParams{Epsilon: env.Epsilon, Privacy: privacy}, protocol.Seed{}, audit.OneStream{Noise: noise})
				if err != nil {
					return "", err
				}
				return posted(board), nil
			})
		})
	}}
}

// lateEdgeCase takes the worst output for one edge: an order that leaves both its ends to the last.
// The loss nears ε only on many vertices, where that order is far too rare to sample.
func lateEdgeCase(name string, overspend uint64) audit.Case {
	const n = 32
	return audit.Case{Protocol: central.Cover, Name: name, Control: overspend > 1, Epsilon: audit.Whole(1), Run: func(env audit.Env) (audit.Finding, error) {
		finding := audit.Finding{Method: audit.MethodExact, Pairs: 1}
		var chance [2]float64
		for i, edges := range [][]graph.Edge{nil, {{U: n - 2, V: n - 1}}} {
			g, err := audit.Graph(n, edges...)
			if err != nil {
				return finding, err
			}
			if chance[i], err = chanceOfAscending(g, env.Epsilon.Scale(overspend, 1), n-2, &finding.Runs); err != nil {
				return finding, err
			}
		}
		finding.Loss = math.Abs(math.Log(chance[0] / chance[1]))
		return finding, nil
	}}
}

// chanceOfAscending returns the probability that a cover's order starts 0, 1, …, length−1, for
// vertices with no edge. Each of them takes one draw, so it tries every value of one draw at a time.
func chanceOfAscending(g *graph.Graph, epsilon randomizer.Rate, length int, runs *int64) (float64, error) {
	chance, noise := 1.0, &scripted{}
	for rank := range length {
		noise.values = append(noise.values, 0)
		var hits []uint64
		for more := true; more; more = noise.values[rank] < noise.bound {
			noise.drawn = 0
			board, err := central.RunCover(g, central.CoverParams{Epsilon: epsilon}, protocol.Seed{}, audit.OneStream{Noise: noise})
			if err != nil {
				return 0, err
			}
			if int(board.Rounds()[0].Releases[rank].Vertex) == rank {
				hits = append(hits, noise.values[rank])
			}
			noise.values[rank]++
			*runs++
		}
		if len(hits) == 0 {
			return 0, errors.New("some order is impossible")
		}
		chance *= float64(len(hits)) / float64(noise.bound)
		noise.values[rank] = hits[0]
	}
	return chance, nil
}

// scripted answers uniform draws from a list and then with 0, and notes the bound of the last one listed.
type scripted struct {
	randomizer.Noise
	values []uint64
	drawn  int
	bound  uint64
}

func (s *scripted) Uniform(n uint64) uint64 {
	if s.drawn == len(s.values) {
		return 0
	}
	s.drawn, s.bound = s.drawn+1, n
	return s.values[s.drawn-1]
}

// leakyCover joins vertex 0 to many 5-cliques, with Λ = 4. Every other vertex then gives up its last
// edge, so each clique's last vertex loses all four, and those vertices come late in the order.
func leakyCover(env audit.Env) (audit.Finding, error) {
	const cliques, size = 4800, 5
	const n = 1 + cliques*size
	var edges []graph.Edge
	for first := uint32(1); first < n; first += size {
		edges = append(edges, clique(first, size)...)
	}
	params := central.CoverParams{Epsilon: env.Epsilon, Privacy: central.NodePrivacy, Calibration: protocol.Paper, Arboricity: 1, Eta: 1}
	// 3.5 standard deviations above the mean, for the sum of so many ranks drawn at random.
	late := cliques*n/2 + 3.5*n*math.Sqrt(cliques*(1-1.0/size)/12)
	alone, joined, err := nodeNeighbours(n, edges, func(g *graph.Graph) audit.Mechanism[bool] {
		return func(noise randomizer.Noise) (bool, error) {
			board, err := central.RunCover(g, params, protocol.Seed{}, audit.OneStream{Noise: noise})
			if err != nil {
				return false, err
			}
			var sum int64
			for _, release := range board.Rounds()[1].Releases {
				if release.Vertex%size == 0 && release.Vertex > 0 {
					sum += release.R
				}
			}
			return float64(sum) > late, nil
		}
	})
	if err != nil {
		return audit.Finding{}, err
	}
	return audit.FixedEvent(env, [2]audit.Mechanism[bool]{joined, alone}, [2]int{140, 300})
}
