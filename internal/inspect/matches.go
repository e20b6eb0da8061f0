package inspect

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// decoding is what has become of the edges in the rounds decoded so far.
type decoding struct {
	// due files each undecided edge under the round of its next chance, so that following a run
	// decodes an edge once a chance, not once a round.
	due map[int][]graph.Edge
	// matches are by round. Where they are provisional, the last round takes back those in unconfirmed.
	matches     [][]graph.Edge
	unconfirmed int
	totals      []int // of matches, up to and including each round
	degrees     []uint32
	outcomes    [256]int // of the edges that are not pending
	weight      float64

	// sorted has the matches that stood after sortedAt rounds.
	sorted     []roundEdge
	sortedAt   int
	returned   *graph.Graph // see possible
	yardsticks *yardsticks  // nil until first asked for
}

// held reports whether an edge counted as a match from its round on, whether or not it stood in the end.
func held(outcome protocol.Outcome) bool {
	return outcome == protocol.Matched || outcome == protocol.Claimed || outcome == protocol.Unconfirmed
}

// catchUp decodes the rounds that the rules have accepted since the last call.
func (p *privateSide) catchUp() {
	decoded, played := len(p.matches), p.reader.Rounds()
	if decoded == played && p.due != nil {
		return
	}
	p.matches = append(p.matches, make([][]graph.Edge, played-decoded)...)
	if p.due == nil {
		p.due, p.degrees = map[int][]graph.Edge{}, make([]uint32, p.header.Vertices)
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
	fate := story[len(story)-1]
	if fate.Outcome == protocol.Pending {
		p.due[fate.Round] = append(p.due[fate.Round], edge)
		return
	}
	p.outcomes[fate.Outcome]++
	if held(fate.Outcome) {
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
	p.outcomes[protocol.Claimed], p.outcomes[protocol.Unconfirmed] = 0, p.unconfirmed
	p.outcomes[protocol.Matched] = p.totals[len(p.totals)-1]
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

// Match is one of the given edges that is matched.
type Match struct {
	Vertex string   `json:"vertex"`
	Match  string   `json:"match"`
	Round  int      `json:"round"`
	Weight *float64 `json:"weight,omitempty"`
}

// Matches lists the given edges that are matched so far, in the roster's order and with an own vertex first.
func (r *Run) Matches(page Page) Paged[Match] {
	p := r.private
	if p == nil {
		return paged(nil, page, same[Match])
	}
	if p.catchUp(); p.sortedAt != len(p.matches) {
		p.sorted, p.sortedAt = p.standing(), len(p.matches)
	}
	return paged(p.sorted, page, func(m roundEdge) Match {
		match := Match{Vertex: r.label(m.U), Match: r.label(m.V), Round: m.round}
		if p.weighted() {
			match.Weight = new(p.lists.Weight(m.U, m.V))
		}
		return match
	})
}

type roundEdge struct {
	graph.Edge
	round int
}

func (p *privateSide) standing() (all []roundEdge) {
	for round, edges := range p.matches {
		for _, edge := range edges {
			if p.unconfirmed > 0 && p.explain(edge.U, edge.V)[0].Outcome == protocol.Unconfirmed {
				continue
			}
			if !p.knowsAll(edge.U) {
				edge.U, edge.V = edge.V, edge.U
			}
			all = append(all, roundEdge{edge, round})
		}
	}
	slices.SortFunc(all, func(a, b roundEdge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) })
	return all
}
