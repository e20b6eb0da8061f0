package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
)

// Caps gives vertices caps of their own. They are public, and must not depend on the edges.
type Caps struct{ of []int64 }

// NewCaps takes a cap for each vertex: 0 for one that takes no part, or a negative number to leave
// it the cap of its side or of the run. It returns nil if every one is negative.
func NewCaps(caps []int64) *Caps {
	if len(caps) == 0 || slices.Max(caps) < 0 {
		return nil
	}
	return &Caps{slices.Clone(caps)}
}

// On returns the parameters with the roster's sides, if it has two.
func (p Params) On(roster *graph.Roster) Params {
	p.Left = int(leastWhere(0, int64(roster.Len()), func(v int64) bool { return roster.Side(uint32(v)) != graph.Left }))
	if p.Left == roster.Len() {
		p.Left = 0
	}
	return p
}

// CapsDiffer reports whether any cap is set by side or by vertex.
func (p Params) CapsDiffer() bool { return p.BLeft != 0 || p.BRight != 0 || p.Caps != nil }

// Cap returns the most matches that v may have.
func (p Params) Cap(v uint32) int64 {
	switch {
	case p.Caps != nil && p.Caps.of[v] >= 0:
		return p.Caps.of[v]
	case p.side(v) == 0:
		return cmp.Or(p.BLeft, p.B)
	}
	return cmp.Or(p.BRight, p.B)
}

// Uncapped counts those of n vertices that have no cap of their own or of their side, and so take B.
func (p Params) Uncapped(n int) (count int) {
	p.B = -1
	for _, side := range p.tally(n) {
		count += side[-1]
	}
	return count
}

// side is 0 on the left, and 1 on the right or where there are no sides.
func (p *Params) side(v uint32) int {
	if int(v) < p.Left {
		return 0
	}
	return 1
}

// sameSide reports that an edge must be ignored. Its ends' shares might add up to more than ε.
func (p *Params) sameSide(u, v uint32) bool { return p.Left != 0 && p.side(u) == p.side(v) }

// share returns a side's part of ε, in thousandths.
func (p *Params) share(side int) uint64 {
	switch {
	case p.Left == 0:
		return 500
	case side == 0:
		return thousandths(p.LeftShare)
	}
	return 1000 - thousandths(p.LeftShare)
}

// places returns how many matches a vertex with a cap can have, which is no more than there are other vertices.
func (p *Plan) places(limit int64) int64 { return min(limit, int64(p.Vertices-1)) }

// totalPlaces adds up the places of all vertices.
func (p *Plan) totalPlaces() (total int64) {
	for _, side := range p.caps {
		for limit, vertices := range side {
			total += p.places(limit) * int64(vertices)
		}
	}
	return total
}

// A class is what a vertex's noise depends on, when the coins are secret.
type class struct {
	cap   int64
	share uint64 // in thousandths
}

func (p *Plan) classOf(v uint32) class { return class{p.Cap(v), p.share(p.side(v))} }

// classesOf lists the classes of some vertices, but for those with a cap of 0.
func (p *Plan) classesOf(vertices []uint32) (classes []class) {
	seen, last := map[class]bool{}, class{}
	for _, v := range vertices {
		if c := p.classOf(v); c != last && c.cap > 0 && !seen[c] {
			seen[c], last, classes = true, c, append(classes, c)
		}
	}
	return classes
}

// A tally counts, on each side, the vertices that have each cap.
type tally [2]map[int64]int

func (p Params) tally(n int) tally {
	t := tally{{}, {}}
	if p.Caps == nil {
		if t[1][cmp.Or(p.BRight, p.B)] = n - p.Left; p.Left > 0 {
			t[0][cmp.Or(p.BLeft, p.B)] = p.Left
		}
		return t
	}
	for v := range uint32(n) {
		t[p.side(v)][p.Cap(v)]++
	}
	return t
}

// positive lists a side's caps above 0, ascending.
func (t tally) positive(side int) []int64 {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(t[side])), func(b int64) bool { return b <= 0 })
}

// spread describes the caps above 0. It is all zeros if there are none.
func (t tally) spread() (least, most int64, mean float64) {
	vertices := 0
	for side := range t {
		for _, b := range t.positive(side) {
			least, most = min(cmp.Or(least, b), b), max(most, b)
			mean, vertices = mean+float64(float64(b)*float64(t[side][b])), vertices+t[side][b]
		}
	}
	return least, most, mean / float64(max(vertices, 1))
}

// median returns that of a side's caps above 0, or 0 if it has none.
func (t tally) median(side int) int64 {
	caps, rest := t.positive(side), 0
	for _, b := range caps {
		rest += t[side][b]
	}
	for _, b := range caps {
		if rest -= 2 * t[side][b]; rest <= 0 {
			return b
		}
	}
	return 0
}

// defaultLeftShare gives more of ε to the side with the smaller caps, which noise hurts more.
func (t tally) defaultLeftShare() float64 {
	left, right := math.Pow(float64(t.median(1)), 0.4), math.Pow(float64(t.median(0)), 0.4)
	return toThousandths(min(max(left/(left+right), minShare), 1-minShare))
}

const minShare = 0.1

func (p Params) checkCaps(n int, d *definition) error {
	switch {
	case p.Left < 0 || p.Left >= n:
		return fmt.Errorf("the left side has %d of the %d vertices; each side needs at least one", p.Left, n)
	case min(p.BLeft, p.BRight) < 0 || max(p.BLeft, p.BRight) > maxCap:
		return fmt.Errorf("the caps of the sides are %d and %d; each must be from 1 to 10^18", p.BLeft, p.BRight)
	case p.Left == 0 && (p.BLeft != 0 || p.BRight != 0):
		return errors.New("a side has a cap, but the roster does not have two sides; read the file with --bipartite, or give one cap with --b")
	case p.Caps != nil && len(p.Caps.of) != n:
		return fmt.Errorf("there are %d caps for %d vertices", len(p.Caps.of), n)
	case p.Caps != nil && slices.Max(p.Caps.of) > maxCap:
		return fmt.Errorf("a vertex has a cap of %d; it must be from 0 to 10^18", slices.Max(p.Caps.of))
	case p.LeftShare != 0 && p.LeftShare != 0.5 && !d.SecretCoins:
		// Nothing binds an edge's ends to one header, so a curator could give each the larger share in a run of its own.
		return fmt.Errorf("with public coins each end of an edge spends half of ε; only %s can split it unevenly", Sealed)
	case p.LeftShare != 0 && (!inRange(p.LeftShare, minShare, 1.0005-minShare) || toThousandths(p.LeftShare) != p.LeftShare):
		return fmt.Errorf("the left side's share of ε is %v; it must be a multiple of 0.001 from 0.1 to 0.9", p.LeftShare)
	}
	return nil
}

// settleCaps leaves no cap unstated, and fills in the sides' shares.
func (p *Plan) settleCaps() error {
	if p.Caps != nil {
		stated := make([]int64, p.Vertices)
		for v := range stated {
			stated[v] = p.Cap(uint32(v))
		}
		p.Caps = &Caps{stated}
	}
	t := p.tally(p.Vertices)
	p.caps = &t
	switch left, right := t.median(0), t.median(1); {
	case left == 0 && right == 0:
		return errors.New("every cap is 0, so nobody can be matched; give some vertices a cap of 1 or more")
	case p.Left == 0:
		p.LeftShare = 0
	case left == 0 || right == 0:
		return errors.New("every cap on one side is 0, so nobody can be matched; give some of its vertices a cap of 1 or more")
	case !p.definition.SecretCoins:
		p.LeftShare = 0.5
	case p.LeftShare == 0:
		p.LeftShare = t.defaultLeftShare()
	}
	return nil
}
