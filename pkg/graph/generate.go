package graph

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
)

// ErrSpec is wrapped by every error from [Generate].
var ErrSpec = errors.New("bad graph spec")

// maxGenerated bounds the edges of a generated graph, at about 10 GB of memory.
const maxGenerated = 300_000_000

// A family is a kind of generated graph.
type family struct {
	keys  []string
	size  func(a, b uint64) (n, m uint64) // a and b are the values of keys
	edges func(rng *rand.Rand, a, b uint32) []Edge
}

var families = map[string]family{
	"powerlaw":  {[]string{"n", "m"}, func(n, m uint64) (uint64, uint64) { return n, m }, powerLawEdges},
	"random":    {[]string{"n", "m"}, func(n, m uint64) (uint64, uint64) { return n, m }, randomEdges},
	"star":      {[]string{"n"}, func(n, _ uint64) (uint64, uint64) { return n, n - 1 }, starEdges},
	"path":      {[]string{"n"}, func(n, _ uint64) (uint64, uint64) { return n, n - 1 }, pathEdges},
	"matching":  {[]string{"n"}, func(n, _ uint64) (uint64, uint64) { return n, n / 2 }, matchingEdges},
	"clique":    {[]string{"n"}, func(n, _ uint64) (uint64, uint64) { return n, n * (n - 1) / 2 }, cliqueEdges},
	"bipartite": {[]string{"left", "right"}, func(l, r uint64) (uint64, uint64) { return l + r, l * r }, bipartiteEdges},
}

// Generate returns the graph that spec describes, with labels 0 to n-1:
//
//	powerlaw:n=N,m=M          M distinct edges; degrees follow a power law of exponent 2.5
//	random:n=N,m=M            M distinct edges, chosen uniformly
//	matching:n=N              a uniformly random perfect matching
//	star:n=N                  vertex 0 joined to the other N-1
//	path:n=N
//	clique:n=N
//	bipartite:left=L,right=R  each of the first L vertices joined to each of the other R
//
// The same spec and seed give the same graph on every machine. A seed=S in the
// spec overrides the argument.
func Generate(spec string, seed uint64) (*Graph, error) {
	f, sizes, seed, err := parseSpec(spec, seed)
	if err != nil {
		return nil, fmt.Errorf("%w %q: %w", ErrSpec, spec, err)
	}
	n, _ := f.size(sizes[0], sizes[1])
	roster, vertex := decimalRoster(uint32(n))
	edges := f.edges(rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)), uint32(sizes[0]), uint32(sizes[1]))
	for i, e := range edges {
		edges[i] = Edge{U: vertex[e.U], V: vertex[e.V]}
	}
	g, _ := core.Build(roster, [][]Edge{edges}, false)
	return g, nil
}

func parseSpec(spec string, seed uint64) (f family, sizes [2]uint64, _ uint64, err error) {
	name, settings, _ := strings.Cut(strings.ToLower(strings.TrimSpace(spec)), ":")
	name = strings.NewReplacer("-", "", "_", "", " ", "").Replace(name)
	if name == "perfect" || name == "perfectmatching" {
		name = "matching"
	}
	f, ok := families[name]
	if !ok {
		return f, sizes, 0, fmt.Errorf("the kinds are %s, as in powerlaw:n=1000,m=5000", strings.Join(slices.Sorted(maps.Keys(families)), ", "))
	}
	values, err := parseSettings(settings, f.keys)
	if err != nil {
		return f, sizes, 0, err
	}
	if s, ok := values["seed"]; ok {
		seed = s
	}
	for i, key := range f.keys {
		if sizes[i], ok = values[key]; !ok {
			return f, sizes, 0, fmt.Errorf("%s is missing; write %s:%s=N", key, name, strings.Join(f.keys, "=N,"))
		}
		if key != "m" && (sizes[i] == 0 || sizes[i] > MaxVertices) {
			return f, sizes, 0, fmt.Errorf("%s must be from 1 to %d", key, MaxVertices)
		}
	}
	switch n, m := f.size(sizes[0], sizes[1]); {
	case m > n*(n-1)/2:
		err = fmt.Errorf("%d vertices have room for only %d edges", n, n*(n-1)/2)
	case m > maxGenerated:
		err = fmt.Errorf("%d edges exceed the limit of %d", m, maxGenerated)
	case n > MaxVertices:
		err = fmt.Errorf("%d vertices exceed the limit of %d", n, MaxVertices)
	case name == "matching" && n%2 == 1:
		err = errors.New("a perfect matching needs an even n")
	}
	return f, sizes, seed, err
}

func parseSettings(settings string, keys []string) (map[string]uint64, error) {
	values := map[string]uint64{}
	for setting := range strings.FieldsFuncSeq(settings, func(r rune) bool { return r == ',' }) {
		key, text, _ := strings.Cut(setting, "=")
		key, text = strings.TrimSpace(key), strings.ReplaceAll(strings.TrimSpace(text), "_", "")
		if key != "seed" && !slices.Contains(keys, key) {
			return nil, fmt.Errorf("%q is not one of its settings: %s, seed", key, strings.Join(keys, ", "))
		}
		if _, twice := values[key]; twice {
			return nil, fmt.Errorf("%s is given twice", key)
		}
		value, err := strconv.ParseUint(text, 10, 64)
		if err != nil { // such as 1e6
			x, err := strconv.ParseFloat(text, 64)
			if err != nil || !(x >= 0 && x <= 1<<53) || x != float64(uint64(x)) {
				return nil, fmt.Errorf("%s must be a whole number, not %q", key, text)
			}
			value = uint64(x)
		}
		values[key] = value
	}
	return values, nil
}

// decimalRoster returns the roster of labels 0 to n-1, and each number's vertex.
func decimalRoster(n uint32) (*Roster, []uint32) {
	labels, vertex := make([]string, 0, n), make([]uint32, n)
	numbers := make([]uint32, n)
	for i := range n {
		numbers[i] = i
	}
	for label, number := range collect.DecimalOrder(numbers) {
		vertex[number] = uint32(len(labels))
		labels = append(labels, label)
	}
	roster, _ := NewSortedRoster(labels) // they are distinct, and in order
	return roster, vertex
}

// powerLawEdges follows Chung and Lu: the i-th heaviest vertex is an end with
// probability proportional to i^(-2/3), which is the law of n·U³ for uniform U.
func powerLawEdges(rng *rand.Rand, n, m uint32) []Edge {
	edges := distinctEdges(m, func() uint32 {
		u := rng.Uint64()
		square, _ := bits.Mul64(u, u)
		cube, _ := bits.Mul64(square, u)
		rank, _ := bits.Mul64(cube, uint64(n))
		return uint32(rank)
	})
	vertex := permutation(rng, n) // so that a label says nothing of a degree
	for i, e := range edges {
		edges[i] = Edge{U: vertex[e.U], V: vertex[e.V]}
	}
	return edges
}

func randomEdges(rng *rand.Rand, n, m uint32) []Edge {
	return distinctEdges(m, func() uint32 { return rng.Uint32N(n) })
}

// distinctEdges draws pairs of ends until it has m different edges.
func distinctEdges(m uint32, end func() uint32) []Edge {
	seen := make([]Edge, uint64(m)*3/2+1) // open addressing; the loop 0-0 marks a free slot
	edges := make([]Edge, 0, m)
	var batch [256]Edge // drawn ahead, so that the table's cache misses overlap
	for len(edges) < int(m) {
		drawn := batch[:min(len(batch), int(m)-len(edges))]
		for i := range drawn {
			u, v := end(), end()
			drawn[i] = Edge{U: min(u, v), V: max(u, v)}
		}
		for _, e := range drawn {
			slot, _ := bits.Mul64((uint64(e.U)<<32|uint64(e.V))*0x9e3779b97f4a7c15, uint64(len(seen)))
			for seen[slot] != e && seen[slot] != (Edge{}) {
				if slot++; slot == uint64(len(seen)) {
					slot = 0
				}
			}
			if seen[slot] != e && e.U != e.V {
				seen[slot] = e
				edges = append(edges, e)
			}
		}
	}
	return edges
}

func permutation(rng *rand.Rand, n uint32) []uint32 {
	p := make([]uint32, n)
	for i := range n {
		j := rng.Uint32N(i + 1)
		p[i] = p[j]
		p[j] = i
	}
	return p
}

func matchingEdges(rng *rand.Rand, n, _ uint32) (edges []Edge) {
	for pair := range slices.Chunk(permutation(rng, n), 2) {
		edges = append(edges, Edge{U: pair[0], V: pair[1]})
	}
	return edges
}

func starEdges(rng *rand.Rand, n, _ uint32) []Edge { return bipartiteEdges(rng, 1, n-1) }

func pathEdges(_ *rand.Rand, n, _ uint32) (edges []Edge) {
	for v := range n - 1 {
		edges = append(edges, Edge{U: v, V: v + 1})
	}
	return edges
}

func cliqueEdges(_ *rand.Rand, n, _ uint32) (edges []Edge) {
	for v := range n {
		for u := range v {
			edges = append(edges, Edge{U: u, V: v})
		}
	}
	return edges
}

func bipartiteEdges(_ *rand.Rand, left, right uint32) (edges []Edge) {
	for u := range left {
		for v := range right {
			edges = append(edges, Edge{U: u, V: left + v})
		}
	}
	return edges
}
