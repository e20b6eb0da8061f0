package cases

import (
	"crypto/cipher"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A picker is one end of the audited edge in picks. Only its host is production code: the audit plays the
// curator and every other host.
type picker struct {
	picksPair
	plan          *protocol.Plan
	setup         protocol.Setup
	self, partner uint32
	// others are its other neighbours, whose coins and keys the observer knows. Each edge to them may arrive in any step.
	others []uint32
	// These are the ciphers that each host shares with the end's, as that host derives them.
	pairs, discovery [sealedVertices]cipher.Block
	runs             int64
}

func newPicker(p picksPair, plan *protocol.Plan, setup protocol.Setup, self, partner uint32, others []uint32) *picker {
	n := &picker{picksPair: p, plan: plan, setup: setup, self: self, partner: partner, others: others[:p.crowd]}
	for host := range uint32(sealedVertices) {
		n.pairs[host], n.discovery[host] = sharedBy(host, self, runName), sharedBy(host, self, discoveryName)
	}
	return n
}

// A form is one way in which an end may hold the audited edge. The zero form is no edge.
type form struct {
	listed bool
	weight float64
	// blocks is how many copies of the partner's listing reach it in discovery.
	blocks int
}

// An outlook is what one form of the edge does to one end.
type outlook struct {
	cells []cell
	views []picksView
}

// A picksView is one history of one end. Only the ratios of its chances matter.
type picksView struct {
	// early has a bit for each round in which the end read its partner's post before it made its own.
	early uint
	// without is the chance of the end's posts without the edge. with[c][y][z] is their chance, and that of its
	// picking the partner in round y, if the coin is in cell c and the partner picks it in round z. Round 0 is never.
	without float64
	with    [][][]float64
}

// outlooks returns one for each form, and one for an end that knows nothing of an edge that the other lists.
func (n *picker) outlooks() ([]outlook, error) {
	otherCells, err := n.cellsOf(n.forms[0])
	if err != nil {
		return nil, err
	}
	without, err := n.law(form{}, 0, otherCells)
	if err != nil {
		return nil, err
	}
	unaware := n.newView(0, 1)
	unaware.without, unaware.with[0][0] = 1, slices.Repeat([]float64{1}, n.plan.Iterations+1)
	outlooks := []outlook{{[]cell{{last: math.MaxUint64}}, []picksView{*unaware}}}
	for _, f := range n.forms {
		found, err := n.outlook(f, without, otherCells)
		if err != nil {
			return nil, err
		}
		outlooks = append(outlooks, found)
	}
	return outlooks, nil
}

func (n *picker) outlook(f form, without audit.Law[trace], otherCells []cell) (outlook, error) {
	cells, err := n.cellsOf(f)
	if err != nil {
		return outlook{}, err
	}
	byHistory := map[string]*picksView{}
	viewOf := func(t trace) *picksView {
		if byHistory[t.history] == nil {
			byHistory[t.history] = n.newView(t.early, len(cells))
		}
		return byHistory[t.history]
	}
	for t, mass := range without.Mass {
		viewOf(t).without += mass
	}
	for i, c := range cells {
		with, err := n.law(f, c.middle(), otherCells)
		if err != nil {
			return outlook{}, err
		}
		for t, mass := range with.Mass {
			for z := range n.plan.Iterations + 1 {
				// A pick in a post that the end never saw is as none.
				if z == t.pickedIn || t.pickedIn == 0 && t.shown>>z&1 == 0 {
					viewOf(t).with[i][t.picksIn][z] = mass
				}
			}
		}
	}
	return outlook{cells, distinct(byHistory)}, nil
}

func (n *picker) newView(early uint, cells int) *picksView {
	v, rounds := &picksView{early: early, with: make([][][]float64, cells)}, n.plan.Iterations+1
	for c := range v.with {
		v.with[c] = slices.Collect(slices.Chunk(make([]float64, rounds*rounds), rounds))
	}
	return v
}

// distinct keeps one of each set of views whose ratios agree to 12 digits, and always the same one.
func distinct(byHistory map[string]*picksView) (views []picksView) {
	seen := map[string]bool{}
	for _, history := range slices.Sorted(maps.Keys(byHistory)) {
		v := byHistory[history]
		key := binary.AppendUvarint(nil, uint64(v.early))
		for _, chance := range slices.Concat(slices.Concat(v.with...)...) {
			key = binary.AppendUvarint(key, math.Float64bits(chance/v.without)>>12)
		}
		if !seen[string(key)] {
			seen[string(key)], views = true, append(views, *v)
		}
	}
	return views
}

// law gives each trace the chance of the end's own draws in it. The choices of everyone else have no weight.
func (n *picker) law(f form, coin uint64, otherCells []cell) (audit.Law[trace], error) {
	e := &audit.Enumerator{}
	noiseOf, err := n.faultyNoise(e)
	if err != nil {
		return audit.Law[trace]{}, err
	}
	law, err := audit.Walk(e, func(randomizer.Noise) (trace, error) {
		v := &visit{picker: n, form: f, coin: coin, branch: e.Choose, upsetsLeft: n.upsets}
		// The other neighbours are alike, so their cells are taken in order.
		at := 0
		for range n.others {
			at += v.choose(len(otherCells) - 1 - at)
			v.otherCoins = append(v.otherCoins, otherCells[at].middle())
		}
		return v.play(noiseOf(v))
	})
	n.runs += law.Runs
	return law, err
}

// cellsOf does not take the plan's word for its ladder. It finds by bisection the coins at which the host
// moves the edge to another step.
func (n *picker) cellsOf(f form) (cells []cell, err error) {
	lone := *n
	lone.others = nil
	stepAt := func(coin uint64) int {
		noise := &steadyNoise{}
		v := &visit{picker: &lone, form: f, coin: coin, branch: func(int64) int64 { return 0 }}
		if _, failed := v.play(noise); failed != nil {
			err = fmt.Errorf("finding the steps of vertex %d: %w", n.self, failed)
		}
		n.runs++
		return noise.quietSteps
	}
	for first := uint64(0); err == nil; {
		step, last := stepAt(first), first
		// Coins closer than this change no loss by 10^−10, even in the rarest step.
		const precision = 1 << 16
		for stride := uint64(1 << 63); stride >= precision; stride /= 2 {
			if last+stride > last && stepAt(last+stride) == step {
				last += stride
			}
		}
		last += precision - 1
		if cells = append(cells, cell{first: first, last: last}); last == math.MaxUint64 {
			break
		}
		first = last + 1
	}
	return cells, err
}

// steadyNoise goes on whenever it may, and counts the steps before the first offer.
type steadyNoise struct {
	randomizer.Noise
	quietSteps int
	offered    bool
}

func (s *steadyNoise) Categorical(chances []float64) int {
	if s.offered = s.offered || len(chances) > 1; !s.offered {
		s.quietSteps++
	}
	return len(chances)
}

func (*steadyNoise) Uniform(uint64) uint64 { return 0 }
