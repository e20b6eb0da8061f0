package lab

import (
	"errors"
	"fmt"
	"io"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A Simulation plays a protocol among hosts in this process. Every answer passes the checks that a
// curator applies, whether or not a transcript is kept.
type Simulation struct {
	Protocol protocol.Definition
	// Settings are the run's public parameters, and must include "epsilon".
	Settings protocol.Settings
	// Hosts is how many hosts the vertices are dealt to, in turn; default 1.
	Hosts int
	// Transcript, if set, receives the run as a curator would write it.
	Transcript io.Writer
	// Seed, if set, makes the run reproducible, and therefore NOT private. The transcript says so.
	Seed *uint64
}

// Run returns the public state after the last round, of the type that the protocol's Open returns.
func (s Simulation) Run(g *graph.Graph) (protocol.Local, error) {
	if _, err := check(s.Protocol, s.Settings); err != nil {
		return nil, err
	}
	if n := g.NumVertices(); s.Hosts < 0 || max(s.Hosts, 1) > n {
		return nil, fmt.Errorf("cannot deal %d vertices to %d hosts; there must be a host, and each needs a vertex", n, s.Hosts)
	}
	request := sim.Request{Hosts: s.Hosts, Transcript: s.Transcript, Randomness: sim.Fresh()}
	if s.Transcript == nil {
		request.Transcript = io.Discard
	}
	if s.Seed != nil {
		request.Randomness = sim.Seeded(*s.Seed)
	}
	spec := protocol.Spec{Protocol: s.Protocol.Name, Vertices: g.NumVertices(), Seed: request.Randomness.Coins, Settings: s.Settings}
	played, err := sim.Local(g, spec, request, s.Protocol)
	if err != nil {
		return nil, err
	}
	return played.Local, nil
}

func check(definition protocol.Definition, settings protocol.Settings) (epsilon randomizer.Rate, err error) {
	if definition.Name == "" || definition.Open == nil {
		return epsilon, errors.New("the protocol is not defined; give it a Name and an Open function")
	}
	if settings.Get("epsilon") == "" {
		return epsilon, errors.New(`the settings lack "epsilon"; add it, since it is what a node charges to its ledger`)
	}
	return settings.Epsilon()
}
