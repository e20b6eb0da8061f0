package core

import "time"

// reconnectAfter is the length of a pause after which hosts may have hung up, and must dial again.
const reconnectAfter = 5 * time.Second

// A clock is a deadline that gives back time in which the curator was not running. It finds such time
// by being looked at often. The zero value has no deadline.
type clock struct {
	span   time.Duration
	closes time.Time
	seen   time.Time // when it was last looked at
	// isWindow says that hosts have been told the deadline, and may plan by it.
	isWindow bool
	paused   bool
	saved    time.Time     // when a window was last stored
	cut      time.Duration // how far the deadline has been brought forward
}

func newTimeout(now time.Time, span time.Duration) clock {
	return clock{span: span, closes: now.Add(span), seen: now}
}

// newWindow goes by the wall clock, as its hosts do.
func newWindow(now time.Time, span time.Duration) clock {
	c := newTimeout(now.Round(0), span)
	c.isWindow = true
	return c
}

func (c *clock) running() bool { return !c.closes.IsZero() }

// tick is the longest that a clock goes without a look while the curator runs.
func (c *clock) tick() time.Duration { return tickFor(c.span) }

func tickFor(span time.Duration) time.Duration {
	return min(max(span/10, time.Millisecond), time.Second)
}

// look reports whether the time is up.
func (c *clock) look(now time.Time) (expired bool) {
	if !c.running() {
		return false
	}
	if gap := now.Sub(c.seen); gap > 2*c.tick() && c.seen.Before(c.closes) {
		c.makeUp(now, gap)
	}
	c.seen = now
	return !now.Before(c.closes)
}

// makeUp moves the deadline after a gap. A timeout gets the gap back, or starts again if hosts must reconnect.
// A window stays as announced, so long as hosts still have as long as the gap, or all that they had before it.
func (c *clock) makeUp(now time.Time, gap time.Duration) {
	left := c.closes.Sub(c.seen)
	switch {
	case c.isWindow && gap > reconnectAfter:
		left = max(min(left, gap), min(c.span, reconnectAfter))
	case c.isWindow:
		left = min(left, gap)
	case gap > reconnectAfter:
		left = c.span
	default:
		left -= c.tick() // that much of the gap was a sleep, and so a busy machine still comes to the deadline
	}
	if later := now.Add(left); later.After(c.closes) {
		c.closes = later
	}
}

// sleep is how long may pass before the next look.
func (c *clock) sleep(now time.Time) time.Duration {
	if left := c.closes.Sub(now); c.running() && left > 0 {
		return min(left, c.tick())
	}
	return time.Second
}
