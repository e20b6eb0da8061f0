package engine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

// kinds are the runs that between them have every kind of round.
func kinds() map[string]protocol.Params {
	all := map[string]protocol.Params{}
	for _, name := range protocol.LocalProtocols() {
		all[name] = paramsOf(name)
	}
	for name, options := range map[string][2]bool{"discovery": {true, false}, "turns": {false, true}, "discovery and turns": {true, true}} {
		params := paramsOf(protocol.Picks)
		params.Discover, params.Turns = options[0], options[1]
		all["picks with "+name] = params
	}
	return all
}

// storm is a run of three hosts with lists of their own, to which things keep happening.
type storm struct {
	*world
	random *rand.Rand
	faults int
}

func newStorm(t *testing.T, params protocol.Params, seed uint64) *storm {
	s := &storm{world: newWorld(t, 4, "ann", "bob", "cat"), random: rand.New(rand.NewPCG(seed, 0))}
	secret := params.Protocol == protocol.Picks || params.Protocol == protocol.Sealed
	for _, p := range s.parties {
		p.Light, p.Card.Terms.MaxList = s.random.IntN(3) == 0, 11
		for _, label := range p.Card.Labels {
			if secret { // public coins need lists that are symmetric
				p.lists.Lists[label] = slices.DeleteFunc(slices.Clone(p.lists.Lists[label]), func(string) bool { return s.random.IntN(4) == 0 })
			}
		}
	}
	s.begin(params)
	if params.Protocol == protocol.Picks && seed%2 == 0 {
		s.parties[0].Run = s.run()
	}
	return s
}

// strike crashes a host, cuts its power, or fails its effect, at one effect in every so many.
func (s *storm) strike(p *party, effect Effect) (Event, bool) {
	if _, done := effect.(Done); done || s.random.IntN(25) > 0 {
		return nil, false
	}
	s.faults++
	switch s.random.IntN(4) {
	case 0:
		return Failed{errInjected}, true
	case 1: // just after the effect, or in the middle of one that is not atomic
		if torn, ok := effect.(Append); ok {
			torn.Data, torn.Durable = torn.Data[:s.random.IntN(len(torn.Data)+1)], torn.File != CopyFile
			effect = torn
		}
		p.monitor(effect)
		p.carryOut(effect)
	case 2:
		stored := slices.Clone(p.store[CopyFile])
		kept := min(p.synced, len(stored)) + s.random.IntN(max(len(stored)-p.synced, 0)+1)
		clear(stored[kept:])
		p.store[CopyFile] = stored[:kept+s.random.IntN(len(stored)-kept+1)]
	}
	p.stop()
	return nil, false
}

// play restarts each host until it has finished. A round that can be missed may close at any time, and any other waits.
func (s *storm) play() {
	for _, p := range s.parties {
		p.intercept = func(effect Effect) (Event, bool) { return s.strike(p, effect) }
	}
	finished := func(p *party) bool { return p.done != nil && p.done.Err == nil }
	for steps := 0; slices.ContainsFunc(s.parties, func(p *party) bool { return !finished(p) }); steps++ {
		p := s.parties[s.random.IntN(len(s.parties))]
		if p.engine == nil && !finished(p) {
			p.start()
		}
		p.cutOff = s.random.IntN(6) == 0
		p.proceed()
		if !s.writer.Ended() && (s.writer.Waiting() == 0 || s.writer.Traits().Missable && s.random.IntN(12) == 0) {
			s.close()
		}
		if steps > 100_000 {
			s.t.Fatalf("the run is stuck in round %d; %s ended with %+v", s.writer.Rounds(), p.Card.Name, p.done)
		}
	}
}

// wantSound requires one charge from each host, nothing secret left over, and a matching that both ends agree on.
func (w *world) wantSound() (size int) {
	roster, matched, degree := w.writer.Header().Roster, map[[2]uint32]bool{}, map[uint32]int64{}
	for _, p := range w.parties {
		if why := p.done.Result.DecodeOnly; len(p.ledger().Charges) != 1 || why != "" && why != Over || p.done.Result.DroppedIn != nil {
			w.t.Errorf("%s has the charges %v, and ended with %+v", p.Card.Name, p.ledger().Charges, p.done.Result)
		}
		left := slices.Sorted(maps.Keys(p.store))
		if !slices.Equal(left, []string{CheckpointFile, LedgerFile, deliveredFile, CopyFile, PinsFile}) {
			w.t.Errorf("%s is left with %v", p.Card.Name, left)
		}
		for _, match := range p.matches {
			if !slices.Contains(p.lists.Lists[roster.Label(match.U)], roster.Label(match.V)) {
				w.t.Errorf("the match %v was not listed", match)
			}
			matched[[2]uint32{match.U, match.V}] = true
			degree[match.U]++
		}
	}
	for ends := range matched {
		if !matched[[2]uint32{ends[1], ends[0]}] || degree[ends[0]] > w.writer.Local().(protocol.Matcher).Cap(ends[0]) {
			w.t.Errorf("the match %v is known to one end only, or passes a cap", ends)
		}
	}
	return len(matched)
}

// The parties check each effect as it comes, so this also finds a second answer to a round, or one that is not paid for.
func TestNoFaultCostsABudgetOrAMatch(t *testing.T) {
	for name, params := range kinds() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			faults, size := 0, 0
			for seed := uint64(0); faults < testenv.Scale(100, 1500) && !t.Failed(); seed++ {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					s := newStorm(t, params, seed)
					s.play()
					faults, size = faults+s.faults, size+s.wantSound()
				})
			}
			if size == 0 {
				t.Error("nothing was ever matched")
			}
		})
	}
}

// A replay must rebuild the very state that the host had, or its later posts would come from another.
func TestCrashesChangeNoPost(t *testing.T) {
	for name, params := range kinds() {
		play := func(crashes bool) []byte {
			s := newStorm(t, params, 1)
			for _, p := range s.parties {
				p.start()
			}
			ann := s.parties[0]
			for s.settle(); !s.writer.Ended(); s.close() {
				if crashes && !ann.asleep {
					ann.start()
					s.settle()
				}
				// She loses her post for round 2, and sleeps through round 3.
				next := s.writer.Rounds() + 1
				missable := protocol.Picks == params.Protocol
				ann.cutOff, ann.asleep, ann.latest = missable && next == 2, missable && next == 3, nil
			}
			return s.file.Bytes()
		}
		if !slices.Equal(play(false), play(true)) {
			t.Errorf("%s: restarts changed the transcript", name)
		}
	}
}
