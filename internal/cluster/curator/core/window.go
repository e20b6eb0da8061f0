package core

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/billboard/billboard/internal/files/atomicfile"
)

// WindowFile holds the deadline of the open round of a run with windows, so that a restart does not move it.
const WindowFile = "window.json"

type storedWindow struct {
	Version int       `json:"version"`
	Run     string    `json:"run"`
	Round   int       `json:"round"`
	Closes  time.Time `json:"closes"`
	// Seen is when the curator was last known to be running.
	Seen time.Time `json:"seen"`
}

// span is how long a round may stay open.
func (r *Run) span(round int) time.Duration {
	if event := r.header.Event; round == 0 {
		return cmp.Or(event.SignUp, event.Window, r.timeout)
	}
	return cmp.Or(r.header.Event.Window, r.timeout)
}

// startClock is for a round that has just opened. It needs the lock.
func (r *Run) startClock(now time.Time) error {
	switch round := r.store.Rounds(); {
	case r.store.Ended():
		r.clock = clock{}
	case !r.windows():
		r.clock = newTimeout(now, r.span(round))
	case round == 1 && r.header.Event.Pause:
		r.clock = clock{paused: true}
	default:
		unused := r.unusedTime(now)
		r.clock = newWindow(now, r.span(round))
		r.clock.closes = r.clock.closes.Add(unused)
		return r.saveWindow()
	}
	return nil
}

// KeepTimetable has a round that closes early leave the rest of its time to the next.
// A host that was told when to come back then still finds that round open.
func (r *Run) KeepTimetable() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.keepsTimetable = true
}

// unusedTime is what the round that has just closed leaves to the next.
func (r *Run) unusedTime(now time.Time) time.Duration {
	if !r.keepsTimetable || !r.clock.running() {
		return 0
	}
	return max(r.clock.closes.Add(r.clock.cut).Sub(now), 0)
}

// resumeWindow gives the round a whole window, unless one is stored for it.
func (r *Run) resumeWindow(now time.Time) error {
	var stored storedWindow
	text, err := os.ReadFile(r.config.Dir.Path(WindowFile))
	if err != nil || json.Unmarshal(text, &stored) != nil || stored.Version != 1 ||
		stored.Run != r.id.String() || stored.Round != r.store.Rounds() || stored.Closes.IsZero() {
		return r.startClock(now)
	}
	r.clock = clock{span: r.span(stored.Round), closes: stored.Closes, seen: stored.Seen, isWindow: true}
	r.clock.look(now)
	return r.saveWindow()
}

// saveWindow needs the lock.
func (r *Run) saveWindow() error {
	if !r.clock.isWindow {
		return nil
	}
	r.clock.saved = r.clock.seen
	text, err := json.Marshal(storedWindow{1, r.id.String(), r.store.Rounds(), r.clock.closes.UTC(), r.clock.seen.UTC()})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(r.config.Dir.Path(WindowFile), atomicfile.Public, append(text, '\n'))
}

// lookAtClock reports whether the open round's time is up, and keeps the stored window and the status true.
// It needs the lock.
func (r *Run) lookAtClock(now time.Time) (expired bool, err error) {
	before := r.clock.closes
	expired = r.clock.look(now)
	moved := !r.clock.closes.Equal(before)
	if moved {
		r.announce(r.published.Load())
	}
	if heartbeat := min(max(r.clock.span/20, time.Second), time.Minute); moved || now.Sub(r.clock.saved) > heartbeat {
		err = r.saveWindow()
	}
	return expired, err
}

// ErrPaused is for closing a round that has not been let start.
var ErrPaused = errors.New("the round has not started")

// CloseRound brings the deadline of the open round forward to now. It takes that round's number, so that a
// request which is repeated closes no other. Round 0 still waits for hosts that have been told to pay.
func (r *Run) CloseRound(round int) error {
	return r.reset(round, func(now time.Time) error {
		if !r.clock.running() {
			return ErrPaused
		}
		r.clock.cut += r.clock.closes.Sub(now)
		r.clock.closes, r.clock.seen = now, now
		return nil
	})
}

// Proceed starts the time of a round that is paused, and does nothing to any other.
func (r *Run) Proceed(round int) error {
	return r.reset(round, func(now time.Time) error {
		if r.clock.paused {
			r.clock = newWindow(now, r.span(round))
		}
		return nil
	})
}

func (r *Run) reset(round int, change func(now time.Time) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch open := r.store.Rounds(); {
	case r.halted != nil:
		return ErrHalted
	case round < open || r.store.Ended():
		return ErrClosed
	case round > open:
		return fmt.Errorf("round %d is not open yet", round)
	}
	if err := change(time.Now()); err != nil {
		return err
	}
	r.announce(r.published.Load())
	r.nudge()
	return r.saveWindow()
}
