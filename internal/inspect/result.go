package inspect

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/results"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// PrivateSummary describes the given edges as a whole.
type PrivateSummary struct {
	Source string `json:"source"`
	// Whole says that the edges are the whole graph, not one host's lists.
	Whole       bool `json:"whole"`
	Edges       int  `json:"edges"`
	Matched     int  `json:"matched"`
	MostMatches int  `json:"most_matches"`
	// Excess counts the matches that vertices have above their caps. Comparisons leave them out.
	Excess int64 `json:"excess"`
	// Outcomes counts the edges by what has become of them.
	Outcomes []OutcomeTotal `json:"outcomes"`
	// Weight is that of the matches, in a run with weights.
	Weight *float64 `json:"weight,omitempty"`
	yardsticks
	// Sides say how many of the vertices whose lists are known got how many matches.
	Sides []results.Side `json:"sides"`
	// Notes say how to read these figures.
	Notes []string `json:"notes"`
}

// OutcomeTotal counts the edges that have had one outcome.
type OutcomeTotal struct {
	Outcome string `json:"outcome"`
	Count   int    `json:"count"`
	Meaning string `json:"meaning"`
}

// outcomeOrder has each name of outcomeNames, in the order in which to show them.
var outcomeOrder = []OutcomeTotal{
	{Outcome: "matched", Meaning: "both ends kept the offer"},
	{Outcome: "claimed", Meaning: "both ends kept the offer, and the last round has yet to confirm it"},
	{Outcome: "unconfirmed", Meaning: "one end did not list it, gave it another weight, or dropped out"},
	{Outcome: "lost", Meaning: "it was offered, but an end turned it down, for lack of room or because of noise"},
	{Outcome: "missed", Meaning: "the host of an end was away when it mattered"},
	{Outcome: "not offered", Meaning: "an end had already stopped, or the rules left the pair out"},
	{Outcome: "never arrives", Meaning: "its secret coin left it out, as some must be for privacy"},
	{Outcome: "not returned", Meaning: "only one end listed the other"},
	{Outcome: "pending", Meaning: "its round has not been played"},
}

func (p *privateSide) outcomeTotals() []OutcomeTotal {
	counts := map[string]int{"pending": p.lists.NumEdges()}
	for outcome, name := range outcomeNames {
		counts[name] += p.outcomes[outcome]
		counts["pending"] -= p.outcomes[outcome]
	}
	totals := []OutcomeTotal{}
	for _, total := range outcomeOrder {
		if total.Count = counts[total.Outcome]; total.Count > 0 {
			totals = append(totals, total)
		}
	}
	return totals
}

// yardsticks are what methods with no privacy get from the whole graph, under the run's caps.
type yardsticks struct {
	Optimum      *int64   `json:"optimum,omitempty"`
	Greedy       *int     `json:"greedy,omitempty"`
	GreedyWeight *float64 `json:"greedy_weight,omitempty"`
}

func (p *privateSide) summary() *PrivateSummary {
	s := &PrivateSummary{
		Source: p.Source, Whole: p.Whole, Edges: p.lists.NumEdges(), Matched: p.matchedBy(p.reader.Rounds() - 1),
	}
	s.MostMatches, s.Outcomes = int(slices.Max(p.degrees)), p.outcomeTotals()
	if p.weighted() {
		s.Weight = new(p.weight)
	}
	loads := results.Loads{Roster: p.lists.Roster(), Cap: p.matcher.Cap, Matches: p.degrees}
	if !p.Whole {
		loads.Vertices = append([]uint32{}, p.lists.Own...)
	}
	s.Sides = append([]results.Side{}, loads.Sides()...)
	for v, degree := range p.degrees {
		s.Excess += max(0, int64(degree)-loads.Cap(uint32(v)))
	}
	if p.Whole && !p.NoOptimum {
		s.yardsticks = *p.measure()
	}
	s.Notes = p.notes(s)
	return s
}

func (p *privateSide) limits() optimum.Limits {
	limits := optimum.Limits{Cap: p.matcher.Cap}
	if p.plan != nil {
		limits.Left = p.plan.Left
	}
	return limits
}

// possible returns the graph without the listings that discovery showed not to be returned.
func (p *privateSide) possible() *graph.Graph {
	g := p.lists.Graph
	if p.outcomes[protocol.Unlisted] == 0 {
		return g
	}
	if p.returned == nil {
		edges := slices.DeleteFunc(slices.Collect(g.Edges()), func(e graph.Edge) bool {
			return p.explain(e.U, e.V)[0].Outcome == protocol.Unlisted
		})
		p.returned, _ = graph.New(p.roster, edges) // they were a graph's
		if g.Weighted() {
			p.returned = p.returned.WithWeights(g.Weight)
		}
	}
	return p.returned
}

func (p *privateSide) measure() *yardsticks {
	if p.yardsticks == nil {
		g, limits := p.possible(), p.limits()
		p.yardsticks = &yardsticks{Optimum: new(optimum.FractionalWithin(g, limits, nil)), Greedy: new(len(baseline.GreedyWithin(g, limits)))}
		if p.weighted() {
			_, total := baseline.GreedyByWeight(g, limits, p.weights().Value)
			p.yardsticks.GreedyWeight = &total
		}
	}
	return p.yardsticks
}

func (p *privateSide) notes(s *PrivateSummary) []string {
	notes, weights := []string{}, p.weights()
	note := func(applies bool, format string, args ...any) {
		if applies {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	note(!p.Whole, "The optimum and greedy need the whole graph, so one host's lists cannot be compared with them.")
	note(s.Optimum != nil, "Greedy and the optimum keep the same caps, but read every edge and have no privacy.")
	note(s.Optimum != nil && p.limits().Left == 0, "The optimum is the fractional one, which no matching exceeds.")
	note(s.Optimum != nil && p.outcomes[protocol.Unlisted] > 0, "They leave out the listings that were not returned.")
	note(s.Weight != nil && weights.LowIsBest, "Low is best, so a weight w counts as %v − w.", weights.Low+weights.High)
	note(s.Excess > 0, "Vertices are above their caps by %s in all, which a comparison leaves out.", cli.Count(s.Excess))
	note(p.words.Provisional && !p.reader.Ended(), "These matches are claims until the last round confirms them.")
	note(p.unconfirmed > 0, "The last round took back %s that lacked the tag of one end.", cli.Plural(p.unconfirmed, "claim"))
	return notes
}
