package picktable

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheLadderHasItsStatedShape(t *testing.T) {
	l := ladderOf(t, "1", Config{Vertices: 4000, LeastCap: 3, Rounds: 2})
	low, top := math.Pow(3, 0.75)/167, 0.55*-math.Expm1(-1)
	want := []float64{low / 16, low / 4}
	for i := range 5 {
		want = append(want, low*math.Pow(top/low, float64(i)/4))
	}
	want = append(want, 1-3*math.Exp(-1)/6)
	if !slices.EqualFunc(l.Rungs(), want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-12 }) {
		t.Errorf("the rungs are %v, want %v", l.Rungs(), want)
	}
	if first, end := l.StepsOf(1); first != 5 || end != 8 {
		t.Errorf("the second round has steps %d to %d", first, end)
	}
}

func TestRoundsDivideTheSteps(t *testing.T) {
	eachLadder(t, func(l *Ladder, c Config) {
		next := 0
		for round := range l.Rounds() {
			first, end := l.StepsOf(round)
			if first != next || end <= first {
				t.Fatalf("%+v: round %d has steps %d to %d", c, round, first, end)
			}
			next = end
		}
		if next != l.Steps() || next >= 255 || c.Rounds != 0 && l.Rounds() != c.Rounds {
			t.Errorf("%+v: %d rounds cover %d of %d steps", c, l.Rounds(), next, l.Steps())
		}
	})
}

func TestAStepEndsExactlyAtItsRung(t *testing.T) {
	eachLadder(t, func(l *Ladder, c Config) {
		coins := []uint64{0, math.MaxUint64}
		for _, rung := range l.rungs {
			coins = append(coins, rung-1, rung, rung+1)
		}
		for _, coin := range coins {
			want := 0
			for _, rung := range l.rungs {
				if rung <= coin {
					want++
				}
			}
			if got := l.Step(coin); got != want || !slices.IsSorted(l.rungs) {
				t.Fatalf("%+v: coin %d arrives in step %d, want %d", c, coin, got, want)
			}
		}
	})
}

// arrivedBy counts the coins that arrive up to a step, by bisection.
func arrivedBy(l *Ladder, step int, value float64) (count uint64) {
	for bit := 63; bit >= 0; bit-- {
		if l.WeightedStep(count|1<<bit-1, value) <= step {
			count |= 1 << bit
		}
	}
	return count
}

// The checker takes the ladder's word for these bounds, so they are measured here on the steps themselves.
func TestMassesBoundEveryWeight(t *testing.T) {
	eachLadder(t, func(l *Ladder, c Config) {
		values := []float64{math.NaN(), math.Inf(-1), -1, 0, c.Low / 2, 2 * c.High, math.Inf(1),
			math.Nextafter(c.Low, c.High), math.Nextafter(c.High, c.Low)}
		for i := range 21 {
			values = append(values, c.Low*math.Pow(max(c.High, 1e-300)/max(c.Low, 1e-300), float64(i)/20))
		}
		for _, value := range values {
			var before uint64
			for step, rung := range l.rungs {
				count := arrivedBy(l, step, value)
				tooMany := float64(count-before)/coins > l.masses[step] || float64(count) > float64(rung+1)*(1+0x1p-50)
				if tooMany || step >= l.Steps()-2 && count != rung {
					t.Fatalf("%+v: at weight %v, step %d has coins %d to %d", c, value, step, before, count)
				}
				before = count
			}
		}
	})
}

func TestAWeightStretchesTheCoin(t *testing.T) {
	l := ladderOf(t, "1", Config{Vertices: 2, LeastCap: 1, Rounds: 6, Low: 1, High: 5, Alpha: 3})
	low, top := 1.0/167, 0.9*-math.Expm1(-1)
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		x, value := top*math.Pow(random.Float64(), 3), 6*random.Float64()
		rho, want := math.Pow(min(max(value, 1), 5)/5, 3), 0
		for x/rho >= low*math.Pow(top*125/low, float64(want)/10) {
			want++
		}
		if got := l.WeightedStep(uint64(x*coins), value); got != want {
			t.Fatalf("coin %v at weight %v arrives in step %d, want %d", x, value, got, want)
		}
	}
}

func TestDefaults(t *testing.T) {
	small, large := rate(t, "1.5"), rate(t, "1.6")
	rounds := []int{DefaultRounds(small, false), DefaultRounds(large, false), DefaultRounds(large, true)}
	if !slices.Equal(rounds, []int{12, 24, 6}) {
		t.Errorf("the rounds are %v", rounds)
	}
	alphas := []float64{DefaultAlpha(1, 5), DefaultAlpha(10, 20), DefaultAlpha(1, 1e9), DefaultAlpha(0, 0)}
	if !slices.Equal(alphas, []float64{3, 4, 0.5, 0}) {
		t.Errorf("the alphas are %v", alphas)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Config){
		"no epsilon":            func(c *Config) { c.Epsilon = c.Epsilon.Scale(0, 1) },
		"tiny epsilon":          func(c *Config) { c.Epsilon = c.Epsilon.Scale(1, 1e9) },
		"no vertices":           func(c *Config) { c.Vertices = 0 },
		"no cap":                func(c *Config) { c.LeastCap = 0 },
		"large cap":             func(c *Config) { c.LeastCap = MaxCap + 1 },
		"negative rounds":       func(c *Config) { c.Rounds = -1 },
		"many rounds":           func(c *Config) { c.Rounds = MaxRounds + 1 },
		"negative degree":       func(c *Config) { c.Degree = -1 },
		"falling range":         func(c *Config) { c.Low = 6 },
		"range from 0":          func(c *Config) { c.Low = 0 },
		"endless range":         func(c *Config) { c.High = math.Inf(1) },
		"alpha is no number":    func(c *Config) { c.Alpha = math.NaN() },
		"alpha is too fine":     func(c *Config) { c.Alpha = 0.0005 },
		"alpha without weights": func(c *Config) { c.Low, c.High = 0, 0 },
	} {
		c := Config{Epsilon: rate(t, "1"), Vertices: 10, LeastCap: 1, Low: 1, High: 5, Alpha: 3}
		spoil(&c)
		if _, err := NewLadder(c); !errors.Is(err, ErrSetting) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestPowersAreAccurate(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, y := range []float64{0.1, 0.5, 0.9, 1 / 0.9, 2, 1 / 0.101, 10} {
		fixed, bounds := newFixedPower(y), checker{p: y, powers: knotPowers(y)}
		for range 20_000 {
			x := math.Exp2(math.Pow(4*random.Float64()-2, 3))
			want := math.Pow(x, y)
			if math.Abs(power(x, y)/want-1) > 1e-13 || math.Abs(fixed.of(x)/want-1) > 1e-13 {
				t.Fatalf("%v^%v is %v or %v, want %v", x, y, power(x, y), fixed.of(x), want)
			}
			if margin := (bounds.excess(x)+1)/want - 1; x > 1 && y > 1 && (margin < powerError/2 || margin > 2*powerError) {
				t.Fatalf("the checker's %v^%v has a margin of %v", x, y, margin)
			}
		}
	}
}
