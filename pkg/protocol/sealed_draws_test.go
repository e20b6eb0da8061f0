package protocol

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/randomizer"
)

type check struct {
	rate float64
	gap  int64
}

// quietChecks is a keyring whose checks never fire, and are noted.
type quietChecks struct {
	randomizer.Keyring
	randomizer.Noise
	made map[check]bool
}

func (q quietChecks) Stream(uint64) randomizer.Noise { return q }

func (q quietChecks) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	q.made[check{rate.Float64(), gap}] = true
	return limit
}

// Vertices with other caps share a shard, and its draws.
func TestEachCheckIsDrawnAtItsOwnVertexsRate(t *testing.T) {
	params := sealedAt("1", 1)
	params.Caps = NewCaps([]int64{1, 3, 1, 7})
	m := newMatch(params, make([][]uint32, 4), 1, 1)
	noise := quietChecks{Keyring: m.keys[0], made: map[check]bool{}}
	m.hosts = []Player{must(m.board.Join(Lists{Vertices: m.own[0], Neighbours: func(uint32) []uint32 { return nil }}, noise))}
	plan := m.board.plan
	for round := range plan.Ladder() {
		clear(noise.made)
		m.playTo(round + 2)
		want := map[check]bool{}
		for _, v := range m.own[0] {
			want[check{plan.Rates(v)[round], plan.Cap(v) + 1}] = true
		}
		if !maps.Equal(noise.made, want) {
			t.Fatalf("round %d made the checks %v, want %v", round+1, noise.made, want)
		}
	}
}

func TestAVertexWithOffersIsCheckedAtItsRoundsRate(t *testing.T) {
	const b = 5 // which no count reaches
	g := oracle.Generate(t, "path:n=40")
	m := newMatch(sealedAt("1", b), listsOf(g), 1, 1)
	noise := quietChecks{Keyring: m.keys[0], made: map[check]bool{}}
	m.hosts = []Player{must(m.board.Join(Lists{Vertices: m.own[0], Neighbours: g.Neighbours}, noise))}
	withOffers := 0
	for round, rate := range m.board.plan.Rates(0) {
		clear(noise.made)
		m.playTo(round + 2)
		for made := range noise.made {
			if made.rate != rate {
				t.Fatalf("round %d made the check %v, and its rate is %v", round+1, made, rate)
			}
			if made.gap <= b && round > 0 {
				withOffers++
			}
		}
	}
	if withOffers == 0 {
		t.Error("no edge arrived")
	}
}

// A node replays a run after a crash, perhaps with a later build, so the answers that a key gives may never change.
func TestTheAnswersOfSealedAreFixed(t *testing.T) {
	digest := sha256.New()
	for seed := range uint64(12) {
		params := sealedAt("1", 1)
		params.Eta, params.Caps = 0.5, NewCaps(slices.Repeat([]int64{1, 0, 4, 1, 4, 2, 1, 2}, 3))
		m := newMatch(params, randomLists(rand.New(rand.NewPCG(seed, 0)), 24, float64(seed)/12), 3, seed)
		m.dropIn[2] = int(seed % 3 * 4)
		for _, round := range m.play().rounds {
			fmt.Fprintln(digest, round.Releases)
		}
	}
	if got, want := fmt.Sprintf("%x", digest.Sum(nil)[:16]), "0ea10a1fd30ca852e876b1e0150d3431"; got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}

// A tag for a lost offer would tell its other end more than the proof allows, and might not fit in the quota.
func TestAHostTagsItsMatchesAndNothingElse(t *testing.T) {
	g := oracle.Generate(t, "clique:n=30")
	m := newMatch(sealedAt("1", 4), listsOf(g), 1, 1).play()
	decoder, public, seen := m.decoder(0), m.board.public.(*sealedPublic), map[Outcome]bool{}
	coins := &Coins{cipher: newPairKeys(public.hosts, m.keys[0].Agreement(), 0, m.board.run).with(0)}
	for e := range g.Edges() {
		fate := decoder.Explain(e.U, e.V, 0)[0]
		seen[fate.Outcome] = true
		if matched := fate.Outcome == Matched; public.tags[0].has(coins.tag(e.U, e.V, 0)) != matched || public.tags[0].has(coins.tag(e.V, e.U, 0)) != matched {
			t.Errorf("the tags of %v do not fit its fate, %+v", e, fate)
		}
	}
	if !maps.Equal(seen, map[Outcome]bool{Matched: true, Lost: true, Stopped: true, Never: true}) {
		t.Errorf("the outcomes were %v", seen)
	}
}

// A tag that is repeated, or is known to be small as the coin of a match is, would stand out from the filler.
func TestTagsDoNotShowHowManyAreReal(t *testing.T) {
	g := oracle.Generate(t, "matching:n=200")
	m := newMatch(sealedAt("2", 2), listsOf(g), 2, 1).play()
	released := map[uint64]bool{}
	for _, tag := range m.rounds[len(m.rounds)-1].Releases {
		released[uint64(tag.R)] = true
	}
	if int64(len(released)) != m.board.plan.Tags() {
		t.Errorf("%d of the %d tags are distinct", len(released), m.board.plan.Tags())
	}
	coins, matched := &Coins{cipher: newPairKeys(m.board.public.parties(), m.keys[0].Agreement(), 0, m.board.run).with(1)}, 0
	for e := range g.Edges() {
		if released[coins.tag(e.U, e.V, 0)] {
			matched++
		}
		if released[coins.Draw(e.U, e.V, 0, purposeLevel)] {
			t.Fatalf("the coin of %v was released", e)
		}
	}
	if matched == 0 {
		t.Error("no tag is real, so nothing was compared")
	}
}
