package protocol

import (
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A Decoder reads matches from a board, given lists. It is safe for concurrent use, as the board is.
type Decoder struct {
	board   *Board
	reading reading
}

// reading is one protocol's share of a decoder.
type reading interface {
	knows(v uint32) bool
	// story appends the fate of each of an edge's chances so far, or nothing if its coin is unknown.
	// It may change the cipher of the coins.
	story(fates []Fate, coins *Coins, e edge) []Fate
	// mark appends whether v is matched to each entry of its clean list.
	mark(marks []bool, m *marker, v uint32, others []uint32) []bool
}

// An openReading knows the lists of the vertices on open hosts, which have none of their own.
type openReading interface {
	applicants(v uint32) (others []uint32, weights []float64, open bool)
}

// NewDecoder returns a decoder. If the coins are secret, it knows only the pairs with an end on a host whose
// secret is given, and secrets can be given only once round 0 is over. The other protocols need none.
func NewDecoder(board *Board, secrets ...randomizer.Secret) (*Decoder, error) {
	agreements := make([]randomizer.Agreement, len(secrets))
	inParallel(len(secrets), func(i int) { agreements[i] = secrets[i].Agreement() })
	return newDecoder(board, agreements)
}

func newDecoder(board *Board, agreements []randomizer.Agreement) (*Decoder, error) {
	reading, err := board.public.newReading(agreements)
	if err != nil {
		return nil, err
	}
	return &Decoder{board, reading}, nil
}

// Knows reports whether the decoder can tell what became of all v's edges.
func (d *Decoder) Knows(v uint32) bool { return d.reading.knows(v) }

// Applicants returns, for a vertex of an open host whose secret is known, those that listed it in discovery,
// ascending, and their weights if the run has any.
func (d *Decoder) Applicants(v uint32) (others []uint32, weights []float64) {
	if open, mayBe := d.reading.(openReading); mayBe && int(v) < d.board.plan.Vertices {
		others, weights, _ = open.applicants(v)
	}
	return others, weights
}

// edge is a pair, and what its weight counts as.
type edge struct {
	u, v  uint32
	value float64
}

func (d *Decoder) story(fates []Fate, coins *Coins, e edge) []Fate {
	if by, excluded := d.board.plan.excludes(e.u, e.v); excluded {
		return append(fates, Fate{Outcome: Excluded, Level: -1, By: by})
	}
	return d.reading.story(fates, coins, e)
}

// Explain tells the story of the edge between u and v so far: one fate, or in parallel one for each
// iteration. It returns none if the decoder knows neither end. The weight matters only in a run with weights.
func (d *Decoder) Explain(u, v uint32, weight float64) []Fate {
	b := d.board
	if u == v || int(max(u, v)) >= b.plan.Vertices {
		return nil
	}
	m := d.borrowMarker()
	defer b.spareMarkers.Put(m)
	return d.story(nil, m.coins, edge{u, v, b.plan.Weights.Value(weight)})
}

// A marker finds the matches of one vertex after another, on one goroutine.
type marker struct {
	*Decoder
	coins *Coins
	// claims counts a match that still waits to be confirmed.
	claims bool
	// weights are those of the list that is being marked, or nil.
	weights []float64
	// Scratch.
	marks   []bool
	cleaned []float64
	rounds  []uint16
	fates   []Fate
}

func (d *Decoder) newMarker() *marker { return &marker{Decoder: d, coins: d.board.coins.fork()} }

func (d *Decoder) borrowMarker() *marker {
	m, spare := d.board.spareMarkers.Get().(*marker)
	if !spare {
		return d.newMarker()
	}
	m.Decoder = d
	return m
}

// edge returns that from v to u, the i-th of its list.
func (m *marker) edge(v, u uint32, i int) edge {
	if m.weights == nil {
		return edge{v, u, m.board.plan.Weights.Low}
	}
	return edge{v, u, m.board.plan.Weights.Value(m.weights[i])}
}

func (m *marker) matched(e edge) bool {
	m.fates = m.story(m.fates[:0], m.coins, e)
	if len(m.fates) == 0 {
		return false
	}
	outcome := m.fates[len(m.fates)-1].Outcome
	return outcome == Matched || outcome == Claimed && m.claims
}

// markEach marks a list edge by edge.
func (m *marker) markEach(marks []bool, v uint32, others []uint32) []bool {
	for i, u := range others {
		marks = append(marks, m.matched(m.edge(v, u, i)))
	}
	return marks
}

// decode returns v's clean list, with its weights if it has any, and sets marks to which of those are matched.
func (m *marker) decode(v uint32, given []uint32, weights []float64) ([]uint32, []float64) {
	plan := m.board.plan
	if int(v) >= plan.Vertices {
		return nil, nil
	}
	if open, mayBe := m.reading.(openReading); mayBe {
		if others, theirs, isOpen := open.applicants(v); isOpen {
			given, weights = others, theirs
		}
	}
	clean := cleanList(v, given, plan.Vertices)
	m.weights = nil
	if weights != nil {
		m.cleaned = plan.cleanWeights(m.cleaned, clean, given, weights)
		m.weights = m.cleaned
	}
	m.marks = m.reading.mark(m.marks[:0], m, v, clean)
	return clean, m.weights
}

// Decode returns, ascending, the neighbours to which v is matched after the rounds so far. It needs
// only v's own list and, in a run with weights, the weight of each of its entries. A vertex on an open host needs neither.
func (d *Decoder) Decode(v uint32, neighbours []uint32, weights []float64) []uint32 {
	m := d.borrowMarker()
	defer d.board.spareMarkers.Put(m)
	clean, _ := m.decode(v, neighbours, weights)
	matches := make([]uint32, 0, len(clean))
	for i, u := range clean {
		if m.marks[i] {
			matches = append(matches, u)
		}
	}
	return matches
}

// Matches decodes a whole graph, numbered by the run's roster, and lists each matched edge once, ascending.
func (d *Decoder) Matches(g *graph.Graph) []graph.Edge { return d.matches(g, false) }

// Claims is Matches, except that before the last round of sealed it also lists the edges that wait to be
// confirmed. All of them will be, if every host stays and lists its edges as the graph does.
func (d *Decoder) Claims(g *graph.Graph) []graph.Edge { return d.matches(g, !d.board.Done()) }

func (d *Decoder) matches(g *graph.Graph, claims bool) []graph.Edge {
	const block = 4096
	n := min(g.NumVertices(), d.board.plan.Vertices)
	// Marking first and copying after sizes the result exactly, and holds it only once.
	parts := (n + block - 1) / block
	marks, next := make([][]bool, parts), make([]int, parts)
	eachList := func(part int, visit func(v uint32, above []uint32, weights []float64)) {
		for v := uint32(part * block); int(v) < min((part+1)*block, n); v++ {
			neighbours, weights := g.Neighbours(v), g.Weights(v)
			from, _ := slices.BinarySearch(neighbours, v)
			to := len(neighbours)
			for to > from && int(neighbours[to-1]) >= n {
				to--
			}
			if weights != nil {
				weights = weights[from:to]
			}
			visit(v, neighbours[from:to], weights)
		}
	}
	inParallel(parts, func(part int) {
		m := d.newMarker()
		m.claims = claims
		entries := 0
		for v := part * block; v < min((part+1)*block, n); v++ {
			entries += g.Degree(uint32(v))
		}
		marked := make([]bool, 0, entries/2) // on average, half of a list lies above its vertex
		eachList(part, func(v uint32, above []uint32, weights []float64) {
			m.weights = weights
			marked = d.reading.mark(marked, m, v, above)
		})
		size := 0
		for _, matched := range marked {
			if matched {
				size++
			}
		}
		marks[part], next[part] = marked, size
	})
	matches := make([]graph.Edge, startsOf(next)[parts])
	inParallel(parts, func(part int) {
		marked, at := marks[part], next[part]
		eachList(part, func(v uint32, above []uint32, _ []float64) {
			for i, u := range above {
				if marked[i] {
					matches[at] = graph.Edge{U: v, V: u}
					at++
				}
			}
			marked = marked[len(above):]
		})
	})
	return matches
}
