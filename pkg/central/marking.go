package central

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// ownStream is far above the streams of the inner run, which numbers them from 0.
const ownStream = 1 << 63

// MarkingParams are the public choices of [RunMarking]. Every zero field but Epsilon takes its default.
type MarkingParams struct {
	Epsilon randomizer.Rate
	// B is the cap on each vertex's matches: by default 100, or the theorem's bound at paper calibration.
	B int64
	// Benchmark, in place of B, sets the cap to Benchmark + 2α, for the bound α on the arboricity.
	Benchmark int64
	// Arboricity is a public bound α. By default half of ε is spent on a noisy one.
	// A wrong bound voids the guarantee of size, but neither privacy nor the cap.
	Arboricity int64
	// Beta is the chance that the noisy bound is too low; default 0.01.
	Beta float64
	// Calibration is [protocol.Tight] by default. [protocol.Paper] is NOT private.
	Calibration string
	// Eta is the paper's η, at paper calibration only; default 0.5.
	Eta float64
}

// MarkingBoard is the billboard of a b-matching. Each vertex marks some of its edges and tells each
// neighbour whether it marked theirs; an edge that both ends mark is matched.
type MarkingBoard struct {
	record
	params     MarkingParams
	arboricity int64 // 0 until the first round
	estimate   int64
	sparsifier sparsifier
	inner      *protocol.Board // the paper's edge-private run on the marked edges
}

// RunMarking publishes a cap and a noisy size. The board is ε-node-private if the noise is secret.
// The marks that neighbours then exchange are not protected.
func RunMarking(g *graph.Graph, params MarkingParams, seed protocol.Seed, streams randomizer.Streams) (*MarkingBoard, error) {
	b, err := newMarkingBoard(g.NumVertices(), params, seed)
	if err != nil {
		return nil, err
	}
	params, noise := b.params, streams.Stream(ownStream)
	arboricity, releases, rest := boundArboricity(g, params.Arboricity, params.Epsilon, params.Beta, noise)
	releases = append(releases, announcement(protocol.Cap, b.marksFor(arboricity)))
	if params.Calibration == protocol.Tight {
		sensitivity, largest := b.estimateRange(arboricity)
		noisy := b.sparsifier.greedySize(g, sensitivity) + randomizer.Laplace(noise, rest.Scale(1, uint64(sensitivity)))
		releases = append(releases, announcement(protocol.Estimate, min(max(noisy, 0), largest)))
	}
	if err = b.post(b, phaseBounds, 0, releases); err == nil && b.inner != nil {
		err = b.runInner(g, streams)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func openMarking(spec protocol.Spec, s *setting.Reader) (Board, error) {
	return newMarkingBoard(spec.Vertices, MarkingParams{
		Epsilon: s.Epsilon(), B: s.Int("b"), Benchmark: s.Int("benchmark"), Arboricity: s.Int("arboricity"),
		Beta: s.Float("beta"), Calibration: s.Text("calibration"), Eta: s.Float("eta"),
	}, spec.Seed)
}

func newMarkingBoard(n int, p MarkingParams, seed protocol.Seed) (*MarkingBoard, error) {
	p.Beta, p.Calibration = cmp.Or(p.Beta, setting.DefaultBeta), cmp.Or(p.Calibration, protocol.Tight)
	if p.Calibration == protocol.Paper {
		p.Eta = cmp.Or(p.Eta, paperEta)
	} else if p.Benchmark == 0 {
		p.B = cmp.Or(p.B, setting.DefaultCap)
	}
	if err := cmp.Or(setting.CheckCapOrBenchmark(p.B, p.Benchmark), checkVertices(n),
		checkBudget(p.Epsilon, p.Beta), checkCalibration(p.Calibration, p.Eta),
		setting.CheckOptional("b", p.B, setting.MaxCap),
		setting.CheckOptional("the benchmark", p.Benchmark, graph.MaxVertices),
		setting.CheckOptional("the arboricity", p.Arboricity, graph.MaxVertices)); err != nil {
		return nil, err
	}
	settings := settingsOf("epsilon", p.Epsilon, "b", p.B, "benchmark", p.Benchmark, "arboricity", p.Arboricity,
		"beta", p.Beta, "eta", p.Eta, "calibration", p.Calibration)
	b := &MarkingBoard{record: newRecord(Marking, n, seed, settings), params: p}
	if p.Calibration == protocol.Tight {
		b.sparsifier.priorities = b.coins
	}
	return b, nil
}

// marksFor returns how many edges each vertex marks.
func (b *MarkingBoard) marksFor(arboricity int64) int64 {
	if b.params.Calibration == protocol.Paper {
		return paperMatchingMarks(arboricity, max(b.params.Benchmark, 1), b.params.Eta)
	}
	return cmp.Or(b.params.B, b.params.Benchmark+2*arboricity)
}

// estimateRange returns the cap of the greedy matching whose size is published, and its largest size.
// No degree reaches n, so a higher cap would only add noise.
func (b *MarkingBoard) estimateRange(arboricity int64) (greedyCap, largest int64) {
	n := int64(b.spec.Vertices)
	greedyCap = min(max(b.marksFor(arboricity)-2*arboricity, 1), n-1)
	return greedyCap, n * greedyCap / 2
}

// Accept takes the next round, or says which rule it breaks.
func (b *MarkingBoard) Accept(round protocol.Round) error {
	var err error
	switch {
	case len(b.rounds) == 0:
		err = b.acceptBounds(round)
	case b.Finish() == nil:
		err = errComplete
	default:
		err = b.acceptInner(round)
	}
	if err == nil {
		b.keep(round)
	}
	return err
}

func (b *MarkingBoard) acceptBounds(round protocol.Round) (err error) {
	published := announcements{unread: round.Releases, err: b.expect(round, phaseBounds, 0)}
	arboricity := published.arboricity(b.params.Arboricity, b.spec.Vertices)
	marks := b.marksFor(arboricity)
	published.next(protocol.Cap, marks, marks)
	if b.params.Calibration == protocol.Tight {
		_, largest := b.estimateRange(arboricity)
		b.estimate = published.next(protocol.Estimate, 0, largest)
	}
	if err = published.end(); err == nil && b.params.Calibration == protocol.Paper {
		b.inner, err = b.newInner(marks)
	}
	if err == nil {
		b.arboricity, b.sparsifier.marks = arboricity, marks
	}
	return err
}

// Finish says why the billboard cannot end here, if it cannot.
func (b *MarkingBoard) Finish() error {
	if len(b.rounds) == 0 {
		return errors.New("the cap has not been published")
	}
	if b.inner != nil {
		return b.inner.Finish()
	}
	return nil
}

// Arboricity returns the bound α, public or noisy. Like the other figures, it is 0 before the first round.
func (b *MarkingBoard) Arboricity() int64 { return b.arboricity }

// Cap returns the most matches that a vertex can have.
func (b *MarkingBoard) Cap() int64 { return b.sparsifier.marks }

// Guarantee returns b′ = cap − 2α, or 0 if there is none. If the bound α holds, the matching has
// at least as many edges as a maximum b′-matching. Nothing is claimed at paper calibration.
func (b *MarkingBoard) Guarantee() int64 {
	if b.inner != nil {
		return 0
	}
	return max(b.Cap()-2*b.arboricity, 0)
}

// Estimate returns the noisy size of a greedy matching with cap max(b′, 1). Paper calibration has none.
func (b *MarkingBoard) Estimate() (size int64, published bool) {
	return b.estimate, len(b.rounds) > 0 && b.inner == nil
}

// Marks returns, ascending, the neighbours that v marks. Telling them so is not protected.
func (b *MarkingBoard) Marks(v uint32, neighbours []uint32) []uint32 {
	list := slices.DeleteFunc(slices.Clone(neighbours), func(u uint32) bool { return u == v || int(max(u, v)) >= b.spec.Vertices })
	slices.Sort(list)
	return b.sparsifier.marked(v, slices.Compact(list))
}

// Decode returns v's matches, ascending, from its own list and the neighbours that marked it.
// Whatever they claim, v has no more matches than the cap.
func (b *MarkingBoard) Decode(v uint32, neighbours, markedBy []uint32) []uint32 {
	markedBy = slices.Sorted(slices.Values(markedBy))
	mutual := slices.DeleteFunc(b.Marks(v, neighbours), func(u uint32) bool { return !holds(markedBy, u) })
	if b.inner != nil {
		return b.inner.Decode(v, mutual)
	}
	return mutual
}

// Matches decodes a whole graph, numbered by the run's roster, and lists each matched edge once, ascending.
func (b *MarkingBoard) Matches(g *graph.Graph) []graph.Edge {
	if b.inner != nil {
		return b.inner.Matches(b.sparsifier.subgraph(g))
	}
	return b.sparsifier.edges(g)
}

// Promise says in plain words what is and is not protected.
func (b *MarkingBoard) Promise() protocol.Promise {
	if b.params.Calibration == protocol.Paper {
		return leakyPromise("The cap always holds. No size is guaranteed.")
	}
	condition := fmt.Sprintf("Except with probability β = %v", b.params.Beta)
	if b.params.Arboricity > 0 {
		condition = fmt.Sprintf("If the arboricity is at most %d", b.params.Arboricity)
	}
	size := fmt.Sprintf("%s, the matching is as large as a maximum %d-matching.", condition, b.Guarantee())
	if b.Guarantee() == 0 {
		size = "No size is guaranteed unless the cap is above twice the bound on the arboricity."
	}
	return protocol.Promise{
		Private:   true,
		Protected: fmt.Sprintf("All the edges of any one vertex, at ε = %v, against anyone who sees only the billboard.", b.params.Epsilon),
		Unprotected: "The bit that each vertex sends each neighbour, marked or not, which can reveal its other edges; " +
			"the matches; and the roster, which shows who has an edge at all if it was drawn from the edges.",
		Utility: "The cap always holds. " + size,
	}
}
