package engine

import (
	"time"

	"github.com/billboard/billboard/pkg/protocol"
)

// AutoPace is the [Config.Pace] that is sized from public quantities.
const AutoPace time.Duration = -1

// Work that touches edges is given a fixed time, and nothing leaves the host until that time is up.
// A round gets one pace. The rest is counted in paces too, so that one flag scales it all.
const (
	// setupPaces cover one pass over all the lists, such as reading them, or numbering and saving them.
	setupPaces = 25
	// replayedPerPace rounds are replayed after a restart for each further pace.
	replayedPerPace = 50

	// These are the times for the other parts of a [protocol.Load].
	perAgreement = 500 * time.Microsecond
	perWord      = time.Microsecond
	perTrial     = time.Microsecond // a sender can make every block a valid one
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

// LongestSilence is the longest that the host with these vertices, at [AutoPace], takes to answer a round.
func LongestSilence(local protocol.Local, vertices int, own []uint32) time.Duration {
	return newTimetable(autoPace(len(own), vertices, local.MaxRounds()), local, own).longest()
}

// timetable is the time allowed for each piece of private work. It follows from the header and the configuration alone.
type timetable struct {
	pace time.Duration
	// longer has what each round with a load gets on top of its pace.
	longer map[int]time.Duration
}

func newTimetable(pace time.Duration, local protocol.Local, own []uint32) timetable {
	t := timetable{pace, map[int]time.Duration{}}
	loaded, ok := local.(protocol.Loaded)
	for round := 0; ok && round < local.MaxRounds(); round++ {
		switch load := loaded.Load(round, own); {
		case load == protocol.Load{}:
		case pace == 0:
			t.longer[round] = 0
		default:
			t.longer[round] = time.Duration(load.Passes)*setupPaces*pace + time.Duration(load.Agreements)*perAgreement +
				time.Duration(load.Words)*perWord + time.Duration(load.Trials)*perTrial
		}
	}
	return t
}

// since is the time for answering a round after last stepping in another. It may have to do the work of those between.
func (t timetable) since(last, round int) time.Duration {
	span := t.pace
	for long, extra := range t.longer {
		if last < long && long <= round {
			span += extra
		}
	}
	return span
}

// upTo is the time from joining to the first message, for a host that must replay the rounds before one and then answer that.
func (t timetable) upTo(round int) time.Duration {
	paces := setupPaces
	if round > 0 {
		paces += setupPaces + round/replayedPerPace
	}
	return time.Duration(paces-1)*t.pace + t.since(-1, round)
}

func (t timetable) longest() time.Duration {
	span := t.upTo(0)
	for _, extra := range t.longer {
		span = max(span, t.pace+extra)
	}
	return span
}

// timeout is the least round timeout that the host can meet, leaving a tenth for the disk and the network.
func (t timetable) timeout() time.Duration {
	return (t.longest() * 11 / 10).Round(time.Millisecond)
}

// hush fixes, before private work begins, when the host may next be heard from. The time for preparing or replaying
// covers the first answer too, since a pace counted from the end of that work would show how long it took.
func (h *host) hush(work string, span time.Duration) error {
	if h.hushed {
		return nil
	}
	h.hushed = true
	return h.do(Hush{work, span})
}

func (h *host) endSilence() error {
	if !h.hushed {
		return nil
	}
	err := h.do(Wait{})
	h.hushed = err != nil
	return err
}
