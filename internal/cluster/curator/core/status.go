package core

import (
	"time"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Status says how far a run has come. It is unsigned advice: a host checks everything against the transcript.
type Status struct {
	Run transcript.RunID
	// Rounds have closed, so this is also the number of the open one. TotalRounds is the most that there can be.
	Rounds, TotalRounds int
	// Length is that of the transcript so far, and LightLength that of its light copy.
	Length, LightLength int64
	// RoundTimeout is how long a host has for a round: the window, in a run with windows.
	RoundTimeout time.Duration
	// Closes is when the open round closes, unless all answer sooner. It is zero while no time is running.
	Closes time.Time
	// Paused says that the open round waits for [Run.Proceed].
	Paused  bool
	Ended   bool
	Dropped int
}

type watched struct {
	Status
	superseded chan struct{}
}

// Status never waits for the disk.
func (r *Run) Status() Status { return r.status.Load().Status }

// Watch returns the status, and a channel that is closed when that changes.
func (r *Run) Watch() (Status, <-chan struct{}) {
	latest := r.status.Load()
	return latest.Status, latest.superseded
}

// publish serves the transcript up to its latest checkpoint. It needs the lock.
func (r *Run) publish() {
	latest := newPublication(r.store.Offset(), r.store.Ended(), r.header.Merged, r.store.patches)
	// The status comes first, so that a host which has read a round is never told of the one before.
	r.announce(latest)
	if old := r.published.Swap(latest); old != nil {
		close(old.superseded)
	}
}

// announce needs the lock.
func (r *Run) announce(p *publication) {
	latest := &watched{Status{
		Run: r.id, Rounds: r.store.Rounds(), TotalRounds: r.store.Local().MaxRounds(), Ended: p.ended,
		Length: p.whole.length, LightLength: p.light.length, RoundTimeout: r.span(1), Closes: r.clock.closes.Round(0),
		Paused: r.clock.paused, Dropped: r.dropped,
	}, make(chan struct{})}
	if old := r.status.Swap(latest); old != nil {
		close(old.superseded)
	}
	if r.config.Observe != nil {
		r.config.Observe(latest.Status)
	}
}
