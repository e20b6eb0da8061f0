//go:build js && wasm

// Command wasm is the part of the page that holds keys and talks to the curator. It runs in a worker, whose script
// gives it the global "device": storage, the network and the screen.
package main

import (
	"context"
	"encoding/json"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
)

// An order is what the person has done on the screen.
type order struct {
	// Do is "sign-up", "choose", "same" or "differs" for a member, and "close" or "resume" for the organiser.
	Do    string   `json:"do"`
	Names []string `json:"names"`
	// Serial counts the changes to the choices, so that the screen knows when the latest is saved.
	Serial int `json:"serial"`
	Round  int `json:"round"`
}

func main() {
	link, err := api.ParseLink(device.Get("link").String())
	switch {
	case err != nil:
		showFailure(err)
	case link.Organiser:
		showFailure(organise(context.Background(), link, orders()))
	default:
		takePart(context.Background(), link, orders())
	}
}

// orders returns the screen's orders, in the order in which they were given.
func orders() <-chan order {
	given := make(chan order)
	go func() {
		for {
			var next order
			text, err := call("nextOrder")
			if err == nil && json.Unmarshal([]byte(text.String()), &next) == nil {
				given <- next
			}
		}
	}()
	return given
}

// tell sends the screen a message, of a kind that worker.js lists.
func tell(kind string, message any) {
	text, _ := json.Marshal(message) // it holds only text and finite numbers
	device.Call("tell", kind, string(text))
}

func showFailure(err error) {
	tell("member", member.State{Phase: member.Failed, Failure: member.FailureOf(err), Detail: err.Error()})
}
