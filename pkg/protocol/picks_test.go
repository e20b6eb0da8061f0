package protocol

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// randomFair has untidy lists, caps that differ, and any of sides, weights, open hosts, turns, absences and forks.
func randomFair(seed uint64) *fair {
	random := rand.New(rand.NewPCG(seed, 2))
	often := func() bool { return random.IntN(2) == 0 }
	n := 4 + random.IntN(10)
	params := picksAt([]string{"1", "4"}[random.IntN(2)], 2)
	params.Iterations, params.Turns, params.Discover = 1+random.IntN(5), often(), often()
	caps := make([]int64, n)
	for v := range caps {
		caps[v] = int64(random.IntN(4))
	}
	caps[0], caps[n-1] = 1, 2
	params.Caps = NewCaps(caps)
	if often() {
		params.Left = n / 2
	}
	if often() {
		params.Weights = WeightRange{1, 5, often()}
	}
	terms := listers(1+random.IntN(4), n)
	for host := 1; host < len(terms); host++ {
		if random.IntN(3) == 0 {
			terms[host] = HostTerms{Open: true}
		}
	}
	f := newFair(params, randomLists(random, n, 0.7), terms, seed)
	for v := range f.lists {
		f.lists[v] = append(f.lists[v], uint32(random.IntN(n+1)))
		for range f.lists[v] {
			f.weights[v] = append(f.weights[v], float64(random.IntN(7)))
		}
	}
	if often() {
		f.absent, f.lost, f.forked = 0.15, 0.15, often()
	}
	return f
}

func TestPicksKeepsCapsAndMatchesOnlyMutualPicks(t *testing.T) {
	total := 0
	for seed := range uint64(250) {
		f := randomFair(seed).play()
		board, matches := f.stalls[0].board, f.matches()
		lists := func(u, v uint32) bool { return board.termsOf(u).Open || slices.Contains(f.lists[u], v) }
		for _, s := range f.stalls {
			s.picks().settle()
			for _, v := range s.own {
				total += len(matches[v])
				if int64(len(matches[v])) > board.Cap(v) {
					t.Fatalf("seed %d: vertex %d has %v, over its cap", seed, v, matches[v])
				}
				if s.picks().shards != nil {
					if counted, _ := s.picks().holdings(v); !slices.Equal(slices.Sorted(slices.Values(counted)), matches[v]) {
						t.Fatalf("seed %d: vertex %d counted %v, and decodes %v", seed, v, counted, matches[v])
					}
				}
				for _, u := range matches[v] {
					if !lists(v, u) || !lists(u, v) || board.termsOf(u).Open && board.termsOf(v).Open || board.plan.sameSide(u, v) {
						t.Fatalf("seed %d: %d and %d are matched, and are no edge", seed, v, u)
					}
					if !f.forked && !slices.Contains(matches[u], v) {
						t.Fatalf("seed %d: %d has %d, who disagrees", seed, v, u)
					}
				}
			}
		}
	}
	if total < 500 {
		t.Errorf("only %d ends were matched, so the runs show little", total)
	}
}

func TestEveryPairOfPicksHasAFateThatAgreesWithDecoding(t *testing.T) {
	seen := map[Outcome]bool{}
	for seed := range uint64(60) {
		f := randomFair(seed).play()
		matches, s := f.matches(), f.stalls[0]
		decoder := must(NewDecoder(s.board, s.key.Secret()))
		for _, v := range s.own {
			for i, u := range f.lists[v] {
				for _, fate := range decoder.Explain(v, u, f.weights[v][i]) {
					seen[fate.Outcome] = true
					if (fate.Outcome == Matched) != slices.Contains(matches[v], u) {
						t.Fatalf("seed %d: %d–%d has the fate %+v, and the matches are %v", seed, v, u, fate, matches[v])
					}
				}
			}
		}
	}
	for _, outcome := range []Outcome{Matched, Stopped, Lost, Excluded, Never, Unlisted, Missed} {
		if !seen[outcome] {
			t.Errorf("no pair had outcome %d", outcome)
		}
	}
}

func everyoneListsEveryone(n int) [][]uint32 { return randomLists(rand.New(rand.NewPCG(0, 0)), n, 1) }

// withWords gives a post other words.
func withWords(post []Release, words []uint64) []Release {
	for i := range post {
		if post[i].Kind.IsWords() {
			post[i].R, words = int64(words[0]), words[1:]
		}
	}
	return post
}

func TestANeighbourThatPostsBothTagsForcesNoMatch(t *testing.T) {
	params := picksAt("1", 1)
	params.Caps = NewCaps([]int64{1, 40, 0, 40, 0, 40, 0, 40, 0, 40, 0, 40})
	for seed := range uint64(20) {
		f := newFair(params, everyoneListsEveryone(12), listers(2, 0), seed)
		forger := f.stalls[1]
		f.forge = func(host int, post []Release) []Release {
			words, round, coins := wordsOf(post), forger.board.open.Round, &Coins{}
			if host == 0 || round == 0 || len(words) < 2*len(forger.own) {
				return post
			}
			for i, w := range forger.own {
				words[2*i] = forger.picks().keys.tag(coins, w, 0, round)
				words[2*i+1] = coins.tag(0, w, round)
			}
			slices.Sort(words)
			return withWords(post, words)
		}
		got := f.play().matches()[0]
		f.stalls[0].picks().settle()
		if counted, _ := f.stalls[0].picks().holdings(0); len(got) > 1 || !slices.Equal(counted, got) {
			t.Fatalf("seed %d: a vertex with a cap of 1 decodes %v, and counted %v", seed, got, counted)
		}
	}
}

func TestAVertexWhoseFlagWasForgedPicksNoMore(t *testing.T) {
	f := newFair(picksAt("8", 3), everyoneListsEveryone(8), listers(2, 0), 1)
	f.playRound()
	f.forge = func(host int, post []Release) []Release {
		if host == 0 {
			post = slices.DeleteFunc(post, func(r Release) bool { return r.Kind == Flag })
			post = append(post, Release{2, Flag, 0}, Release{4, Flag, 0}, Release{6, Flag, 0})
		}
		return post
	}
	f.playRound()
	for f.forge = nil; !f.stalls[0].board.Done(); {
		f.playRound()
		for _, v := range f.stalls[0].own[1:] {
			if _, open := f.stalls[0].picks().holdings(v); len(open) > 0 {
				t.Fatalf("%d picked %v", v, open)
			}
		}
	}
}

func TestOnlyAHostsOwnListingsAreHeardAndEachOnce(t *testing.T) {
	params := picksAt("1", 2)
	params.Discover, params.Left, params.Weights = true, 3, WeightRange{Low: 1, High: 5}
	// Host 0 has the vertices 0 and 3, host 1 has 1 and 4, and host 2 has 2 and 5.
	f := newFair(params, make([][]uint32, 6), []HostTerms{{Open: true}, {MaxList: 5}, {MaxList: 5}}, 1)
	f.playRound()
	claims := [][3]uint64{
		{4, 0, math.MaxUint16 << 48}, {4, 0, math.MaxUint16 << 48}, {1, 3, 0}, {1, 3, 1 << 60}, // repeats
		{5, 0, 0}, {3, 0, 0}, // listers of other hosts
		{4, 2, 0}, {4, 9, 0}, {1, 0, 0}, {1, 3, 1}, // listed elsewhere, nowhere, on one side, and with bad padding
	}
	f.forge = func(host int, post []Release) []Release {
		if host != 1 {
			return post
		}
		var blocks [][2]uint64
		for _, claim := range claims {
			block := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, claim[0]<<32|claim[1]), claim[2])
			f.stalls[1].picks().discovery.with(0).Encrypt(block, block)
			blocks = append(blocks, [2]uint64{binary.BigEndian.Uint64(block), binary.BigEndian.Uint64(block[8:])})
		}
		return sortedBlocks(1, blocks)
	}
	f.playRound()
	edges := f.stalls[0].picks().edges()
	got := []any{edges.Neighbours(0), edges.Weights(0), edges.Neighbours(3), edges.Weights(3)}
	if want := []any{[]uint32{4}, []float64{5}, []uint32{1}, []float64{1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("the open host heard %v, want %v", got, want)
	}
}

func TestABlockIsHeardOnlyIfEachOfItsFieldsIsSound(t *testing.T) {
	params := picksAt("1", 2)
	params.Discover = true
	f := newFair(params, make([][]uint32, 4), listers(2, 1), 1)
	f.playRound()
	host := f.stalls[0].picks() // which has 0 and 2, and reads its own blocks too
	for claim, want := range map[[3]uint64]int{{2, 0, 0}: 1, {2, 0, 1}: 0, {4, 0, 0}: 0, {2, 4, 0}: 0, {2, 2, 0}: 0, {2, 1, 0}: 0} {
		block := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, claim[0]<<32|claim[1]), claim[2])
		host.discovery.with(0).Encrypt(block, block)
		host.public.blocks[0] = []uint64{binary.BigEndian.Uint64(block), binary.BigEndian.Uint64(block[8:])}
		if got := host.public.hearFrom(host.discovery, 0); len(got) != want {
			t.Errorf("the lister, the listed and the padding %v were heard as %v", claim, got)
		}
	}
}

func TestBothEndsTakeTheMeanOfTheirClampedWeights(t *testing.T) {
	if r := (WeightRange{Low: 1, High: 5}); r.meanOf(math.MaxUint16, 0) != 3 || r.meanOf(0, math.MaxUint16) != 3 {
		t.Error("a code above the range counts for more than the best")
	}
	for _, lowIsBest := range []bool{false, true} {
		params := picksAt("1", 1)
		params.Discover, params.Weights = true, WeightRange{1, 5, lowIsBest}
		f := newFair(params, [][]uint32{{1, 2}, {0}, {1}}, listers(3, 2), 1)
		f.weights = [][]float64{{90, 3}, {2}, {3}}
		f.playRound()
		f.playRound()
		for v, want := range [][]float64{{3.5}, {3.5}, {}} {
			if got := f.stalls[v].picks().edges().Weights(uint32(v)); !slices.Equal(got, want) {
				t.Errorf("vertex %d has the weights %v, want %v", v, got, want)
			}
		}
	}
}

func TestAHostThatMissesDiscoveryHasNoEdges(t *testing.T) {
	params := picksAt("1", 1)
	params.Discover = true
	f := newFair(params, everyoneListsEveryone(4), listers(2, 3), 1)
	f.playRound()
	f.forge = func(host int, post []Release) []Release { return post[:host*len(post)] }
	f.playRound()
	if missed, other := f.stalls[0].picks().edges(), f.stalls[1].picks().edges(); len(missed.of(0)) != 0 || !slices.Equal(other.of(0), []uint32{3}) {
		t.Errorf("the host that missed it has %v, and the other %v", missed.of(0), other.of(0))
	}
}

func TestPostsHaveTheSameSizeWhateverTheListsAndNeverRepeatAWord(t *testing.T) {
	params := picksAt("2", 3)
	params.Discover = true
	for _, density := range []float64{0, 0.3, 1} {
		f := newFair(params, randomLists(rand.New(rand.NewPCG(1, 1)), 12, density), listers(3, 11), 1).play()
		seen := map[uint64]bool{}
		for _, s := range f.stalls {
			unflagged := len(s.own)
			for round := 1; round < s.board.plan.Rounds; round++ {
				words, want := wordsOf(s.posts[round]), 3*unflagged
				if round == 1 {
					want = 2 * 11 * len(s.own)
				}
				if len(words) != want {
					t.Fatalf("density %v: round %d has %d words, want %d", density, round, len(words), want)
				}
				unflagged -= len(s.posts[round]) - len(words)
				for _, word := range words {
					if seen[word] {
						t.Fatalf("density %v: the word %x is posted twice", density, word)
					}
					seen[word] = true
				}
			}
			if unflagged != 0 {
				t.Errorf("%d vertices never flagged, though the last step stops all", unflagged)
			}
		}
	}
}

func TestListsThatDoNotFitAreNeverCut(t *testing.T) {
	params := picksAt("1", 1)
	params.Discover = true
	f := newFair(params, [][]uint32{{1, 2, 3}, {0, 2, 3}, {1}, {0, 2}}, listers(2, 2), 1)
	f.playRound()
	if _, err := f.stalls[0].Step(); err != nil {
		t.Errorf("lists that fit when pooled gave %v", err)
	}
	if _, err := f.stalls[1].Step(); !errors.Is(err, ErrListsTooLong) {
		t.Errorf("five listings in four blocks gave %v", err)
	}
}

func TestAPicksHostReadsNoListBeforeRoundOneAndAgreesWithEveryHost(t *testing.T) {
	params := picksAt("1", 1)
	params.Discover = true
	f := newFair(params, make([][]uint32, 3), listers(3, 2), 1)
	f.lists = nil // reading one would panic
	f.playRound()
	f.lists = make([][]uint32, 3)
	host := f.stalls[0].picks()
	for _, keys := range []*pairKeys{host.discovery, host.keys} {
		f.playRound()
		for peer := range 3 {
			if keys.first[peer].Load() == nil {
				t.Errorf("a host with empty lists has no cipher with host %d", peer)
			}
		}
	}
	if got := host.senders(); len(got) != 3 {
		t.Errorf("it tries the blocks of %v", got)
	}
	var coin, block [16]byte
	host.keys.with(1).Encrypt(coin[:], coin[:])
	if host.discovery.with(1).Encrypt(block[:], block[:]); coin == block {
		t.Error("discovery uses the key of the coins")
	}
}

func TestAHostThatWasAwayTakesTheMissedStepsWithNoOffers(t *testing.T) {
	// A host with no edges flags in the same way whether it attends or not.
	params := picksAt("0.2", 1)
	flagged := func(lists [][]uint32, away bool) (vertices []uint32) {
		f := newFair(params, lists, listers(1, 0), 1)
		for s := f.stalls[0]; !s.board.Done(); {
			if f.absent = 0; away && s.board.open.Round < s.board.plan.Rounds-2 {
				f.absent = 1
			}
			f.playRound()
			if s.board.open.Round == s.board.plan.Rounds-1 {
				vertices = slices.DeleteFunc(slices.Clone(s.own), s.board.Active)
			}
		}
		return vertices
	}
	empty := make([][]uint32, 300)
	if there, away := flagged(empty, false), flagged(empty, true); len(there) == 0 || !slices.Equal(there, away) {
		t.Errorf("%d vertices flagged when the host attended, and %d when it was away", len(there), len(away))
	}
	f := newFair(picksAt("8", 5), everyoneListsEveryone(40), listers(1, 0), 1)
	f.playRound()
	for f.absent = 1; f.stalls[0].board.open.Round < f.stalls[0].board.plan.Rounds-1; {
		f.playRound()
	}
	must(f.stalls[0].Step())
	host, coins := f.stalls[0].picks(), &Coins{}
	for v := range uint32(40) {
		_, open := host.holdings(v)
		for _, u := range open {
			if step := host.public.plan.steps.Step(host.keys.drawEach(coins, v, []uint32{u})[0].coin()); step != host.public.plan.steps.Steps()-1 {
				t.Fatalf("%d picked %d, whose edge arrived in the missed step %d", v, u, step)
			}
		}
	}
}

func TestARehearsalOfPicksFindsTheSameMatches(t *testing.T) {
	g := must(graph.Generate("powerlaw:n=5000,m=20000", 1))
	params := picksAt("1", 2)
	whole := run(g, params, 1)
	board := NewBoard(whole.plan, whole.seed)
	board.Rehearse()
	rounds := playOut(t, board, must(NewHost(board, everyVertex(5000), g.Neighbours, randomizer.SeededKey(1))))
	if got, want := board.Matches(g), whole.Matches(g); len(want) < 1000 || !slices.Equal(got, want) || len(wordsOf(rounds[1].Releases)) > 0 {
		t.Errorf("the rehearsal has %d matches, and the run %d", len(got), len(want))
	}
}

// loneHost joins a run with discovery as its only host, in which everyone lists everyone.
func loneHost(terms []HostTerms, rehearses bool) (*Board, *Host) {
	params := picksAt("8", 2)
	params.Discover = true
	board := NewBoard(must(NewPlan(8, params)), Seed{})
	board.terms = terms
	if board.public = newPicksPublic(board); rehearses {
		board.Rehearse()
	}
	return board, must(NewHost(board, everyVertex(8), func(uint32) []uint32 { return everyVertex(8) }, randomizer.SeededKey(1)))
}

func TestALoneHostNeedsNoBlocksButMustAttendDiscovery(t *testing.T) {
	matches := func(terms []HostTerms, rehearses, attends bool) (all []uint32) {
		board, host := loneHost(terms, rehearses)
		must(board.Play(host))
		if !attends {
			must(board.Play())
		}
		playOut(t, board, host)
		decoder := must(NewDecoder(board, randomizer.SeededKey(1).Secret()))
		for v := range uint32(8) {
			all = append(all, decoder.Decode(v, everyVertex(8), nil)...)
		}
		return all
	}
	want := matches(listers(1, 7), false, true)
	if len(want) == 0 || !slices.Equal(matches(listers(1, 7), true, true), want) || !slices.Equal(matches(nil, false, true), want) {
		t.Errorf("without blocks it does not find %v", want)
	}
	if got := matches(nil, false, false); got != nil {
		t.Errorf("it missed discovery, and has %v", got)
	}
}

func TestARehearsalHasNoMatchesForAHostThatHasNotPicked(t *testing.T) {
	board := newMatch(picksAt("8", 2), make([][]uint32, 4), 2, 1).board
	board.Rehearse()
	host := must(NewHost(board, []uint32{0, 2}, func(uint32) []uint32 { return everyVertex(4) }, randomizer.SeededKey(1)))
	early := board.Decode(0, everyVertex(4))
	if playOut(t, board, host); len(early) > 0 || len(board.Decode(1, everyVertex(4))) > 0 {
		t.Error("it has some")
	}
}

func TestAPickInTurnsIsNoMatchUntilItsRoundCloses(t *testing.T) {
	params := picksAt("8", 2)
	params.Turns, params.Iterations = true, 1
	f := newFair(params, everyoneListsEveryone(4), listers(1, 0), 1)
	f.playRound()
	s := f.stalls[0]
	s.board.Post(s.own, must(s.Step()))
	if early := slices.Concat(f.matches()...); len(early) > 0 || len(slices.Concat(f.play().matches()...)) == 0 {
		t.Errorf("there were the matches %v, and then %v", early, f.matches())
	}
}

func TestPicksRefusesHostsThatCannotDiscoverOrMatch(t *testing.T) {
	params := picksAt("1", 1)
	params.Discover = true
	open := func(terms ...HostTerms) error {
		setup := Setup{Spec: must(NewPlan(2, params)).Spec(Seed{}), HostOf: []uint32{0, 1}}
		setup.Hosts = terms
		_, err := Open(setup)
		return err
	}
	lister, opener := HostTerms{MaxList: 1}, HostTerms{Open: true}
	if err := open(opener, opener); !errors.Is(err, ErrNobodyCanMatch) || open(lister, opener) != nil {
		t.Errorf("two open hosts gave %v, and one gave %v", err, open(lister, opener))
	}
	for _, terms := range [][]HostTerms{nil, {lister}, {lister, {}}, {lister, {MaxList: -1}}, {lister, {MaxList: maxListings + 1}}} {
		if open(terms...) == nil {
			t.Errorf("the terms %v were accepted", terms)
		}
	}
	if err := open(HostTerms{MaxList: maxListings}, HostTerms{Open: true, MaxList: 1}); !strings.Contains(fmt.Sprint(err), "host 2 must") {
		t.Errorf("an open host with lists gave %v", err)
	}
	if params.Caps = NewCaps([]int64{0, 1}); !errors.Is(open(lister, opener), ErrNobodyCanMatch) {
		t.Error("a run was accepted whose only lister has a cap of 0")
	}
	if params.Discover = false; open(lister, lister) == nil {
		t.Error("terms were accepted in a run with no discovery")
	}
}

func TestAutoTakesPicksOnlyIfAskedForWhatItAloneHas(t *testing.T) {
	for _, c := range []struct {
		params Params
		want   string
	}{{Params{B: 3}, Sealed}, {Params{B: 3, Discover: true}, Picks}, {Params{B: 3, Turns: true}, Picks}, {Params{B: 200, Discover: true}, Rising}} {
		c.params.Protocol, c.params.Epsilon = Auto, epsilon("1")
		if got := must(NewPlan(1000, c.params)).Protocol; got != c.want {
			t.Errorf("%+v gave %s, want %s", c.params, got, c.want)
		}
	}
}

// A node replays a run after a crash, perhaps with a later build, so the posts that a key gives may never change.
func TestThePostsOfPicksAreFixed(t *testing.T) {
	digest := sha256.New()
	for seed := range uint64(12) {
		for _, s := range randomFair(seed).play().stalls {
			fmt.Fprintln(digest, s.posts)
		}
	}
	if got, want := fmt.Sprintf("%x", digest.Sum(nil)[:16]), "85bab11fc6cd07431cb5817abe36b85f"; got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}

func TestAVertexChoosesAmongItsOffersUniformly(t *testing.T) {
	// Each of the 6 pairs of 4 offers is expected 1,000 times, with a deviation of 29. Six of those
	// are passed by chance about once in 10^8.
	const trials, tolerance = 6000, 6 * 29
	s, counts := &picksShard{noise: randomizer.SeededKey(1).Stream(0), slots: make([]uint32, 2)}, map[uint32]int{}
	for range trials {
		s.pick(&picker{}, []uint32{1, 2, 4, 8}, 2)
		counts[s.slots[0]|s.slots[1]]++
	}
	for pair, count := range counts {
		if len(counts) != 6 || count < trials/6-tolerance || count > trials/6+tolerance {
			t.Errorf("the pair %04b was picked %d times, among %d pairs", pair, count, len(counts))
		}
	}
}

func TestNoRoundOfPicksHidesAHostsOwnSignature(t *testing.T) {
	params := picksAt("1", 1)
	params.Discover = true
	board := newFair(params, make([][]uint32, 2), listers(2, 1), 1).stalls[0].board
	for round := range board.MaxRounds() {
		if board.Traits(round).Mergeable {
			t.Errorf("round %d may be merged", round)
		}
	}
}
