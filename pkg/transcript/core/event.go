package core

import (
	"errors"
	"fmt"
	"time"
)

// Event is the title and the timetable of a run whose rounds are windows. They are in the header, so the run's
// name pins them. No reader can check that the curator kept to the timetable.
type Event struct {
	Title string
	// Window is how long a round stays open, unless every host that owes an answer has given it.
	// It is 0 in a run without windows, and so are all the other fields.
	Window time.Duration
	// SignUp, unless it is 0, is the window of round 0.
	SignUp time.Duration
	// WaitsOut keeps round 0 open even when every host has answered it.
	WaitsOut bool
	// Pause holds round 1 back until the organiser lets it start, so that hosts can compare round 0.
	Pause bool
}

const (
	maxTitle  = 200
	maxWindow = 366 * 24 * time.Hour
)

func (e Event) check() error {
	if e != (Event{}) && e.Window == 0 {
		return errors.New("an event needs a window")
	}
	if len(e.Title) > maxTitle {
		return fmt.Errorf("the title has %d bytes; shorten it to %d", len(e.Title), maxTitle)
	}
	for _, window := range []time.Duration{e.Window, e.SignUp} {
		if window < 0 || window > maxWindow || window%time.Millisecond != 0 {
			return fmt.Errorf("a window of %v must be whole milliseconds, and at most a year", window)
		}
	}
	return nil
}

func (e Event) stored() *storedEvent {
	if e == (Event{}) {
		return nil
	}
	return &storedEvent{e.Title, uint64(e.Window.Milliseconds()), uint64(e.SignUp.Milliseconds()), e.WaitsOut, e.Pause}
}

func decodeEvent(stored *storedEvent) Event {
	if stored == nil {
		return Event{}
	}
	// A window that would overflow stays too long, for check to refuse.
	window := func(ms uint64) time.Duration {
		return time.Duration(min(ms, uint64(maxWindow.Milliseconds())+1)) * time.Millisecond
	}
	return Event{stored.title, window(stored.windowMS), window(stored.signUpMS), stored.waitsOut, stored.pause}
}
