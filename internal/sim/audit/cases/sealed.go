package cases

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A sealedPair describes the audited edge of a sealed run, from vertex 0 to vertex 2. Where there
// are sides, 0 and 1 are on the left.
type sealedPair struct {
	params protocol.Params
	// arrange changes the two ends from their usual form, in which only the first has a crowd.
	arrange func(u, w *end)
	// These two break the secrecy of the coin and the top of the ladder.
	publicCoin, alwaysArrives bool
}

func sealedCases() []audit.Case {
	plain := sealedPair{params: protocol.Params{B: 1}}
	mixed := sealedPair{params: protocol.Params{B: 1, Caps: protocol.NewCaps([]int64{1, 0, 3, 2})}}
	sided := sealedPair{params: protocol.Params{Left: 2, BLeft: 1, BRight: 70}}
	weighted := sealedPair{params: protocol.Params{B: 1, Weights: protocol.WeightRange{Low: 1, High: 4}, Alpha: new(1.0)}}
	return []audit.Case{
		sealedPair{params: protocol.Params{B: 1, Eta: 0.5}}.with(restless).audit("b = 1, forked histories"),
		sealedPair{params: protocol.Params{B: 2}}.with(twoInCrowd).audit("b = 2, forked histories"),
		sealedOnOneHost(2),
		mixed.audit("mixed caps"),
		sided.audit("uneven shares"),
		sided.with(onOneSide).audit("a same-side edge"),
		weighted.with(anyWeights).audit("weights, ends may disagree"),

		sealedPair{params: plain.params, publicCoin: true}.control("public coins"),
		sealedPair{params: plain.params, alwaysArrives: true}.control("every edge arrives"),
		plain.with(ratesTooHigh).control("rates 10% too high"),
		plain.with(differentCoins).control("ends use different coins"),
		plain.with(visibleFiller).control("filler unlike tags"),
		mixed.with(partnersRates).control("rates of another cap"),
		sided.with(bothLeft).control("keeps a same-side edge"),
		weighted.with(discountedRates).control("rates that ignore weights"),
	}
}

func restless(u, _ *end)   { u.restless = true }
func twoInCrowd(u, _ *end) { u.crowd = []uint32{1, 3} }
func onOneSide(u, w *end)  { u.partner, w.self = 1, 1 }

// anyWeights has a weight for each delay, and one outside the range.
func anyWeights(u, w *end) {
	u.weights, w.weights = []float64{4, 2, 1}, []float64{4, 2, -5}
}

func differentCoins(_, w *end) { w.salt, w.crowd = 1, []uint32{1} }
func visibleFiller(u, _ *end)  { u.filler = math.MaxUint8 }

// bothLeft makes each end a left vertex that counts the edge, as two would that kept an edge within their side.
func bothLeft(u, w *end) { *w = *u }

func ratesTooHigh(u, w *end) {
	u.rate = func(_ int, asked randomizer.Rate) randomizer.Rate { return asked.Scale(11, 10) }
	w.rate = u.rate
}

// partnersRates gives a vertex the higher rates that only a smaller cap can afford.
func partnersRates(u, w *end) {
	w.rate = byRound(u.plan.Rates(u.self))
}

// discountedRates goes on discounting M through the added rounds, as only a run without weights may.
func discountedRates(u, w *end) {
	u.rate = byRound(designRates(u.plan, 1, 0.5))
	w.rate = u.rate
	anyWeights(u, w)
}

// designRates works out the rates of a run without weights, from the formula in docs/proofs/sealed.md.
func designRates(plan *protocol.Plan, b, share float64) (rates []float64) {
	var m, below float64
	for _, rung := range plan.Ladder() {
		m, below = m+rung-below, rung
		gamma := share * math.Log1p(math.Expm1(plan.Epsilon.Float64())/m)
		m *= math.Pow(math.Expm1(-gamma*b)/math.Expm1(-gamma*(b+1)), 1/share)
		rates = append(rates, gamma)
	}
	return rates
}

func byRound(rates []float64) func(int, randomizer.Rate) randomizer.Rate {
	const unit = 1 << 40
	return func(round int, _ randomizer.Rate) randomizer.Rate {
		return audit.Whole(uint64(unit*rates[round-1])).Scale(1, unit)
	}
}

func (p sealedPair) with(arrange func(u, w *end)) sealedPair {
	p.arrange = arrange
	return p
}

func (p sealedPair) audit(name string) audit.Case {
	return audit.Case{Protocol: protocol.Sealed, Name: name, Run: p.run}
}

// control fixes ε, since at a small one a tiny run has a single round, and some faults need two.
func (p sealedPair) control(name string) audit.Case {
	c := at(1, p.audit(name))
	c.Control = true
	return c
}

// sealedPlan uses a large η, which keeps the rounds few at any ε.
func sealedPlan(n int, params protocol.Params, epsilon randomizer.Rate) (*protocol.Plan, error) {
	params.Protocol, params.Epsilon, params.Eta = protocol.Sealed, epsilon, cmp.Or(params.Eta, 0.999)
	return protocol.NewPlan(n, params)
}

func (p sealedPair) ends(epsilon randomizer.Rate) (ends [2]end, err error) {
	plan, err := sealedPlan(sealedVertices, p.params, epsilon)
	if err != nil {
		return ends, err
	}
	best := []float64{plan.Weights.High}
	ends = [2]end{{plan: plan, self: 0, partner: 2, crowd: []uint32{3}, weights: best}, {plan: plan, self: 2, partner: 0, weights: best}}
	if p.arrange != nil {
		p.arrange(&ends[0], &ends[1])
	}
	return ends, nil
}

// run finds the worst loss over every pair of views, one for each end. A curator that forks the
// history can show the ends any two, and an honest one shows them some.
func (p sealedPair) run(env audit.Env) (audit.Finding, error) {
	finding := audit.Finding{Method: audit.MethodExact}
	ends, err := p.ends(env.Epsilon)
	if err != nil {
		return finding, err
	}
	cells := cellsOf(ends[0].plan)
	var views [2][]view
	var coins [2]uint64
	for i, n := range ends {
		var runs int64
		var noCoin, noViews error
		coins[i], noCoin = n.realCoin()
		views[i], runs, noViews = n.views(cells)
		if err := errors.Join(noCoin, noViews, n.checkCells(cells)); err != nil {
			return finding, err
		}
		// The other end may be alone in listing the edge.
		views[i] = append(views[i], view{1, slices.Repeat([]float64{1}, len(cells))})
		finding.Runs += runs
	}
	finding.Pairs = int64((len(ends[0].weights)+1)*(len(ends[1].weights)+1) - 1)
	for _, joint := range p.jointLaws(cells, coins[0] == coins[1]) {
		for _, u := range views[0] {
			for _, w := range views[1] {
				finding.Loss = max(finding.Loss, joint.loss(u, w))
			}
		}
	}
	return finding, nil
}

// A jointLaw is what an observer knows of the cells in which the two ends find their coins.
type jointLaw []cellPair

type cellPair struct {
	u, w int
	mass float64
}

// jointLaws returns one law, or for public coins one for each thing that the observer may learn.
func (p sealedPair) jointLaws(cells []cell, oneCoin bool) (laws []jointLaw) {
	total := 1.0
	if last := len(cells) - 1; p.alwaysArrives {
		cells, total = cells[:last], 1-cells[last].mass
	}
	var secret jointLaw
	for u := range cells {
		laws = append(laws, jointLaw{{u, u, 1}})
		if oneCoin {
			secret = append(secret, cellPair{u, u, cells[u].mass / total})
			continue
		}
		for w := range cells {
			secret = append(secret, cellPair{u, w, cells[u].mass / total * cells[w].mass / total})
		}
	}
	if p.publicCoin {
		return laws
	}
	return []jointLaw{secret}
}

func (j jointLaw) loss(u, w view) float64 {
	with, without := 0.0, u.without*w.without
	for _, pair := range j {
		with += pair.mass * u.with[pair.u] * w.with[pair.w]
	}
	if with == without { // both may be 0
		return 0
	}
	return math.Abs(math.Log(with / without))
}

// sealedOnOneHost takes no short cut. It compares whole runs on every graph of n vertices, whose
// checks share draws as those of a real host do, and branches on every coin.
func sealedOnOneHost(n int) audit.Case {
	return audit.Case{Protocol: protocol.Sealed, Name: fmt.Sprint(n, " vertices, every draw"), Run: func(env audit.Env) (audit.Finding, error) {
		plan, err := sealedPlan(n, protocol.Params{B: 1}, env.Epsilon)
		if err != nil {
			return audit.Finding{}, err
		}
		cells := cellsOf(plan)
		graphs, pairs := audit.EveryGraph(n)
		return audit.OverFlips(pairs, 1, func(input int) (audit.Law[string], error) {
			e := &audit.Enumerator{}
			coin := func(int) uint64 {
				c := cells[e.Choose(int64(len(cells)-1))]
				e.Weigh(c.mass)
				return c.middle()
			}
			return audit.Walk(e, func(noise randomizer.Noise) (string, error) {
				board := protocol.NewBoard(plan, protocol.Seed{})
				ideal := &idealCipher{Agreement: hostAgreements()[0], board: board, coin: coin, tag: func(int) uint64 { return unknowable }}
				host, err := protocol.NewHost(board, audit.All(n),
					func(v uint32) []uint32 { return graphs[input][v].List() }, audit.Keyring{OneStream: audit.OneStream{Noise: noise}, Keys: ideal})
				if err != nil {
					return "", err
				}
				return audit.Play(board, host.Step)
			})
		})
	}}
}
