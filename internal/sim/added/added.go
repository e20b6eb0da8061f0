// Package added simulates and sweeps the protocols that another module has built into the command.
package added

import (
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Report is what 'sim run' prints.
type Report struct {
	Graph    string         `json:"graph"`
	Vertices int            `json:"vertices"`
	Edges    int            `json:"edges"`
	Protocol string         `json:"protocol"`
	Settings map[string]any `json:"settings"`
	Rounds   int            `json:"rounds"`
	// Result is public, and Evaluation needs the whole graph.
	Result     cli.Figures `json:"result"`
	Evaluation cli.Figures `json:"evaluation"`
	*sim.Traffic
	cli.Promise

	// Local is the public state at the end, and Run the run's name.
	Local protocol.Local `json:"-"`
	Run   [32]byte       `json:"-"`
	// Matches is for a [protocol.Matcher], and Secrets for one that pins.
	Matches []graph.Edge        `json:"-"`
	Secrets []randomizer.Secret `json:"-"`

	settings protocol.Settings
}

// Play runs the protocol once. Every answer passes a curator's checks, whether or not a transcript is kept.
func Play(p addition.Protocol, g *graph.Graph, settings protocol.Settings, request sim.Request) (*Report, error) {
	n := g.NumVertices()
	if request.Hosts = max(request.Hosts, 1); request.Hosts > n {
		return nil, cli.Usagef("%d hosts are more than the %d vertices; use fewer", request.Hosts, n)
	}
	if request.Transcript == nil {
		request.Transcript = io.Discard
	}
	r := &Report{Vertices: n, Edges: g.NumEdges(), Protocol: p.Name, Settings: cli.SettingsJSON(settings), settings: settings}
	progress, pins, definition := request.Progress, false, p.Definition
	request.Progress = func(done, total int64) {
		if r.Rounds = int(done); progress != nil {
			progress(done, total)
		}
	}
	definition.Open = func(setup protocol.Setup) (protocol.Rules, error) {
		rules, err := p.Open(setup)
		if err != nil {
			return nil, cli.Usagef("%s: %w", p.Name, err)
		}
		local, isLocal := rules.(protocol.Local)
		if !isLocal {
			return nil, fmt.Errorf("the Open of %s returns %T, which lacks a method of protocol.Local", p.Name, rules)
		}
		pins = protocol.NeedsPins(local)
		return local, nil
	}
	spec := protocol.Spec{Protocol: p.Name, Vertices: n, Seed: request.Randomness.Coins, Settings: settings}
	played, err := sim.Local(g, spec, request, definition)
	if err != nil {
		return nil, err
	}
	r.Local, r.Run, r.Traffic = played.Local, played.Run, played.Traffic
	r.Promise = cli.NewPromise(r.Local.Promise(), request.Randomness.Secret)
	r.Result = cli.ResultOf(r.Local)
	for host := 0; pins && host < request.Hosts; host++ {
		r.Secrets = append(r.Secrets, request.Randomness.HostNoise(host).Secret())
	}
	return r, r.decode(g, request.Hosts)
}

// decode keeps each match as the host of its lower end finds it.
func (r *Report) decode(g *graph.Graph, hosts int) error {
	matcher, matches := r.Local.(protocol.Matcher)
	if !matches {
		return nil
	}
	own := make([][]uint32, hosts)
	for v, host := range sim.Deal(g.NumVertices(), hosts) {
		own[host] = append(own[host], uint32(v))
	}
	for host, vertices := range own {
		var secret *randomizer.Secret
		if r.Secrets != nil {
			secret = &r.Secrets[host]
		}
		found, err := matcher.MatchesOf(protocol.Lists{Vertices: vertices, Neighbours: g.Neighbours, Weights: g.Weights}, secret)
		if err != nil {
			return err
		}
		for match := range found {
			if match.U < match.V {
				r.Matches = append(r.Matches, graph.Edge{U: match.U, V: match.V})
			}
		}
	}
	return nil
}

// Judge adds the protocol's own evaluation and, for a matcher, its size.
func Judge(p addition.Protocol, g *graph.Graph, r *Report) {
	if p.Evaluate != nil {
		r.Evaluation = p.Evaluate(g, r.Local)
	}
	if matcher, matches := r.Local.(protocol.Matcher); matches {
		size, bound := int64(len(r.Matches)), optimum.FractionalWithin(g, optimum.Limits{Cap: matcher.Cap}, nil)
		r.Evaluation = append(r.Evaluation, protocol.Figure{Name: "ratio", Value: sim.Ratio(size, bound)},
			protocol.Figure{Name: "size", Value: float64(size)})
	}
}

// Print writes the report as text.
func (r *Report) Print(w io.Writer) {
	cli.Field(w, "graph", "%s: %s, %s", r.Graph, cli.Plural(r.Vertices, "vertex"), cli.Plural(r.Edges, "edge"))
	cli.Field(w, "protocol", "%s, %s: %s", r.Protocol, describe(r.settings), cli.Plural(r.Rounds, "round"))
	r.Result.Print(w)
	r.Evaluation.Print(w)
	if r.Traffic != nil {
		r.Traffic.Print(w)
	}
	fmt.Fprintln(w)
	r.Promise.Print(w)
}

func describe(settings protocol.Settings) string {
	var parts []string
	for _, setting := range settings {
		parts = append(parts, shown(setting.Name)+" = "+setting.Value)
	}
	return strings.Join(parts, ", ")
}

// shown is a setting's or a figure's name as a person reads it.
func shown(name string) string {
	if name == "epsilon" {
		return "ε"
	}
	return strings.ReplaceAll(name, "_", " ")
}
