package protocol

import (
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

// A witness knows what each host of a fair did, and so whether a fate is true.
type witness struct {
	*fair
	board  *Board
	picked map[[3]uint32]bool // by round, picker and picked
}

// newWitness leaves out forks, and sometimes loses the last host's key.
func newWitness(seed uint64) *witness {
	w := &witness{fair: randomFair(seed), picked: map[[3]uint32]bool{}}
	w.board, w.forked = w.stalls[0].board, false
	w.forge = func(host int, post []Release) []Release {
		s, round := w.stalls[host], uint32(w.board.open.Round)
		if round == 0 && host == 2 && seed%3 == 0 {
			return nil
		}
		for i := 0; s.picks().shards != nil && i < len(s.own); i++ {
			_, open := s.picks().holdings(s.own[i])
			for _, u := range open {
				w.picked[[3]uint32{round, s.own[i], u}] = true
			}
		}
		return post
	}
	return w
}

func (w *witness) stallOf(v uint32) *stall { return w.stalls[int(v)%len(w.stalls)] }

func (w *witness) decoder(stalls ...*stall) *Decoder {
	var secrets []randomizer.Secret
	for _, s := range stalls {
		if w.hasKey(s.own[0]) {
			secrets = append(secrets, s.key.Secret())
		}
	}
	return must(NewDecoder(w.board, secrets...))
}

func (w *witness) hasKey(v uint32) bool { _, released := w.board.HostKey(v); return released }

func (w *witness) posted(round int, v uint32) bool {
	public := w.board.public.(*picksPublic)
	if round < public.plan.first {
		return len(public.blocks[public.hosts.index(v)]) > 0
	}
	return public.posted(round, public.hosts.index(v))
}

// weight is the best that v gives u, or NaN if v does not list u.
func (w *witness) weight(v, u uint32) float64 {
	best, values := math.NaN(), w.board.plan.Weights
	for i, listed := range w.lists[v] {
		if listed == u && !w.board.termsOf(v).Open && (math.IsNaN(best) || values.Value(w.weights[v][i]) > values.Value(best)) {
			best = w.weights[v][i]
		}
	}
	return best
}

// arrival returns the round in which v's host offers it u, or −1, and whether that host has worked its offers out.
func (w *witness) arrival(v, u uint32) (round int, known bool) {
	host := w.stallOf(v).picks()
	if host.shards == nil {
		return -1, false
	}
	for step, round := range host.public.plan.roundOf {
		own, other := host.shards[0].offers.of(step)
		for i := range own {
			if host.shards[0].vertices[own[i]] == v && other[i] == u {
				return round, true
			}
		}
	}
	return -1, true
}

// bearsOut judges a fate that was worked out from v's side.
func (w *witness) bearsOut(fate Fate, v, u uint32) bool {
	open, by, other := w.board.open.Round, fate.By, v+u-fate.By
	picked := func(v, u uint32) bool {
		return w.posted(fate.Round, v) && w.picked[[3]uint32{uint32(fate.Round), v, u}]
	}
	arrival, known := w.arrival(v, u)
	onTime := !known || fate.Round == arrival
	switch {
	case open == 0:
		return fate.Outcome == Pending
	case !w.hasKey(v) || !w.hasKey(u):
		return fate.Outcome == Stopped && !w.hasKey(by)
	case fate.Outcome == Matched:
		return picked(v, u) && picked(u, v)
	case fate.Outcome == Missed && fate.Round == 1 && w.board.plan.Discover:
		return open > 1 && !w.posted(1, by) && !w.board.termsOf(by).Open
	case fate.Outcome == Unlisted:
		return open > 1 && math.IsNaN(w.weight(by, other)) && arrival < 0 && (w.posted(1, by) || w.board.termsOf(by).Open)
	case fate.Outcome == Never:
		return arrival < 0 && fate.Round == w.board.plan.Rounds-1
	case fate.Outcome == Stopped:
		return onTime && int(w.board.stoppedIn[by]) < fate.Round
	case min(int(w.board.stoppedIn[v]), int(w.board.stoppedIn[u])) < fate.Round:
		return false
	case fate.Outcome == Pending:
		return onTime && fate.Round >= open
	case fate.Outcome == Missed:
		return onTime && fate.Round < open && !w.posted(fate.Round, by)
	}
	return fate.Outcome == Lost && onTime && w.posted(fate.Round, v) && w.posted(fate.Round, u) && !picked(by, other)
}

func (w *witness) checkFates(t *testing.T, s *stall, all *Decoder) {
	own := w.decoder(s)
	discovered := w.board.public.(*picksPublic).exchangesLists() && w.board.open.Round > 1
	for _, v := range s.own {
		for u := range uint32(len(w.lists)) {
			weight := w.weight(v, u)
			if _, excluded := w.board.plan.excludes(v, u); excluded || u == v {
				continue
			}
			var fates []Fate
			if !math.IsNaN(weight) || discovered && w.board.termsOf(v).Open {
				fates = append(fates, own.Explain(v, u, weight)[0])
				if w.stallOf(u) != s {
					fates = append(fates, own.Explain(u, v, weight)[0])
				}
			}
			if discovered { // both secrets show the lists and their weights
				fates = append(fates, all.Explain(v, u, math.NaN())[0])
			}
			for _, fate := range fates {
				if !w.bearsOut(fate, v, u) {
					t.Fatalf("before round %d, %d–%d has the false fate %+v", w.board.open.Round, v, u, fate)
				}
			}
		}
	}
}

func TestEveryFateOfPicksIsTrueInEveryRound(t *testing.T) {
	for seed := range uint64(40) {
		for w := newWitness(seed); ; w.playRound() {
			all := w.decoder(w.stalls...)
			for _, s := range w.stalls {
				w.checkFates(t, s, all)
			}
			if w.board.Done() {
				break
			}
		}
	}
}

func TestASecretOfPicksShowsOnlyThePairsOfItsOwnHost(t *testing.T) {
	for seed := range uint64(30) {
		w := newWitness(seed)
		matches, first := w.play().matches(), w.stalls[0]
		decoder := w.decoder(first)
		for v := range uint32(len(w.lists)) {
			if decoder.Knows(v) != (w.stallOf(v) == first || !w.hasKey(v)) {
				t.Fatalf("seed %d: knowing %d is %t", seed, v, decoder.Knows(v))
			}
			want := slices.DeleteFunc(matches[v], func(u uint32) bool { return w.stallOf(v) != first && w.stallOf(u) != first })
			if got := decoder.Decode(v, everyVertex(len(w.lists)), nil); !slices.Equal(got, want) {
				t.Fatalf("seed %d: it finds %v for %d, want %v", seed, got, v, want)
			}
		}
	}
}

func TestOnlyAnOpenHostHasApplicantsAndOnlyAfterDiscovery(t *testing.T) {
	for weights, want := range map[WeightRange][]float64{{}: nil, {1, 5, true}: {2, 5}} {
		params := picksAt("1", 1)
		params.Discover, params.Weights = true, weights
		f := newFair(params, [][]uint32{nil, {0, 3}, nil, {0, 1}}, []HostTerms{{Open: true}, {MaxList: 2}}, 1)
		f.weights = [][]float64{nil, {2, 1}, nil, {9, 1}}
		f.playRound()
		decoder := must(NewDecoder(f.stalls[0].board, f.stalls[0].key.Secret(), f.stalls[1].key.Secret()))
		early, _ := decoder.Applicants(0)
		f.playRound()
		closed, _ := decoder.Applicants(1)
		if got, theirs := decoder.Applicants(0); early != nil || closed != nil || !slices.Equal(got, []uint32{1, 3}) || !slices.Equal(theirs, want) {
			t.Errorf("it had %v and then %v with %v, and a host with lists %v", early, got, theirs, closed)
		}
		// Without lists of its own, it reports its matches at those weights.
		if _, theirs := decoder.newMarker().decode(0, nil, nil); !slices.Equal(theirs, want) {
			t.Errorf("it decodes with the weights %v", theirs)
		}
	}
}
