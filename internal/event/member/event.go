package member

import (
	"cmp"
	"errors"
	"slices"

	"github.com/billboard/billboard/internal/cluster/ledger"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// ErrNotAnEvent is the error for a run that 'billboard invite' would not have made.
var ErrNotAnEvent = errors.New("the run is not an event, which has windows, the protocol picks and a host for each member")

// CheckEvent refuses a header unless it is an event's, in which member i is host i and vertex i.
func CheckEvent(header *transcript.Header) error {
	if header.Protocol != protocol.Picks || header.Event.Window == 0 || len(header.Hosts) != header.Vertices {
		return ErrNotAnEvent
	}
	for v, host := range header.HostOf {
		if int(host) != v {
			return ErrNotAnEvent
		}
	}
	return nil
}

// IsLive tells an event whose members all stay from one whose members visit in turns.
func IsLive(header *transcript.Header) bool { return header.Settings.Get("turns") != "true" }

// SideName returns "left", "right" or "".
func SideName(side graph.Side) string {
	return [...]string{graph.NoSide: "", graph.Left: "left", graph.Right: "right"}[side]
}

// describe returns the event as a vertex sees it, and the names that it may choose, ascending.
func describe(header *transcript.Header, plan *protocol.Plan, v uint32) (event *Event, names []string, err error) {
	roster := header.Roster
	var others []uint32
	names = []string{}
	for u := range uint32(roster.Len()) {
		if u != v && roster.Side(u) == opposite(roster.Side(v)) && plan.Cap(u) > 0 {
			others, names = append(others, u), append(names, roster.Name(u))
		}
	}
	event = &Event{
		Title: header.Event.Title, You: roster.Name(v), Side: SideName(roster.Side(v)), Members: roster.Len(),
		Cap: plan.Cap(v), MaxList: len(names), Epsilon: ledger.Amount(header.Settings.Get("epsilon")),
		Live: IsLive(header), Rounds: plan.Rounds, WindowMS: header.Event.Window.Milliseconds(),
		Discovers: plan.Discover, Pauses: header.Event.Pause, StartsWhenFull: !header.Event.WaitsOut,
	}
	if len(others) == 0 {
		return event, names, nil
	}
	if terms := header.Spec.Hosts; plan.Discover {
		event.Open, event.Applies, event.MaxList = terms[v].Open, terms[others[0]].Open, min(terms[v].MaxList, len(names))
	}
	if event.Open {
		names = []string{}
	}
	event.Limited = event.MaxList < len(names)
	event.LoneChance, err = plan.LoneEdge(v, Typical(plan, others))
	return event, names, err
}

// Typical returns one of some vertices whose cap is their median.
func Typical(plan *protocol.Plan, vertices []uint32) uint32 {
	byCap := func(u, v uint32) int { return cmp.Compare(plan.Cap(u), plan.Cap(v)) }
	return slices.SortedStableFunc(slices.Values(vertices), byCap)[(len(vertices)-1)/2]
}
