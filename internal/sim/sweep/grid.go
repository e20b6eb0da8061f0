package sweep

import (
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Limits far above real use, which keep the results in memory and the plot drawable.
const (
	maxEpsilons = 100
	maxTrials   = 1_000_000
)

// Grid is every combination of a protocol, an ε and a cap, each tried several times.
type Grid struct {
	Protocols []string
	Epsilons  []randomizer.Rate // ascending
	Caps      []int64           // ascending
	// Drops, if there are any, are a fourth dimension: each chance that a host drops out, ascending.
	Drops    []float64
	Hosts    int
	OneSided float64
	Missed   float64
	Lists    sim.Lists
	Trials   int
	// Seed is that of each cell's first trial, and the others count up from it. A cell's results
	// therefore do not depend on what else is in the grid.
	Seed      uint64
	Beta, Eta float64
	// EtaGiven is false where sealed is to choose its own η.
	EtaGiven bool
	// Base has the parameters that are the same in every cell. Its caps take the place of the grid's.
	Base protocol.Params
	// Settle, if set, has the last word on each cell's parameters.
	Settle func(*protocol.Params)
}

// Parse fills in the three lists from their flags, without repeats, and checks the whole grid.
func (g *Grid) Parse(protocols, epsilons, caps []string) (err error) {
	if g.Protocols, err = parseList("protocol", protocols, parseProtocol); err != nil {
		return err
	}
	if g.Epsilons, err = parseList("epsilon", epsilons, randomizer.ParseEpsilon); err != nil {
		return err
	}
	if g.Caps, err = parseList("b", caps, parseCap); err != nil {
		return err
	}
	slices.SortFunc(g.Epsilons, func(a, b randomizer.Rate) int { return a.Rat().Cmp(b.Rat()) })
	slices.Sort(g.Caps)
	slices.Sort(g.Drops)
	g.Drops = slices.Compact(g.Drops)
	return g.check()
}

func parseList[T comparable](flag string, words []string, parse func(string) (T, error)) ([]T, error) {
	if len(words) == 0 {
		return nil, cli.Usagef("--%s is empty; give one value, or several with commas between them", flag)
	}
	var values []T
	for _, word := range words {
		value, err := parse(strings.TrimSpace(word))
		if err != nil {
			return nil, cli.Usagef("%w", err)
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values, nil
}

func parseProtocol(word string) (string, error) {
	return word, cli.OneOf("protocol", word, sim.Mechanisms()...)
}

func parseCap(word string) (int64, error) {
	b, err := strconv.ParseInt(word, 10, 64)
	if err != nil || b < 1 {
		return 0, cli.Usagef("--b has %.40q; give whole numbers from 1 up, such as 50,100,200", word)
	}
	return b, nil
}

func (g *Grid) check() error {
	cells := len(g.Protocols) * len(g.Epsilons) * len(g.Caps) * max(len(g.Drops), 1)
	switch {
	case slices.ContainsFunc(g.Drops, func(p float64) bool { return !(p >= 0 && p <= 1) }):
		return cli.Usagef("--drop takes chances from 0 to 1, such as 0,0.1,0.2")
	case g.Trials < 1:
		return cli.Usagef("--trials is %d; it must be at least 1", g.Trials)
	case g.Trials > maxTrials/cells:
		return cli.Usagef("a sweep holds at most %s trials over all its cells; lower --trials or shrink the grid", cli.Count(maxTrials))
	case len(g.Epsilons) > maxEpsilons:
		return cli.Usagef("--epsilon has %d values; give at most %d", len(g.Epsilons), maxEpsilons)
	case g.Beta == 0 || g.Eta == 0: // a plan would read zero as "use the default"
		return cli.Usagef("--beta and --eta must be above 0 and below 1")
	}
	// With so large a cap a plan can object only to β or η, which is a mistake and not a fact about a cell.
	if _, err := protocol.NewPlan(2, protocol.Params{Epsilon: g.Epsilons[0], B: 1e15, Beta: g.Beta, Eta: g.Eta}); err != nil {
		return cli.Usagef("%w", err)
	}
	return nil
}

// CheckOn refuses sides, caps and weights that could work in no cell.
func (g *Grid) CheckOn(roster *graph.Roster) error {
	return sim.CheckCaps(roster, g.params(sim.Greedy, g.Epsilons[0], g.Caps[0]))
}

// params leaves out what a mechanism has no use for, so that one grid can compare several.
func (g *Grid) params(name string, epsilon randomizer.Rate, b int64) protocol.Params {
	params := g.Base
	if !sim.IsLocal(name) {
		params = params.WithoutOptions()
	}
	params.Calibration, params.Epsilon, params.B, params.Beta = protocol.Tight, epsilon, b, g.Beta
	if g.EtaGiven || slices.Contains(protocol.Protocols(), name) {
		params.Eta = g.Eta
	}
	if !protocol.FactsOf(name).Picking && name != protocol.Auto && name != protocol.Parallel {
		params.Iterations = 0
	}
	params = params.As(name)
	if g.Settle != nil {
		g.Settle(&params)
	}
	return params
}

// request leaves the network out for a mechanism that has no hosts, which is then a reference.
func (g *Grid) request(c cell, seed uint64) sim.Request {
	request := sim.Request{Params: c.params, Randomness: sim.Seeded(seed)}
	if sim.IsLocal(c.params.Protocol) {
		request.Hosts, request.Lists = g.Hosts, g.Lists
		if protocol.FactsOf(c.params.Protocol).Missable || c.params.Protocol == protocol.Auto {
			request.Missed = g.Missed
		}
		if c.drop > 0 || g.OneSided > 0 {
			request.Network = &sim.Network{Drop: c.drop, OneSided: g.OneSided}
		}
	}
	return request
}

// plain reports whether the grid has one cap for all, which always holds, and no weights.
func (g *Grid) plain() bool {
	return !g.Base.CapsDiffer() && g.Base.Weights.IsZero() && g.Base.Overflow == 0
}
