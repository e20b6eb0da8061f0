package continual

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The mechanisms, by the names under which they are stored.
const (
	Online    = "online"         // edge-private; matches an edge as it arrives, for good
	Lazy      = "lazy"           // edge-private; matches afresh whenever the optimum has grown
	Adjacency = "adjacency"      // edge-private; vertices arrive in a public order, each with its list
	Marking   = "stream-marking" // node-private billboard; neighbours exchange unprotected bits
)

// maxSlots keeps all arithmetic within 64 bits.
const maxSlots = graph.MaxEdges

// Params are the public choices of a run. Every zero field but Epsilon and Slots takes its default.
type Params struct {
	Mechanism string // default Online
	Epsilon   randomizer.Rate
	// Slots is L, the length of the stream. Adjacency ignores it, and has a slot for each vertex.
	Slots int64
	// B is the cap on each vertex's matches: by default 100, or for Lazy that of a benchmark of 1.
	B int64
	// Benchmark, in place of B, picks the smallest cap whose guarantee is at least this.
	Benchmark int64
	// Beta is the chance that the cap or the guarantee fails; default 0.01.
	Beta float64
	// Eta, for Lazy and Adjacency, is as in [protocol.Params].
	Eta float64
	// Growth, for Lazy and Marking, is ϱ: a release comes when the optimum has grown by a factor
	// of 1+ϱ. It is a multiple of 0.01 up to 1; default 0.5.
	Growth float64
	// Arboricity, for Marking, is a public bound on that of the final graph.
	Arboricity int64
	// Order, for Adjacency, lists the vertices as they will arrive; default 0, 1, 2 and so on.
	// It is published, so it must not depend on the edges.
	Order []uint32
}

// Plan is what public parameters imply. It depends on no edge. Treat it as read-only.
type Plan struct {
	// Params has every default filled in. Its Benchmark is the b′ whose optimum Lazy and Marking watch.
	Params
	Vertices int
	// Threshold is the count at which a monitor without noise would fire. Marking has none.
	Threshold int64
	// Guarantee is the b′ against whose optimum a size is guaranteed at every slot, or 0 for none.
	Guarantee int64

	mechanism mechanism
	static    *protocol.Plan // of the local protocol that the mechanism builds on
	gauge     gaugePlan
	ordered   bool // whether the billboard opens with an order of arrival
}

// mechanism is all that the rest of the package knows about one mechanism.
type mechanism interface {
	name() string
	// settings names what is stored besides epsilon, b, beta and slots.
	settings() []string
	// choose fills in B, and Benchmark where it is stored, from whichever the user gave.
	choose(*Plan) error
	// derive works out the rest, from chosen or from stored parameters.
	derive(*Plan) error
	promise(*Plan) protocol.Promise
	words(*protocol.Words)
	newPublic(*Plan, protocol.Seed) public
	newPrivate(*Curator, randomizer.Streams) (private, error)
}

var mechanisms = []mechanism{online{}, lazy{}, adjacency{}, marking{}}

// Mechanisms lists the stored names of the mechanisms, the default first.
func Mechanisms() []string {
	names := make([]string, len(mechanisms))
	for i, m := range mechanisms {
		names[i] = m.name()
	}
	return names
}

// NewPlan works out the plan for n vertices. It refuses parameters that cannot work, and says which would.
func NewPlan(n int, params Params) (*Plan, error) {
	if err := setting.CheckCapOrBenchmark(params.B, params.Benchmark); err != nil {
		return nil, err
	}
	p, err := checkedPlan(n, params)
	if err != nil {
		return nil, err
	}
	if err := p.mechanism.choose(p); err != nil {
		return nil, err
	}
	if err := p.mechanism.derive(p); err != nil {
		return nil, err
	}
	return p, nil
}

func checkedPlan(n int, params Params) (*Plan, error) {
	params.Mechanism = cmp.Or(params.Mechanism, Online)
	i := slices.Index(Mechanisms(), params.Mechanism)
	if i < 0 {
		return nil, fmt.Errorf("unknown mechanism %.40q; choose one of %s", params.Mechanism, strings.Join(Mechanisms(), ", "))
	}
	p := &Plan{Params: params, Vertices: n, mechanism: mechanisms[i], ordered: params.Order != nil}
	p.Beta, p.Order = cmp.Or(p.Beta, setting.DefaultBeta), slices.Clone(p.Order)
	if p.Mechanism == Adjacency {
		p.Slots = int64(n)
	}
	for _, option := range []struct {
		name  string
		given bool
	}{{"eta", p.Eta != 0}, {"growth", p.Growth != 0}, {"arboricity", p.Arboricity != 0}, {"order", p.ordered}} {
		if option.given && !slices.Contains(p.mechanism.settings(), option.name) {
			return nil, fmt.Errorf("%s takes no %s; leave it out", p.Mechanism, option.name)
		}
	}
	return p, p.checkRanges()
}

func (p *Plan) checkRanges() error {
	return cmp.Or(
		setting.CheckRange("the number of vertices", int64(p.Vertices), 2, graph.MaxVertices),
		setting.CheckStoredEpsilon(p.Epsilon),
		setting.CheckRange("the number of slots", p.Slots, 1, maxSlots),
		setting.CheckOptional("b", p.B, setting.MaxCap),
		setting.CheckOptional("the benchmark", p.Benchmark, graph.MaxVertices),
		setting.CheckOptional("the arboricity", p.Arboricity, graph.MaxVertices),
		setting.CheckBeta(p.Beta),
	)
}

// settings returns the plan as it is stored.
func (p *Plan) settings() protocol.Settings {
	values := map[string]any{
		"benchmark": p.Benchmark, "arboricity": p.Arboricity, "eta": p.Eta, "growth": p.Growth,
		"max_releases": len(p.gauge.milestones), "threshold": p.Threshold, "order": "roster",
	}
	if p.ordered {
		values["order"] = "posted"
	}
	if p.static != nil {
		values["top_level"] = p.static.TopLevel
	}
	stored := []any{"epsilon", p.Epsilon, "b", p.B, "beta", p.Beta, "slots", p.Slots}
	for _, name := range p.mechanism.settings() {
		stored = append(stored, name, values[name])
	}
	return setting.List[protocol.Setting](stored...)
}

// storedPlan works a plan out afresh from the chosen parameters in a spec, and compares the rest.
func storedPlan(spec protocol.Spec) (*Plan, error) {
	if spec.Caps != nil {
		return nil, errors.New("a stream has one cap for all, but this one gives its vertices their own")
	}
	s := setting.NewReader(spec.Settings)
	params := Params{
		Mechanism: spec.Protocol, Epsilon: s.Epsilon(), Slots: s.Int("slots"), B: s.Int("b"), Benchmark: s.Int("benchmark"),
		Beta: s.Float("beta"), Eta: s.Float("eta"), Growth: s.Float("growth"), Arboricity: s.Int("arboricity"),
	}
	if err := cmp.Or(s.Err(), setting.CheckRange("setting b", params.B, 1, setting.MaxCap)); err != nil {
		return nil, err
	}
	p, err := checkedPlan(spec.Vertices, params)
	if err != nil {
		return nil, err
	}
	p.ordered = s.Text("order") == "posted"
	if err := p.mechanism.derive(p); err != nil {
		return nil, err
	}
	return p, spec.Settings.Expect(p.settings())
}

// staticPlan plans the local protocol that a mechanism builds on. It rewords the error for a small
// cap, whose advice is for a whole graph.
func (p *Plan) staticPlan(params protocol.Params) (*protocol.Plan, error) {
	static, err := protocol.NewPlan(p.Vertices, params)
	if small, ok := errors.AsType[*protocol.CapError](err); ok {
		return nil, fmt.Errorf("%s; use b ≥ %d, or a larger ε", strings.Replace(small.Cause, small.Protocol, p.Mechanism, 1), small.UsefulCap)
	}
	return static, err
}

// Promise says in plain words what ε and β buy.
func (p *Plan) Promise() protocol.Promise { return p.mechanism.promise(p) }

// edgePromise is the promise of an edge-private mechanism on a stream of edges.
func (p *Plan) edgePromise(size string) protocol.Promise {
	return protocol.Promise{
		Private: true,
		Protected: fmt.Sprintf("Each edge, at ε = %v for the whole stream: emptying every slot of one pair "+
			"changes the probability of every transcript by at most a factor of e^ε.", p.Epsilon),
		Unprotected: "Anything from the curator, who sees the stream; the roster and the parameters; the matches; " + clockCaveat,
		Utility:     p.capAnd(size),
	}
}

const clockCaveat = "and the clock: the number of slots, and when each passes. " +
	"An edge is not hidden if leaving it out would move later edges to earlier slots."

func (p *Plan) capAnd(size string) string {
	capHolds := fmt.Sprintf("Except with probability β = %v, no vertex ever has more than %d matches.", p.Beta, p.B)
	if p.Guarantee == 0 {
		return capHolds + " No size is guaranteed."
	}
	return fmt.Sprintf("%s Except with probability β, at every slot the matching has %s.", capHolds, size)
}

func (p *Plan) halfOfOptimum() string {
	return fmt.Sprintf("at least half the edges of a maximum %d-matching of the graph so far", p.Guarantee)
}
