package cases

import (
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A picksPair describes the audited edge of a run of picks, from vertex 0 to vertex 2, each on a host of its own.
// Where there are sides, 0 and 1 are on the left.
type picksPair struct {
	params protocol.Params
	// crowd is how many other neighbours each end has. With sides it can have only one.
	crowd int
	// Each end's history has up to so many upsets, of these kinds.
	upsets int
	kinds  upset
	// forms are the ways in which an end may hold the edge, if not just as one listing of the best weight.
	forms []form
	// open makes the host of vertex 2 open, and sameSide moves that end to vertex 1.
	open, sameSide bool
	fault          picksFault
}

func picksCases() []audit.Case {
	run := func(b int64, rounds int) protocol.Params { return protocol.Params{B: b, Iterations: rounds} }
	turns := protocol.Params{B: 1, Iterations: 2, Turns: true}
	discover := protocol.Params{B: 2, Iterations: 1, Discover: true}
	sided := protocol.Params{Left: 2, BLeft: 1, BRight: 9, Iterations: 2}
	weighted := protocol.Params{B: 1, Iterations: 2, Weights: protocol.WeightRange{Low: 1, High: 2}}
	heard := []form{{listed: true, blocks: 1}, {listed: true}, {blocks: 1}, {listed: true, blocks: 2}}
	weights := []form{{listed: true, weight: 2.5}, {listed: true, weight: 1.3}, {listed: true, weight: -5}}
	applies := picksPair{params: protocol.Params{B: 2, Iterations: 6, Discover: true}, forms: heard[3:], open: true}
	second := picksPair{params: turns, crowd: 1, upsets: 1, kinds: earlyPosts}
	plain := picksPair{params: run(1, 2), crowd: 1}
	return []audit.Case{
		picksPair{params: run(1, 2), crowd: 1, upsets: 2, kinds: forks}.audit("b = 1, forked histories"),
		picksPair{params: run(2, 2), crowd: 2}.audit("b = 2, two more neighbours"),
		picksPair{params: run(2, 3), crowd: 1, upsets: 1, kinds: bothTags}.audit("a neighbour posts both tags"),
		picksPair{params: turns, crowd: 1, upsets: 2, kinds: earlyPosts | withheld}.audit("turns, in any order"),
		picksPair{params: run(1, 3), crowd: 1, upsets: 2, kinds: missed | lost}.audit("missed and unrecorded rounds"),
		picksPair{params: discover, crowd: 1, upsets: 1, kinds: missed | lost, forms: heard}.audit("discovery"),
		picksPair{params: discover, crowd: 1, forms: heard, open: true}.audit("an open host"),
		picksPair{params: sided, crowd: 1}.audit("uneven shares"),
		picksPair{params: sided, crowd: 1, sameSide: true}.audit("a same-side edge"),
		picksPair{params: weighted, crowd: 1, forms: weights}.audit("weights, ends may disagree"),
		picksOnOneHost(2, 6),

		plain.control(publicCoins, "public coins"),
		plain.control(goesOnWhenFull, "goes on with no place left"),
		plain.control(repeatedFiller, "filler that repeats"),
		second.control(prefersPickers, "prefers who has picked it"),
		plain.control(halvedMass, "M halved"),
		picksPair{params: run(2, 1), crowd: 2}.control(noLowerBound, "C3 not enforced"),
		plain.control(largerEpsilon, "tables for 1.05ε"),
		picksPair{params: run(2, 3), crowd: 1, upsets: 1, kinds: bothTags}.control(forcedMatch, "a forced match"),
		applies.control(repeatedBlock, "a repeated block counts twice"),
		picksPair{params: weighted, crowd: 1, forms: weights[:1]}.control(unclampedWeight, "a weight is not clamped"),
	}
}

func (p picksPair) audit(name string) audit.Case {
	return audit.Case{Protocol: protocol.Picks, Name: name, Run: p.run}
}

// control fixes ε, since how much a fault loses depends on the ladder.
func (p picksPair) control(fault picksFault, name string) audit.Case {
	p.fault = fault
	c := at(1, p.audit(name))
	c.Control = true
	return c
}

func picksPlan(n int, params protocol.Params, epsilon randomizer.Rate) (*protocol.Plan, error) {
	params.Protocol, params.Epsilon = protocol.Picks, epsilon
	return protocol.NewPlan(n, params)
}

// ends returns the two ends, or one if they are alike.
func (p picksPair) ends(epsilon randomizer.Rate) ([]*picker, error) {
	if p.fault == largerEpsilon {
		epsilon = epsilon.Scale(105, 100)
	}
	plan, err := picksPlan(sealedVertices, p.params, epsilon)
	if err != nil {
		return nil, err
	}
	setup := protocol.Setup{Spec: plan.Spec(protocol.Seed{}), HostOf: audit.All(sealedVertices)}
	if plan.Discover {
		setup.Hosts = slices.Repeat([]protocol.HostTerms{{MaxList: sealedVertices - 1}}, sealedVertices)
	}
	if p.open {
		setup.Hosts[2] = protocol.HostTerms{Open: true}
	}
	if p.forms == nil {
		p.forms = []form{{listed: true}}
	}
	other := uint32(2)
	if p.sameSide {
		other = 1
	}
	ends := []*picker{newPicker(p, plan, setup, 0, other, []uint32{3, 1})}
	if p.open || plan.Left != 0 {
		ends = append(ends, newPicker(p, plan, setup, other, 0, []uint32{3 - other, 3}))
	}
	return ends, nil
}

// run finds the worst loss over every pair of views, one for each end. A curator that forks the history can
// show the ends any two, unless each end would have to post before the other.
func (p picksPair) run(env audit.Env) (audit.Finding, error) {
	finding := audit.Finding{Method: audit.MethodExact}
	ends, err := p.ends(env.Epsilon)
	if err != nil {
		return finding, err
	}
	var outlooks [][]outlook
	for _, end := range ends {
		found, err := end.outlooks()
		if err != nil {
			return finding, err
		}
		outlooks, finding.Runs = append(outlooks, found), finding.Runs+end.runs
	}
	first, second := outlooks[0], outlooks[len(outlooks)-1]
	finding.Pairs = int64(len(first)*len(second) - 1)
	for _, u := range first {
		for _, w := range second {
			for _, joint := range overlap(u.cells, w.cells, p.fault == publicCoins) {
				finding.Loss = max(finding.Loss, joint.worstOfPicks(u.views, w.views))
			}
		}
	}
	return finding, nil
}

// overlap returns the law of the cells in which two ends find one coin or, if the coin is public, a law for each
// thing that the observer may learn.
func overlap(first, second []cell, public bool) (laws []jointLaw) {
	var secret jointLaw
	for u, a := range first {
		for w, b := range second {
			if from, to := max(a.first, b.first), min(a.last, b.last); from <= to {
				secret = append(secret, cellPair{u, w, (float64(to-from) + 1) * 0x1p-64})
				laws = append(laws, jointLaw{{u, w, 1}})
			}
		}
	}
	if public {
		return laws
	}
	return []jointLaw{secret}
}

// worstOfPicks sums over the coin, and over the rounds in which each end picked the other, which only they know.
func (j jointLaw) worstOfPicks(first, second []picksView) (loss float64) {
	for _, u := range first {
		for _, w := range second {
			if u.early&w.early != 0 {
				continue
			}
			with, without := 0.0, u.without*w.without
			for _, pair := range j {
				for y, chances := range u.with[pair.u] {
					for z, chance := range chances {
						with += pair.mass * chance * w.with[pair.w][z][y]
					}
				}
			}
			if with != without { // both may be 0
				loss = max(loss, math.Abs(math.Log(with/without)))
			}
		}
	}
	return loss
}

// picksOnOneHost takes no short cut. It compares whole runs on every graph of n vertices, whose picks of
// each other the host settles without tags, and branches on every coin.
func picksOnOneHost(n, rounds int) audit.Case {
	run := func(env audit.Env) (audit.Finding, error) {
		plan, err := picksPlan(n, protocol.Params{B: 1, Iterations: rounds}, env.Epsilon)
		if err != nil {
			return audit.Finding{}, err
		}
		graphs, pairs := audit.EveryGraph(n)
		return audit.OverFlips(pairs, 1, func(input int) (audit.Law[string], error) {
			e := &audit.Enumerator{}
			return audit.Walk(e, func(randomizer.Noise) (string, error) { return playOneHost(e, plan, graphs[input]) })
		})
	}
	return audit.Case{Protocol: protocol.Picks, Name: fmt.Sprint(n, " vertices, every draw"), Run: run}
}

func playOneHost(e *audit.Enumerator, plan *protocol.Plan, graph []audit.Set) (string, error) {
	keys, cells := &riggedKeys{Agreement: hostAgreements()[0]}, cellsOf(plan)
	own := sharedBy(0, 0, runName)
	for u, list := range graph {
		for _, w := range list.List() {
			if uint32(u) < w {
				c := cells[e.Choose(int64(len(cells)-1))]
				e.Weigh(c.mass)
				keys.rig(coinOf(own, uint32(u), w), c.middle())
			}
		}
	}
	board, err := protocol.Open(protocol.Setup{Spec: plan.Spec(protocol.Seed{}), HostOf: make([]uint32, len(graph))})
	if err != nil {
		return "", err
	}
	lists := protocol.Lists{Vertices: audit.All(len(graph)), Neighbours: func(v uint32) []uint32 { return graph[v].List() }}
	host, err := board.Join(lists, audit.Keyring{OneStream: audit.OneStream{Noise: e}, Keys: keys})
	if err != nil {
		return "", err
	}
	var seen observer
	_, err = audit.Play(board, func() ([]protocol.Release, error) {
		post, err := host.Step()
		seen.read(post, nil)
		return post, err
	})
	return string(seen.history), err
}
