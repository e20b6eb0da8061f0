package web

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
)

// organise answers the organiser, who may steer the timetable and may not read the transcript.
func (s *server) organise(op api.Op, message []byte) (reply api.Reply) {
	switch op {
	case api.OpOverview:
	case api.OpClose:
		reply.Refusal = s.steer(s.run.CloseRound, message)
	case api.OpResume:
		reply.Refusal = s.steer(s.run.Proceed, message)
	default:
		return api.Reply{Refusal: api.Stranger}
	}
	reply.Overview, reply.Status = s.overview(), s.status()
	return reply
}

func (s *server) steer(act func(round int) error, message []byte) api.Refusal {
	var steer api.Steer
	if json.Unmarshal(message, &steer) != nil || steer.Round > s.run.Status().Rounds {
		return api.Malformed
	}
	switch err := act(steer.Round); {
	case err == nil:
		return ""
	case errors.Is(err, core.ErrClosed):
		return api.Closed
	case errors.Is(err, core.ErrPaused):
		return api.Paused
	}
	return api.Halted
}

func (s *server) overview() *api.Overview {
	header, now := s.run.Header(), time.Now()
	overview := &api.Overview{
		Title: header.Event.Title, Rounds: s.run.Status().TotalRounds, Live: member.IsLive(header), StartsWhenFull: !header.Event.WaitsOut,
	}
	for host, presence := range s.run.Attendance() {
		overview.Members = append(overview.Members, api.Presence{
			Name: header.Roster.Name(uint32(host)), Side: member.SideName(header.Roster.Side(uint32(host))),
			SignedUp: presence.Joined, Awaited: presence.Awaited, Here: s.callers[host].here(now),
			Missed: presence.Joined && (presence.Dropped || presence.Lapsed),
		})
	}
	return overview
}

// conduct keeps a live event moving. A locked phone is waited for once, and not again in every later round.
func (s *server) conduct(ctx context.Context) {
	ticker := time.NewTicker(500 * time.Millisecond)
	defer ticker.Stop()
	for member.IsLive(s.run.Header()) && !s.run.Status().Ended {
		select {
		case now := <-ticker.C:
			if round := s.run.Status().Rounds; s.awaitsOnlyTheGone(now) {
				_ = s.run.CloseRound(round) // it may have closed meanwhile
			}
		case <-ctx.Done():
			return
		}
	}
}

// awaitsOnlyTheGone is false if most members are gone, when the fault is more likely the room's network.
func (s *server) awaitsOnlyTheGone(now time.Time) bool {
	gone, here := 0, 0
	for host, presence := range s.run.Attendance() {
		switch isHere := s.callers[host].here(now); {
		case presence.Awaited && (isHere || !presence.Lapsed):
			return false
		case presence.Awaited:
			gone++
		case isHere:
			here++
		}
	}
	return gone > 0 && gone <= here
}
