package core

import (
	"cmp"
	"errors"
	"fmt"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// ErrNoWindows is wrapped by the error for windows with a protocol that cannot have them.
var ErrNoWindows = errors.New("windows are for rounds that may be missed")

// checkUseful refuses a new run that public facts show to be in vain, before any host can pay for it.
func checkUseful(header *transcript.Header, local protocol.Local) error {
	if err := cmp.Or(checkWindows(header, local), checkRoom(header, local)); err != nil {
		return err
	}
	// What each host of one of billboard's protocols prepares can be prepared for all at once.
	if preparer, ok := local.(protocol.Preparer); ok && protocol.IsBuiltIn(header.Protocol) {
		all := make([]uint32, header.Vertices)
		for v := range all {
			all[v] = uint32(v)
		}
		return preparer.Prepare(all)
	}
	return nil
}

// checkWindows refuses windows for a protocol in which a host that comes late would be dropped after it has paid.
func checkWindows(header *transcript.Header, local protocol.Local) error {
	if header.Event.Window == 0 {
		return nil
	}
	stated, missable := local.(protocol.Traited)
	for round := 1; missable && round < local.MaxRounds(); round++ {
		missable = stated.Traits(round).Missable || stated.Traits(round).InTurns
	}
	if !missable {
		return fmt.Errorf("%w, and in %s a host that misses a round is dropped; choose --protocol %s, "+
			"or give --round-timeout in place of --window", ErrNoWindows, header.Protocol, protocol.Picks)
	}
	return nil
}

// checkRoom refuses a matching in which no two vertices that could be matched both have room.
func checkRoom(header *transcript.Header, local protocol.Local) error {
	matcher, matches := local.(protocol.Matcher)
	if !matches {
		return nil
	}
	var withRoom [3]int // by side
	for v := range uint32(header.Vertices) {
		if matcher.Cap(v) > 0 {
			withRoom[header.Roster.Side(v)]++
		}
	}
	switch {
	case withRoom[graph.NoSide] > 1 || withRoom[graph.Left] > 0 && withRoom[graph.Right] > 0:
		return nil
	case header.Roster.Bipartite():
		return fmt.Errorf("%w: one side has no vertex with a cap above 0; add that side's cards, or give it a cap",
			protocol.ErrNobodyCanMatch)
	}
	return fmt.Errorf("%w: fewer than two vertices have a cap above 0; give the others a cap", protocol.ErrNobodyCanMatch)
}
