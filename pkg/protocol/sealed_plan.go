package protocol

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/randomizer"
)

// sealedPlan holds the ladder, and the rates that keep the loss within ε on it. Every Q and γ is
// rounded down and every M and κ up, in arithmetic that is the same on all platforms.
type sealedPlan struct {
	*Plan
	// rungs are t₁ … t_R, with t_r = ⌊2^64·Q_r⌋, and then t_R again for each round of delay.
	rungs []uint64
	// rates holds γ₁, γ₂, … for each class that has been asked for.
	rates sync.Map
}

// maxTags keeps a round of tags within a few gigabytes of memory.
const maxTags = 64_000_000

// Beyond this ε, the chance that an edge never arrives would be lost in a coin's 64 bits. Using less is safe.
const mostSealedEpsilon = 32

func (p *Plan) defaultSealedEta() float64 {
	_, _, mean := p.caps.spread()
	return toThousandths(min(max(math.Pow(math.Exp(p.Epsilon.Float64())+1, -(mean+1)/2), 0.1), 0.5))
}

// calibrateSealed starts at Q_R = 1 − e^−ε, and divides by 1+η until Q₁ ≤ b/2n, for the least cap b.
func calibrateSealed(p *Plan) error {
	if p.Eta == 0 {
		p.Eta = p.defaultSealedEta()
	} else if p.Eta < 0.01 {
		return fmt.Errorf("eta is %v; %s gains nothing from so many rounds, and needs at least 0.01", p.Eta, Sealed)
	}
	if err := p.settleDelays(); err != nil {
		return err
	}
	epsilon := p.Epsilon
	if epsilon.Float64() > mostSealedEpsilon {
		epsilon, _ = randomizer.NewRate(mostSealedEpsilon, 1)
	}
	_, missing := epsilon.Decay(1)
	least, _, _ := p.caps.spread()
	top := -missing // 2^64 less it
	rungs := []uint64{top}
	for t := top; ; rungs = append(rungs, t) {
		if offers, _ := bits.Mul64(t, 2*uint64(p.Vertices)); offers < uint64(least) {
			break
		}
		t = shrink(t, thousandths(p.Eta))
	}
	slices.Reverse(rungs)
	p.TopLevel, p.Threshold = len(rungs), p.B+1
	rungs = append(rungs, slices.Repeat([]uint64{top}, p.longestDelay())...)
	p.secret, p.Rounds = &sealedPlan{Plan: p, rungs: rungs}, 1+len(rungs)
	if !p.NoConfirm {
		p.Rounds++
	}
	if p.Tags() > maxTags {
		return fmt.Errorf("confirming the matches would take %d tags, one for each unit of cap, and the limit is %d; "+
			"use smaller caps, or leave confirmation out with --confirm=false", p.Tags(), maxTags)
	}
	return nil
}

// ratesOf returns γ_r = s·ln(1 + E/M_r) for r = 1, 2, …, where E = e^ε − 1.
func (p *sealedPlan) ratesOf(c class) []randomizer.Rate {
	// From this cap up θ^b is negligible at any share, since γ ≥ s·ln 2. So few tables are ever needed.
	c.cap = min(c.cap, 1000)
	if rates, known := p.rates.Load(c); known {
		return rates.([]randomizer.Rate)
	}
	rungs := p.rungs
	top := rungs[len(rungs)-1]
	e := float64(top) / float64(-top) // Q_R/(1−Q_R), which is at most e^ε − 1
	rates := make([]randomizer.Rate, len(rungs))
	var m, previous uint64
	for r, t := range rungs {
		m, previous = m+(t-previous), t
		rates[r] = logBelow(below(1+e*0x1p64/float64(m))).Scale(c.share, 1000)
		// With weights an edge may arrive in any later round, so M_r must stay at Q_r.
		if p.longestDelay() == 0 {
			m = discount(m, rates[r], c)
		}
	}
	p.rates.Store(c, rates)
	return rates
}

// discount returns at least κ^(1/s)·m, where κ = (1 − θ^b)/(1 − θ^(b+1)) and θ = e^−γ.
func discount(m uint64, gamma randomizer.Rate, c class) uint64 {
	const negligible = 40 // θ^b is then below what a float64 holds beside 1
	if gamma.Float64()*float64(c.cap) > negligible {
		return m
	}
	raised, _ := gamma.Decay(c.cap)
	_, plain := gamma.Decay(c.cap + 1)
	exponent := logBelow(below(float64(^plain)/(float64(^raised)+1))).Scale(1000, c.share)
	if exponent.IsZero() {
		return m
	}
	_, factor := exponent.Decay(1)
	product, _ := bits.Mul64(m, factor)
	return product + 1
}

// below takes back more than a few roundings can have added to x.
func below(x float64) float64 { return x * (1 - 0x1p-48) }

func (p *sealedPlan) ladder() []float64 {
	ladder := make([]float64, len(p.rungs))
	for r, t := range p.rungs {
		ladder[r] = float64(t) * 0x1p-64
	}
	return ladder
}

func (p *sealedPlan) tags() int64 {
	if p.NoConfirm {
		return 0
	}
	return p.totalPlaces()
}

func (p *sealedPlan) prepare(c class) error {
	p.ratesOf(c)
	return nil
}

// loneEdge sums, over the rounds, the chance that the edge arrives then and that neither end has flagged by then.
func (p *sealedPlan) loneEdge(u, v class) (matched float64, _ error) {
	quiet := func(r int, count int64) float64 {
		stays := func(c class) float64 { return -math.Expm1(-p.ratesOf(c)[r].Float64() * float64(c.cap+1-count)) }
		return stays(u) * stays(v)
	}
	active, arrived := 1.0, 0.0
	for r, q := range p.ladder() {
		matched += (q - arrived) * active * quiet(r, 1)
		active, arrived = active*quiet(r, 0), q
	}
	return matched, nil
}

// Rates returns, for sealed, the rate γ_r of v's check in rounds r = 1, 2, …. For [NoVertex] it returns
// those of a vertex with the cap B and half of ε.
func (p *Plan) Rates(v uint32) []float64 {
	own, isSealed := p.secret.(*sealedPlan)
	if !isSealed {
		return nil
	}
	c := class{p.B, 500}
	if v != NoVertex {
		c = p.classOf(v)
	}
	c.cap = max(c.cap, 1)
	var rates []float64
	for _, rate := range own.ratesOf(c) {
		rates = append(rates, rate.Float64())
	}
	return rates
}
