package engine

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// A Source holds a host's lists by label. Whoever writes the roster could leave a vertex off it to see
// which hosts complain, so numbering them cannot fail.
type Source interface {
	// Weighted must not depend on the edges.
	Weighted() bool
	// Entries bounds the entries that Number gives the host's vertices, on any roster that has them.
	Entries(own *graph.Roster) int
	// Number returns the own vertices' lists, ascending and with no repeats, and their weights or nil.
	Number(roster *graph.Roster, own []uint32) (neighbours func(v uint32) []uint32, weights func(v uint32) []float64)
}

// ErrListsTooLong is wrapped by the error for lists that have more entries than the host's card allows.
var ErrListsTooLong = errors.New("the lists are longer than the card allows")

// choose gets the lists. Those that are too long cannot be cut, since one more edge would then push out another. Nor can
// they be refused for some runs only, since a curator could then ask whether they are.
func (h *host) choose() error {
	if h.Card.Terms.Open {
		return nil
	}
	chosen, err := ask[Chosen](h, Choose{})
	if err != nil {
		return err
	}
	h.source = chosen.Source
	return h.checkLength()
}

func (h *host) checkLength() error {
	each := h.Card.Terms.MaxList
	if each == 0 {
		return nil
	}
	own, err := graph.NewSortedRoster(h.Card.Labels)
	if err != nil || h.source.Entries(own) <= each*own.Len() {
		return err
	}
	return fmt.Errorf("%w, which is %d entries for each vertex and so %d in all; shorten them, or make a new card with "+
		"'billboard node init --max-list N' and send it round", ErrListsTooLong, each, each*own.Len())
}

// chooseLate fixes the lists for good, before the first step that may read them.
func (h *host) chooseLate() error {
	if err := h.choose(); err != nil {
		return err
	}
	h.number()
	return h.saveLists()
}

// numberLists fills in the lists, unless they are yet to be chosen.
func (h *host) numberLists() error {
	if h.savedLists != nil {
		return h.savedLists.decode(&h.lists, h.reader.Header().Vertices)
	}
	if !h.invited() {
		h.number()
	}
	return nil
}

func (h *host) number() {
	h.lists.neighbours = noNeighbours
	if h.source != nil {
		h.lists.neighbours, h.lists.weights = h.source.Number(h.reader.Header().Roster, h.lists.own)
	}
	h.source = nil
}

func (h *host) saveLists() error {
	if h.lists.neighbours == nil {
		return nil
	}
	return h.do(Save{RunListsFile, h.lists.encode(h.run)})
}

func noNeighbours(uint32) []uint32 { return nil }

// lists are the neighbours of the host's own vertices in one run.
type lists struct {
	own        []uint32
	neighbours func(v uint32) []uint32  // nil until they are chosen
	weights    func(v uint32) []float64 // nil if there are none
	// readTooSoon is set by a player that asks for them before that.
	readTooSoon atomic.Bool
}

// asChosen takes lists that were never chosen as empty.
func (l *lists) asChosen() protocol.Lists {
	if l.neighbours == nil {
		return protocol.Lists{Vertices: l.own, Neighbours: noNeighbours}
	}
	return protocol.Lists{Vertices: l.own, Neighbours: l.neighbours, Weights: l.weights}
}

// forPlayer stands in for lists that are yet to be chosen.
func (l *lists) forPlayer(weighted bool) protocol.Lists {
	if l.neighbours != nil {
		return l.asChosen()
	}
	late := protocol.Lists{Vertices: l.own, Neighbours: func(v uint32) []uint32 {
		if l.neighbours == nil {
			l.readTooSoon.Store(true)
		}
		return l.asChosen().Neighbours(v)
	}}
	if weighted {
		late.Weights = func(v uint32) []float64 {
			if late.Neighbours(v); l.weights == nil {
				return nil
			}
			return l.weights(v)
		}
	}
	return late
}

// ByLabel is a [Source] in memory. Neighbours that are not on the roster, repeats and loops are ignored.
type ByLabel struct {
	// Lists gives the neighbours of each of the host's vertices.
	Lists map[string][]string
	// Weights, unless it is nil, gives the weight of each own vertex and neighbour.
	Weights map[[2]string]float64
}

// Weighted implements [Source].
func (b ByLabel) Weighted() bool { return b.Weights != nil }

// Entries implements [Source].
func (b ByLabel) Entries(own *graph.Roster) (entries int) {
	for _, label := range own.Labels() {
		list := slices.Compact(slices.Sorted(slices.Values(b.Lists[label])))
		entries += len(slices.DeleteFunc(list, func(neighbour string) bool { return neighbour == label }))
	}
	return entries
}

// Number implements [Source].
func (b ByLabel) Number(roster *graph.Roster, own []uint32) (func(uint32) []uint32, func(uint32) []float64) {
	neighbours, weights := make(map[uint32][]uint32, len(own)), map[uint32][]float64{}
	for _, v := range own {
		var list []uint32
		for _, label := range b.Lists[roster.Label(v)] {
			if u, found := roster.Find(label); found && u != v {
				list = append(list, u)
			}
		}
		slices.Sort(list)
		neighbours[v] = slices.Compact(list)
		for i := 0; b.Weighted() && i < len(neighbours[v]); i++ {
			weights[v] = append(weights[v], b.Weights[[2]string{roster.Label(v), roster.Label(neighbours[v][i])}])
		}
	}
	neighboursOf := func(v uint32) []uint32 { return neighbours[v] }
	if !b.Weighted() {
		return neighboursOf, nil
	}
	return neighboursOf, func(v uint32) []float64 { return weights[v] }
}
