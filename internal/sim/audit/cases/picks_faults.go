package cases

import (
	"math"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A picksFault is what a control breaks. Each is made from outside the production host, by changing its
// draws, its coins or its posts.
type picksFault int

const (
	_ picksFault = iota
	publicCoins
	goesOnWhenFull
	repeatedFiller
	prefersPickers
	halvedMass
	noLowerBound
	largerEpsilon
	forcedMatch
	repeatedBlock
	unclampedWeight
)

// partners is the partner alone, unless its repeated block is to count twice. The second offer then comes from
// a twin, which has the same coin and is as hidden.
func (v *visit) partners() []uint32 {
	if v.fault == repeatedBlock {
		return []uint32{v.partner, 1}
	}
	return []uint32{v.partner}
}

// faultyCoin brings an edge as early as a weight above the range would.
func (v *visit) faultyCoin() uint64 {
	if v.fault != unclampedWeight || v.form.weight <= v.plan.Weights.High {
		return v.coin
	}
	if rungs := v.plan.Ladder(); float64(v.coin)*0x1p-64 >= rungs[len(rungs)-2] {
		return v.coin
	}
	return uint64(float64(v.coin) / math.Pow(v.form.weight/v.plan.Weights.High, *v.plan.Alpha))
}

// faultyPost hides the flag of a vertex that has filled its one place.
func (v *visit) faultyPost(post []protocol.Release, picks bool) []protocol.Release {
	if v.fault == goesOnWhenFull && picks && post[0].Kind == protocol.Flag {
		return post[1:]
	}
	return post
}

// faultyNoise returns what gives each visit its noise.
func (n *picker) faultyNoise(e *audit.Enumerator) (func(*visit) randomizer.Noise, error) {
	switch n.fault {
	case prefersPickers:
		return func(v *visit) randomizer.Noise { return partial{e, v} }, nil
	case halvedMass, noLowerBound, forcedMatch:
		asked, err := n.plan.Tables(n.self)
		given := modelTables(n.plan, n.fault)
		return func(v *visit) randomizer.Noise { return &retabled{e, v, asked, given, 0} }, err
	}
	return func(*visit) randomizer.Noise { return e }, nil
}

// partial noise takes the partner, which is the first of the offers, if the end has seen its pick.
type partial struct {
	*audit.Enumerator
	visit *visit
}

func (p partial) Uniform(n uint64) uint64 {
	if p.visit.trace.pickedIn == int(p.visit.board.Schedule().Step) {
		return 0
	}
	return p.Enumerator.Uniform(n)
}

// tables holds P by step, places, offers and picks.
type tables = [][][][]float64

// retabled noise finds which row the host asks for, and draws from that row of other tables, with a place
// fewer for each forced match.
type retabled struct {
	*audit.Enumerator
	visit        *visit
	asked, given tables
	step         int
}

func (r *retabled) Categorical(chances []float64) int {
	step := r.step
	r.step++
	mustStop := func(s, k int) bool { return k > s || step == len(r.asked)-1 }
	// In a row that must stop, the host gives 0 for the outcome that takes the remainder.
	same := func(chance, entry float64) bool { return chance == entry || chance == 0 }
	for s, rows := range r.asked[step] {
		for k, row := range rows[:sealedVertices] {
			if slices.Contains(chances, 0) != mustStop(s, k) || !slices.EqualFunc(chances, row, same) {
				continue
			}
			s = max(s-r.visit.forced, 0)
			if row = r.given[step][s][k]; mustStop(s, k) {
				return r.Enumerator.Categorical(row[:len(row)-1])
			}
			if picks := r.Enumerator.Categorical(row); picks < len(row) {
				return picks
			}
			return len(chances)
		}
	}
	panic("audit: the host drew from a row that is not in its plan's tables")
}

// modelTables follows the construction in package picktable, with a fault, for one cap, even shares and no weights.
func modelTables(plan *protocol.Plan, fault picksFault) (all tables) {
	epsilon, rungs := plan.Epsilon.Float64(), plan.Ladder()
	masses, below := make([]float64, plan.B+1), 0.0
	for i, rung := range rungs {
		step := modelStep{budget: math.Expm1(epsilon), q: rung - below, last: i == len(rungs)-1}
		if step.last && fault != noLowerBound {
			step.g = math.Sqrt((math.Exp(-epsilon) - 1 + rung) / step.q)
		}
		used := slices.Clone(masses)
		for s := 0; fault == halvedMass && s < len(used); s++ {
			used[s] /= 2
		}
		step.fill(used)
		all, masses, below = append(all, step.rows), step.nextMasses(masses, rung), rung
	}
	return all
}

type modelStep struct {
	budget, q, g float64
	last         bool
	rows         [][][]float64
}

func (m *modelStep) entry(s, k, j int) float64 {
	if s < 0 || j > min(s, k) {
		return 0
	}
	return m.rows[s][k][j]
}

// left is what a row's entries leave, which is A where going on is allowed.
func (m *modelStep) left(s, k int) float64 {
	if s < 0 {
		return 0
	}
	rest := 1.0
	for _, entry := range m.rows[s][k] {
		rest -= entry
	}
	return rest
}

func (m *modelStep) fill(masses []float64) {
	b := len(masses) - 1
	theta := math.Sqrt((masses[b] + m.q) / (m.budget + masses[b] + m.q))
	lastRow := 64 + int(math.Ceil(float64(2*b)/(1-max(m.g, theta))))
	for s, mass := range masses {
		m.rows = append(m.rows, make([][]float64, lastRow+1))
		m.rows[s][lastRow] = []float64{math.Pow(theta, float64(s))}
		for j := 1; j <= s; j++ {
			m.rows[s][lastRow] = append(m.rows[s][lastRow], (1-theta)*math.Pow(theta, float64(s-j)))
		}
		for k := lastRow - 1; k >= 0; k-- {
			m.fillRow(s, k, mass)
		}
	}
}

func (m *modelStep) fillRow(s, k int, mass float64) {
	row, x := make([]float64, min(s, k)+1), make([]float64, s+1)
	m.rows[s][k] = row
	for j := range row {
		x[j] = (float64(k+1-j)*m.entry(s, k+1, j) + float64(j+1)*m.entry(s, k+1, j+1)) / float64(k+1)
		arrives, held := m.q*x[j]*x[j], mass*math.Pow(m.entry(s-1, k, j), 2)
		row[j] = math.Sqrt(max(arrives/(m.budget+m.q), held/(m.budget+mass), (arrives+held)/(m.budget+m.q+mass)))
	}
	for j := len(row) - 1; j >= 0 && (m.last || k > s); j-- {
		row[j] = min(row[j]+m.left(s, k), x[j]/m.g)
	}
}

func (m *modelStep) nextMasses(masses []float64, rung float64) []float64 {
	next := make([]float64, len(masses))
	for s, mass := range masses {
		for k := range s + 1 {
			sum := (m.q*math.Pow(m.left(s, k+1), 2) + mass*math.Pow(m.left(s-1, k), 2)) / math.Pow(m.left(s, k), 2)
			for places := s - k; places < len(next); places++ {
				next[places] = max(next[places], min(sum, rung))
			}
		}
	}
	return next
}
