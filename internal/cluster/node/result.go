package node

import (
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
}

// Kept says what a dropped host's vertices are left with, as a sentence that lacks only its subject.
func (r *Result) Kept() string {
	if r.Confirmed && !r.Windows {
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
