package node

import (
	"context"
	"time"

	"github.com/billboard/billboard/pkg/protocol"
)

// AutoPace is the [Config.Pace] that is sized from public quantities.
const AutoPace time.Duration = -1

// Work that touches edges is given a fixed time, and nothing leaves the node until that time is up.
// A round gets one pace. The rest is counted in paces too, so that one flag scales it all.
const (
	// setupPaces cover one pass over all the lists: reading them; numbering and saving them and preparing
	// the monitors; and in sealed, drawing their coins, and tagging their matches.
	setupPaces = 25
	// replayedPerPace rounds are replayed after a restart for each further pace.
	replayedPerPace = 50

	// In sealed, each host's key is checked and agreed with, and each unit of the host's own caps is a tag to sort.
	perHostKey = 500 * time.Microsecond
	perTag     = time.Microsecond
)

// autoPace gives every round a floor, more where the rounds are few, and a share for each vertex.
func autoPace(own, vertices, rounds int) time.Duration {
	const (
		least, most = 10 * time.Millisecond, 45 * time.Millisecond
		wholeRun    = 7 * time.Second
	)
	base := min(max(wholeRun/time.Duration(max(rounds, 1)), least), most)
	return (base + time.Duration(own)*2*time.Microsecond + time.Duration(vertices)*20*time.Nanosecond).Round(time.Microsecond)
}

func (c Config) pace(own, vertices, rounds int) time.Duration {
	if c.Pace == AutoPace {
		return autoPace(own, vertices, rounds)
	}
	return c.Pace
}

// timetable is the time allowed for each piece of private work. It follows from the header and the flags alone.
type timetable struct {
	pace time.Duration
	// longer has what some rounds get on top of their pace.
	longer map[int]time.Duration
}

// newTimetable takes the plan of one of billboard's protocols, or nil.
func newTimetable(pace time.Duration, plan *protocol.Plan, hosts int, own []uint32) timetable {
	t := timetable{pace, map[int]time.Duration{}}
	if pace == 0 || plan == nil || plan.Protocol != protocol.Sealed {
		return t
	}
	t.longer[1] = setupPaces*pace + time.Duration(hosts)*perHostKey
	if plan.Tags() > 0 {
		var tags int64
		for _, v := range own {
			tags += min(plan.Cap(v), int64(plan.Vertices-1))
		}
		t.longer[plan.Rounds-1] += setupPaces*pace + time.Duration(tags)*perTag
	}
	return t
}

func (t timetable) round(round int) time.Duration { return t.pace + t.longer[round] }

// upTo is the time from joining to the first message, for a node that must replay the rounds before one and then answer that.
func (t timetable) upTo(round int) time.Duration {
	if round == 0 {
		return setupPaces * t.pace
	}
	span := (2*setupPaces + time.Duration(round/replayedPerPace)) * t.pace
	for long, extra := range t.longer {
		if long <= round {
			span += extra
		}
	}
	return span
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
