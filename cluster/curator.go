package cluster

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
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
	// StartTimeout is how long to wait for them (default 10 minutes), and RoundTimeout for an answer (default 1 minute).
	StartTimeout, RoundTimeout time.Duration
	// NewRun sets a finished run aside and starts another. Without it, a finished run is served again at no charge.
	// An unfinished run is always resumed.
	NewRun bool
	// Light serves light nodes, which saves much traffic where hosts are many.
	Light bool
	// Log, if set, gets progress and warnings.
	Log io.Writer
}

// Serve plays the run, or resumes the directory's, and returns once the hosts have fetched its end. It closes the listener.
func (c Curator) Serve(ctx context.Context, listener net.Listener) (*Result, error) {
	defer listener.Close() //nolint:errcheck // closed already, unless the curator could not start
	if c.Quorum < 0 || c.StartTimeout < 0 || c.RoundTimeout < 0 {
		return nil, errors.New("the quorum and the timeouts cannot be negative; leave them at 0 for their defaults")
	}
	config := curator.Config{
		Dir: c.Dir, Listener: listener, Spec: c.spec, Coins: protocol.NewSeed(), Quorum: cmp.Or(c.Quorum, curator.AllHosts), NewRun: c.NewRun,
		StartTimeout: cmp.Or(c.StartTimeout, curator.DefaultStartTimeout), RoundTimeout: cmp.Or(c.RoundTimeout, curator.DefaultRoundTimeout),
		Light: c.Light, Log: logger("curator", c.Log),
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
		return nil, withCause(ctx, err)
	}
	return result, nil
}

func (c Curator) spec(roster *graph.Roster, stated []int64) (protocol.Spec, error) {
	if c.Protocol != nil {
		return protocol.Spec{Protocol: c.Protocol.Name, Settings: c.Settings}, nil
	}
	params := c.Params.On(roster)
	if params.Caps == nil {
		params.Caps = protocol.NewCaps(stated)
	}
	plan, err := protocol.NewPlan(roster.Len(), params)
	if err != nil {
		return protocol.Spec{}, err
	}
	return plan.Spec(protocol.Seed{}), nil
}
