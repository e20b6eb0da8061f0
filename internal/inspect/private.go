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
	// Secrets give the coins of sealed. No report holds them.
	Secrets decode.Secrets
	// NoOptimum leaves out the yardsticks, which take long on a large graph.
	NoOptimum bool
}

func (e *Edges) open(reader *transcript.Reader) (*privateSide, error) {
	header, board := reader.Header(), reader.Board()
	switch {
	case board == nil && len(header.Hosts) == 0 && reader.RulesChecked():
		return nil, fmt.Errorf("the private side covers the protocols that hosts run, but this is a trusted curator's %s; "+
			"leave out --adjacency and --graph, or use 'transcript decode'", header.Protocol)
	case board == nil:
		return nil, fmt.Errorf("this build cannot decode %.40q; leave out --adjacency and --graph", header.Protocol)
	}
	if err := e.Secrets.Suit(reader); err != nil {
		return nil, err
	}
	lists, err := e.Load(header.Roster)
	if err != nil {
		return nil, err
	}
	if err := decode.CheckWeights(board.Plan(), lists, e.Source); err != nil {
		return nil, err
	}
	p := &privateSide{Edges: e, lists: lists, board: board, degrees: make([]uint32, header.Vertices)}
	p.decoder, err = protocol.NewDecoder(board)
	return p, err
}

// privateSide decodes the edges as the board advances.
type privateSide struct {
	*Edges
	lists   graph.Lists
	board   *protocol.Board
	decoder *protocol.Decoder

	// due files each undecided edge under the round of its next chance, so that following a run
	// decodes an edge once a chance, not once a round.
	due map[int][]graph.Edge
	// matches are by round. In sealed they are claims, of which the last round takes back those in unconfirmed.
	matches     [][]graph.Edge
	unconfirmed int
	totals      []int // of matches, up to and including each round
	degrees     []uint32
	weight      float64

	yardsticks *yardsticks // nil until first asked for
}

// unlock applies the secrets, which can be told from those of another run only once round 0 is over.
func (p *privateSide) unlock(reader *transcript.Reader) (err error) {
	// Each edge needs the secret of one end.
	needed := slices.Clone(p.lists.Own)
	isOwn := func(v uint32) bool { return !p.Whole && p.knowsAll(v) }
	for v := range uint32(p.lists.NumVertices()) {
		if !isOwn(v) && slices.ContainsFunc(p.lists.Neighbours(v), func(u uint32) bool { return !isOwn(u) }) {
			needed = append(needed, v)
		}
	}
	p.decoder, err = p.Secrets.Decoder(reader, needed)
	return err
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
		if p.lists.Degree(v) > most && p.knowsAll(v) && p.board.Plan().Cap(v) > 0 {
			busiest, most = v, p.lists.Degree(v)
		}
	}
	return busiest
}

// explain tells the story of one of the given edges. It has at least one fate.
func (p *privateSide) explain(u, v uint32) []protocol.Fate {
	return decode.Explain(p.decoder, p.lists, u, v)
}

// held reports whether an edge counted as a match from its round on, whether or not it stood in the end.
func held(outcome protocol.Outcome) bool {
	return outcome == protocol.Matched || outcome == protocol.Claimed || outcome == protocol.Unconfirmed
}

// catchUp decodes the rounds that the board has accepted since the last call.
func (p *privateSide) catchUp() {
	decoded, played := len(p.matches), p.board.Schedule().Round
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
	if p.board.Done() && decode.Confirms(p.board.Plan()) {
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
		p.weight += float64(sign) * p.board.Plan().Weights.Value(p.lists.Weight(edge.U, edge.V))
	}
}

func (p *privateSide) weighted() bool { return p.lists.Weighted() && !p.board.Plan().Weights.IsZero() }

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
	// Unconfirmed counts the earlier matches that this round, the last of sealed, took back.
	Unconfirmed int `json:"unconfirmed,omitempty"`
}

func (p *privateSide) round(round int, page Page) *PrivateRound {
	roster := p.lists.Roster()
	side := &PrivateRound{Matched: p.matchedBy(round)}
	side.Matches = paged(p.matches[round], page, func(edge graph.Edge) [2]string {
		return [2]string{roster.Label(edge.U), roster.Label(edge.V)}
	})
	if round == p.board.Plan().Rounds-1 {
		side.Unconfirmed = p.unconfirmed
	}
	return side
}
