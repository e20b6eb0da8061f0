package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/pkg/protocol"
)

// pasts are what a host may have been through when it starts.
var pasts = map[string]func(*party){
	"nothing":           nil,
	"a crash":           func(*party) {},
	"a lost copy":       func(p *party) { delete(p.store, CopyFile) },
	"a lost checkpoint": func(p *party) { delete(p.store, CheckpointFile) },
	"a new ledger":      func(p *party) { p.store[LedgerFile] = ledger.New(p.ledger().Limits).Encode() },
	"a lost store": func(p *party) {
		p.store = map[string][]byte{LedgerFile: ledger.New(p.ledger().Limits).Encode(), PinsFile: p.store[PinsFile]}
	},
}

// failAt plays a run in which ann's nth effect fails, and reports whether she came to it.
func failAt(t *testing.T, n int, invited bool, past func(*party)) (reached bool) {
	w := newWorld(t, 1, "ann", "bob")
	params := paramsOf(protocol.Picks)
	params.Iterations = 2
	w.begin(params)
	ann := w.parties[0]
	if w.parties[1].start(); invited {
		ann.Run = w.run()
	}
	if past != nil {
		ann.start()
		w.settle()
		w.close()
		ann.stop()
		past(ann)
	}
	var failed Effect
	var before map[string][]byte
	ann.intercept = func(effect Effect) (Event, bool) {
		switch effect.(type) {
		case Done, Refuse:
			return nil, false
		case Wait:
		default:
			if failed != nil {
				t.Errorf("%s came after %s had failed", describe(effect), describe(failed))
			}
		}
		if n--; n != -1 {
			return nil, false
		}
		failed, before = effect, maps.Clone(ann.store)
		return Failed{errInjected}, true
	}
	ann.start()
	for w.settle(); failed == nil && !w.writer.Ended(); {
		w.close()
	}
	if failed != nil && (ann.done == nil || !blames(ann.done.Err, failed) || len(before) != len(ann.store)) {
		t.Errorf("%s failed, and the host ended with %+v", describe(failed), ann.done)
	}
	return failed != nil
}

// blames requires the failure itself, and no word against the curator. A refusal calls the run off
// for everyone, so only a store that is unfit for the run may cause one.
func blames(err error, failed Effect) bool {
	_, refuses := errors.AsType[*Refusal](err)
	unfit := slices.Contains([]string{"Probe", "Load " + PinsFile}, describe(failed))
	return errors.Is(err, errInjected) && !errors.Is(err, ErrTranscript) && refuses == unfit
}

func TestNothingFollowsAFailedEffect(t *testing.T) {
	for name, past := range pasts {
		for _, invited := range []bool{false, true} {
			t.Run(fmt.Sprintf("after %s, invited=%t", name, invited), func(t *testing.T) {
				t.Parallel()
				for n := 0; failAt(t, n, invited, past); {
					n++
				}
			})
		}
	}
}
