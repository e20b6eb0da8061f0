package planflags

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// Visits holds the flags that say how often hosts come, and what they learn of each other's lists.
type Visits struct {
	cmd    *cobra.Command
	params protocol.Params
}

// Register adds the flags.
func (v *Visits) Register(cmd *cobra.Command) {
	v.cmd = cmd
	flags := cmd.Flags()
	flags.IntVar(&v.params.Iterations, "rounds", 0, "picks: its rounds of picks (default 12; 24 above ε = 1.5; 6 in turns). parallel: its iterations")
	flags.BoolVar(&v.params.Turns, "turns", false, "picks: each host sees the posts that were made before its own in a round")
	flags.BoolVar(&v.params.Discover, "discover", false, "picks: hosts first learn which listings are returned (default: on, where lists may be one-way)")
	flags.IntVar(&v.params.Degree, "degree", 0, "picks: a public guess `D` at how many edges the busier vertices have (default 167)")
}

// Apply checks the flags, and sets the parameters as given.
func (v *Visits) Apply(params *protocol.Params) error {
	params.Iterations, params.Turns = v.params.Iterations, v.params.Turns
	params.Discover, params.Degree = v.params.Discover, v.params.Degree
	switch given := v.cmd.Flags().Changed; {
	case given("rounds") && params.Iterations < 1:
		return cli.Usagef("--rounds is %d; it must be at least 1", params.Iterations)
	case given("degree") && params.Degree < 1:
		return cli.Usagef("--degree is %d; it must be at least 1", params.Degree)
	}
	return nil
}

// Settle turns discovery on, if it would help and was left open, for a protocol that has it or for auto.
// If no protocol is named, asking for what only picks has leaves the choice to auto.
func (v *Visits) Settle(params *protocol.Params, helps bool) {
	if params.Protocol == "" && (helps || params.Discover || params.Turns || params.Degree != 0) {
		params.Protocol = protocol.Auto
	}
	if helps && !v.cmd.Flags().Changed("discover") {
		params.Discover = params.Protocol == protocol.Auto || protocol.FactsOf(params.Protocol).Discovers
	}
}

// settleForCards is Settle for a cluster, in which only the hosts' cards can allow discovery.
func (v *Visits) settleForCards(params *protocol.Params, terms []protocol.HostTerms) error {
	allowed := len(terms) > 0 && !slices.ContainsFunc(terms, func(t protocol.HostTerms) bool { return !t.Discovers() })
	if params.Discover && !allowed {
		return cli.Usagef("--discover needs every card to give its longest list or to be open; " +
			"ask for cards made with 'node init --max-list N' or '--open', or leave it out")
	}
	v.Settle(params, allowed)
	return nil
}
