package node

import (
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/pkg/protocol"
)

// Result says how a run went for this host. What it shows as JSON depends on no edge.
type Result struct {
	engine.Result
	// Matches and Summary are paths, and empty unless the protocol makes matches.
	Matches string `json:"matches"`
	Summary string `json:"summary,omitempty"`
	// Confirmed says that a match needs a tag from both ends' hosts.
	Confirmed bool `json:"confirmed,omitempty"`
	// Open is set if the node left with [Config.Once] before the end. Rounds then counts those that have closed.
	Open *OpenRound `json:"open,omitempty"`

	// Failure says why a finished run was of little use, if it was.
	Failure error `json:"-"`
	// Decoded yields the matches, or is nil if an earlier process wrote them.
	Decoded iter.Seq[protocol.Match] `json:"-"`
}

// OpenRound is the round that is open when a visit ends.
type OpenRound struct {
	Round int `json:"round"`
	// Posted says that the curator holds this host's post for it.
	Posted bool `json:"posted"`
	// Closes is when it closes at the latest, or zero if its time is not running. The next then lasts a Window.
	Closes time.Time     `json:"closes,omitzero"`
	Window time.Duration `json:"-"`
	// Last says that the result follows it.
	Last bool `json:"last"`
	// ComeBack is a time for the next visit, with which no round is missed.
	ComeBack time.Time `json:"come_back"`
}

// planReturn allows for the open round closing at once, so that the next is over a window from now.
func (o *OpenRound) planReturn(now time.Time) {
	o.ComeBack = now.Add(o.Window / 2)
	if !o.Closes.IsZero() && (o.Last || o.Closes.Before(o.ComeBack)) {
		o.ComeBack = o.Closes
	}
	o.ComeBack = o.ComeBack.Truncate(time.Second).Add(time.Second)
}

// ErrMostDropped is wrapped by the [Result.Failure] of a run that ended without most of its hosts.
var ErrMostDropped = errors.New("most of the hosts were dropped")

// failure spares a run that kept its quorum, and one with windows, in which a host is dropped only by never coming.
func (r *Result) failure(quorum int) error {
	header := r.Reader.Header()
	hosts, dropped := len(header.Hosts), len(r.Dropped)
	if r.DecodeOnly == engine.Over || header.Event.Window > 0 || 2*dropped <= hosts || quorum > 0 && hosts-dropped >= quorum {
		return nil
	}
	return fmt.Errorf("the run has ended, but %w: %d of %d. Any matches that this host has are written", ErrMostDropped, dropped, hosts)
}

// Kept says what a dropped host's vertices are left with, as a sentence that lacks only its subject.
func (r *Result) Kept() string {
	switch {
	case r.Missable:
		return "have no matches"
	case r.Confirmed:
		return "have no matches, since the last round confirms them"
	}
	return "keep only the matches made before that"
}

// Shortfall says why the host took less part than it could have, or returns "".
func (r *Result) Shortfall() string {
	switch {
	case r.DroppedIn != nil && *r.DroppedIn == 0 && r.DecodeOnly != "":
		return fmt.Sprintf("This host gave no answers, because %s. Its vertices have no matches.", r.DecodeOnly)
	case r.DroppedIn != nil:
		return fmt.Sprintf("This host missed round %d, and was dropped. Its vertices %s.", *r.DroppedIn, r.Kept())
	case len(r.Missed) > 0:
		return fmt.Sprintf("This host missed %d of the %d rounds, and its vertices made no matches in those.", len(r.Missed), r.Rounds)
	}
	return ""
}
