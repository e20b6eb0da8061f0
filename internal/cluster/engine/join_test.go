package engine

import (
	"bytes"
	"errors"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// wantEnd starts the host, and requires that it stops with an error that holds a text.
func (p *party) wantEnd(text string) {
	p.t.Helper()
	p.start()
	if p.settle(); p.done == nil {
		p.t.Fatalf("the host went on to %T, and did not say %q", p.effect, text)
	}
	wantText(p.t, p.done.Err, text)
}

// joining shows a test the lists that a player is given, and lets it refuse them.
type joining struct {
	*protocol.Board
	see func(protocol.Lists) error
}

func (j joining) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	if err := j.see(lists); err != nil {
		return nil, err
	}
	return j.Board.Join(lists, noise)
}

func TestAHostThatCannotResumeSaysWhyAndKeepsItsNoise(t *testing.T) {
	var joinErr error
	for want, mishap := range map[string]func(*party){
		"has pinned no cards":    func(p *party) { delete(p.store, PinsFile) },
		"cannot read the ledger": func(p *party) { p.store[LedgerFile] = []byte("{") },
		"does not fit this run":  func(p *party) { p.store[RunListsFile] = appendCRC(begin(listsBanner, p.run())) },
		"cannot join":            func(*party) { joinErr = errors.New("cannot join") },
		"key has 65 bytes":       func(p *party) { p.Key = append(p.Key, 0) },
		"is in the middle of":    func(p *party) { p.Run[0] = 1 },
	} {
		w := newWorld(t, 2, "ann", "bob")
		joinErr = nil
		w.beginAs(protocol.Sealed, func(board *protocol.Board) protocol.Rules {
			return joining{board, func(protocol.Lists) error { return joinErr }}
		})
		ann := w.parties[0]
		ann.start()
		w.settle()
		mishap(ann)
		if ann.wantEnd(want); ann.store[NoiseFile] == nil {
			t.Errorf("it said %q, and erased its noise", want)
		}
	}
}

func TestAHostThatCannotBeginSaysWhy(t *testing.T) {
	for want, mishap := range map[string]func(*party){
		"ask the organiser for a new link":           func(p *party) { p.Run[0] = 1 },
		"2 entries for each vertex and so 6 in all;": func(p *party) { p.Card.Terms.MaxList = 2 },
		"key has 65 bytes":                           func(p *party) { p.Key = append(p.Key, 0) },
		`"a"`:                                        func(p *party) { p.Card.Terms.MaxList, p.Card.Labels = 9, []string{"a", "a"} },
	} {
		w := newWorld(t, 3, "ann", "bob")
		w.begin(paramsOf(protocol.Picks))
		mishap(w.parties[0])
		w.parties[0].wantEnd(want)
	}
}

// Until an invited host has chosen, only the run can say whether it will have weights.
func TestAPlayerIsGivenWeightsIfItsListsHaveOrNeedThem(t *testing.T) {
	for _, test := range []struct{ invited, inLists, inRun, want bool }{
		{}, {inLists: true, want: true}, {invited: true}, {invited: true, inRun: true, want: true},
	} {
		w := newWorld(t, 2, "ann")
		ann, params, given := w.parties[0], paramsOf(protocol.Picks), false
		if test.inRun {
			params.Weights = protocol.WeightRange{Low: 1, High: 5}
		}
		w.beginOutside(params, func(board *protocol.Board) protocol.Rules {
			return joining{board, func(lists protocol.Lists) error { given = lists.Weights != nil; return nil }}
		})
		if test.inLists {
			ann.lists.Weights = map[[2]string]float64{}
		}
		if test.invited {
			ann.Run = w.run()
		}
		if w.finish(); given != test.want || ann.done.Err != nil {
			t.Errorf("%+v: it was given weights: %t, and ended with %v", test, given, ann.done.Err)
		}
	}
}

func TestAStoreWhoseRunIsOverTakesALinkToTheNext(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	ann := w.parties[0]
	for runs := 1; runs <= 2; runs++ {
		w.begin(paramsOf(protocol.Picks))
		ann.Run = w.run()
		if w.finish(); ann.done.Err != nil || len(ann.ledger().Charges) != runs {
			t.Errorf("run %d ended with %v, and the charges %v", runs, ann.done.Err, ann.ledger().Charges)
		}
	}
}

func TestEachHostDrawsItsOwnNoiseByDefault(t *testing.T) {
	var keys [2][]byte
	for i := range keys {
		w := newWorld(t, 2, "ann", "bob")
		w.begin(paramsOf(protocol.Rising))
		ann := w.parties[0]
		ann.NewNoise = nil
		ann.start()
		w.settle()
		keys[i] = ann.store[NoiseFile]
	}
	if bytes.Equal(keys[0], keys[1]) {
		t.Error("two stores drew the same key for one run")
	}
}

func TestAStoppedEngineDoesNothingMore(t *testing.T) {
	host := New(newWorld(t, 2, "ann").parties[0].Config)
	host.Advance(nil)
	host.Stop()
	if done, _ := host.Advance(nil).(Done); !errors.Is(done.Err, errStopped) {
		t.Errorf("it went on to %+v", done)
	}
}

type sameTraits protocol.Traits

func (s sameTraits) Traits(int) protocol.Traits { return protocol.Traits(s) }

func TestRoundsAreMissedOnlyWhereAProtocolStatesItAndTakesTurns(t *testing.T) {
	board := protocol.NewBoard(must(protocol.NewPlan(4, paramsOf(protocol.Picks))), protocol.Seed{})
	type unstated struct {
		protocol.Local
		protocol.Turns
	}
	type both struct {
		unstated
		sameTraits
	}
	if hasMissable(unstated{board, board}) || hasMissable(turnless{board, board}) {
		t.Error("half of what it takes was enough")
	}
	if !hasMissable(both{unstated{board, board}, sameTraits{InTurns: true}}) {
		t.Error("a round in turns cannot be missed")
	}
}
