//go:build js && wasm

package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
)

// takePart waits until no other tab has the link's store, and then attends the event to its end.
func takePart(ctx context.Context, link api.Link, orders <-chan order) {
	if _, err := call("hold", link.ID()); err != nil {
		showFailure(fmt.Errorf("%w: %w", member.ErrStorage, err))
		return
	}
	m := member.New(member.Config{
		Link: link, Store: store{}, Transport: transport{}, Show: newScreen(), TimeToChoose: member.DefaultTimeToChoose,
	})
	go obey(m, orders)
	_, _ = m.Run(ctx) // the last state has shown any failure
}

// newScreen sends the names once, since there may be ten thousand and the state changes with every tick.
func newScreen() func(member.State) {
	named := false
	return func(state member.State) {
		if state.Names != nil && !named {
			named = true
			tell("names", state.Names)
		}
		state.Names = nil
		tell("member", state)
	}
}

// receipt answers a change to the choices. One that came too late needs no word, since the state shows what was sent.
type receipt struct {
	Serial  int  `json:"serial"`
	Unsaved bool `json:"unsaved"`
}

func obey(m *member.Member, orders <-chan order) {
	for given := range orders {
		switch given.Do {
		case "sign-up":
			m.SignUp()
		case "choose":
			tell("receipt", receipt{given.Serial, errors.Is(m.Choose(given.Names), member.ErrStorage)})
		case "same", "differs":
			// Any other error is for a second press.
			if err := m.Confirm(given.Do == "same"); errors.Is(err, member.ErrStorage) {
				showFailure(err)
			}
		}
	}
}
