package node

import (
	"context"
	"time"
)

// AutoPace is the [Config.Pace] that is sized from public quantities.
const AutoPace time.Duration = -1

// Work that touches edges is given a fixed time, and nothing leaves the node until that time is up.
// A round gets one pace. The rest is counted in paces too, so that one flag scales it all.
const (
	// setupPaces cover reading the lists, and again numbering and saving them and preparing the monitors.
	setupPaces = 25
	// replayedPerPace rounds are replayed after a restart for each further pace.
	replayedPerPace = 50
)

// autoPace gives every round a floor, more where the rounds are few, and a share for each vertex.
func autoPace(own, vertices, rounds int) time.Duration {
	const (
		least, most = 10 * time.Millisecond, 45 * time.Millisecond
		wholeRun    = 7 * time.Second
	)
	base := min(max(wholeRun/time.Duration(rounds), least), most)
	return (base + time.Duration(own)*2*time.Microsecond + time.Duration(vertices)*20*time.Nanosecond).Round(time.Microsecond)
}

func (c Config) pace(own, vertices, rounds int) time.Duration {
	if c.Pace == AutoPace {
		return autoPace(own, vertices, rounds)
	}
	return c.Pace
}

// setupTime is the time allowed from reading the header to the first message, for a node that must replay some rounds.
func setupTime(pace time.Duration, replayed int) time.Duration {
	if replayed == 0 {
		return setupPaces * pace
	}
	return (2*setupPaces + time.Duration(replayed/replayedPerPace)) * pace
}

// keepQuiet never shortens a silence, or a curator could hang up to see when the work was really done.
func (l *link) keepQuiet(span time.Duration) {
	if until := time.Now().Add(span); until.After(l.quietTo) {
		l.quietTo = until
	}
}

// startWork fixes, before private work begins, when the node may next be heard from.
func (l *link) startWork(work string, span time.Duration) {
	l.work = work
	l.keepQuiet(span)
}

// endSilence holds the node until it may be heard from. It logs an overrun below the default level,
// because whether there is one depends on the edges.
func (l *link) endSilence() error {
	if late := time.Since(l.quietTo); l.work != "" && l.Pace != 0 && late > 0 {
		l.Log.Debug("overran the pace; raise --pace", "work", l.work, "by", late.String())
	}
	l.work = ""
	return sleepUntil(l.ctx, l.quietTo)
}

// sleepUntil waits for a moment to come, or for the context to end.
func sleepUntil(ctx context.Context, moment time.Time) error {
	if wait := time.Until(moment); wait > 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
