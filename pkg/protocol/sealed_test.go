package protocol

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

func drawMatch(t *rapid.T) *match {
	n := rapid.IntRange(2, 24).Draw(t, "n")
	params := sealedAt(rapid.SampledFrom([]string{"0.1", "1", "4", "1000"}).Draw(t, "epsilon"), rapid.Int64Range(1, 4).Draw(t, "b"))
	params.NoConfirm, params.Eta = rapid.Bool().Draw(t, "no confirm"), 0.5
	params.Left = rapid.SampledFrom([]int{0, 0, 1, n / 2}).Draw(t, "left")
	if rapid.Bool().Draw(t, "own caps") {
		caps := rapid.SliceOfN(rapid.Int64Range(-1, 30), n, n).Draw(t, "caps")
		caps[0], caps[n-1] = -1, -1
		params.Caps = NewCaps(caps)
	}
	if rapid.Bool().Draw(t, "weighted") {
		params.Weights = WeightRange{Low: 1, High: 5}
	}
	// Lists are one-sided, unsorted and untidy, and the ends disagree about weights.
	lists := rapid.SliceOfN(rapid.SliceOfN(rapid.Uint32Range(0, uint32(n)), 0, 2*n), n, n).Draw(t, "lists")
	m := newMatch(params, lists, rapid.IntRange(1, min(n, 4)).Draw(t, "hosts"), rapid.Uint64().Draw(t, "seed"))
	for v, list := range lists {
		m.weights[v] = rapid.SliceOfN(rapid.Float64Range(0, 6), len(list), len(list)).Draw(t, "weights")
	}
	for host := range m.own {
		if round := rapid.IntRange(0, 3*m.board.plan.Rounds).Draw(t, "drop"); round < m.board.plan.Rounds {
			m.dropIn[host] = round
		}
	}
	return m
}

func TestSealedNeverPassesACap(t *testing.T) {
	total := 0
	rapid.Check(t, func(t *rapid.T) {
		m := drawMatch(t).play()
		plan, matches := m.board.plan, m.decode()
		for v, mine := range matches {
			if total += len(mine); int64(len(mine)) > plan.Cap(uint32(v)) {
				t.Fatalf("vertex %d has %v, with a cap of %d", v, mine, plan.Cap(uint32(v)))
			}
			for _, u := range mine {
				if !slices.Contains(m.lists[v], u) || plan.sameSide(uint32(v), u) || plan.Cap(u) == 0 {
					t.Fatalf("%d is matched to %d", v, u)
				}
				if !plan.NoConfirm && !slices.Contains(matches[u], uint32(v)) {
					t.Fatalf("%d has %d, which has %v", v, u, matches[u])
				}
			}
		}
	})
	if total == 0 {
		t.Error("nothing was ever matched")
	}
}

// Decoding has a fast path, and hosts count by themselves. Explain is the plain reading of the rules.
func TestSealedCountsAndDecodesByTheRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMatch(t)
		m.playTo(rapid.IntRange(2, 2*m.board.plan.Rounds).Draw(t, "rounds"))
		matches := m.decode()
		for host, own := range m.own {
			decoder, private := m.decoder(host), m.hosts[host].(*Host).private.(*sealedHost)
			for _, v := range own {
				var matched []uint32
				count := int64(0)
				for _, u := range cleanList(v, m.lists[v], len(m.lists)) {
					best := math.Inf(-1)
					for i, listed := range m.lists[v] {
						if listed == u {
							best = max(best, m.weights[v][i])
						}
					}
					fate := decoder.Explain(v, u, best)[0]
					if fate.Outcome == Matched {
						matched = append(matched, u)
					}
					if fate.Outcome == Matched || fate.Outcome == Claimed || fate.Outcome == Lost && fate.Round == m.board.open.Round-1 {
						count++
					}
				}
				if !slices.Equal(matched, matches[v]) {
					t.Fatalf("vertex %d decodes %v, and is explained %v", v, matches[v], matched)
				}
				for _, s := range private.shards {
					if i, here := slices.BinarySearch(s.vertices, v); here && m.board.Active(v) && m.board.plan.Cap(v)+1-s.gap[i] != count {
						t.Fatalf("vertex %d has a gap of %d at a count of %d", v, s.gap[i], count)
					}
				}
			}
		}
	})
}

func TestConfirmationKeepsOnlyWhatBothEndsListed(t *testing.T) {
	lists, random := listsOf(oracle.Generate(t, "powerlaw:n=400,m=4000")), rand.New(rand.NewPCG(1, 1))
	for v := range lists {
		lists[v] = slices.DeleteFunc(lists[v], func(uint32) bool { return random.IntN(5) == 0 })
	}
	oneSided := func(params Params) (count, all int) {
		matches := newMatch(params, lists, 4, 1).play().decode()
		for v, mine := range matches {
			for _, u := range mine {
				if all++; !slices.Contains(lists[u], uint32(v)) || !slices.Contains(matches[u], uint32(v)) {
					count++
				}
			}
		}
		return count, all
	}
	params := sealedAt("1", 5)
	if count, all := oneSided(params); count > 0 || all < 400 {
		t.Errorf("%d of %d matches are one-sided", count, all)
	}
	params.NoConfirm = true
	if count, _ := oneSided(params); count == 0 {
		t.Error("there are none without confirmation either")
	}
}

func TestThreeHundredListOneWhoListsTen(t *testing.T) {
	lists := make([][]uint32, 301)
	for v := range uint32(300) {
		lists[v+1] = []uint32{0}
	}
	lists[0] = []uint32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	matches := newMatch(sealedAt("4", 100), lists, 3, 1).play().decode()
	for v, mine := range matches[1:] {
		if v := uint32(v + 1); (len(mine) > 0) != slices.Contains(matches[0], v) || len(mine) > 0 && v > 10 {
			t.Errorf("vertex %d has %v, and the one it lists has %v", v, mine, matches[0])
		}
	}
	if len(matches[0]) < 5 {
		t.Errorf("only %v are matched", matches[0])
	}
}

// With a cap that never binds, the edges matched are those that arrive: 1 − 1/e of them, by the coins alone.
func TestCoinsAreSecretAndFresh(t *testing.T) {
	g := oracle.Generate(t, "matching:n=4000")
	// Two independent coins agree with probability 0.535. By Hoeffding, 2,000 pairs stray by 0.065 less than once in 10^7.
	independent := func(what string, a, b func(u, v uint32) bool) {
		agree := 0
		for e := range g.Edges() {
			if a(e.U, e.V) == b(e.U, e.V) {
				agree++
			}
		}
		if share := float64(agree) / 2000; math.Abs(share-0.535) > 0.065 {
			t.Errorf("%s agree on %.3f of the pairs", what, share)
		}
	}
	for _, hosts := range []int{1, 2, 3} {
		play := func(run, keys uint64) (*match, func(u, v uint32) bool) {
			m := newMatch(sealedAt("1", 50), listsOf(g), hosts, run)
			m.keys = newMatch(sealedAt("1", 50), listsOf(g), hosts, keys).keys
			matches := m.play().decode()
			return m, func(u, v uint32) bool { return slices.Contains(matches[u], v) }
		}
		m, actual := play(1, 1)
		_, otherKeys := play(1, 2)
		_, otherRun := play(2, 1)
		independent("the same header with other secrets", actual, otherKeys)
		independent("the same secrets in another run", actual, otherRun)

		// An outsider has the whole transcript, and a secret of its own.
		arrives := func(coins *Coins, u, v uint32) bool { return m.board.level(coins, u, v, 0, purposeLevel) > 0 }
		independent("the public coins", actual, func(u, v uint32) bool { return arrives(m.board.coins, u, v) })
		outsider := make([]*pairKeys, hosts)
		for place := range outsider {
			outsider[place] = newPairKeys(m.board.public.parties(), randomizer.SeededKey(99).Agreement(), place, m.board.run)
			outsider[place].own.Key = *m.board.public.parties().hosts[place].key
		}
		independent("an outsider's coins", actual, func(u, v uint32) bool {
			return arrives(&Coins{cipher: outsider[m.board.public.parties().index(u)].with(m.board.public.parties().index(v))}, u, v)
		})
		if len(m.board.Matches(g)) > 0 || m.board.Explain(0, 1) != nil || must(NewDecoder(m.board)).Knows(0) {
			t.Error("the board decodes without a secret")
		}
		if _, err := NewDecoder(m.board, randomizer.SeededKey(99).Secret()); !errors.Is(err, ErrForeignSecret) {
			t.Errorf("another's secret: %v", err)
		}
	}
}

func TestAHostAgreesWithEveryHostWhateverItLists(t *testing.T) {
	m := newMatch(sealedAt("1", 1), make([][]uint32, 6), 6, 1).playTo(2)
	keys := m.hosts[0].(*Host).private.(*sealedHost).keys
	for place := range keys.first {
		if keys.first[place].Load() == nil {
			t.Errorf("it has no key for host %d", place)
		}
	}
}

func TestTheBoardRefusesBadKeysAndTags(t *testing.T) {
	lists := listsOf(oracle.Generate(t, "clique:n=6"))
	last := must(NewPlan(6, sealedAt("1", 2))).Rounds - 1
	for _, c := range []struct {
		want  string
		round int
		edit  func(answer []Release) []Release
	}{
		{"owes 4", 0, func([]Release) []Release { return nil }},
		{"there are 3", 0, func(a []Release) []Release { return a[:3] }},
		{"low order", 0, func([]Release) []Release { return slices.Repeat([]Release{{0, Key, 0}}, 4) }},
		{"first vertex", 0, func([]Release) []Release { return slices.Repeat([]Release{{2, Key, 9}}, 4) }},
		{"takes no flags", 0, func(a []Release) []Release { return append(a, Release{2, Flag, 0}) }},
		{"takes none", 1, func([]Release) []Release { return slices.Repeat([]Release{{0, Key, 9}}, 4) }},
		{"takes none", 1, func([]Release) []Release { return slices.Repeat([]Release{{0, Tag, 9}}, 6) }},
		{"owes 6", last, func([]Release) []Release { return nil }},
		{"there are 5", last, func(a []Release) []Release { return a[1:] }},
		{"not sorted", last, func(a []Release) []Release { slices.Reverse(a); return a }},
	} {
		m := newMatch(sealedAt("1", 2), lists, 2, 1).playTo(c.round)
		if err := m.board.CheckAnswer(m.own[0], c.edit(slices.Clone(m.answers()[0]))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestAHostStopsIfItsKeyIsSwapped(t *testing.T) {
	lists := listsOf(oracle.Generate(t, "clique:n=4"))
	m, other := newMatch(sealedAt("1", 2), lists, 2, 1), newMatch(sealedAt("1", 2), lists, 2, 2)
	if err := m.board.Accept(Round{m.board.open, Merge(other.answers()[0], m.answers()[1])}); err != nil {
		t.Fatal(err)
	}
	if _, err := m.hosts[0].Step(); err == nil {
		t.Error("the host went on")
	}
}

func TestTagsAreSortedAndFound(t *testing.T) {
	for _, size := range []int{0, 1, 9, 50_000} {
		words := make([]uint64, size)
		randomizer.SeededKey(1).Agreement().Fill([32]byte{}, words)
		want := slices.Sorted(slices.Values(words))
		set := newTagSet(sortedTags(0, Tag, words))
		if !slices.Equal(set.sorted, want) || set.has(5) || slices.ContainsFunc(want, func(tag uint64) bool { return !set.has(tag) || set.has(tag+1) }) {
			t.Errorf("%d tags", size)
		}
	}
}

// The references are means of a floating-point model. One run's ratio has a deviation below 0.008, and
// a size above its window is as much a fault as one below.
func TestSealedSizes(t *testing.T) {
	for _, c := range []struct {
		graph, epsilon string
		ratios         map[int64]float64
	}{
		{"facebook_combined.txt.gz", "1", map[int64]float64{1: 0.53, 2: 0.61, 5: 0.69, 20: 0.74, 50: 0.73}},
		{"facebook_combined.txt.gz", "4", map[int64]float64{1: 0.79, 5: 0.85, 50: 0.91}},
		{"email-Enron.txt.gz", "1", map[int64]float64{1: 0.34, 5: 0.56, 50: 0.69}},
		{"matching:n=20000", "1", map[int64]float64{1: 0.19, 2: 0.36, 5: 0.60, 20: 0.63}},
	} {
		t.Run(c.graph, func(t *testing.T) {
			load := oracle.Public
			if strings.Contains(c.graph, ":") {
				load = oracle.Generate
			}
			g := load(t, c.graph)
			for b, want := range c.ratios {
				size := len(run(g, sealedAt(c.epsilon, b), 1).Matches(g))
				if got := float64(size) / float64(optimum.Fractional(g, b)); math.Abs(got-want) > 0.02 {
					t.Errorf("ε = %s, b = %d: %.3f, want %.2f", c.epsilon, b, got, want)
				}
			}
		})
	}
}

func TestARehearsalOfSealedFindsTheSameMatchesWithNoTags(t *testing.T) {
	lists := listsOf(oracle.Generate(t, "clique:n=20"))
	whole, rehearsal := newMatch(sealedAt("1", 3), lists, 2, 1).play(), newMatch(sealedAt("1", 3), lists, 2, 1)
	rehearsal.board.Rehearse()
	rehearsal.playTo(len(whole.rounds) - 1)
	if got, want := rehearsal.decode(), whole.decode(); !rehearsal.board.Done() || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("it has %v, want %v", got, want)
	}
}

func TestClaimsAreWhatWillBeConfirmed(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=300,m=3000")
	m := newMatch(sealedAt("1", 3), listsOf(g), 2, 1)
	m.playTo(m.board.plan.Rounds - 1)
	decoder := must(NewDecoder(m.board, m.keys[0].Secret(), m.keys[1].Secret()))
	claims, early := decoder.Claims(g), decoder.Matches(g)
	if m.play(); len(early) > 0 || len(claims) == 0 || !slices.Equal(claims, decoder.Matches(g)) {
		t.Errorf("%d claims and %d matches before the last round, and %d after", len(claims), len(early), len(decoder.Matches(g)))
	}
	// One secret decodes the pairs with an end on its host, from either end.
	across := slices.DeleteFunc(claims, func(e graph.Edge) bool { return e.U%2 == 1 && e.V%2 == 1 })
	if !slices.Equal(m.decoder(0).Matches(g), across) {
		t.Error("one host's secret decodes other pairs than its own")
	}
}
