package protocol

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/randomizer"
)

// sealedPlan holds the ladder, and the rates that keep the loss within ε on it. Every Q and γ is
// rounded down and every M and κ up, in arithmetic that is the same on all platforms.
type sealedPlan struct {
	// rungs are t₁ … t_R, with t_r = ⌊2^64·Q_r⌋, and then t_R again for each round of delay.
	rungs []uint64
	// rates holds γ₁, γ₂, … for each class that has been asked for.
	rates sync.Map
}

// A class is what a vertex's rates depend on.
type class struct {
	cap   int64
	share uint64 // in thousandths
}

func (p *Plan) classOf(v uint32) class { return class{p.Cap(v), p.share(p.side(v))} }

// Beyond this ε, the chance that an edge never arrives would be lost in a coin's 64 bits. Using less is safe.
const mostSealedEpsilon = 32

func (p *Plan) defaultSealedEta() float64 {
	_, _, mean := p.caps.spread()
	return toThousandths(min(max(math.Pow(math.Exp(p.Epsilon.Float64())+1, -(mean+1)/2), 0.1), 0.5))
}

// calibrateSealed starts at Q_R = 1 − e^−ε, and divides by 1+η until Q₁ ≤ b/2n, for the least cap b.
func calibrateSealed(p *Plan) error {
	epsilon := p.Epsilon
	if epsilon.Float64() > mostSealedEpsilon {
		epsilon, _ = randomizer.NewRate(mostSealedEpsilon, 1)
	}
	_, neverArrives := epsilon.Decay(1)
	least, _, _ := p.caps.spread()
	top := -neverArrives // 2^64 less it
	rungs := []uint64{top}
	for t := top; ; rungs = append(rungs, t) {
		if offers, _ := bits.Mul64(t, 2*uint64(p.Vertices)); offers < uint64(least) {
			break
		}
		t = shrink(t, thousandths(p.Eta))
	}
	slices.Reverse(rungs)
	p.TopLevel, p.Threshold = len(rungs), p.B+1
	p.sealed = &sealedPlan{rungs: append(rungs, slices.Repeat([]uint64{top}, p.longestDelay())...)}
	if p.Rounds = 1 + len(p.sealed.rungs); !p.NoConfirm {
		p.Rounds++
	}
	return nil
}

// ratesOf returns γ_r = s·ln(1 + E/M_r) for r = 1, 2, …, where E = e^ε − 1.
func (p *Plan) ratesOf(c class) []randomizer.Rate {
	// From this cap up θ^b is negligible at any share, since γ ≥ s·ln 2. So few tables are ever needed.
	c.cap = min(c.cap, 1000)
	if rates, known := p.sealed.rates.Load(c); known {
		return rates.([]randomizer.Rate)
	}
	rungs := p.sealed.rungs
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
	p.sealed.rates.Store(c, rates)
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

// Ladder returns, for sealed, Q_r for r = 1, 2, …: the chance that an edge of the best weight has arrived by round r.
func (p *Plan) Ladder() []float64 {
	if p.sealed == nil {
		return nil
	}
	ladder := make([]float64, len(p.sealed.rungs))
	for r, t := range p.sealed.rungs {
		ladder[r] = float64(t) * 0x1p-64
	}
	return ladder
}

// Rates returns, for sealed, the rate γ_r of v's check in rounds r = 1, 2, …. For [NoVertex] it returns
// those of a vertex with the cap B and half of ε.
func (p *Plan) Rates(v uint32) []float64 {
	if p.sealed == nil {
		return nil
	}
	c := class{p.B, 500}
	if v != NoVertex {
		c = p.classOf(v)
	}
	c.cap = max(c.cap, 1)
	var rates []float64
	for _, rate := range p.ratesOf(c) {
		rates = append(rates, rate.Float64())
	}
	return rates
}

// tagsOf is how many tags a vertex adds to its host's answer in the last round.
func (p *Plan) tagsOf(v uint32) int64 { return min(p.Cap(v), int64(p.Vertices-1)) }

// Tags returns how many tags, of 8 bytes each, all hosts together release to confirm their matches.
func (p *Plan) Tags() (total int64) {
	if p.sealed == nil || p.NoConfirm {
		return 0
	}
	for _, side := range p.caps {
		for b, vertices := range side {
			total += min(b, int64(p.Vertices-1)) * int64(vertices)
		}
	}
	return total
}
