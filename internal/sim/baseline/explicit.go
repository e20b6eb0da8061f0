package baseline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// maxStoredPairs keeps Explicit to about a gigabyte.
const maxStoredPairs = 30_000_000

// ExplicitResult scores a published b-matching against the true graph.
type ExplicitResult struct {
	Kept      []graph.Edge // the released pairs that are true edges, ascending; not private
	Released  int64        // how many pairs were released, true or not
	MaxDegree int64        // the largest degree among the released pairs
}

// Explicit simulates an ε-edge-DP mechanism that publishes the matching itself: randomized response
// on every pair of vertices, then a greedy b-matching of the noisy graph in random order.
// It refuses, on public parameters alone, a run that would hold too many pairs in memory.
//
// Greedy passes over any pair with a full end, whatever its response. So the next pair that matters
// is uniform among the unvisited pairs of vertices with room, and its response can be drawn then.
// At any point the run can instead be finished by listing the noisy edges among those pairs and
// shuffling them. Whatever has happened so far, their responses are still independent and their order
// uniform, so the result has the same distribution either way. With f = 1/(1+e^ε), drawing stores about
// nb/2f pairs and listing fn²/2. A run starts with the cheaper, and finishes by listing.
func Explicit(g *graph.Graph, b int64, epsilon randomizer.Rate, noise randomizer.Noise) (ExplicitResult, error) {
	if b <= 0 {
		return ExplicitResult{}, nil
	}
	n := g.NumVertices()
	flip := 1 / (1 + math.Exp(epsilon.Float64()))
	toSample, toList := float64(n)*float64(b)/2/flip, flip*float64(pairsAmong(n))
	if need := min(toSample, toList); need > maxStoredPairs {
		return ExplicitResult{}, fmt.Errorf(
			"the explicit baseline on %d vertices at b = %d and ε = %v would hold about %.0f million pairs, and its limit is %d million: use a smaller graph or a smaller b",
			n, b, epsilon, math.Ceil(need/1e6), maxStoredPairs/1_000_000)
	}
	run := newExplicitRun(g, b, epsilon, noise)
	// Sample until the draws wasted on visited pairs have cost as much as listing the rest would.
	for toSample < toList && float64(run.repeats) < flip*float64(pairsAmong(len(run.open))) {
		run.samplePair()
	}
	return run.finish(), nil
}

func pairsAmong(n int) int64 { return int64(n) * int64(n-1) / 2 }

type explicitRun struct {
	g       *graph.Graph
	b       int64
	epsilon randomizer.Rate
	noise   randomizer.Noise

	degree  []int64
	open    []uint32 // the vertices with room, in no order
	visited map[graph.Edge]struct{}
	repeats int64
	result  ExplicitResult
}

func newExplicitRun(g *graph.Graph, b int64, epsilon randomizer.Rate, noise randomizer.Noise) *explicitRun {
	r := &explicitRun{
		g: g, b: b, epsilon: epsilon, noise: noise,
		degree:  make([]int64, g.NumVertices()),
		open:    make([]uint32, g.NumVertices()),
		visited: map[graph.Edge]struct{}{},
	}
	for v := range r.open {
		r.open[v] = uint32(v)
	}
	return r
}

// samplePair draws two vertices with room and, if the pair is new, gives it its turn.
func (r *explicitRun) samplePair() {
	k := uint64(len(r.open))
	i := r.noise.Uniform(k)
	j := (i + 1 + r.noise.Uniform(k-1)) % k
	pair := graph.Edge{U: min(r.open[i], r.open[j]), V: max(r.open[i], r.open[j])}
	if r.wasVisited(pair) {
		r.repeats++
		return
	}
	r.visited[pair] = struct{}{}
	if !randomizer.Respond(r.noise, r.epsilon, r.isEdge(pair)) {
		return
	}
	r.release(pair)
	for _, at := range [...]uint64{max(i, j), min(i, j)} {
		if r.degree[r.open[at]] == r.b {
			last := len(r.open) - 1
			r.open[at] = r.open[last]
			r.open = r.open[:last]
		}
	}
}

// finish gives every remaining pair its turn.
func (r *explicitRun) finish() ExplicitResult {
	noisy := r.appendFalsePairs(r.truePairs())
	randomizer.Shuffle(r.noise, len(noisy), func(i, j int) { noisy[i], noisy[j] = noisy[j], noisy[i] })
	for _, pair := range noisy {
		if r.hasRoom(pair) {
			r.release(pair)
		}
	}
	slices.SortFunc(r.result.Kept, func(e, f graph.Edge) int {
		return cmp.Or(cmp.Compare(e.U, f.U), cmp.Compare(e.V, f.V))
	})
	return r.result
}

// truePairs returns the remaining edges that answer yes.
func (r *explicitRun) truePairs() (noisy []graph.Edge) {
	for e := range r.g.Edges() {
		if r.hasRoom(e) && !r.wasVisited(e) && randomizer.Respond(r.noise, r.epsilon, true) {
			noisy = append(noisy, e)
		}
	}
	return noisy
}

// appendFalsePairs adds the remaining non-edges that answer yes, skipping from one to the next.
func (r *explicitRun) appendFalsePairs(noisy []graph.Edge) []graph.Edge {
	slices.Sort(r.open)
	// Row i of the pairs joins open[i] to each of later, and begins at index rowStart.
	i, rowStart := 0, int64(0)
	for index := range randomizer.Flips(r.noise, r.epsilon, pairsAmong(len(r.open))) {
		later := r.open[i+1:]
		for index-rowStart >= int64(len(later)) {
			rowStart += int64(len(later))
			i, later = i+1, later[1:]
		}
		pair := graph.Edge{U: r.open[i], V: later[index-rowStart]}
		if !r.wasVisited(pair) && !r.isEdge(pair) {
			noisy = append(noisy, pair)
		}
	}
	return noisy
}

func (r *explicitRun) release(pair graph.Edge) {
	r.degree[pair.U]++
	r.degree[pair.V]++
	r.result.Released++
	r.result.MaxDegree = max(r.result.MaxDegree, r.degree[pair.U], r.degree[pair.V])
	if r.isEdge(pair) {
		r.result.Kept = append(r.result.Kept, pair)
	}
}

func (r *explicitRun) hasRoom(pair graph.Edge) bool {
	return r.degree[pair.U] < r.b && r.degree[pair.V] < r.b
}

func (r *explicitRun) wasVisited(pair graph.Edge) bool {
	_, found := r.visited[pair]
	return found
}

func (r *explicitRun) isEdge(pair graph.Edge) bool {
	_, found := slices.BinarySearch(r.g.Neighbours(pair.U), pair.V)
	return found
}
