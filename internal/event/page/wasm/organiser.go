//go:build js && wasm

package main

import (
	"context"
	"errors"
	"time"

	"github.com/billboard/billboard/internal/event/api"
)

// desk is what the organiser's screen shows.
type desk struct {
	Status   *api.Status   `json:"status,omitempty"`
	Overview *api.Overview `json:"overview,omitempty"`
	Offline  bool          `json:"offline"`
	// Answers says that an order was just tried.
	Answers bool `json:"answers"`
}

// organise keeps the screen up to date and passes orders on, until the curator refuses the link.
// An order that cannot be delivered is dropped: much later, the organiser may no longer mean it.
func organise(ctx context.Context, link api.Link, orders <-chan order) error {
	client := api.NewClient(link, transport{})
	var shown desk
	op, message := api.OpOverview, any(nil)
	for {
		reply, err := client.Call(ctx, op, message)
		shown.Offline, shown.Answers = errors.Is(err, api.ErrUnreachable), op != api.OpOverview
		overtaken := errors.Is(err, api.Closed) || errors.Is(err, api.Paused)
		if err != nil && !shown.Offline && !overtaken {
			return err
		}
		if reply.Overview != nil && reply.Status != nil {
			shown.Status, shown.Overview = reply.Status, reply.Overview
		}
		tell("organiser", shown)

		op, message = api.OpOverview, nil
		select {
		case given := <-orders:
			op, message = api.OpClose, api.Steer{Round: given.Round}
			if given.Do == "resume" {
				op = api.OpResume
			}
		case <-time.After(shown.refresh()):
		}
	}
}

// refresh is slower for a large event, since each overview lists everyone.
func (d desk) refresh() time.Duration {
	switch {
	case d.Overview == nil:
		return time.Second
	case d.Status.Ended:
		return time.Hour
	}
	return time.Second + time.Duration(len(d.Overview.Members))*time.Millisecond
}
