package inspect

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
)

// PrivateVertex tells what became of a vertex's edges.
type PrivateVertex struct {
	// Complete is false for another host's vertex, of which only the edges to one's own are known.
	Complete   bool `json:"complete"`
	Neighbours int  `json:"neighbours"`
	// Outcomes counts the neighbours by their latest outcome.
	Outcomes map[string]int `json:"outcomes"`
	Chances  Paged[Chance]  `json:"chances"`

	// The rest is given with the first page only. Untraced says why there is no Trace.
	Trace         *Trace      `json:"trace,omitempty"`
	Untraced      string      `json:"untraced,omitempty"`
	Neighbourhood []Neighbour `json:"neighbourhood"`
}

// Chance is one chance to match an edge.
type Chance struct {
	// Round is absent for an edge that can never be offered.
	Round     *int   `json:"round,omitempty"`
	Neighbour string `json:"neighbour"`
	// Level is absent where no public coin of the pair counted.
	Level  *int     `json:"level,omitempty"`
	Weight *float64 `json:"weight,omitempty"`
	// Outcome is "matched", "lost" after an offer, or another of outcomeNames.
	Outcome string `json:"outcome"`
	Reason  string `json:"reason"`
}

// Neighbour is the latest outcome of one edge.
type Neighbour struct {
	Label   string `json:"label"`
	Round   *int   `json:"round,omitempty"`
	Outcome string `json:"outcome"`
}

// maxNeighbourhood is about as many dots as can be told apart on a phone.
const maxNeighbourhood = 600

type neighbourFate struct {
	protocol.Fate
	neighbour uint32
}

// round is nil for an edge that has no round.
func (f neighbourFate) round() *int {
	if f.Outcome == protocol.Never || f.Outcome == protocol.Excluded || f.Outcome == protocol.Unlisted {
		return nil
	}
	return &f.Round
}

// byRound puts last the edges that have none, and last of all the listings that were not returned.
func byRound(a, b neighbourFate) int {
	return cmp.Or(falseFirst(a.round() == nil, b.round() == nil),
		falseFirst(a.Outcome == protocol.Unlisted, b.Outcome == protocol.Unlisted), cmp.Compare(a.Round, b.Round))
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func (r *Run) privateVertex(v uint32, page Page) *PrivateVertex {
	p := r.private
	vertex := &PrivateVertex{Complete: p.knowsAll(v), Neighbours: p.lists.Degree(v), Outcomes: map[string]int{}, Neighbourhood: []Neighbour{}}
	var fates, latest []neighbourFate
	for _, u := range p.lists.Neighbours(v) {
		for _, fate := range p.explain(v, u) {
			fates = append(fates, neighbourFate{fate, u})
		}
		latest = append(latest, fates[len(fates)-1])
		vertex.Outcomes[outcomeNames[fates[len(fates)-1].Outcome]]++
	}
	slices.SortStableFunc(fates, byRound)
	vertex.Chances = paged(fates, page, func(f neighbourFate) Chance {
		chance := Chance{Round: f.round(), Neighbour: r.label(f.neighbour), Outcome: outcomeNames[f.Outcome], Reason: r.reason(f.Fate)}
		if f.Level >= 0 {
			chance.Level = new(f.Level)
		}
		if p.lists.Weighted() {
			chance.Weight = new(p.lists.Weight(v, f.neighbour))
		}
		return chance
	})
	if vertex.Chances.Page == 1 {
		vertex.Trace, vertex.Untraced = r.trace(v, fates)
		vertex.Neighbourhood = r.neighbourhood(latest)
	}
	return vertex
}

// neighbourhood lists neighbours by round. Of too many, it keeps the matched ones first, and then the earliest.
func (r *Run) neighbourhood(latest []neighbourFate) []Neighbour {
	slices.SortStableFunc(latest, func(a, b neighbourFate) int {
		return cmp.Or(falseFirst(!held(a.Outcome), !held(b.Outcome)), byRound(a, b))
	})
	latest = latest[:min(len(latest), maxNeighbourhood)]
	slices.SortStableFunc(latest, byRound)
	neighbours := make([]Neighbour, len(latest))
	for i, f := range latest {
		neighbours[i] = Neighbour{r.label(f.neighbour), f.round(), outcomeNames[f.Outcome]}
	}
	return neighbours
}
