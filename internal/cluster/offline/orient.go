package offline

import (
	"errors"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/pkg/graph"
)

// orient turns round the edges that fit the host's card only with the first column on the right.
// A run reads the first column as the left, but an export from the right side seldom has it so.
func (k knownVertices) orient(g *graph.Graph, fileHasSides bool) (*graph.Graph, error) {
	roster, turned := g.Roster(), k.otherSides(g.Roster())
	own, ownTurned := make([]bool, roster.Len()), make([]bool, roster.Len())
	for v := range own {
		own[v], ownTurned[v] = has(k.own, roster.Label(uint32(v))), has(k.own, turned[v])
	}
	var asIs, round, either int
	for e := range g.Edges() {
		switch fits, fitsTurned := own[e.U] || own[e.V], ownTurned[e.U] || ownTurned[e.V]; {
		case fits && fitsTurned:
			either++
		case fits:
			asIs++
		case fitsTurned:
			round++
		}
	}
	oneSided := k.own.Side(0) == k.own.Side(uint32(k.own.Len()-1))
	switch {
	case round+either == 0, fileHasSides && asIs+either > 0:
		return g, nil
	case either > 0, asIs > 0 && oneSided:
		return nil, errors.New("both columns have names from this host's card, so their sides are in doubt; " +
			"add --bipartite, which makes the first column the left side, and if need be name the two with --columns LEFT,RIGHT")
	}
	return turnEdges(g, turned, func(e graph.Edge) bool { return ownTurned[e.U] || ownTurned[e.V] })
}

// otherSides returns the label that each vertex's name has on the other side, spelled as on a card if one has it.
func (k knownVertices) otherSides(roster *graph.Roster) []string {
	labels := make([]string, roster.Len())
	for v := range labels {
		side, name := hostcard.SplitSide(roster.Label(uint32(v)))
		labels[v] = map[graph.Side]graph.Side{graph.Left: graph.Right, graph.Right: graph.Left}[side].Label(name)
		for _, form := range []norm.Form{norm.NFC, norm.NFD} {
			if spelled := form.String(labels[v]); !has(k.all, labels[v]) && has(k.all, spelled) {
				labels[v] = spelled
			}
		}
	}
	return labels
}

// turnEdges gives some edges' ends their turned labels. Two edges that become one get the mean of their weights.
func turnEdges(g *graph.Graph, turned []string, turns func(graph.Edge) bool) (*graph.Graph, error) {
	roster, err := rosterOfAll(append(g.Roster().Labels(), turned...))
	if err != nil {
		return nil, err
	}
	kept, moved := make([]uint32, len(turned)), make([]uint32, len(turned))
	for v := range turned {
		kept[v], _ = roster.Find(g.Roster().Label(uint32(v)))
		moved[v], _ = roster.Find(turned[v])
	}
	var edges []graph.Edge
	weights := map[graph.Edge]float64{}
	for e := range g.Edges() {
		place := kept
		if turns(e) {
			place = moved
		}
		edge := graph.Edge{U: min(place[e.U], place[e.V]), V: max(place[e.U], place[e.V])}
		edges = append(edges, edge)
		if other, seen := weights[edge]; seen {
			weights[edge] = (other + g.Weight(e.U, e.V)) / 2
		} else if g.Weighted() {
			weights[edge] = g.Weight(e.U, e.V)
		}
	}
	result, err := graph.New(roster, edges)
	if err != nil || !g.Weighted() {
		return result, err
	}
	return result.WithWeights(func(u, v uint32) float64 { return weights[graph.Edge{U: u, V: v}] }), nil
}
