package inspect

import (
	"fmt"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// Trace is the true count that a vertex checks with noise, round by round. The noise itself is never kept.
type Trace struct {
	// Counts says in a few words what this protocol counts.
	Counts string `json:"counts"`
	// Threshold is the count at which the vertex would flag if there were no noise.
	Threshold int64 `json:"threshold"`
	Cap       int64 `json:"cap"`
	// Points are the rounds in which something changed. Each holds until the next.
	Points []TracePoint `json:"points"`
	// Until is the last round that the vertex took part in, and Stop the kind of release that ended its part, if any.
	Until int    `json:"until"`
	Stop  string `json:"stop,omitempty"`
	// Story says in a sentence or two what the figures show.
	Story string `json:"story"`
}

// TracePoint has the count of a round, and the matches after it.
type TracePoint struct {
	Round   int `json:"round"`
	Count   int `json:"count"`
	Matched int `json:"matched"`
}

// trace follows v through its fates, which ascend by round. If it cannot, it says why.
func (r *Run) trace(v uint32, fates []neighbourFate) (trace *Trace, whyNot string) {
	plan := r.private.board.Plan()
	t := &Trace{Counts: "matches so far", Threshold: plan.ThresholdOf(v), Cap: plan.Cap(v), Points: []TracePoint{}, Until: len(r.rounds) - 1}
	if t.Until >= 0 && r.rounds[t.Until].Phase == protocol.Confirm {
		t.Until--
	}
	// In parallel an index is followed by others; in sequential it is the vertex's last word.
	if last, round, exists := r.lastRelease(v); exists && round <= t.Until && (last.Kind != protocol.Index || plan.Protocol == protocol.Sequential) {
		t.Until, t.Stop = round, last.Kind.String()
	}
	switch {
	case !r.private.knowsAll(v):
		return nil, "Its count needs its own list, which is not in your file."
	case t.Cap == 0:
		return nil, "Its cap is 0, so it takes no part."
	case t.Until < 0 || r.rounds[t.Until].Phase == protocol.Keys:
		return nil, "It has made no check."
	}
	var matched, lost int
	for i, fate := range fates {
		if fate.round() == nil || fate.Round > t.Until {
			break
		}
		if held(fate.Outcome) {
			matched++
		} else if fate.Outcome == protocol.Lost && r.rounds[fate.Round].Phase == protocol.Offers {
			lost++
		}
		if i+1 < len(fates) && fates[i+1].Round == fate.Round && fates[i+1].round() != nil {
			continue
		}
		t.add(TracePoint{fate.Round, matched + lost, matched})
		// In rising a lost offer counts for good, and in sealed only in its own round.
		if plan.Protocol == protocol.Sealed && fate.Round < t.Until {
			lost = 0
			t.add(TracePoint{fate.Round + 1, matched, matched})
		}
	}
	switch plan.Protocol {
	case protocol.Rising:
		t.Counts = "offers so far"
	case protocol.Sealed:
		t.Counts = "matches and this round's offers"
	}
	t.Story = t.tell(r.reader.Ended())
	return t, ""
}

func (t *Trace) last() (point TracePoint) {
	if len(t.Points) > 0 {
		point = t.Points[len(t.Points)-1]
	}
	return point
}

// add replaces any point of the same round, and leaves out one that changes nothing.
func (t *Trace) add(point TracePoint) {
	if len(t.Points) > 0 && t.last().Round == point.Round {
		t.Points = t.Points[:len(t.Points)-1]
	}
	if last := t.last(); last.Count != point.Count || last.Matched != point.Matched {
		t.Points = append(t.Points, point)
	}
}

func (t *Trace) tell(ended bool) string {
	round := cli.Count(t.Until)
	stands := fmt.Sprintf("a count of %s against a threshold of %s", cli.Count(t.last().Count), cli.Count(t.Threshold))
	switch {
	case t.Stop == protocol.Flag.String():
		return fmt.Sprintf("It raised its flag in round %s, with %s. Noise decides the exact round, and only the round is public.", round, stands)
	case t.Stop == protocol.Index.String():
		return fmt.Sprintf("Its turn came in round %s, and left it with %s.", round, stands)
	case t.Stop != "":
		return fmt.Sprintf("Its host missed round %s, which stopped it with %s.", round, stands)
	case ended:
		return fmt.Sprintf("It never raised its flag, and ended with %s.", stands)
	}
	return fmt.Sprintf("It has not raised its flag, and has %s.", stands)
}
