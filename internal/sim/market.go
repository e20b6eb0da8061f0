package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
)

// Market is the input of an allocation.
type Market struct {
	// Roster has the bidders on its left side and the items on its right.
	Roster *graph.Roster
	// Lists holds each bidder's items, numbered from 0.
	Lists [][]uint32
	Items int
	// Supplies, if set, holds each item's own.
	Supplies []int64
	// Wishes counts the entries of the lists, and Ignored those left out for an unlisted bidder or item.
	Wishes, Ignored int
}

// NewMarket takes the lists of the named bidders from a bipartite graph, and keeps the named items.
// A bidder with nothing left stays, since the roster must not show whose list is empty.
func NewMarket(g *graph.Graph, bidders, items []string) (*Market, error) {
	if len(bidders) == 0 || len(items) == 0 {
		return nil, errors.New("an allocation needs a bidder and an item; give lines of a bidder and then an item that it wants")
	}
	labels := make([]string, 0, len(bidders)+len(items))
	for _, name := range bidders {
		labels = append(labels, graph.Left.Label(name))
	}
	for _, name := range items {
		labels = append(labels, graph.Right.Label(name))
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		return nil, err
	}
	m := &Market{Roster: roster, Lists: make([][]uint32, len(bidders)), Items: len(items)}
	renumbered, listed := make([]uint32, g.NumVertices()), make([]bool, g.NumVertices())
	for v := range uint32(g.NumVertices()) {
		renumbered[v], listed[v] = roster.Find(g.Roster().Label(v))
	}
	for edge := range g.Edges() {
		if bidder := renumbered[edge.U]; listed[edge.U] && listed[edge.V] {
			m.Lists[bidder] = append(m.Lists[bidder], renumbered[edge.V]-uint32(len(bidders)))
			m.Wishes++
		}
	}
	m.Ignored = g.NumEdges() - m.Wishes
	return m, nil
}

// SetSupplies gives each item its supply: that in the caps, which may be nil, or else the usual one.
func (m *Market) SetSupplies(caps *graph.Caps, usual int64) (err error) {
	stated := slices.Repeat([]int64{-1}, m.Roster.Len())
	if caps != nil {
		if stated, err = caps.OnSide(m.Roster, graph.Right); err != nil {
			return err
		}
	}
	for v, supply := range stated {
		switch name, isItem := m.Roster.Name(uint32(v)), v >= len(m.Lists); {
		case !isItem && supply >= 0 && supply != 1:
			return fmt.Errorf("the bidder %.80q has a cap of %d, but in an allocation each bidder gets at most one item; list only the items", name, supply)
		case isItem && supply < 0 && usual == 0:
			return fmt.Errorf("the item %.80q has no supply; give it a line, or give all such items one with --supply S", name)
		case isItem && supply < 0:
			stated[v] = usual
		}
	}
	m.Supplies = stated[len(m.Lists):]
	return nil
}

// Names lists one side of a bipartite graph.
func Names(g *graph.Graph, side graph.Side) []string { return names(g, verticesOn(g, side)) }

// ItemsIn lists the items that a caps file names: all its labels but those marked as on the left.
func ItemsIn(caps *graph.Caps) (items []string) {
	for label := range caps.All() {
		if !strings.HasPrefix(label, graph.Left.Label("")) {
			items = append(items, strings.TrimPrefix(label, graph.Right.Label("")))
		}
	}
	return items
}

// TopItems lists the k items that the most bidders want. It adds no noise, so it is not private.
func TopItems(g *graph.Graph, k int) []string {
	items := verticesOn(g, graph.Right)
	slices.SortStableFunc(items, func(a, b uint32) int { return cmp.Compare(g.Degree(b), g.Degree(a)) })
	return names(g, items[:min(k, len(items))])
}

func verticesOn(g *graph.Graph, side graph.Side) (vertices []uint32) {
	for v := range uint32(g.NumVertices()) {
		if g.Roster().Side(v) == side {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

func names(g *graph.Graph, vertices []uint32) []string {
	names := make([]string, len(vertices))
	for i, v := range vertices {
		names[i] = g.Roster().Name(v)
	}
	return names
}
