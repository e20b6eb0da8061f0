package protocol

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"
)

// secretVariants has each option of the protocols with secret coins, for 12 vertices.
func secretVariants() (variants []Params) {
	for _, params := range []Params{
		{Protocol: Sealed, Eta: 0.9},
		{Protocol: Sealed, Eta: 0.9, NoConfirm: true, Weights: WeightRange{Low: 1, High: 2}},
		{Protocol: Picks, Iterations: 3},
		{Protocol: Picks, Iterations: 3, Discover: true, Turns: true, Left: 4, BLeft: 1},
		{Protocol: Picks, Iterations: 3, Turns: true, Weights: WeightRange{Low: 1, High: 2}},
	} {
		params.Epsilon, params.B = epsilon("1"), 2
		variants = append(variants, params)
	}
	return variants
}

// Every party works these out afresh. A transcript stores the schedule and the traits, and a curator
// sets its timeout and its limit on an answer by the rest.
func TestWhatEachRoundAsksOfAHost(t *testing.T) {
	var text strings.Builder
	for _, params := range secretVariants() {
		s := newFair(params, make([][]uint32, 12), []HostTerms{{MaxList: 7}, {MaxList: 1}, {Open: true}}, 1).stalls[0]
		fmt.Fprintf(&text, "%s %v\n%d tags, and answers of %d bytes\n", params.Protocol, s.board.plan.Settings(), s.board.plan.Tags(), s.board.MaxAnswerSize(s.own))
		for round := range s.board.MaxRounds() {
			schedule, _ := s.board.ScheduleOf(round)
			fmt.Fprintf(&text, "  %s %d %+v %+v\n", schedule.Phase, schedule.Step, s.board.Traits(round), s.board.Load(round, s.own))
		}
	}
	testenv.Golden(t, "secret-rounds.golden", []byte(text.String()))
}

func TestTheBoundOnAnAnswerHoldsItsWordsAndFlags(t *testing.T) {
	for _, params := range secretVariants() {
		for _, hosts := range []int{1, 12} {
			f := newFair(params, make([][]uint32, 12), listers(hosts, 1), 1).play()
			s := f.stalls[0]
			for round, post := range s.posts {
				words := int64(len(wordsOf(post)))
				least := max(plainAnswerSize(s.own), plainAnswerSize(nil)+bytesPerWord*words) // every vertex might flag
				if least > s.board.MaxAnswerSize(s.own) || words > s.board.Load(round, s.own).Words {
					t.Errorf("%+v: round %d has %d words, in at least %d bytes", params, round, words, least)
				}
			}
		}
	}
}

func TestTheWordsCoverAllThatARunCanShow(t *testing.T) {
	for _, params := range secretVariants() {
		f := newFair(params, randomLists(randomFair(1).random, 12, 0.7), listers(2, 11), 1)
		f.absent = 0.2
		s := f.play().stalls[0]
		words, decoder := s.board.Words(), must(NewDecoder(s.board, s.key.Secret()))
		texts := map[string]string{"the protocol": words.About}
		for _, setting := range s.board.plan.Settings()[1:] { // all but ε
			texts[setting.Name] = words.Settings[setting.Name]
		}
		for round := range s.board.MaxRounds() {
			schedule, _ := s.board.ScheduleOf(round)
			texts[string(schedule.Phase)] = words.Phases[schedule.Phase].About
			for _, release := range s.posts[round] {
				texts[release.Kind.String()] = words.Kinds[release.Kind].About
			}
		}
		for _, v := range s.own {
			for _, u := range f.lists[v] {
				if outcome := decoder.Explain(v, u, 1)[0].Outcome; outcome != Stopped && outcome != Lost { // a flag explains those
					texts[fmt.Sprint("outcome ", outcome)] = words.Reasons[outcome]
				}
			}
		}
		for subject, text := range texts {
			if text == "" {
				t.Errorf("%+v has no words for %s", params, subject)
			}
		}
	}
}

func TestTheWordsAndThePromiseClaimOnlyWhatARunHas(t *testing.T) {
	for _, params := range secretVariants() {
		board := NewBoard(must(NewPlan(12, params)), Seed{})
		words, picks := board.Words(), params.Protocol == Picks
		sealed, confirms := !picks, !picks && !params.NoConfirm
		text := fmt.Sprint(board.Promise(), words)
		for _, phase := range words.Phases {
			if phase.Progress != nil {
				text += " " + phase.Progress(board.plan.Iterations+len(board.plan.Rates(0))) + "."
			}
		}
		for claim, want := range map[string]bool{
			"while X25519": true, "No size is guaranteed": true, "keys In round 0": true,
			"both ends of a match listed it": !params.NoConfirm && !params.Discover, "can give a false match": params.NoConfirm,
			"even those it does not list back": !params.Discover, "Whoever you list finds out": params.Discover,
			"each end of a match listed the other": params.Discover, "Which rounds a host misses": picks,

			"1 + η times as many edges": sealed, "edges of the best weight arrive": sealed, "matches and this round's offers": sealed,
			"; " + percent(1-slices.Max(board.plan.Ladder())) + " never": true, "63.2% of edges so far": sealed && params.Weights.IsZero(),
			"of edges so far":               sealed && params.Weights.IsZero(),
			"both ends outlasted the round": params.NoConfirm, "may decode a match that the other does not": params.NoConfirm,
			fmt.Sprintf("In round %d the hosts release a tag", board.MaxRounds()-1): confirms,
			"stayed active, and confirmed":                                          confirms, "still to be confirmed": confirms, "gave no tag": confirms,

			"In rounds 1 to 3 each pair": picks && !params.Discover, "In rounds 2 to 4 each pair": params.Discover,
			" 3 of 3.": picks && !params.Discover, " 2 of 3.": params.Discover, "matches so far}": false,
			"Hosts post in turn": params.Turns, "Each post is published as it comes": params.Turns,
			"In round 1 the hosts learn": params.Discover, "stopped in this round, and did not pick it": params.Discover,
			"or does not list the other": picks && !params.Discover, "high is best": picks && !params.Weights.IsZero(),
			"has made its last picks": picks, "its host gave no key": picks, "picked every offer": picks, "may come back": picks,
			"secret coin chose no round": picks, "the number of rounds of picks": picks,
		} {
			if strings.Contains(text+fmt.Sprint(words.Count), claim) != want {
				t.Errorf("%+v: saying %q should be %t", params, claim, want)
			}
		}
		if words.Provisional != confirms || (words.Count == nil) != picks || sealed && words.Count.Threshold(11) != 3 {
			t.Errorf("%+v is provisional: %t, and counts %+v", params, words.Provisional, words.Count)
		}
		for name, phase := range words.Phases {
			if phase.Aside != slices.Contains([]Phase{Keys, Confirm, Discovery}, name) {
				t.Errorf("%s is aside: %t", name, phase.Aside)
			}
		}
	}
}

// By Hoeffding, 10,000 pairs stray by 0.03 less than once in 10^7.
func TestALoneEdgeIsMatchedAsOftenAsThePlanSays(t *testing.T) {
	const pairs = 10_000
	lists := func(v uint32) []uint32 { return []uint32{(v + pairs) % (2 * pairs)} }
	for _, name := range []string{Sealed, Picks} {
		params := Params{Protocol: name, Epsilon: epsilon("2"), Left: pairs, BLeft: 1, BRight: 2, LeftShare: 0.4}
		board := NewBoard(must(NewPlan(2*pairs, params)), Seed{})
		board.Rehearse()
		key := randomizer.SeededKey(1)
		playOut(t, board, must(NewHost(board, everyVertex(2*pairs), lists, key)))
		decoder, matched := must(NewDecoder(board, key.Secret())), 0
		for v := range uint32(pairs) {
			matched += len(decoder.Decode(v, lists(v), nil))
		}
		if want := must(board.plan.LoneEdge(0, pairs)); !(math.Abs(float64(matched)/pairs-want) < 0.03) {
			t.Errorf("%s matched %d pairs, at a stated chance of %.3f", name, matched, want)
		}
	}
}

func TestAHostMustBeOneWholeHostOfTheHeaderWithASecret(t *testing.T) {
	for _, params := range []Params{sealedAt("1", 1), picksAt("1", 1)} {
		board, key := newMatch(params, make([][]uint32, 4), 2, 1).board, randomizer.SeededKey(1)
		for _, own := range [][]uint32{nil, {0}, {0, 1}} {
			if _, err := board.Join(Lists{Vertices: own}, key); err == nil {
				t.Errorf("%s took a host with %v", params.Protocol, own)
			}
		}
		if _, err := board.Join(Lists{Vertices: []uint32{0, 2}}, struct{ randomizer.Streams }{key}); err == nil {
			t.Errorf("%s took a host with no secret", params.Protocol)
		}
	}
}

// A cipher that was derived again for each edge would make a host's time count its edges to the later hosts.
func TestEveryTwoHostsKeepOneCipherOfTheirOwn(t *testing.T) {
	const hosts = 66 // past the table
	m := newMatch(sealedAt("1", 1), make([][]uint32, hosts), hosts, 1).playTo(1)
	keysOf := func(host int) *pairKeys { return m.hosts[host].(*Host).private.(*sealedHost).keys }
	seen := map[uint64]bool{}
	for peer := range hosts {
		own, coins := keysOf(hosts-1), &Coins{}
		coins.cipher = own.with(peer)
		coin := coins.Draw(0, 1, 0, purposeLevel)
		theirs := (&Coins{cipher: keysOf(peer).with(hosts - 1)}).Draw(0, 1, 0, purposeLevel)
		if coin != theirs || seen[coin] || own.with(peer) != coins.cipher {
			t.Errorf("the cipher with host %d is not shared, not its own, or not kept", peer)
		}
		seen[coin] = true
	}
}

func TestAHostWhoseKeyWasLostOwesAndReleasesNothing(t *testing.T) {
	for _, params := range secretVariants() {
		f := newFair(params, everyoneListsEveryone(12), listers(2, 11), 1)
		f.forge = func(host int, post []Release) []Release { return post[:host*len(post)] }
		f.playRound()
		for lost := f.stalls[0]; !lost.board.Done(); f.playRound() {
			if post := must(lost.Step()); len(post) > 0 {
				t.Fatalf("%+v: it released %v", params, post)
			}
		}
	}
}

func TestTheFactsOfAProtocolAreTrue(t *testing.T) {
	for _, name := range []string{Sealed, Picks} {
		params := Params{Protocol: name, Epsilon: epsilon("1"), B: 1}
		board, facts := NewBoard(must(NewPlan(4, params)), Seed{}), FactsOf(name)
		second, _ := board.ScheduleOf(1)
		params.Discover = true
		if _, err := NewPlan(4, params); facts.Discovers != (err == nil) || facts.Missable != board.Traits(1).Missable || facts.Picking != (second.Phase == Picking) {
			t.Errorf("%s has the facts %+v", name, facts)
		}
	}
}

func TestAnUnpacedHostPostsTheSame(t *testing.T) {
	for seed := range uint64(20) {
		paced, unpaced := randomFair(seed), randomFair(seed)
		for _, s := range unpaced.stalls {
			s.picks().lists.Unpaced = true
		}
		if fmt.Sprint(paced.play().stalls[0].posts, paced.matches()) != fmt.Sprint(unpaced.play().stalls[0].posts, unpaced.matches()) {
			t.Errorf("seed %d: the runs differ", seed)
		}
	}
}

func TestPlansWithSecretCoinsRefuseWhatTheyCannotDo(t *testing.T) {
	wide := WeightRange{Low: 1, High: 1e9}
	for _, c := range []struct {
		want     string
		vertices int
		params   Params
	}{
		{"at least 0.01", 10, Params{Protocol: Sealed, Eta: 0.009}},
		{"", 10, Params{Protocol: Sealed, Eta: 0.01}},
		{"narrow their range", 10, Params{Protocol: Sealed, Eta: 0.01, Weights: wide, Alpha: new(10.0)}},
		{"", maxTags / 2, Params{Protocol: Sealed, B: 2}},
		{"", maxTags / 2, Params{Protocol: Picks, B: 2}},
		{"use smaller caps", maxTags/2 + 1, Params{Protocol: Picks, B: 2}},
		{"cap", 1000, Params{Protocol: Picks, B: 500}},
		{"cap", 1000, Params{Protocol: Picks, Left: 5, BLeft: 1, BRight: 500, LeftShare: 0.4}},
		{"rounds", 10, Params{Protocol: Picks, Iterations: 1000}},
		{"no confirmation", 10, Params{Protocol: Picks, NoConfirm: true}},
		{"no discovery", 10, Params{Protocol: Sealed, Discover: true}},
		{"no discovery", 10, Params{Protocol: Sealed, Turns: true}},
		{"no discovery", 10, Params{Protocol: Sealed, Degree: 9}},
	} {
		c.params.Epsilon = epsilon("1")
		if _, err := NewPlan(c.vertices, c.params); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gave %v, want %q", c.params, err, c.want)
		}
	}
}

func TestAPlanShowsTheRatesOrTablesOfEachVertex(t *testing.T) {
	plan := func(name string) *Plan {
		return must(NewPlan(12, Params{Protocol: name, Epsilon: epsilon("1"), B: 2, Caps: NewCaps(append([]int64{0, 1, 9, 10}, slices.Repeat([]int64{-1}, 8)...))}))
	}
	sealed, picks := plan(Sealed), plan(Picks)
	if !slices.Equal(sealed.Rates(NoVertex), sealed.Rates(4)) || slices.Equal(sealed.Rates(1), sealed.Rates(4)) || !slices.Equal(sealed.Rates(0), sealed.Rates(1)) {
		t.Error("a vertex has the rates of another cap")
	}
	for v, places := range map[uint32]int{1: 1, 2: 9, 3: 10, NoVertex: 2} {
		if tables := must(picks.Tables(v)); len(tables) != len(picks.Ladder()) || len(tables[0]) != places+1 {
			t.Errorf("vertex %d has tables for %d places", v, len(tables[0])-1)
		}
	}
	if picks.Rates(1) != nil || must(sealed.Tables(1)) != nil || must(picks.Tables(0)) != nil {
		t.Error("there are rates or tables where nothing is drawn from them")
	}
	// No vertex need have the cap B and half of ε.
	sided := Params{Protocol: Picks, Epsilon: epsilon("1"), B: 3, Left: 1, BLeft: 1, BRight: 2}
	for _, share := range []float64{0.5, 0.6} {
		if sided.LeftShare = share; len(must(must(NewPlan(3, sided)).Tables(NoVertex))[0]) != 4 {
			t.Error("the cap B has no table")
		}
	}
	sided.B = 500
	_, tablesErr := must(NewPlan(3, sided)).Tables(NoVertex)
	if _, err := picks.secret.loneEdge(class{1, 500}, class{500, 500}); err == nil || tablesErr == nil {
		t.Error("a cap that is too large has a table")
	}
	if sealed.Threshold != 3 || picks.Threshold != 11 {
		t.Errorf("the thresholds are %d and %d", sealed.Threshold, picks.Threshold)
	}
}
