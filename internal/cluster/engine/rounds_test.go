package engine

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// merging lets a light copy leave out the signatures of rounds that can be missed.
type merging struct{ *protocol.Board }

func (merging) Traits(round int) protocol.Traits {
	return protocol.Traits{Pinned: round == 0, Signed: round == 0, Missable: round > 0, Mergeable: round > 0}
}

// A backup stands for a curator that forges posts: either way the store knows nothing of the later ones.
func TestAnUnknownPostInALightCopyIsNeverDecoded(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	ann := w.parties[0]
	ann.Light = true
	params := paramsOf(protocol.Picks)
	params.Iterations = 1
	w.beginOutside(params, func(board *protocol.Board) protocol.Rules { return merging{board} })
	var backups []map[string][]byte
	ann.start()
	w.parties[1].start()
	for w.settle(); !w.writer.Ended(); w.close() {
		backups = append(backups, maps.Clone(ann.store))
	}
	if w.wantSound() == 0 {
		t.Error("nothing was matched")
	}
	for name, test := range map[string]struct {
		store map[string][]byte
		lost  string
		want  error
	}{
		"before its post":           {backups[0], "", ErrTranscript},
		"before it, with no noise":  {backups[0], NoiseFile, ErrTranscript},
		"before it, with no ledger": {backups[0], LedgerFile, ErrTranscript},
		"after it":                  {backups[1], "", nil},
		"after it, with no noise":   {backups[1], NoiseFile, ErrTranscript}, // so it cannot tell whether the post was swapped
		"at the end":                {ann.store, "", nil},
	} {
		ann.store, ann.sent = maps.Clone(test.store), map[int]string{}
		delete(ann.store, test.lost)
		ann.start()
		if w.settle(); !errors.Is(ann.done.Err, test.want) {
			t.Errorf("%s: the host ended with %v", name, ann.done.Err)
		}
	}
}

func TestALightCopyOfRoundsThatCannotBeMissedIsDecodedWithoutTheNoise(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	ann := w.parties[0]
	ann.Light = true
	w.begin(paramsOf(protocol.Sealed))
	ann.start()
	w.settle()
	backup := maps.Clone(ann.store)
	w.finish()
	ann.store = backup
	delete(ann.store, NoiseFile)
	ann.wantEnd("")
}

// lenient lets every round be missed and merged, the first too, and always has a use for a post.
type lenient struct{ *protocol.Board }

func (lenient) Traits(int) protocol.Traits { return protocol.Traits{Missable: true, Mergeable: true} }
func (lenient) Owes([]uint32) bool         { return true }

func TestRoundZeroMayBeMissableAndAPostEmpty(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	ann := w.parties[0]
	ann.Light = true
	w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return lenient{board} })
	var looked bool
	var span time.Duration
	ann.seen = func(effect Effect, _ Event) {
		switch e := effect.(type) {
		case Look:
			looked = true
		case Hush:
			span = e.Span
		case Charge:
			if !looked || span < setupPaces*ann.Pace {
				t.Errorf("it pays in a silence of %v, having looked: %t", span, looked)
			}
		}
	}
	w.finish()
	if w.wantSound(); ann.done.Result.Missed != nil {
		t.Errorf("it posted in every round, and reports %v as missed", ann.done.Result.Missed)
	}
}

// turnless states that rounds can be missed, and does not say when a post is owed.
type turnless struct {
	protocol.Local
	protocol.Traited
}

func TestWithoutTurnsAHostAnswersEveryRound(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.beginAs(protocol.Picks, func(board *protocol.Board) protocol.Rules { return turnless{board, board} })
	if w.finish(); w.parties[0].done.Err != nil || len(w.parties[0].sent) != w.writer.Rounds() {
		t.Errorf("it answered %d rounds, and ended with %v", len(w.parties[0].sent), w.parties[0].done.Err)
	}
}

func TestALateHostNeitherPaysNorMissesAnything(t *testing.T) {
	for _, name := range []string{protocol.Sealed, protocol.Rising} {
		w := newWorld(t, 2, "ann", "bob")
		ann := w.parties[0]
		ann.Light = true
		w.begin(paramsOf(name))
		w.parties[1].start()
		w.settle()
		w.close()
		if w.finish(); ann.done.Err != nil || ann.done.Result.Missed != nil || len(ann.ledger().Charges) > 0 {
			t.Errorf("%s: it ended with %+v, %v", name, ann.done.Result, ann.done.Err)
		}
	}
}

func TestAHistoryThatChangesInMidRunIsTheCuratorsFault(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Rising))
	ann := w.parties[0]
	ann.start()
	w.settle()
	ann.asleep = true
	w.close()
	w.file.Bytes()[w.file.Len()-20] ^= 1
	ann.asleep = false
	if w.settle(); ann.done == nil || !errors.Is(ann.done.Err, ErrTranscript) {
		t.Errorf("the host ended with %+v", ann.done)
	}
}

// fickle is a protocol whose player a test can change between a host's lives.
type fickle struct {
	*protocol.Board
	step *playerFunc
}

func (f fickle) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	if *f.step != nil {
		return *f.step, nil
	}
	return f.Board.Join(lists, noise)
}

func TestOtherReleasesThanAHostsOwnAreBlamedOnTheCuratorOnlyIfUnsigned(t *testing.T) {
	other := func() ([]protocol.Release, error) { return []protocol.Release{{Kind: protocol.Flag, R: 9}}, nil }
	failing := func() ([]protocol.Release, error) { return nil, errInjected }
	for name, test := range map[string]struct {
		protocol string
		light    bool
		rounds   int
		step     playerFunc
		want     error
	}{
		"a merged round":            {protocol.Rising, true, 1, other, ErrTranscript},
		"the same, in a whole copy": {protocol.Rising, false, 1, other, ErrReplay},
		"a signed round":            {protocol.Sealed, true, 1, other, ErrReplay},
		"a replay that fails":       {protocol.Rising, false, 0, failing, errInjected},
	} {
		w := newWorld(t, 2, "ann", "bob")
		ann, step := w.parties[0], new(playerFunc)
		ann.Light, w.parties[1].Light = test.light, true
		w.beginAs(test.protocol, func(board *protocol.Board) protocol.Rules { return fickle{board, step} })
		ann.start()
		for w.settle(); w.writer.Rounds() < test.rounds; {
			w.close()
		}
		*step = test.step
		ann.start()
		if w.settle(); ann.done == nil || !errors.Is(ann.done.Err, test.want) {
			t.Errorf("%s: the host ended with %+v", name, ann.done)
		}
	}
}

// Its post is on record, but the round is still open, so nothing has yet told it that its store is old.
func TestARestoredHostMakesNoSecondPostInTurns(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	params := paramsOf(protocol.Picks)
	params.Turns = true
	w.begin(params)
	ann := w.parties[0]
	ann.start()
	w.parties[1].start()
	w.settle()
	backup := maps.Clone(ann.store)
	w.close()
	ann.store, ann.sent = backup, map[int]string{}
	ann.start()
	if w.settle(); !slices.Equal(slices.Sorted(maps.Keys(ann.sent)), []int{0}) {
		t.Errorf("it answered %d rounds again", len(ann.sent))
	}
}
