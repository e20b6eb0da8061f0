package sim

import (
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The baselines, which write no transcript.
const (
	Greedy   = "greedy"
	Explicit = "explicit"
)

// Request describes one run.
type Request struct {
	// Params with no protocol run rising or, if that refuses the cap, sealed.
	Params     protocol.Params
	Randomness Randomness
	// Hosts is how many hosts a local protocol's vertices are dealt to; 0 asks for the default.
	Hosts int
	Lists
	// Missed is the chance that a host misses each round of picks.
	Missed float64
	// Network, if set, is simulated between them and the curator.
	Network *Network
	// Arboricity is a public bound, for marking; 0 asks for a noisy one.
	Arboricity int64
	// Transcript, if set, receives the run's transcript.
	Transcript io.Writer
	// Progress, if set, is told of work done.
	Progress func(done, total int64)
}

// hosts gives each of n vertices its own by default if it matters when they come, and an open side one to itself.
func (r Request) hosts(n int) int {
	switch {
	case r.Hosts > 0:
		return r.Hosts
	case r.Params.Turns || r.Missed > 0:
		return n
	case r.Open != graph.NoSide:
		return 2
	}
	return 1
}

// Outcome is a matching and what its mechanism says about it.
type Outcome struct {
	// Plan has the protocol that ran and the caps that it kept. A mechanism that has no plan leaves it nil.
	Plan *protocol.Plan
	// Run and Secrets, with secret coins, are what decoding its transcript needs.
	Run     [32]byte
	Secrets []randomizer.Secret
	// Traffic is nil unless the request had a network.
	Traffic *Traffic

	// OneSided counts the matches that only one end decodes, which Matches leaves out.
	OneSided int

	Matches   []graph.Edge
	MaxDegree int64
	B         int64
	// Threshold, Rounds and GuaranteedB are 0 where the mechanism has none.
	Threshold   int64
	Rounds      int
	GuaranteedB int64
	Promise     protocol.Promise
	// Details are further figures that only this mechanism has.
	Details  protocol.Settings
	Warnings []string
	// Marks, for marking, lists the bits between neighbours: U marks its edge to V.
	Marks func() []graph.Edge
}

// Mechanisms lists the protocols that [Match] runs, the default first.
func Mechanisms() []string {
	return slices.Concat(protocol.LocalProtocols(), []string{protocol.Auto, central.Marking, Greedy, Explicit})
}

// IsLocal reports whether a name of [Mechanisms], or none, stands for a protocol among hosts.
func IsLocal(name string) bool { return name != central.Marking && name != Greedy && name != Explicit }

// Match runs one mechanism. Parameters that cannot work are reported as bad usage.
func Match(g *graph.Graph, request Request) (*Outcome, error) {
	if g.NumVertices() < 2 {
		return nil, fmt.Errorf("the graph has %d vertices, and a matching needs at least 2; see what was read with 'sim info'", g.NumVertices())
	}
	request.Params = request.Params.On(g.Roster())
	p := request.Params
	if (p.Protocol == Explicit || p.Protocol == central.Marking) && (p.CapsDiffer() || !p.Weights.IsZero() || p.Overflow != 0 || p.NoConfirm) {
		return nil, cli.Usagef("%s takes one cap for all and no weights, overflow or confirmation; choose --protocol %s", p.Protocol, protocol.Auto)
	}
	if request.Network != nil && !IsLocal(p.Protocol) {
		return nil, cli.Usagef("%s has no hosts, and so no network; choose --protocol %s", p.Protocol, protocol.Auto)
	}
	switch p.Protocol {
	case Greedy, Explicit:
		return matchBaseline(g, request)
	case central.Marking:
		return matchMarking(g, request)
	default:
		return matchLocal(g, request)
	}
}

// NewPlan is [protocol.NewPlanOrSealed], with its errors as bad usage.
func NewPlan(n int, params protocol.Params) (*protocol.Plan, error) {
	plan, err := protocol.NewPlanOrSealed(n, params)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	return plan, nil
}

func matchLocal(g *graph.Graph, request Request) (*Outcome, error) {
	plan, err := NewPlan(g.NumVertices(), request.Params)
	if err != nil {
		return nil, err
	}
	switch {
	case request.Hosts > g.NumVertices():
		return nil, cli.Usagef("%d hosts are more than the %d vertices; use fewer", request.Hosts, g.NumVertices())
	case request.Open != graph.NoSide && !plan.Discover:
		return nil, cli.Usagef("%w with an open side, since this run of %s has no discovery; use --protocol %s with caps of at most 64",
			protocol.ErrNobodyCanMatch, plan.Protocol, protocol.Picks)
	case request.Missed > 0 && !protocol.FactsOf(plan.Protocol).Missable:
		return nil, cli.Usagef("in %s a host that misses a round is dropped; use --drop, or --protocol %s", plan.Protocol, protocol.Picks)
	}
	request.Params = plan.Params
	played, err := Local(g, plan.Spec(request.Randomness.Coins), request)
	if err != nil {
		return nil, err
	}
	secrets := played.secrets(request.Randomness)
	matches, oneSided, err := played.decode(g, secrets)
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{
		Plan:        plan,
		Run:         played.Run,
		Traffic:     played.Traffic,
		Secrets:     secrets,
		OneSided:    oneSided,
		Matches:     matches,
		MaxDegree:   MaxDegree(g.NumVertices(), matches),
		B:           plan.B,
		Threshold:   plan.Threshold,
		Rounds:      plan.Rounds,
		GuaranteedB: plan.Guarantee(),
		Promise:     plan.Promise(),
		Warnings:    plan.Warnings(),
	}
	if plan.Iterations > 0 && plan.Ladder() == nil { // with a ladder, they are just its rounds
		outcome.Details = protocol.Settings{{Name: "iterations", Value: fmt.Sprint(plan.Iterations)}}
	}
	return outcome, nil
}

// secrets returns those of the hosts that released a key.
func (p *Played) secrets(randomness Randomness) (secrets []randomizer.Secret) {
	for host, v := range p.keyed {
		if _, released := p.Local.(*protocol.Board).HostKey(v); released {
			secrets = append(secrets, randomness.HostNoise(host).Secret())
		}
	}
	return secrets
}

func (p *Played) decode(g *graph.Graph, secrets []randomizer.Secret) (matches []graph.Edge, oneSided int, err error) {
	decoder, err := protocol.NewDecoder(p.Local.(*protocol.Board), secrets...)
	if err != nil {
		return nil, 0, err
	}
	if !p.uneven {
		return decoder.Matches(g), 0, nil
	}
	matches, oneSided = decodeEach(decoder, p.lists, g.NumVertices())
	if p.Traffic != nil {
		p.Traffic.OneSidedMatches = oneSided
	}
	return matches, oneSided, nil
}

// MaxDegree returns the most matches that any of n vertices has.
func MaxDegree(n int, matches []graph.Edge) int64 {
	degrees := make([]uint32, n)
	for _, edge := range matches {
		degrees[edge.U]++
		degrees[edge.V]++
	}
	return int64(slices.Max(degrees))
}
