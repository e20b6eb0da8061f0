package picktable

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func wantViolation(t *testing.T, name string, err error, condition int) {
	t.Helper()
	if v, ok := errors.AsType[*Violation](err); !ok || v.Condition != condition {
		t.Errorf("%s: got %v, want a violation of C%d", name, err, condition)
	}
}

func TestTheCheckerRefusesDamagedRows(t *testing.T) {
	l := ladderOf(t, "1", Config{Vertices: 2, LeastCap: 3, Rounds: 1})
	const middle, last = 3, 5
	scale := func(j int, factor float64) func([]float64) { return func(row []float64) { row[j] *= factor } }
	for _, c := range []struct {
		name       string
		step, s, k int
		damage     func(row []float64)
		condition  int
	}{
		{"a negative entry", middle, 2, 1, scale(0, -1), 0},
		{"an entry that is no number", middle, 2, 1, scale(0, math.NaN()), 0},
		{"an impossible outcome", middle, 2, 1, scale(0, 0), 0},
		{"an entry near underflow", middle, 2, 1, scale(0, 1e-300), 0},
		{"a sum above 1", middle, 2, 1, func(row []float64) { row[0], row[1] = 0.6, 0.6 }, 0},
		{"no chance left to go on", middle, 2, 1, func(row []float64) { row[0], row[1] = 0.5, 0.49999 }, 0},
		{"no remainder", middle, 2, 5, func(row []float64) { row[slices.Index(row, 0)] = 0.1 }, 0},
		{"two remainders", middle, 2, 5, func(row []float64) { clear(row) }, 0},
		{"an entry a little small", middle, 2, 1, scale(0, 1-1e-8), 2},
		{"an entry small beside fewer places", last, 3, 40, scale(0, 1-1e-8), 2},
		{"an entry a little large in the last step", last, 3, 3, scale(3, 1+1e-8), 3},
	} {
		for _, share := range []uint64{500, 333} {
			table := tableOf(t, l, 3, share)
			c.damage(table.steps[c.step].row(c.s, c.k))
			wantViolation(t, c.name, check(table, l, share), c.condition)
		}
	}
}

// At so large an ε the damaged entry is tiny, and no other row feels it.
func TestTheCheckerReadsTheRowThatRepeats(t *testing.T) {
	l := ladderOf(t, "30", Config{Vertices: 2, LeastCap: 3, Rounds: 1})
	table := tableOf(t, l, 3, 500)
	table.steps[3].row(3, math.MaxInt)[0] /= 10
	wantViolation(t, "a small entry", check(table, l, 500), 2)
}

// Each case makes stopping just likelier than in one of the two rows that bound it, and not than in the other.
func TestTheCheckerRefusesGoingOnThatRises(t *testing.T) {
	l := ladderOf(t, "1", Config{Vertices: 2, LeastCap: 3, Rounds: 1})
	tested := map[bool]bool{}
	for i := range l.Steps() - 1 {
		for _, at := range [][2]int{{1, 0}, {2, 1}, {3, 0}, {3, 2}} {
			table, s, k := tableOf(t, l, 3, 500), at[0], at[1]
			step := &table.steps[i]
			more, fewer := leftBy(step.row(s, k+1)), leftBy(step.row(s-1, k))
			if row := step.row(s, k); math.Abs(more-fewer) > 1e-6 {
				row[0], tested[more > fewer] = row[0]+leftBy(row)-max(more, fewer)+1e-9, true
				wantViolation(t, "going on", check(table, l, 500), 1)
			}
		}
	}
	if len(tested) < 2 {
		t.Errorf("only these halves of C1 were tested: %v", tested)
	}
}

func TestTheCheckerRefusesFaultyConstructions(t *testing.T) {
	config := Config{Epsilon: rate(t, "1"), Vertices: 2, LeastCap: 3, Rounds: 1, Degree: DefaultDegree}
	l := newLadder(config) // one that no other test shares, since it is spoilt below
	buildWith := func(change func(*builder)) error {
		b := newBuilder(newLadder(config), 3, 500)
		change(&b)
		return check(b.build(), l, 500)
	}
	wantViolation(t, "a larger budget", buildWith(func(b *builder) { b.budget *= 1 + 1e-8 }), 2)
	wantViolation(t, "a smaller G", buildWith(func(b *builder) { b.decay *= 1 - 1e-8 }), 3)
	wantViolation(t, "a larger share", buildWith(func(b *builder) { b.sigma, b.p = 0.501, 1/0.501 }), 2)
	wantViolation(t, "a smaller q", buildWith(func(b *builder) { b.ladder.masses[2] *= 1 - 1e-7 }), 2)
	wantViolation(t, "a smaller M", buildWith(func(b *builder) { b.ladder.rungs[2] /= 2 }), 2)

	table := tableOf(t, l, 3, 500)
	table.steps[5].last = false
	wantViolation(t, "going on from the last step", check(table, l, 500), 0)
	table.steps[0].lastRow = 3
	wantViolation(t, "going on with any number of offers", check(table, l, 500), 0)

	table = tableOf(t, l, 3, 500)
	l.rungs[4] = l.rungs[5] - 1000
	wantViolation(t, "a last step too small to mend the lower bound", check(table, l, 500), 3)
}

// A reference follows the conditions as they are written, with no care for speed or rounding.
type reference struct {
	rows [][][]float64
	last bool
}

func (r reference) P(s, k, j int) float64 {
	if s < 0 || j > min(s, k) {
		return 0
	}
	return r.rows[s][min(k, len(r.rows[s])-1)][j]
}

func (r reference) A(s, k int) float64 {
	if r.last || k > s {
		return 0
	}
	return leftBy(r.rows[s][k])
}

func (r reference) X(s, k, j int) float64 {
	return (float64(k+1-j)*r.P(s, k+1, j) + float64(j+1)*r.P(s, k+1, j+1)) / float64(k+1)
}

func (r reference) nextM(m []float64, q, height, p float64) []float64 {
	next := make([]float64, len(m))
	for s := range m {
		for from := range m {
			for k := max(from-s, 0); r.A(from, k) > 0; k++ {
				a := r.A(from, k)
				next[s] = max(next[s], q*math.Pow(r.A(from, k+1)/a, p)+m[from]*math.Pow(r.A(from-1, k)/a, p))
			}
		}
		next[s] = min(next[s], height)
	}
	return next
}

// extremes returns the largest left side of C2 and the least X/P, over rows that go well beyond K.
func (r reference) extremes(m []float64, q, p float64) (largest, least float64) {
	least = math.Inf(1)
	for s, rows := range r.rows {
		for k := range 2 * len(rows) {
			for j := range min(s, k) + 1 {
				x, y := r.X(s, k, j)/r.P(s, k, j), r.P(s-1, k, j)/r.P(s, k, j)
				largest = max(largest, q*max(math.Pow(x, p)-1, 0)+m[s]*max(math.Pow(y, p)-1, 0))
				least = min(least, x)
			}
		}
	}
	return largest, least
}

// Both sides are tested: a table that left part of ε unused would be private, but would match fewer.
func TestEveryStepSpendsAllOfEpsilonAndNoMore(t *testing.T) {
	for _, share := range []uint64{100, 500, 777} {
		for _, c := range []Config{{LeastCap: 1}, {LeastCap: 4, Rounds: 2, Low: 1, High: 5, Alpha: 3}} {
			l, p, m := ladderOf(t, "1", c), 1000/float64(share), make([]float64, 5)
			for i, rows := range tableOf(t, l, 4, share).Probabilities() {
				r, q := reference{rows, i == l.Steps()-1}, l.masses[i]
				largest, least := r.extremes(m, q, p)
				if unused := math.Expm1(1) - largest; unused < 0 || unused > 1e-8 {
					t.Errorf("share %d, %+v: step %d leaves %v of E", share, c, i, unused)
				}
				unused := math.Pow(least, p) - (math.Exp(-1)-1+l.height(i))/q
				if r.last && (unused < 0 || unused > 1e-8) {
					t.Errorf("share %d, %+v: the last step is %v above G", share, c, unused)
				}
				m = r.nextM(m, q, l.height(i), p)
			}
		}
	}
}

func TestTheCheckerDiscountsAsTheProofDoes(t *testing.T) {
	l := ladderOf(t, "1", Config{LeastCap: 1})
	table, m := tableOf(t, l, 4, 400), make([]float64, 5)
	c := checker{p: 2.5, powers: knotPowers(2.5), budget: math.Inf(1), masses: m}
	for i, rows := range table.Probabilities()[:l.Steps()-1] {
		c.step, c.q = &table.steps[i], l.masses[i]
		m = reference{rows: rows}.nextM(m, c.q, l.height(i), c.p)
		justAbove := func(got, want float64) bool { return got >= want && got <= want*(1+1e-9) }
		if v := c.checkStep(l.height(i)); v != nil || !slices.EqualFunc(c.masses, m, justAbove) {
			t.Fatalf("after step %d: M is %v, want %v; violation: %v", i, c.masses, m, v)
		}
	}
}
