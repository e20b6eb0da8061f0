package member

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/event/api"
)

// Everything that decides when a request leaves is here, and none of it reads the choices.

const (
	firstRetry, slowestRetry = 250 * time.Millisecond, 4 * time.Second
	// leastToSend is the least of a round that is kept for working out a post and sending it.
	leastToSend = 15 * time.Second
	// lookEvery keeps a member who has time to choose in touch, in case the deadline moves.
	lookEvery = 5 * time.Second
	// leastQuiet is how long a page keeps silent over days, once it has shown the list.
	leastQuiet = 30 * time.Minute
)

// now is the time by the curator's clock.
func (v *visit) now() api.Time { return v.status.Now.Add(v.config.Clock.Now().Sub(v.heard)) }

func (v *visit) sleep(span time.Duration) error {
	if span > 0 {
		select {
		case <-v.config.Clock.After(span):
		case <-v.ctx.Done():
		}
	}
	return v.ctx.Err()
}

// endSilence waits for a whole number of spans. A phone that is slower than the engine allows for then shows only
// how many it needed, and nearly all of that work is the same for every list.
func (v *visit) endSilence() error {
	if v.silence <= 0 {
		return nil
	}
	return v.sleep(v.silence - v.config.Clock.Now().Sub(v.hushed)%v.silence)
}

// call makes a request until the curator answers it, and notes the status.
func (v *visit) call(op api.Op, message any, size int) (api.Reply, error) {
	if v.config.Offline {
		return api.Reply{}, ErrOffline
	}
	var waited time.Duration
	for pause := firstRetry; ; pause = min(2*pause, slowestRetry) {
		reply, err := v.client.CallPadded(v.ctx, op, message, size)
		if v.ctx.Err() != nil {
			return reply, v.ctx.Err()
		}
		if !errors.Is(err, api.ErrUnreachable) {
			v.note(reply.Status)
			return reply, err
		}
		if v.config.Patience > 0 && waited >= v.config.Patience {
			return reply, err
		}
		v.update(func(s *State) { s.Offline, s.Detail = true, err.Error() })
		if err := v.sleep(pause); err != nil {
			return reply, err
		}
		waited += pause
	}
}

func (v *visit) note(status *api.Status) {
	if status == nil {
		return
	}
	v.status, v.heard = *status, v.config.Clock.Now()
	v.update(func(s *State) {
		s.Offline, s.Detail, s.Round, s.Closes = false, "", status.Round, status.Closes
		s.SkewMS = int64(status.Now - api.TimeOf(v.heard))
	})
}

// fetch returns more of the transcript. When the member has it all, that means waiting for the next round.
func (v *visit) fetch(effect engine.Fetch) (engine.Event, error) {
	for {
		read := api.Read{Offset: &effect.Offset, Note: effect.Note}
		if !v.heard.IsZero() && !v.status.Ended && effect.Offset >= v.status.Length {
			var err error
			if read.After, err = v.rest(effect.Fingerprint); err != nil {
				return nil, err
			}
		}
		reply, err := v.call(api.OpRead, read, api.MessageSize)
		if err != nil || len(reply.Data) > 0 {
			return engine.Bytes{Data: reply.Data}, err
		}
		if v.status.Ended || effect.Offset < v.status.Length {
			return nil, fmt.Errorf("%w: it is shorter than it should be", engine.ErrTranscript)
		}
	}
}

// rest shows that the member has done all that the open round asks. It returns the point after which to read again,
// or nil if it has done the waiting itself.
func (v *visit) rest(fingerprint string) (*api.Point, error) {
	if err := v.flush(engine.CopyFile); err != nil || v.event == nil {
		return new(v.status.Point), err
	}
	v.update(func(s *State) {
		v.offered = v.offered || v.status.Paused || v.status.Round == 0
		s.Phase, s.SendsAt, s.Next, s.Fingerprint = Waiting, 0, v.nextVisit(), fingerprint
		if v.status.Paused {
			s.Phase = Paused
		} else if v.status.Round == 0 && !v.event.Open {
			s.Phase = Choosing
		}
	})
	switch {
	case v.config.Once:
		return nil, errVisitOver
	case v.ticking() && !v.event.Live:
		// Such a member closes the page when they have chosen. A held request would end then, and so say "done".
		return nil, v.sleep(v.untilNextLook())
	}
	return new(v.status.Point), nil
}

// untilNextLook is short enough to catch a round that opens early. The curator's deadline cannot make it shorter
// than anyone takes to choose, unless the header's window is.
func (v *visit) untilNextLook() time.Duration {
	longest := time.Duration(v.event.WindowMS) * time.Millisecond / 4
	if v.status.Closes == 0 {
		return longest
	}
	return min(longest, max(leastQuiet, v.status.Closes.Sub(v.now())+lookEvery))
}

func (v *visit) nextVisit() *Visit {
	closes := v.status.Closes
	switch {
	case v.event.Live || closes == 0:
		return nil
	case v.status.Round+1 == v.event.Rounds:
		return &Visit{From: closes}
	case v.status.Round == 0 && v.event.Open && !v.event.Pauses:
		closes += api.Time(v.event.WindowMS) // an open side has nothing to send in discovery
	}
	return &Visit{ToSend: true, From: closes, Until: closes + api.Time(v.event.WindowMS)}
}

// noMorePosts is a length that no transcript reaches. An engine that is given it reads on, and never looks again.
// Any other length may be followed by a post, even if the curator has said that the round is over.
var noMorePosts = engine.Head{Length: math.MaxInt64}

// look holds a post back until the fingerprint is confirmed, during the pause, and while the member has time to choose.
func (v *visit) look(effect engine.Look) (engine.Event, error) {
	v.update(func(s *State) { s.Fingerprint, s.Next = effect.Fingerprint, nil })
	if err := v.checkFingerprint(effect.Fingerprint); err != nil {
		return nil, err
	}
	read := api.Read{Note: effect.Note}
	for {
		if _, err := v.call(api.OpRead, read, api.MessageSize); err != nil {
			return nil, err
		}
		read.After = nil
		var err error
		switch due, isOpen := v.due(), v.status.Round == effect.Round; {
		case v.status.Ended:
			return noMorePosts, nil
		case v.status.Answered && isOpen:
			// The post is another device's, or one that this store has forgotten. A second would show how the two differ.
			v.update(func(s *State) { s.ReadOnly = true })
			return noMorePosts, nil
		case v.event.Pauses && !v.event.Open && v.recorded().Confirmed == 0:
			err = v.awaitConfirmation()
		case !isOpen:
			return engine.Head{Length: v.status.Length}, nil
		case v.status.Paused:
			read.After, err = v.rest(effect.Fingerprint)
		case effect.Round == 1 && !v.event.Open && due > v.now():
			v.update(func(s *State) { s.Phase, s.SendsAt, v.offered = Choosing, due, true })
			err = v.sleep(min(due.Sub(v.now()), lookEvery))
		default:
			v.update(func(s *State) { s.Phase, s.SendsAt = Sending, 0 })
			return engine.Head{Length: v.status.Length}, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// due is when the first post may leave.
func (v *visit) due() api.Time {
	if v.config.TimeToChoose == 0 {
		return 0
	}
	came := max(v.recorded().SignedUp, v.recorded().Confirmed)
	toSend := max(leastToSend, time.Duration(v.event.WindowMS)*time.Millisecond/4)
	return min(came.Add(v.config.TimeToChoose), v.status.Closes.Add(-toSend))
}
