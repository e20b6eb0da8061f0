package central

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// What a cover's billboard protects.
const (
	EdgePrivacy = "edge" // any one edge
	NodePrivacy = "node" // all the edges of any one vertex; decoding needs true degrees
)

// CoverParams are the public choices of [RunCover]. Every zero field but Epsilon takes its default.
type CoverParams struct {
	Epsilon randomizer.Rate
	Privacy string // default EdgePrivacy
	// Calibration is [protocol.Tight] by default. [protocol.Paper] needs NodePrivacy, and is NOT private.
	Calibration string
	// These apply at paper calibration only, as in [MarkingParams].
	Arboricity int64
	Beta, Eta  float64
}

// CoverBoard is the billboard of a vertex cover: an order of the vertices.
type CoverBoard struct {
	record
	params CoverParams
	marks  int64    // Λ, at paper calibration
	rank   []uint32 // NoVertex until published
	ranked int
	drawn  []uint32 // the order that the coins fix, where they do
}

// RunCover publishes an order from which each edge can tell which of its ends covers it.
// The board is ε-private, in the sense that params choose, if the noise is secret.
func RunCover(g *graph.Graph, params CoverParams, seed protocol.Seed, streams randomizer.Streams) (*CoverBoard, error) {
	b, err := newCoverBoard(g.NumVertices(), params, seed)
	if err != nil {
		return nil, err
	}
	order, noise := b.drawn, streams.Stream(0)
	if b.params.Calibration == protocol.Paper {
		if order, err = b.sparsifiedOrder(g, noise); err != nil {
			return nil, err
		}
	} else if b.params.Privacy == EdgePrivacy {
		order = weightedOrder(g.NumVertices(), slices.Collect(g.Edges()), params.Epsilon, noise)
	}
	releases := make([]protocol.Release, len(order))
	for rank, v := range order {
		releases[rank] = protocol.Release{Vertex: v, Kind: protocol.Rank, R: int64(rank)}
	}
	for part := range slices.Chunk(releases, maxReleases) {
		if err := b.post(b, phaseOrder, part[0].R, part); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// weightedOrder is the ε-edge-private order of Gupta, Ligett, McSherry, Roth and Talwar: each next
// vertex is drawn in proportion to its remaining degree plus a weight. It uses up edges.
func weightedOrder(n int, edges []graph.Edge, epsilon randomizer.Rate, noise randomizer.Noise) []uint32 {
	// order[:next] is settled, and the rest are the remaining vertices.
	order, place := make([]uint32, n), make([]uint32, n)
	for v := range uint32(n) {
		order[v], place[v] = v, v
	}
	for next := uint32(0); int(next) < n-1; {
		remaining, ends := uint64(n)-uint64(next), 2*uint64(len(edges))
		weight := coverWeight(n, remaining, epsilon)
		var v uint32
		if ticket := noise.Uniform(ends + remaining*weight); ticket >= ends {
			v = order[uint64(next)+(ticket-ends)/weight]
		} else {
			// An edge leaves the list when it is first drawn. If it was already covered, drawing
			// again keeps the choice uniform over the tickets that count, in linear time overall.
			edge := edges[ticket/2]
			edges[ticket/2], edges = edges[len(edges)-1], edges[:len(edges)-1]
			if min(place[edge.U], place[edge.V]) < next {
				continue
			}
			v = [2]uint32{edge.U, edge.V}[ticket%2]
		}
		displaced := order[next]
		order[next], order[place[v]] = v, displaced
		place[displaced], place[v] = place[v], next
		next++
	}
	return order
}

// coverWeight is ⌈(4/ε)·√(n/r)⌉. A larger weight only lowers the privacy loss, and the proof has
// a relative slack of 1/√n, far above the error of floating point.
func coverWeight(n int, remaining uint64, epsilon randomizer.Rate) uint64 {
	return uint64(math.Ceil(4 / epsilon.Float64() * math.Sqrt(float64(n)/float64(remaining))))
}

// sparsifiedOrder publishes Λ, and orders the vertices by the paper's pipeline.
func (b *CoverBoard) sparsifiedOrder(g *graph.Graph, noise randomizer.Noise) ([]uint32, error) {
	p := b.params
	arboricity, releases, rest := boundArboricity(g, p.Arboricity, p.Epsilon, p.Beta, noise)
	marks := paperCoverMarks(arboricity, p.Eta)
	epsilon, err := innerEpsilon(rest, marks)
	if err == nil {
		err = b.post(b, phaseBounds, 0, append(releases, announcement(protocol.Cap, marks)))
	}
	if err != nil {
		return nil, err
	}
	return weightedOrder(g.NumVertices(), sparsifier{marks: marks}.edges(g), epsilon, noise), nil
}

func openCover(spec protocol.Spec, s *setting.Reader) (Board, error) {
	return newCoverBoard(spec.Vertices, CoverParams{
		Epsilon: s.Epsilon(), Privacy: s.Text("privacy"), Calibration: s.Text("calibration"),
		Arboricity: s.Int("arboricity"), Beta: s.Float("beta"), Eta: s.Float("eta"),
	}, spec.Seed)
}

func newCoverBoard(n int, p CoverParams, seed protocol.Seed) (*CoverBoard, error) {
	p.Privacy, p.Calibration = cmp.Or(p.Privacy, EdgePrivacy), cmp.Or(p.Calibration, protocol.Tight)
	paper := p.Calibration == protocol.Paper
	switch {
	case p.Privacy != EdgePrivacy && p.Privacy != NodePrivacy:
		return nil, fmt.Errorf("unknown privacy %.40q; choose %s or %s", p.Privacy, EdgePrivacy, NodePrivacy)
	case paper && p.Privacy == EdgePrivacy:
		return nil, errors.New("the paper's cover pipeline aims at node privacy; choose node privacy or tight calibration")
	case paper:
		p.Beta, p.Eta = cmp.Or(p.Beta, setting.DefaultBeta), cmp.Or(p.Eta, paperEta)
	case p.Arboricity != 0 || p.Beta != 0:
		return nil, errors.New("a cover uses the arboricity and beta only at paper calibration; leave them unset")
	}
	if err := cmp.Or(checkVertices(n), checkBudget(p.Epsilon, cmp.Or(p.Beta, setting.DefaultBeta)), checkCalibration(p.Calibration, p.Eta),
		setting.CheckOptional("the arboricity", p.Arboricity, graph.MaxVertices)); err != nil {
		return nil, err
	}
	settings := settingsOf("epsilon", p.Epsilon, "privacy", p.Privacy, "arboricity", p.Arboricity,
		"beta", p.Beta, "eta", p.Eta, "calibration", p.Calibration)
	b := &CoverBoard{record: newRecord(Cover, n, seed, settings), params: p, rank: slices.Repeat([]uint32{protocol.NoVertex}, n)}
	if p.Privacy == NodePrivacy && !paper {
		b.drawn = b.coins.Order(n, purposeCoverOrder)
	}
	return b, nil
}

// Accept takes the next round, or says which rule it breaks.
func (b *CoverBoard) Accept(round protocol.Round) error {
	var err error
	switch {
	case b.ranked == len(b.rank):
		err = errComplete
	case b.params.Calibration == protocol.Paper && len(b.rounds) == 0:
		published := announcements{unread: round.Releases, err: b.expect(round, phaseBounds, 0)}
		marks := paperCoverMarks(published.arboricity(b.params.Arboricity, len(b.rank)), b.params.Eta)
		b.marks = published.next(protocol.Cap, marks, marks)
		err = published.end()
	default:
		err = b.acceptRanks(round)
	}
	if err == nil {
		b.keep(round)
	}
	return err
}

func (b *CoverBoard) acceptRanks(round protocol.Round) error {
	if err := b.expect(round, phaseOrder, int64(b.ranked)); err != nil {
		return err
	}
	if want := min(len(b.rank)-b.ranked, maxReleases); len(round.Releases) != want {
		return fmt.Errorf("the round ranks %d vertices, but should rank %d", len(round.Releases), want)
	}
	for _, release := range round.Releases {
		v := release.Vertex
		switch {
		case release.Kind != protocol.Rank || release.R != int64(b.ranked):
			return fmt.Errorf("expected rank %d, not %v %d", b.ranked, release.Kind, release.R)
		case int(v) >= len(b.rank) || b.rank[v] != protocol.NoVertex:
			return fmt.Errorf("vertex %d is off the roster, or ranked twice", v)
		case b.drawn != nil && b.drawn[b.ranked] != v:
			return fmt.Errorf("rank %d goes to vertex %d, but the coins give it to %d", b.ranked, v, b.drawn[b.ranked])
		}
		b.rank[v] = uint32(b.ranked)
		b.ranked++
	}
	return nil
}

// Finish says why the billboard cannot end here, if it cannot.
func (b *CoverBoard) Finish() error {
	if b.ranked < len(b.rank) {
		return fmt.Errorf("only %d of the %d vertices are ranked", b.ranked, len(b.rank))
	}
	return nil
}

// End is one end of an edge.
type End struct {
	Vertex uint32
	// Degree is read only if the board [CoverBoard.NeedsDegrees].
	Degree int
}

// NeedsDegrees reports whether an edge must know its ends' true degrees, which are not protected.
func (b *CoverBoard) NeedsDegrees() bool { return b.params.Privacy == NodePrivacy }

// Decode returns the end that covers an edge, on a finished board.
// It returns [protocol.NoVertex] if either end is off the roster.
func (b *CoverBoard) Decode(u, v End) uint32 {
	if int(max(u.Vertex, v.Vertex)) >= len(b.rank) {
		return protocol.NoVertex
	}
	if cmp.Or(cmp.Compare(b.claim(v), b.claim(u)), cmp.Compare(b.rank[u.Vertex], b.rank[v.Vertex])) < 0 {
		return u.Vertex
	}
	return v.Vertex
}

// claim comes before the order: the end with the larger claim covers the edge.
func (b *CoverBoard) claim(end End) int {
	switch {
	case !b.NeedsDegrees():
		return 0
	case b.params.Calibration == protocol.Tight:
		return end.Degree
	case int64(end.Degree) > b.marks:
		return 1
	}
	return 0
}

// Vertices decodes a whole graph, numbered by the run's roster, and lists the cover, ascending.
func (b *CoverBoard) Vertices(g *graph.Graph) []uint32 {
	var cover []uint32
	for v := range uint32(g.NumVertices()) {
		covers := func(u uint32) bool { return b.Decode(End{v, g.Degree(v)}, End{u, g.Degree(u)}) == v }
		if slices.ContainsFunc(g.Neighbours(v), covers) {
			cover = append(cover, v)
		}
	}
	return cover
}

// Promise says in plain words what is and is not protected.
func (b *CoverBoard) Promise() protocol.Promise {
	switch {
	case b.params.Calibration == protocol.Paper:
		return leakyPromise("Every edge is covered.")
	case b.params.Privacy == NodePrivacy:
		return protocol.Promise{
			Private:     true,
			Protected:   "Every edge, at any ε, against anyone who sees only the billboard: the order is drawn without looking at the graph.",
			Unprotected: "The true degrees of an edge's ends, which it needs in order to decode; the cover itself; and the roster.",
			Utility:     "Every edge is covered, and the cover is at most α + 2 times the smallest, for arboricity α.",
		}
	}
	return protocol.Promise{
		Private:     true,
		Protected:   fmt.Sprintf("Each edge, at ε = %v, against anyone who sees the published order.", b.params.Epsilon),
		Unprotected: "The cover itself, which each edge decodes for its own ends; the roster; and facts about many edges at once, such as a large degree.",
		Utility: fmt.Sprintf("Every edge is covered, and on average the cover is at most %.0f times the smallest.",
			math.Ceil(4+16/b.params.Epsilon.Float64())),
	}
}
