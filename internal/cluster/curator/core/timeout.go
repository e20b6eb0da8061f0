package core

import (
	"cmp"
	"slices"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
)

// LeastRoundTimeout is the default for a run whose hosts are small.
const LeastRoundTimeout = time.Minute

// fitTimeout returns the round timeout. The default lets the largest host restart and replay within a round.
func (r *Run) fitTimeout() time.Duration {
	const sampled, margin = 16, 4
	own := r.header.VerticesByHost()
	slices.SortStableFunc(own, func(a, b []uint32) int { return len(b) - len(a) })
	var longest time.Duration
	for _, vertices := range own[:min(sampled, len(own))] {
		longest = max(longest, engine.LongestSilence(r.store.Local(), r.header.Vertices, vertices))
	}
	timeout := cmp.Or(r.config.RoundTimeout, max(LeastRoundTimeout, (margin*longest).Round(time.Second)))
	if allowed := cmp.Or(r.header.Event.Window, timeout); allowed < longest+longest/10 && !r.store.Ended() {
		r.log.Warn("a round is too short for the largest host at the default --pace, so it will refuse the run or, if its node "+
			"is from an earlier release, pay and be dropped", "allowed", allowed.String(), "needs",
			(longest + longest/10).Round(time.Millisecond).String())
	}
	return timeout
}
