package kcore

import (
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// rate is γ = ε/4, since an edge costs up to 2γ at each of its two ends.
//
// A vertex draws a secret ρ ~ Geom(γ) once. In each round it leaves with probability q^max(g,0), where
// q = e^−γ and the gap g is 1 + ρ + its active neighbours − the level. Fix all that it is shown, which may
// differ from what others are shown. One more neighbour then adds δ to each gap: 1 while that neighbour
// is active, and 0 afterwards. Let P and P′ be the chances, without and with it, of leaving in a given round.
//
//   - P′ ≥ q·P. Keep ρ. No gap shrinks, so no quiet round gets rarer, and the last gap grows by at most 1.
//   - P ≥ q²·P′. Raise ρ by 1, which costs q. Each gap is now larger by 1 − δ than with the neighbour, so
//     again no quiet round gets rarer, and the last round costs q^(1−δ).
//
// Not having left yet has no last round, and is covered by the same two matchings. Every other vertex's
// chances are unchanged, so the edge changes those of a transcript by at most e^4γ.
//
// The monitor's own lemma has δ = 1 to the end, and so a cost of γ. Here the difference vanishes when the
// neighbour leaves, and γ = ε/2 would leak.
func (b *Board) rate() randomizer.Rate { return b.epsilon.Scale(1, 4) }

// A host is the private state of some vertices.
type host struct {
	board    *Board
	vertices []vertex
}

type vertex struct {
	number     uint32
	neighbours []uint32 // those that were active at its last check
	monitor    randomizer.Monitor
}

// Join draws the secret thresholds of a host's vertices.
func (b *Board) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	h := &host{board: b}
	for _, v := range lists.Vertices {
		h.vertices = append(h.vertices, vertex{
			number:     v,
			neighbours: distinct(lists.Neighbours(v), v),
			monitor:    randomizer.NewMonitor(noise.Stream(uint64(v)), b.rate(), 1),
		})
	}
	return h, nil
}

// distinct copies a list without repeats or loops. A repeat would count an edge twice and double its
// loss, and an error about one would reveal the edge.
func distinct(list []uint32, own uint32) []uint32 {
	list = slices.Compact(slices.Sorted(slices.Values(list)))
	return slices.DeleteFunc(list, func(u uint32) bool { return u == own })
}

// Step checks every active vertex, and peels those that seem to have fewer neighbours than the level.
// Checking only those that had lost a neighbour would show which had.
func (h *host) Step() (releases []protocol.Release, _ error) {
	b := h.board
	for i := range h.vertices {
		v := &h.vertices[i]
		if !b.isActive(v.number) {
			continue
		}
		v.neighbours = slices.DeleteFunc(v.neighbours, func(u uint32) bool { return !b.isActive(u) })
		if v.monitor.Check(b.level - int64(len(v.neighbours))) {
			releases = append(releases, b.leaving(v.number, peeled))
		}
	}
	return releases, nil
}
