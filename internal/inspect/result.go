package inspect

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/results"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim/baseline"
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
	// Weight is that of the matches, in a run with weights.
	Weight *float64 `json:"weight,omitempty"`
	yardsticks
	// Sides say how many of the vertices whose lists are known got how many matches.
	Sides []results.Side `json:"sides"`
	// Notes say how to read these figures.
	Notes []string `json:"notes"`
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
	s.MostMatches = int(slices.Max(p.degrees))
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

func (p *privateSide) measure() *yardsticks {
	if p.yardsticks == nil {
		g, limits := p.lists.Graph, p.limits()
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
	note(s.Weight != nil && weights.LowIsBest, "Low is best, so a weight w counts as %v − w.", weights.Low+weights.High)
	note(s.Excess > 0, "Vertices are above their caps by %s in all, which a comparison leaves out.", cli.Count(s.Excess))
	note(p.words.Provisional && !p.reader.Ended(), "These matches are claims until the last round confirms them.")
	note(p.unconfirmed > 0, "The last round took back %s that lacked the tag of one end.", cli.Plural(p.unconfirmed, "claim"))
	return notes
}
