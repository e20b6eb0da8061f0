package inspect

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
	"github.com/billboard/billboard/pkg/transcript/core"
)

// Topic explains one feature of a run with that run's own figures. It is public.
type Topic struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// capTally counts the vertices that have each cap.
type capTally map[int64]int

func tallyCaps(capOf func(v uint32) int64, from, to int) capTally {
	tally := capTally{}
	for v := from; v < to; v++ {
		tally[capOf(uint32(v))]++
	}
	return tally
}

// span is the one cap, or else the least and the most.
func (t capTally) span() string {
	caps := slices.Sorted(maps.Keys(t))
	if len(caps) == 1 {
		return cli.Count(caps[0])
	}
	return cli.Count(caps[0]) + " to " + cli.Count(caps[len(caps)-1])
}

// outline is what the header says about caps and sides, in words. It takes a pass over the roster, so it is made once.
type outline struct {
	// Title is the organiser's, if the run is an event.
	Title string `json:"title,omitempty"`
	// Caps is given, in brief, where they are not all the setting b or supply.
	Caps string `json:"caps,omitempty"`
	// Sides counts the vertices on the left and on the right.
	Sides []int   `json:"sides,omitempty"`
	Guide []Topic `json:"guide,omitempty"`
}

// explain adds a topic, unless the protocol has its own words for it.
func (o *outline) explain(topic, format string, args ...any) {
	if !slices.ContainsFunc(o.Guide, func(t Topic) bool { return t.Topic == topic }) {
		o.Guide = append(o.Guide, Topic{topic, fmt.Sprintf(format, args...)})
	}
}

func outlineOf(s *subject, rules protocol.Rules) (o outline) {
	for _, topic := range s.words.Guide {
		o.Guide = append(o.Guide, Topic{topic.Name, topic.Text})
	}
	o.explainEvent(s.header.Event)
	o.explainOpenHosts(s.header)
	if market, ok := rules.(interface{ Bidders() int }); ok && s.header.Caps != nil {
		o.explainSupplies(s.header.Caps, market.Bidders())
	}
	if s.plan == nil {
		return o
	}
	if s.plan.Left > 0 {
		o.explainSides(s.plan)
	}
	if s.plan.Caps != nil {
		o.explainCaps(s.plan)
	}
	if !s.plan.Weights.IsZero() {
		o.explainWeights(s.plan)
	}
	return o
}

func (o *outline) explainEvent(event core.Event) {
	if o.Title = event.Title; event.Window > 0 {
		o.explain("windows", "Each round stays open for up to %v, and a host may post at any time in it. "+
			"No reader can check that the curator kept to that.", event.Window)
	}
}

func (o *outline) explainOpenHosts(header *transcript.Header) {
	const mostNamed = 5
	var names []string
	for host, terms := range header.Spec.Hosts {
		if terms.Open {
			names = append(names, header.Hosts[host].Name)
		}
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed], "and "+cli.Count(len(names)-mostNamed)+" more")
	}
	if names != nil {
		o.explain("open hosts", "These have no lists: %s. Their vertices take whoever lists them, as a paper takes bids, "+
			"and each such host sees who listed its own.", strings.Join(names, ", "))
	}
}

func (o *outline) explainSides(plan *protocol.Plan) {
	o.Sides = []int{plan.Left, plan.Vertices - plan.Left}
	left, right := tallyCaps(plan.Cap, 0, plan.Left).span(), tallyCaps(plan.Cap, plan.Left, plan.Vertices).span()
	if plan.CapsDiffer() {
		o.Caps = "left " + left + ", right " + right
	}
	o.explain("sides", "The left has %s, with a cap of %s and %.3g%% of ε. The right has %s, with a cap of %s and the rest. "+
		"Only edges between the two sides count.", cli.Plural(o.Sides[0], "vertex"), left, 100*plan.LeftShare, cli.Count(o.Sides[1]), right)
}

func (o *outline) explainCaps(plan *protocol.Plan) {
	const mostListed = 6
	tally := tallyCaps(plan.Cap, 0, plan.Vertices)
	if plan.Left == 0 {
		o.Caps = tally.span()
	}
	detail := "from " + tally.span()
	if len(tally) <= mostListed {
		var parts []string
		for _, b := range slices.Sorted(maps.Keys(tally)) {
			parts = append(parts, fmt.Sprintf("%s for %s", cli.Count(b), cli.Plural(tally[b], "vertex")))
		}
		detail = strings.Join(parts, "; ")
	}
	if tally[0] > 0 {
		detail += ". A vertex with a cap of 0 takes no part"
	}
	o.explain("caps", "Each vertex has a public cap of its own: %s.", detail)
}

func (o *outline) explainSupplies(caps []int64, bidders int) {
	o.Caps = tallyCaps(func(v uint32) int64 { return caps[v] }, bidders, len(caps)).span()
	o.explain("supplies", "Each item has a public supply of its own, from %s. One whose supply is too small to leave a margin "+
		"for noise is never offered, and releases nothing.", o.Caps)
}

func (o *outline) explainWeights(plan *protocol.Plan) {
	best, effect := "high", "In this run they delay no edge, so they do not change the matching."
	if plan.Weights.LowIsBest {
		best = "low"
	}
	if delay := max(plan.Delay(plan.Weights.Low), plan.Delay(plan.Weights.High)); delay > 0 {
		effect = fmt.Sprintf("A worse edge is held back, by up to %s, so that better ones fill the caps first.", cli.Plural(delay, "round"))
	}
	o.explain("weights", "They run from %v to %v, and %s is best. %s The range is public, and no edge's weight is in the transcript.",
		plan.Weights.Low, plan.Weights.High, best, effect)
}
