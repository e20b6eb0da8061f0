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
	// Load reads the file, numbered by a run's roster.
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
	case s.matcher == nil:
		return nil, fmt.Errorf("this build cannot decode %.40q; leave out --adjacency and --graph", s.header.Protocol)
	}
	if err := e.Secrets.Suit(reader); err != nil {
		return nil, err
	}
	lists, err := e.Load(s.roster)
	if err != nil {
		return nil, err
	}
	if err := decode.CheckWeights(reader, lists, e.Source); err != nil {
		return nil, err
	}
	p := &privateSide{Edges: e, subject: s, lists: lists, reader: reader, degrees: make([]uint32, s.header.Vertices)}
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

	// due files each undecided edge under the round of its next chance, so that following a run
	// decodes an edge once a chance, not once a round.
	due map[int][]graph.Edge
	// matches are by round. Where they are provisional, the last round takes back those in unconfirmed.
	matches     [][]graph.Edge
	unconfirmed int
	totals      []int // of matches, up to and including each round
	degrees     []uint32
	weight      float64

	yardsticks *yardsticks // nil until first asked for
}

// unlock applies the secrets, which can be told from those of another run only once the hosts' keys are recorded.
func (p *privateSide) unlock(round *transcript.Round) (err error) {
	if !p.locked || !p.keys.Note(round) {
		return nil
	}
	p.locked = false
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
	busiest, most := protocol.NoVertex, 0
	for v := range uint32(p.lists.NumVertices()) {
		if p.lists.Degree(v) > most && p.knowsAll(v) && p.matcher.Cap(v) > 0 {
			busiest, most = v, p.lists.Degree(v)
		}
	}
	return busiest
}

// explain tells the story of one of the given edges. It has at least one fate.
func (p *privateSide) explain(u, v uint32) []protocol.Fate {
	return decode.Explain(p.stories, p.lists, u, v)
}

// held reports whether an edge counted as a match from its round on, whether or not it stood in the end.
func held(outcome protocol.Outcome) bool {
	return outcome == protocol.Matched || outcome == protocol.Claimed || outcome == protocol.Unconfirmed
}

// catchUp decodes the rounds that the board has accepted since the last call.
func (p *privateSide) catchUp() {
	decoded, played := len(p.matches), p.reader.Rounds()
	if decoded == played {
		return
	}
	p.matches = append(p.matches, make([][]graph.Edge, played-decoded)...)
	if p.due == nil {
		p.due = map[int][]graph.Edge{}
		for edge := range p.lists.Edges() {
			p.file(edge)
		}
	}
	for round := decoded; round < played; round++ {
		for _, edge := range p.due[round] {
			p.file(edge)
		}
		delete(p.due, round)
	}
	for round := decoded; round < played; round++ {
		p.totals = append(p.totals, len(p.matches[round]))
		if round > 0 {
			p.totals[round] += p.totals[round-1]
		}
	}
	if p.reader.Ended() && p.words.Provisional {
		p.confirm()
	}
}

func (p *privateSide) file(edge graph.Edge) {
	story := p.explain(edge.U, edge.V)
	switch fate := story[len(story)-1]; {
	case fate.Outcome == protocol.Pending:
		p.due[fate.Round] = append(p.due[fate.Round], edge)
	case held(fate.Outcome):
		p.matches[fate.Round] = append(p.matches[fate.Round], edge)
		p.credit(edge, 1)
	}
}

func (p *privateSide) credit(edge graph.Edge, sign int) {
	p.degrees[edge.U] += uint32(sign)
	p.degrees[edge.V] += uint32(sign)
	if p.weighted() {
		p.weight += float64(sign) * p.weights().Value(p.lists.Weight(edge.U, edge.V))
	}
}

func (p *privateSide) weighted() bool { return p.lists.Weighted() && !p.weights().IsZero() }

// confirm takes back the claims that lack a tag.
func (p *privateSide) confirm() {
	for _, claims := range p.matches {
		for _, edge := range claims {
			if p.explain(edge.U, edge.V)[0].Outcome == protocol.Unconfirmed {
				p.unconfirmed++
				p.credit(edge, -1)
			}
		}
	}
	p.totals[len(p.totals)-1] -= p.unconfirmed
}

func (p *privateSide) matchedBy(round int) int {
	if p.catchUp(); round < 0 {
		return 0
	}
	return p.totals[round]
}

// PrivateRound lists the given edges that a round matched.
type PrivateRound struct {
	// Matched counts those of this round and all before it.
	Matched int              `json:"matched"`
	Matches Paged[[2]string] `json:"matches"`
	// Confirms marks a round that confirms the earlier matches, and Unconfirmed counts those that it took back.
	Confirms    bool `json:"confirms,omitempty"`
	Unconfirmed int  `json:"unconfirmed,omitempty"`
}

func (p *privateSide) round(round int, page Page) *PrivateRound {
	roster := p.roster
	side := &PrivateRound{Matched: p.matchedBy(round)}
	side.Matches = paged(p.matches[round], page, func(edge graph.Edge) [2]string {
		return [2]string{roster.Label(edge.U), roster.Label(edge.V)}
	})
	if p.words.Provisional && p.reader.Ended() && round == p.reader.Rounds()-1 {
		side.Confirms, side.Unconfirmed = true, p.unconfirmed
	}
	return side
}
