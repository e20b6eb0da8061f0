// Package demo holds a live event on this machine, for one person and some simulated members.
package demo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/event/web"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// Others is the number of simulated members.
	Others = 7
	// You is the person's name, which sorts after theirs.
	You = "You"
)

// Config describes a demonstration.
type Config struct {
	// Listener must be on this machine.
	Listener net.Listener
	// Unattended simulates the person too.
	Unattended bool
	// Ready is given the person's link. Ended is called once the simulated members have their matches.
	Ready func(link string)
	Ended func([]Result)
}

// Result is that of one simulated member.
type Result struct {
	Name    string
	Matches []string
}

func nameOf(other int) string { return fmt.Sprintf("Simulated member %c", 'A'+other%Others) }

// Run serves the event until the context ends, which is no error, and then removes it.
func Run(ctx context.Context, config Config) error {
	dir, err := os.MkdirTemp("", "billboard-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary, and holds no choices
	links, err := create(dir, "http://"+config.Listener.Addr().String()+"/")
	if err != nil {
		return err
	}
	playing, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var serving sync.WaitGroup
	serving.Go(func() {
		served := web.Config{
			Dir: filepath.Join(dir, invite.CuratorDir), Listener: config.Listener, Log: hclog.NewNullLogger(),
		}
		fail(web.Serve(playing, served, func(curator.Summary) {}))
	})
	config.Ready(links.Members[Others].Text())
	if results := play(playing, fail, links.Members, config.Unattended); playing.Err() == nil {
		config.Ended(results)
	}
	serving.Wait()
	if cause := context.Cause(playing); !errors.Is(cause, context.Cause(ctx)) {
		return cause
	}
	return nil
}

func create(dir, url string) (invite.Links, error) {
	labels := []string{You}
	for other := range Others {
		labels = append(labels, nameOf(other))
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		return invite.Links{}, err
	}
	epsilon, _ := randomizer.ParseEpsilon("2")
	event, err := invite.Plan(roster, invite.Options{
		Params: protocol.Params{Epsilon: epsilon, B: 3, Iterations: 12},
		Title:  "A demonstration, with simulated members", StartWhenFull: true,
	})
	if err != nil {
		return invite.Links{}, err
	}
	return event.Create(dir, url, "")
}

// play has the simulated members sit in a ring, each choosing the person and its two neighbours.
func play(ctx context.Context, fail func(error), links []api.Link, unattended bool) []Result {
	var members sync.WaitGroup
	results := make([]Result, Others+1)
	start := func(i int, choices ...string) {
		members.Go(func() {
			m := member.New(member.Config{Link: links[i], Store: device.Memory{}, Transport: device.HTTP{}, Choices: choices})
			m.SignUp()
			state, err := m.Run(ctx)
			if results[i] = (Result{nameOf(i), state.Matches}); err != nil {
				fail(err)
			}
		})
	}
	for other := range Others {
		start(other, You, nameOf(other+1), nameOf(other+Others-1))
	}
	if unattended {
		start(Others, nameOf(0), nameOf(2), nameOf(4))
	}
	members.Wait()
	return results[:Others]
}
