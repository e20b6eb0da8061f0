package audit

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A poll has some rounds, in each of which every vertex releases a number.
type poll struct {
	rounds int
	// join returns how a host works out those numbers.
	join  func(randomizer.Streams) answer
	round int
	// kinds are those that it declares. It releases only the first.
	kinds []string
}

type answer func(v uint32, list []uint32) int64

func (p *poll) Accept(protocol.Round) error                  { p.round++; return nil }
func (*poll) Finish() error                                  { return nil }
func (*poll) Promise() protocol.Promise                      { return protocol.Promise{} }
func (p *poll) Done() bool                                   { return p.round == p.rounds }
func (p *poll) MaxRounds() int                               { return p.rounds }
func (*poll) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*poll) Drop([]uint32) []protocol.Release               { return nil }
func (p *poll) Schedule() protocol.Schedule                  { return protocol.Schedule{Round: p.round} }

func (p *poll) Join(lists protocol.Lists, streams randomizer.Streams) (protocol.Player, error) {
	return pollster{lists, p.join(streams)}, nil
}

type pollster struct {
	protocol.Lists
	answer answer
}

func (p pollster) Step() (releases []protocol.Release, _ error) {
	for _, v := range p.Vertices {
		releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.FirstOwnKind, R: p.answer(v, p.Neighbours(v))})
	}
	return releases, nil
}

// ofDegree is a poll of a function of each degree, with one stream for the host.
func ofDegree(rounds int, f func(degree int64, noise randomizer.Noise) int64) poll {
	return poll{rounds: rounds, join: func(streams randomizer.Streams) answer {
		noise := streams.Stream(0)
		return func(_ uint32, list []uint32) int64 { return f(int64(len(list)), noise) }
	}}
}

func (p poll) judge(t *testing.T, method string, halve bool) Result {
	t.Helper()
	definition := protocol.Definition{Name: "poll", Kinds: p.kinds, Open: func(protocol.Setup) (protocol.Rules, error) { return new(p), nil }}
	c, err := Outside{Definition: definition, Halve: halve}.Case("", method, map[string]int{Priced: 300}[method])
	if err != nil {
		t.Fatal(err)
	}
	c.Control = false
	return Run([]Case{c}, Whole(1), 1, nil).Results[0]
}

func share(parts uint64) randomizer.Rate { return Whole(1).Scale(1, parts) }

func laplaceOf(parts uint64) func(int64, randomizer.Noise) int64 {
	return func(degree int64, noise randomizer.Noise) int64 {
		return degree + randomizer.Laplace(noise, share(parts))
	}
}

func indicator(b bool) int64 { return map[bool]int64{true: 1}[b] }

// Each of these spends exactly ε = 1, half at each end of an edge.
var tightPolls = map[string]poll{
	"a noisy degree": ofDegree(1, laplaceOf(2)),
	"three rounds":   ofDegree(3, laplaceOf(6)),
	"wide noise":     ofDegree(1, func(d int64, n randomizer.Noise) int64 { return laplaceOf(2e6)(1e6*d, n) }),
	"clamped":        ofDegree(1, func(d int64, n randomizer.Noise) int64 { return min(max(laplaceOf(2)(d, n), 0), 3) }),
	"rounded":        ofDegree(1, func(d int64, n randomizer.Noise) int64 { return laplaceOf(2)(d, n) >> 2 }),
	"compared":       ofDegree(2, func(d int64, n randomizer.Noise) int64 { return indicator(laplaceOf(4)(d, n) > 2) }),
	"compared often": ofDegree(5, func(d int64, n randomizer.Noise) int64 { return indicator(laplaceOf(10)(d, n) > 3) }),
	"made by hand":   ofDegree(1, func(d int64, n randomizer.Noise) int64 { return d + n.Geometric(share(2)) - n.Geometric(share(2)) }),
	"scrambled":      ofDegree(1, func(d int64, n randomizer.Noise) int64 { return laplaceOf(2)(d, n) * 7919 % 10007 }),
	"a table": ofDegree(1, func(d int64, n randomizer.Noise) int64 {
		return int64(randomizer.Categorical(n, []float64{0, math.Exp(-0.5 * float64(1+d))}))
	}),
	"a wait": ofDegree(1, func(d int64, n randomizer.Noise) int64 { return n.Wait(share(2), 2+d, 1) }),
	"a list": {rounds: 1, join: func(streams randomizer.Streams) answer {
		noise := streams.Stream(0)
		return func(_ uint32, list []uint32) int64 {
			return int64(protocol.NewBits(4, randomizer.RespondToList(noise, share(2), 4, list))[0])
		}
	}},
}

func TestPricingFindsTheExactLoss(t *testing.T) {
	for name, p := range tightPolls {
		t.Run(name, func(t *testing.T) {
			if name == "compared often" || name == "a list" || name == "made by hand" {
				testenv.Heavy(t)
			}
			r := p.judge(t, Priced, false)
			if r.Verdict != Within || !near(float64(r.Loss), 1, 1e-6) {
				t.Errorf("got %+v, want a loss of 1", r)
			}
			// A table has no rate to double.
			if r := p.judge(t, Priced, true); r.Verdict != Leaks && name != "a table" {
				t.Errorf("with half the noise, got %+v", r)
			}
		})
	}
}

func TestPricingSeesAnExcessOfOnePercent(t *testing.T) {
	p := ofDegree(1, func(d int64, n randomizer.Noise) int64 { return d + randomizer.Laplace(n, share(2).Scale(101, 100)) })
	if r := p.judge(t, Priced, false); r.Verdict != Leaks || !near(float64(r.Loss), 1.01, 1e-6) || r.Witness == "" {
		t.Errorf("got %+v", r)
	}
}

func TestADrawUsedTwiceIsCaught(t *testing.T) {
	for name, p := range map[string]poll{
		"kept in a variable": {rounds: 1, join: func(streams randomizer.Streams) answer {
			noise := randomizer.Laplace(streams.Stream(0), share(2))
			return func(_ uint32, list []uint32) int64 { return int64(len(list)) + noise }
		}},
		"one stream, opened for each vertex": {rounds: 1, join: func(streams randomizer.Streams) answer {
			return func(_ uint32, list []uint32) int64 { return laplaceOf(2)(int64(len(list)), streams.Stream(0)) }
		}},
		"opened in each round, for another rate": {rounds: 2, join: func(streams randomizer.Streams) answer {
			parts := uint64(10)
			return func(v uint32, list []uint32) int64 {
				parts++
				return laplaceOf(parts)(int64(len(list)), streams.Stream(uint64(v)))
			}
		}},
	} {
		if r := p.judge(t, Priced, false); r.Verdict != Leaks || !math.IsInf(float64(r.Loss), 1) && !errors.Is(r.Cause, ErrReusedDraw) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

// Releasing the same noisy degree again tells nothing new.
func TestADrawThatIsOnlyRepeatedIsNoLeak(t *testing.T) {
	p := poll{rounds: 2, join: func(streams randomizer.Streams) answer {
		return func(v uint32, list []uint32) int64 { return laplaceOf(2)(int64(len(list)), streams.Stream(uint64(v))) }
	}}
	if r := p.judge(t, Priced, false); r.Verdict != Within || !near(float64(r.Loss), 1, 1e-6) {
		t.Errorf("got %+v", r)
	}
}

func TestAMethodThatDoesNotApplySaysSo(t *testing.T) {
	oneSided := ofDegree(1, func(d int64, n randomizer.Noise) int64 { return d + n.Geometric(share(2)) })
	calls := int64(0)
	erratic := ofDegree(1, func(int64, randomizer.Noise) int64 { calls++; return calls })
	for name, test := range map[string]struct {
		poll
		method string
		want   error
	}{
		"Laplace noise":          {tightPolls["a noisy degree"], Monitors, ErrNotApplicable},
		"a released threshold":   {oneSided, Monitors, ErrNotApplicable},
		"too many draws":         {tightPolls["three rounds"], EveryDraw, ErrNotApplicable},
		"randomness of its own":  {erratic, Priced, ErrUnrepeatable},
		"the same, when counted": {erratic, Sampled, ErrUnrepeatable},
	} {
		if r := test.judge(t, test.method, false); r.Verdict != Broken || !errors.Is(r.Cause, test.want) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

func TestAWeakTestIsInconclusive(t *testing.T) {
	testenv.Heavy(t)
	// No transcript recurs, so counting cannot see even half the noise.
	if r := tightPolls["wide noise"].judge(t, Sampled, true); r.Verdict != Inconclusive {
		t.Errorf("counted: got %+v", r)
	}
	// Too many draws go into each number to follow them all.
	sum := ofDegree(1, func(d int64, n randomizer.Noise) int64 {
		for range 6 {
			d += randomizer.Laplace(n, share(50))
		}
		return d
	})
	if r := sum.judge(t, Priced, false); r.Verdict != Inconclusive {
		t.Errorf("priced: got %+v", r)
	}
}

func TestAKindThatNoRunReleasesIsNotPassed(t *testing.T) {
	p := ofDegree(1, laplaceOf(2))
	p.kinds = []string{"degree"}
	if r := p.judge(t, Priced, false); r.Verdict != Within {
		t.Errorf("with its one kind: got %+v", r)
	}
	p.kinds = append(p.kinds, "rare")
	if r := p.judge(t, Priced, false); r.Verdict != Inconclusive || !slices.Equal(r.Untested, []string{"rare"}) {
		t.Errorf("with one that it never releases: got %+v", r)
	}
}

func TestAPassPointsOutBudgetThatItNeverSawSpent(t *testing.T) {
	for parts, unspent := range map[uint64]bool{2: false, 3: true} {
		var text strings.Builder
		ofDegree(1, laplaceOf(parts)).judge(t, Priced, false).printReach(&text)
		if strings.Contains(text.String(), "unspent") != unspent {
			t.Errorf("at ε/%d for each end:\n%s", parts, &text)
		}
	}
}

// The closed forms that pricing uses must be those of the real samplers. Each of the 30 or so
// comparisons allows 6 standard deviations, for a false-alarm rate below 10^−7.
func TestDrawsHaveTheMassesOfTheRealSamplers(t *testing.T) {
	const samples = 40_000
	noise := randomizer.SeededKey(1).Stream(0)
	for _, d := range []draw{
		{kind: geometricDraw, rate: share(2)}, {kind: laplaceDraw, rate: share(2)}, {kind: responseDraw, rate: share(2)},
		{kind: waitDraw, rate: share(2), gap: 3, last: 4}, {kind: waitDraw, rate: share(9), gap: 1, last: math.MaxInt64},
		{kind: uniformDraw, last: 4}, {kind: tableDraw, last: 2, chances: []float64{0.1, 0.6}},
	} {
		counts := map[int64]float64{}
		for range samples {
			counts[d.from(noise)]++
		}
		low, high := d.span()
		total := d.mass(0, 0) + d.mass(1, high)
		if low < 0 {
			total += d.mass(-1, low)
		}
		if !near(total, 1, 1e-12) {
			t.Errorf("%+v: the masses add up to %v", d, total)
		}
		for value := max(low, -2); value <= min(high, 4); value++ {
			if want := samples * d.mass(value, value); !near(counts[value], want, 6*math.Sqrt(want)+6) {
				t.Errorf("%+v: %d came up %v times, want %.0f", d, value, counts[value], want)
			}
		}
	}
}
