package inspect

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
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
	// Caps is given, in brief, where they are not all the setting b or supply.
	Caps string `json:"caps,omitempty"`
	// Sides counts the vertices on the left and on the right.
	Sides []int   `json:"sides,omitempty"`
	Guide []Topic `json:"guide,omitempty"`

	ladder []float64 // of sealed
}

func (o *outline) explain(topic, format string, args ...any) {
	o.Guide = append(o.Guide, Topic{topic, fmt.Sprintf(format, args...)})
}

// percent keeps three digits.
func percent(share float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", 100*share), 64) // a number was just written
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "%"
}

func outlineOf(reader *transcript.Reader) (o outline) {
	if market, ok := reader.Rules().(*central.AllocationBoard); ok && reader.Header().Caps != nil {
		o.explainSupplies(reader.Header().Caps, market.Bidders())
	}
	if reader.Board() == nil {
		return o
	}
	plan := reader.Board().Plan()
	if plan.Protocol == protocol.Sealed {
		o.explainSealed(plan)
	}
	if plan.Left > 0 {
		o.explainSides(plan)
	}
	if plan.Caps != nil {
		o.explainCaps(plan)
	}
	if !plan.Weights.IsZero() {
		o.explainWeights(plan)
	}
	return o
}

func (o *outline) explainSealed(plan *protocol.Plan) {
	ladder := plan.Ladder()
	o.ladder = ladder
	o.explain("keys", "In round 0 each host releases a fresh public key. From these, each two hosts work out a secret coin for "+
		"every pair of their vertices. Nobody else can, so decoding needs a host's secret.")
	o.explain("offers", "In rounds 1 to %s edges arrive, each in the round that its coin picks; %s never do, which hides whether "+
		"an edge is there. An edge is matched if both ends outlast its round. A vertex always stops rather than pass its cap.",
		cli.Count(len(ladder)), percent(1-ladder[len(ladder)-1]))
	if plan.NoConfirm {
		o.explain("confirmation", "This run has none. A vertex that lists another, and is not listed back, may decode a match that the other does not.")
		return
	}
	o.explain("confirmation", "In round %s the hosts release %s, one for each unit of cap: a real one for each match, and filler that "+
		"looks the same. A match stands only if both of its ends' tags are there, so both listed each other.",
		cli.Count(plan.Rounds-1), cli.Plural(plan.Tags(), "tag"))
}

func (o *outline) explainSides(plan *protocol.Plan) {
	o.Sides = []int{plan.Left, plan.Vertices - plan.Left}
	left, right := tallyCaps(plan.Cap, 0, plan.Left).span(), tallyCaps(plan.Cap, plan.Left, plan.Vertices).span()
	if plan.CapsDiffer() {
		o.Caps = "left " + left + ", right " + right
	}
	o.explain("sides", "The left has %s, with a cap of %s and %s of ε. The right has %s, with a cap of %s and the rest. "+
		"Only edges between the two sides count.", cli.Plural(o.Sides[0], "vertex"), left, percent(plan.LeftShare), cli.Count(o.Sides[1]), right)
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
