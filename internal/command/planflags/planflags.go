// Package planflags gives every command the same flags for a run's public parameters.
package planflags

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Local lists the choices of --protocol for a run among hosts, the default first.
func Local() []string { return append(protocol.LocalProtocols(), protocol.Auto) }

// Flags holds the parameters as given.
type Flags struct {
	cmd       *cobra.Command
	protocols []string
	epsilon   string
	params    protocol.Params
	Market
	Visits Visits
}

// Register adds --protocol, with these choices and the first as its default, and every parameter.
func (f *Flags) Register(cmd *cobra.Command, protocols ...string) {
	f.RegisterBudget(cmd)
	f.protocols = protocols
	flags := cmd.Flags()
	flags.StringVar(&f.params.Protocol, "protocol", protocols[0], strings.Join(protocols, ", "))
	flags.Int64Var(&f.params.B, "b", 0, "the cap on each vertex's matches (default: 3 in picks, else 100 or the paper's bound); 0 leaves out all not in --caps")
	flags.Int64Var(&f.params.Benchmark, "benchmark", 0, "in place of --b: the smallest cap that guarantees half of a maximum `B′`-matching")
	flags.Float64Var(&f.params.Eta, "eta", 0, "growth from level to level (default 0.05; at paper calibration, 0.5; sealed chooses its own)")
	f.Visits.Register(cmd)
	f.Market.Register(cmd)
	cli.Choices(cmd, "protocol", protocols...)
}

// DescribeDefault says in help which protocol runs if none is named, where that depends on other things.
func (f *Flags) DescribeDefault(words string) {
	flag := f.cmd.Flags().Lookup("protocol")
	flag.Usage, flag.DefValue = flag.Usage+" (default: "+words+")", ""
}

// RegisterBudget adds only --epsilon, --beta and --calibration, for a mechanism with no cap.
func (f *Flags) RegisterBudget(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVar(&f.epsilon, "epsilon", "1", "the privacy parameter `ε`, a decimal; smaller is more private")
	flags.Float64Var(&f.params.Beta, "beta", 0.01, "the chance `β` that a stated bound fails; privacy never does")
	flags.StringVar(&f.params.Calibration, "calibration", protocol.Tight, "tight (exact accounting) or paper (the listings' constants)")
	cli.Choices(cmd, "calibration", protocol.Tight, protocol.Paper)
}

// Chosen reports whether --protocol was given.
func (f *Flags) Chosen() bool { return f.cmd.Flags().Changed("protocol") }

// Params checks what can be checked without the number of vertices. A field left at zero was not given.
func (f *Flags) Params() (protocol.Params, error) {
	params, given := f.params, f.cmd.Flags().Changed
	var err error
	if params.Epsilon, err = randomizer.ParseEpsilon(f.epsilon); err != nil {
		return params, cli.Usagef("%w", err)
	}
	if f.protocols != nil {
		if err := cli.OneOf("protocol", params.Protocol, f.protocols...); err != nil {
			return params, err
		}
		if err := cmp.Or(f.Apply(&params), f.Visits.Apply(&params)); err != nil {
			return params, err
		}
	}
	switch {
	case given("b") && given("benchmark"):
		return params, cli.Usagef("--benchmark picks the cap, so give it or --b, not both")
	case given("b") && (params.B < 0 || params.B == 0 && f.CapsPath == ""):
		return params, cli.Usagef("--b is %d; it must be at least 1", params.B)
	case given("b") && params.B == 0 && params.CapsDiffer():
		return params, cli.Usagef("--b 0 takes out every vertex that is not in --caps, so leave out --b-left and --b-right")
	case given("benchmark") && params.Benchmark < 1:
		return params, cli.Usagef("--benchmark is %d; it must be at least 1", params.Benchmark)
	case !isFraction(params.Beta):
		return params, cli.Usagef("--beta is %v; it must be above 0 and below 1", params.Beta)
	case given("eta") && !isFraction(params.Eta):
		return params, cli.Usagef("--eta is %v; it must be a multiple of 0.001 above 0 and below 1", params.Eta)
	}
	return params, cli.OneOf("calibration", params.Calibration, protocol.Tight, protocol.Paper)
}

// ParamsOn is Params with a roster's sides and the caps of its vertices; see [Market.Caps].
func (f *Flags) ParamsOn(roster *graph.Roster, stated []int64) (protocol.Params, error) {
	params, err := f.Params()
	if err != nil {
		return params, err
	}
	caps, err := f.Caps(roster, stated)
	if err != nil {
		return params, err
	}
	if f.cmd.Flags().Changed("b") && params.B == 0 {
		for v := range caps {
			caps[v] = max(caps[v], 0)
		}
	}
	params.Caps = protocol.NewCaps(caps)
	return params.On(roster), nil
}

// PlanOn works out a cluster's plan; see ParamsOn. The terms are those on the hosts' cards, and
// belong in the run's Spec if the plan has discovery.
func (f *Flags) PlanOn(roster *graph.Roster, stated []int64, terms ...protocol.HostTerms) (*protocol.Plan, error) {
	params, err := f.ParamsOn(roster, stated)
	if err != nil {
		return nil, err
	}
	if err := Uncapped(params, roster); err != nil {
		return nil, err
	}
	if !f.Chosen() {
		params.Protocol = ""
	}
	if err := f.Visits.settleForCards(&params, terms); err != nil {
		return nil, err
	}
	plan, err := protocol.NewPlan(roster.Len(), params)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	if !plan.Discover && slices.ContainsFunc(terms, func(t protocol.HostTerms) bool { return t.Open }) {
		return nil, cli.Usagef("%w with an open host, since this run of %s has no discovery; use --protocol %s with caps of at most 64, "+
			"and cards that are all open or give a longest list", protocol.ErrNobodyCanMatch, plan.Protocol, protocol.Picks)
	}
	return plan, nil
}

// isFraction is false for NaN.
func isFraction(x float64) bool { return x > 0 && x < 1 }
