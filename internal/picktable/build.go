package picktable

import "math"

const (
	// spare is about how much of ε the construction leaves unused. That is room for its own rounding and the
	// checker's.
	spare = 0x1p-30
	// massSpare raises each M above what the checker will find, so that rounding does not add up over the steps.
	massSpare = 1 + 0x1p-34
)

// A builder makes a table. Privacy does not rest on it, since the checker has the last word.
type builder struct {
	ladder   *Ladder
	cap      int
	sigma, p float64
	// decay is e^−ε and budget is E = e^ε − 1, for the ε that is used.
	decay, budget float64
	// raise takes a number to the power p, and root to the power σ.
	raise, root *fixedPower
}

func newBuilder(ladder *Ladder, b int, share uint64) builder {
	decay := float64(float64(ladder.decay) / coins * (1 + spare))
	return builder{
		ladder: ladder, cap: b, sigma: float64(share) / 1000, p: 1000 / float64(share),
		decay: decay, budget: (1 - decay) / decay,
	}
}

// A shape is what all rows of a step have in common.
type shape struct {
	q, theta float64
	// g is G^σ in the last step, and otherwise 0.
	g       float64
	last    bool
	lastRow int64
}

// shape takes the discounted mass M of a vertex with all its places free.
func (b builder) shape(step int, mass float64) shape {
	const leastRows = 64
	q := b.ladder.masses[step]
	sh := shape{q: q, theta: b.leastShare(mass + q), last: step == b.ladder.Steps()-1}
	if sh.last {
		never := float64(float64(-b.ladder.rungs[step]) / coins)
		sh.g = power(max(b.decay-never, 0)/q, b.sigma)
	}
	sh.lastRow = leastRows + int64(math.Ceil(float64(2*b.cap)/(1-max(sh.g, sh.theta))))
	return sh
}

// leastShare is the least P/Z for which mass·((Z/P)^p − 1) ≤ E.
func (b builder) leastShare(mass float64) float64 { return power(mass/(b.budget+mass), b.sigma) }

func (b builder) build() *Table {
	b.raise, b.root = newFixedPower(b.p), newFixedPower(b.sigma)
	table := &Table{cap: b.cap, steps: make([]stepTable, b.ladder.Steps())}
	masses := make([]float64, b.cap+1)
	for i := range table.steps {
		sh, step := b.shape(i, masses[b.cap]), &table.steps[i]
		*step = stepTable{int(sh.lastRow), sh.last, make([]float64, entriesOf(b.cap, sh.lastRow))}
		for s, mass := range masses {
			fillLastRow(step, s, sh.theta)
			b.fillRows(step, s, sh, mass)
			markRemainders(step, s-1) // no later row needs these
		}
		markRemainders(step, b.cap)
		masses = b.nextMasses(step, masses, sh.q, b.ladder.height(i))
	}
	return table
}

// floorOf is the least entry for s places. Raising an entry only helps C2, and this keeps all of them well
// within a float64's range. The floor falls with s, so that C1 is never a tie, which the checker would refuse.
func floorOf(s int) float64 { return math.Ldexp(1, -800-s) }

// fillLastRow makes the number of places that a swamped vertex leaves empty geometric.
func fillLastRow(step *stepTable, s int, theta float64) {
	row, tail := step.row(s, step.lastRow), 1.0
	for j := s; j > 0; j-- {
		row[j], tail = max((1-theta)*tail, floorOf(s)), max(tail*theta, floorOf(s))
	}
	row[0] = tail
}

// fillRows works down from the last row, and gives each outcome the least that C2 allows.
func (b builder) fillRows(step *stepTable, s int, sh shape, mass float64) {
	bound, floor := b.boundFor(sh.q, mass), floorOf(s)
	var x, y, more [MaxCap + 2]float64
	for k := step.lastRow - 1; k >= 0; k-- {
		copy(more[:], step.row(s, k+1))
		if s > 0 {
			copy(y[:], step.row(s-1, k))
		}
		row, each := step.row(s, k), 1/float64(k+1)
		for j := range row {
			x[j] = (float64(float64(k+1-j)*more[j]) + float64(float64(j+1)*more[j+1])) * each
		}
		bound.fill(row, x[:], y[:], floor)
		if !step.mayGoOn(s, k) {
			shareOut(row, x[:], sh.g)
		}
	}
}

// shareOut gives what a row leaves to the outcomes with the most picks, as far as C3 allows.
func shareOut(row, x []float64, g float64) {
	rest := leftBy(row)
	for j := len(row) - 1; j >= 0 && rest > 0; j-- {
		added := min(rest, max(x[j]/g-row[j], 0))
		row[j], rest = row[j]+added, rest-added
	}
}

// markRemainders leaves the largest entry to be the remainder, in each row where a vertex must stop.
func markRemainders(step *stepTable, s int) {
	for k := 0; s >= 0 && k <= step.lastRow; k++ {
		if row := step.row(s, k); !step.mayGoOn(s, k) {
			likeliest := 0
			for j, entry := range row {
				if entry > row[likeliest] {
					likeliest = j
				}
			}
			row[likeliest] = 0
		}
	}
}

// A bound solves C2 for P, at one q and M.
type bound struct {
	raise, root *fixedPower
	// One ratio may take the whole budget, or the two may share it.
	xAlone, yAlone, xWeight, yWeight float64
}

func (b builder) boundFor(q, mass float64) bound {
	sum := b.budget + q + mass
	return bound{b.raise, b.root, b.leastShare(q), b.leastShare(mass), q / sum, mass / sum}
}

// fill gives each entry the least that C2 allows. Each power has a loop of its own, so that the processor can
// overlap those of different entries.
func (b *bound) fill(row, x, y []float64, floor float64) {
	for j := range row {
		row[j] = 0
		if b.yWeight > 0 && x[j] > b.yAlone*y[j] && y[j] > b.xAlone*x[j] {
			row[j] = float64(b.xWeight*b.raise.of(x[j]/y[j])) + b.yWeight
		}
	}
	for j, shared := range row {
		if shared > 0 {
			shared = y[j] * b.root.of(shared)
		}
		row[j] = larger(larger(shared, floor), larger(b.xAlone*x[j], b.yAlone*y[j]))
	}
}

// larger is max for numbers that are not negative, whose bits are in the same order. It is much quicker.
func larger(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// nextMasses returns the following step's M for each number of places.
func (b builder) nextMasses(step *stepTable, masses []float64, q, height float64) []float64 {
	goesOn := func(s, k int) float64 {
		if !step.mayGoOn(s, k) {
			return 0
		}
		return leftBy(step.row(s, k))
	}
	next, largest := make([]float64, len(masses)), 0.0
	for left := range next {
		for s := left; s <= b.cap; s++ {
			k := s - left
			if a := goesOn(s, k); a > 0 {
				arrives, held := power(goesOn(s, k+1)/a, b.p), power(goesOn(s-1, k)/a, b.p)
				largest = max(largest, float64(q*arrives)+float64(masses[s]*held))
			}
		}
		next[left] = min(largest*massSpare, height)
	}
	return next
}
