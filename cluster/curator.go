package cluster

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Curator describes a run. The curator holds no edge, and all that it writes is public.
type Curator struct {
	// Dir was set up by [InitCurator], or by 'billboard curator init'. The run is written to its transcript.bin.
	Dir string
	// Params choose one of billboard's protocols. The sides come from the roster and, unless Params has any, single caps from the cards.
	Params protocol.Params
	// Protocol, if set, is run instead, with Settings. Those must include "epsilon".
	Protocol *protocol.Definition
	Settings protocol.Settings
	// Quorum is how many hosts must accept before any pays. Zero means all.
	Quorum int
	// StartTimeout is how long to wait for them (default 10 minutes), and RoundTimeout for an answer
	// (default 1 minute, or more if the largest host needs it).
	StartTimeout, RoundTimeout time.Duration
	// Window, for picks, keeps each round open this long, for hosts that come when they can. There is then no
	// quorum, and Serve waits for every host that took part to fetch the end, until its context is done.
	Window time.Duration
	// NoDiscovery keeps discovery off. Otherwise picks has it, and auto chooses picks, if every card allows it.
	NoDiscovery bool
	// DropMost goes on even if most hosts miss one round timeout. Otherwise Serve fails, and the run can be resumed.
	DropMost bool
	// NewRun sets a finished run aside and starts another. Without it, a finished run is served again at no charge.
	// An unfinished run is always resumed.
	NewRun bool
	// Light serves light nodes, which saves much traffic where hosts are many.
	Light bool
	// Log, if set, gets progress and warnings.
	Log io.Writer
}

// Serve plays the run, or resumes the directory's, and returns once the hosts have fetched its end. It closes the listener.
// If the run ended with most of its hosts dropped, it returns the result and an error.
func (c Curator) Serve(ctx context.Context, listener net.Listener) (*Result, error) {
	defer listener.Close() //nolint:errcheck // closed already, unless the curator could not start
	if c.Quorum < 0 || c.StartTimeout < 0 || c.RoundTimeout < 0 || c.Window < 0 {
		return nil, errors.New("the quorum and the timeouts cannot be negative; leave them at 0 for their defaults")
	}
	config := curator.Config{
		Dir: c.Dir, Listener: listener, Spec: c.spec, Coins: protocol.NewSeed(), Quorum: c.Quorum, NewRun: c.NewRun,
		StartTimeout: cmp.Or(c.StartTimeout, curator.DefaultStartTimeout), RoundTimeout: c.RoundTimeout,
		Event: transcript.Event{Window: c.Window}, DropMost: c.DropMost, Light: c.Light, Log: logger("curator", c.Log),
	}
	if c.Quorum == 0 && c.Window == 0 {
		config.Quorum = curator.AllHosts
	}
	if c.Protocol != nil {
		config.Protocols = []protocol.Definition{*c.Protocol}
	}
	served, err := curator.Open(config)
	if err != nil {
		return nil, err
	}
	var result *Result
	err = served.Serve(ctx, func(s curator.Summary) {
		result = &Result{Run: s.Run, Roster: s.Roster, Public: s.Public, Dropped: s.Dropped}
	})
	if err != nil {
		return result, withCause(ctx, err)
	}
	return result, nil
}

func (c Curator) spec(roster *graph.Roster, stated []int64, terms []protocol.HostTerms) (protocol.Spec, error) {
	if c.Protocol != nil {
		return protocol.Spec{Protocol: c.Protocol.Name, Settings: c.Settings}, nil
	}
	params := c.Params.On(roster)
	if params.Caps == nil {
		params.Caps = protocol.NewCaps(stated)
	}
	allowed := !c.NoDiscovery && !slices.ContainsFunc(terms, func(t protocol.HostTerms) bool { return !t.Discovers() })
	if params.Discover && !allowed {
		return protocol.Spec{}, errors.New("discovery needs MaxList or Open on every card, and NoDiscovery unset")
	}
	if allowed && (params.Protocol == protocol.Auto || protocol.FactsOf(params.Protocol).Discovers) {
		params.Discover = true
	}
	plan, err := protocol.NewPlan(roster.Len(), params)
	if err != nil {
		return protocol.Spec{}, err
	}
	spec := plan.Spec(protocol.Seed{})
	if plan.Discover {
		spec.Hosts = terms
	}
	return spec, nil
}
