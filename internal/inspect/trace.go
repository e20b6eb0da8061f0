package inspect

import (
	"fmt"
	"maps"
	"slices"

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
	words := r.words.Count
	if words == nil {
		return nil, ""
	}
	t := &Trace{Counts: words.What, Threshold: words.Threshold(v), Cap: r.matcher.Cap(v), Points: []TracePoint{}}
	aside := func(round int) bool { return r.phaseWords(r.rounds[round].Phase).Aside }
	for t.Until = len(r.rounds) - 1; t.Until >= 0 && aside(t.Until); {
		t.Until--
	}
	last, round, exists := r.lastRelease(v)
	if exists && round <= t.Until && r.ends(last.Kind) {
		t.Until, t.Stop = round, r.header.KindName(last.Kind)
	}
	switch {
	case !r.private.knowsAll(v):
		return nil, "Its count needs its own list, which is not in your file."
	case t.Cap == 0:
		return nil, "Its cap is 0, so it takes no part."
	case t.Until < 0 || aside(t.Until):
		return nil, "It has made no check."
	}
	t.follow(fates, words.LostFor)
	t.Story = t.tell(r.kinds[last.Kind].Role, r.droppedIn(r.header.HostOf[v], t.Until), r.reader.Ended())
	return t, ""
}

// follow adds a point for each round in which the count changes.
func (t *Trace) follow(fates []neighbourFate, lostFor int) {
	changes := map[int]TracePoint{}
	change := func(round, count, matched int) {
		changes[round] = TracePoint{round, changes[round].Count + count, changes[round].Matched + matched}
	}
	for _, fate := range fates {
		if held(fate.Outcome) {
			change(fate.Round, 1, 1)
		} else if fate.Outcome == protocol.Lost {
			change(fate.Round, 1, 0)
			change(fate.Round+min(lostFor, t.Until+1), -1, 0)
		}
	}
	for _, round := range slices.Sorted(maps.Keys(changes)) {
		if by := changes[round]; round <= t.Until && (by.Count != 0 || by.Matched != 0) {
			t.Points = append(t.Points, TracePoint{round, t.last().Count + by.Count, t.last().Matched + by.Matched})
		}
	}
}

func (t *Trace) last() (point TracePoint) {
	if len(t.Points) > 0 {
		point = t.Points[len(t.Points)-1]
	}
	return point
}

func (t *Trace) tell(stop protocol.Role, dropped, ended bool) string {
	round := cli.Count(t.Until)
	stands := fmt.Sprintf("a count of %s against a threshold of %s", cli.Count(t.last().Count), cli.Count(t.Threshold))
	switch {
	case t.Stop != "" && dropped:
		return fmt.Sprintf("Its host missed round %s, which stopped it with %s.", round, stands)
	case t.Stop != "" && stop == protocol.Finishes:
		return fmt.Sprintf("Its turn came in round %s, and left it with %s.", round, stands)
	case t.Stop != "":
		return fmt.Sprintf("It raised its flag in round %s, with %s. Noise decides the exact round, and only the round is public.",
			round, stands)
	case ended:
		return fmt.Sprintf("It never raised its flag, and ended with %s.", stands)
	}
	return fmt.Sprintf("It has not raised its flag, and has %s.", stands)
}
