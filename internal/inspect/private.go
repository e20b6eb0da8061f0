package inspect

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Edges is the private side's input. A transcript holds no edges, so all that this package
// says about one comes from here.
type Edges struct {
	// Source names the file, for reports.
	Source string
	// Whole says that the file is the whole graph, not one host's lists.
	Whole bool
	// Load reads the file, numbered by a run's roster. It is nil for an open host, which has only its secret.
	Load func(*graph.Roster) (graph.Lists, error)
	// Secrets give the secret coins, if the run has any. No report holds them.
	Secrets decode.Secrets
	// NoOptimum leaves out the yardsticks, which take long on a large graph.
	NoOptimum bool
}

func (e *Edges) open(s *subject, reader *transcript.Reader) (*privateSide, error) {
	switch {
	case s.matcher == nil && !s.hosted() && reader.RulesChecked():
		return nil, fmt.Errorf("the private side covers the protocols that hosts run, but this is a trusted curator's %s; "+
			"leave out --adjacency and --graph, or use 'transcript decode'", s.header.Protocol)
	case s.matcher == nil && reader.RulesChecked():
		return nil, fmt.Errorf("%s makes no matches, so its runs have no private side; leave out --adjacency and --graph", s.header.Protocol)
	case s.matcher == nil:
		return nil, fmt.Errorf("this build cannot decode %.40q; leave out --adjacency and --graph", s.header.Protocol)
	}
	if err := e.Secrets.Suit(reader); err != nil {
		return nil, err
	}
	lists, err := decode.NoLists(s.header)
	if e.Load != nil {
		lists, err = e.Load(s.roster)
	}
	if err != nil {
		return nil, err
	}
	if err := decode.CheckWeights(reader, lists, e.Source, true); err != nil {
		return nil, err
	}
	p := &privateSide{Edges: e, subject: s, lists: lists, reader: reader}
	p.keys, p.locked = decode.NewKeyring(reader, e.Secrets), s.secret
	p.stories, err = p.keys.Stories(lists, p.needed())
	return p, err
}

// privateSide decodes the edges as the run advances.
type privateSide struct {
	*Edges
	*subject
	lists   graph.Lists
	reader  *transcript.Reader
	keys    *decode.Keyring
	stories protocol.Stories
	locked  bool // the stories still lack the secrets

	unlockedIn int
	decoding
}

// learn takes in what a round says about the edges themselves. The secrets can be told from those of another
// run only once the hosts' keys are recorded, and the round after that may be one of discovery.
func (p *privateSide) learn(round *transcript.Round) (err error) {
	if !p.locked {
		if p.unlockedIn+1 == round.Schedule.Round && p.header.Spec.Hosts != nil {
			p.lists, err = decode.WithApplicants(p.lists, p.stories)
			p.decoding = decoding{}
		}
		return err
	}
	if !p.keys.Note(round) {
		return nil
	}
	if p.Load == nil {
		if p.lists.Own, err = p.keys.OpenVertices(); err != nil {
			return err
		}
	}
	p.locked, p.unlockedIn = false, round.Schedule.Round
	p.stories, err = p.keys.Stories(p.lists, p.needed())
	return err
}

// needed returns the own vertices, and both ends of each edge that has no own end.
func (p *privateSide) needed() []uint32 {
	needed := slices.Clone(p.lists.Own)
	isOwn := func(v uint32) bool { return !p.Whole && p.knowsAll(v) }
	for v := range uint32(p.lists.NumVertices()) {
		if !isOwn(v) && slices.ContainsFunc(p.lists.Neighbours(v), func(u uint32) bool { return !isOwn(u) }) {
			needed = append(needed, v)
		}
	}
	return needed
}

// played counts the rounds that the rules have accepted.
func (p *privateSide) played() int { return p.reader.Local().Schedule().Round }

// weights returns the run's range, which is zero if it has none.
func (p *privateSide) weights() (weights protocol.WeightRange) {
	if p.plan != nil {
		weights = p.plan.Weights
	}
	return weights
}

// knowsAll reports whether the file holds all the edges of v.
func (p *privateSide) knowsAll(v uint32) bool {
	_, own := slices.BinarySearch(p.lists.Own, v)
	return p.Whole || own
}

// busiest returns the vertex that takes part with the most edges, of those whose lists are known, or else NoVertex.
func (p *privateSide) busiest() uint32 {
	p.catchUp()
	g, busiest, most := p.possible(), protocol.NoVertex, 0
	for v := range uint32(g.NumVertices()) {
		if g.Degree(v) > most && p.knowsAll(v) && p.matcher.Cap(v) > 0 {
			busiest, most = v, g.Degree(v)
		}
	}
	return busiest
}

// explain tells the story of one of the given edges. It has at least one fate.
func (p *privateSide) explain(u, v uint32) []protocol.Fate {
	return decode.Explain(p.stories, p.lists, u, v)
}
