package node

import (
	"bytes"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// visitOver ends a visit with [Config.Once].
type visitOver struct{ closes time.Time }

func (visitOver) Error() string { return "there is nothing more to do for now" }

func endVisit(status *pb.StatusResponse) (over visitOver) {
	if status.GetClosesUnixMs() > 0 {
		over.closes = time.UnixMilli(status.GetClosesUnixMs())
	}
	return over
}

// endVisitIfIdle returns [visitOver] once a visitor has read everything, and the curator holds its post.
func (l *link) endVisitIfIdle() error {
	reader := l.joined.Reader
	if !l.Once || reader == nil || reader.Header().Event.Window == 0 || l.latest != nil || l.offset < l.length {
		return nil
	}
	if err := sleep(l.ctx, closingTime); err != nil {
		return err
	}
	status, err := l.measure()
	if err != nil || l.offset < l.length {
		return err
	}
	return endVisit(status)
}

// measure asks how long the transcript is now. A stream cannot say, since it may have been stalled.
func (l *link) measure() (*pb.StatusResponse, error) {
	status, err := l.status()
	if length := status.GetLength(); err == nil && !bytes.Equal(status.GetRun(), l.wanted.Run[:]) {
		l.length = l.offset + 1 // the next stream will show what became of the run
	} else if err == nil && l.wanted.Light {
		l.length = int64(status.GetLightLength())
	} else {
		l.length = int64(length)
	}
	return status, err
}

// look waits while the organiser holds the open round back.
func (l *link) look(look engine.Look) (engine.Event, error) {
	l.want(look.Fetch)
	for first := true; ; first = false {
		status, err := l.measure()
		switch {
		case err != nil || !status.GetPaused() || l.length > l.offset:
			return engine.Head{Length: l.length}, err
		case l.Once:
			return nil, endVisit(status)
		case first:
			l.Log.Info("the run is paused, for hosts to compare its fingerprint", "fingerprint", look.Fingerprint)
		}
		if err := sleep(l.ctx, pollEvery); err != nil {
			return nil, err
		}
	}
}
