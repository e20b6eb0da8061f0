package simcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/files/pairfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// listFlags name a graph, and say who lists its edges.
type listFlags struct {
	graphflags.Flags
	listed bool
	open   string
	lists  sim.Lists
	report graph.Report
}

func (f *listFlags) register(cmd *cobra.Command) {
	f.Register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.listed, "lists", false, "each row is one end's listing, as in a cluster; only pairs that are listed both ways can match")
	flags.StringVar(&f.open, "open", "", "the side, `left|right`, that has no lists and takes whoever lists it, as papers take bids")
	flags.IntVar(&f.lists.MaxList, "max-list", 0, "for discovery: the public `number` of listings that each vertex may have, on average (default 100)")
	cli.Choices(cmd, "open", "left", "right")
}

func (f *listFlags) check(cmd *cobra.Command) error {
	if err := positiveIfGiven(cmd, "max-list"); err != nil || f.open == "" {
		return err
	}
	f.lists.Open = map[string]graph.Side{"left": graph.Left, "right": graph.Right}[f.open]
	if f.Reading.Mutual {
		return cli.Usagef("an open side lists nobody, so no row is returned; leave out --mutual")
	}
	return cli.OneOf("open", f.open, "left", "right")
}

// load returns the pairs that can match, and sets the lists. With an open side every row is such a pair.
func (f *listFlags) load(cmd *cobra.Command, weights protocol.WeightRange) (g *graph.Graph, err error) {
	if !f.listed || f.open != "" {
		g, f.report, err = f.Load(cmd)
		if err == nil && f.open != "" && (protocol.Params{}).On(g.Roster()).Left == 0 {
			return nil, cli.Usagef("--open %s needs a graph with two sides; read the file with --bipartite", f.open)
		}
		if err == nil {
			f.warnOfOneWayRows(cmd, g)
		}
		return g, err
	}
	if f.lists.Listings, f.report, err = f.LoadListings(cmd); err != nil {
		return nil, err
	}
	g = sim.MutualPairs(f.lists.Listings, weights)
	switch {
	case g.NumEdges() > 0:
		return g, nil
	case g.Roster().Bipartite():
		return nil, cli.Usagef("%w: only one side has lists; if the right side takes whoever lists it, add --open right", protocol.ErrNobodyCanMatch)
	}
	return nil, cli.Usagef("%w: no pair is listed both ways; if a row stands for both its ends, leave out --lists", protocol.ErrNobodyCanMatch)
}

// warnOfOneWayRows takes a file with some pairs both ways, and others not, for one of wishes.
func (f *listFlags) warnOfOneWayRows(cmd *cobra.Command, g *graph.Graph) {
	if oneWay := g.NumEdges() - f.report.Reversed; f.report.Reversed > 0 && oneWay > 0 && !f.Reading.Mutual && f.open == "" {
		cli.Warn(cmd.ErrOrStderr(), "every row counts for both its ends, but %s of the %s are listed only one way; "+
			"if a pair should match only when each lists the other, add --lists", cli.Count(oneWay), cli.Plural(g.NumEdges(), "pair"))
	}
}

// without leaves the pairs in some files out of the graph, and of the listings too.
func (f *listFlags) without(cmd *cobra.Command, g *graph.Graph, paths []string, weights protocol.WeightRange) (*graph.Graph, error) {
	without := func(g *graph.Graph) (*graph.Graph, error) {
		rest, notices, err := pairfile.Without(g, f.report.Columns, paths...)
		graphflags.PrintNotices(cmd, graph.Report{Notices: notices})
		return rest, err
	}
	listings := f.lists.Listings
	if listings == nil {
		return without(g)
	}
	var rows []graph.Edge
	for v := range uint32(g.NumVertices()) {
		for _, u := range listings.Of(v) {
			rows = append(rows, graph.Edge{U: v, V: u})
		}
	}
	listed, _ := graph.New(g.Roster(), rows) // the rows are on the roster
	rest, err := without(listed)
	if err != nil {
		return nil, err
	}
	f.lists.Listings = listings.Within(rest)
	return sim.MutualPairs(f.lists.Listings, weights), nil
}

// settle turns on what the lists call for. Under --mutual only a protocol that is named gains discovery,
// so that a run which names none keeps its protocol.
func (f *listFlags) settle(visits *planflags.Visits, params *protocol.Params, missed float64) {
	if params.Protocol == "" && missed > 0 {
		params.Protocol = protocol.Picks
	}
	visits.Settle(params, f.listed || f.open != "" || f.Reading.Mutual && protocol.FactsOf(params.Protocol).Discovers)
}

// mutualWarning is for figures that a cluster could not reach.
const mutualWarning = "--mutual gives the simulator only the pairs that are listed both ways. With no discovery, the hosts of a " +
	"cluster do not know which those are, and would match fewer; --lists shows how many, and --protocol picks has discovery"

// rankWarning is for weights that shift when a choice is taken out.
const rankWarning = "ε covers adding or removing one choice, not the ranks of the later choices moving up: " +
	"the hosts of those choices can tell that theirs changed"
