package engine

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// bare has none of the optional interfaces of the protocol inside it.
type bare struct{ protocol.Local }

// beginAs starts a run of one of billboard's protocols under another name, as a protocol from outside would be.
func (w *world) beginAs(inner string, wrap func(*protocol.Board) protocol.Rules) {
	w.beginOutside(paramsOf(inner), wrap)
}

func (w *world) beginOutside(params protocol.Params, wrap func(*protocol.Board) protocol.Rules) {
	w.own = []protocol.Definition{{Name: "outside", Open: func(setup protocol.Setup) (protocol.Rules, error) {
		setup.Protocol = params.Protocol
		board, err := protocol.Open(setup)
		return wrap(board), err
	}}}
	for _, p := range w.parties {
		p.Protocols = w.own
	}
	w.begin(params, func(header *transcript.Header) { header.Protocol = "outside" })
}

func (p *party) wantRefusal(reason agreement.Refusal) {
	p.t.Helper()
	p.start()
	p.proceed()
	if p.done == nil {
		p.t.Fatalf("the host went on to %T", p.effect)
	}
	if refusal, ok := errors.AsType[*Refusal](p.done.Err); !ok || refusal.Reason != reason || len(p.ledger().Charges) > 0 {
		p.t.Errorf("got %v with the charges %v, want refusal %d", p.done.Err, p.ledger().Charges, reason)
	}
}

type renamed struct{ *protocol.Board }

func TestAnyMatcherIsPinnedAndDecoded(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	w.beginAs(protocol.Sealed, func(board *protocol.Board) protocol.Rules { return renamed{board} })
	ann := w.parties[0]
	pins := ann.store[PinsFile]
	ann.store[PinsFile] = ann.Card.Text()
	ann.wantRefusal(agreement.RefusedPins)

	ann.store[PinsFile] = pins
	if w.finish(); w.wantSound() == 0 {
		t.Error("nothing was matched")
	}
}

func TestAProtocolWithoutMatchesDeliversNothing(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return bare{board} })
	w.finish()
	if ann := w.parties[0]; ann.done.Err != nil || ann.done.Result.Missable || ann.store[deliveredFile] != nil || ann.store[RunListsFile] != nil {
		t.Errorf("ended with %v, and delivered %v", ann.done.Err, ann.matches)
	}
}

// unpinned agrees keys, and does not say so.
type unpinned struct {
	*protocol.Board
	given *randomizer.Streams
}

func (unpinned) Traits(int) protocol.Traits { return protocol.Traits{Signed: true} }

func (u unpinned) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	*u.given = noise
	return u.Board.Join(lists, noise)
}

func TestKeyAgreementNeedsPins(t *testing.T) {
	var given randomizer.Streams
	w := newWorld(t, 4, "ann", "bob")
	w.beginAs(protocol.Sealed, func(board *protocol.Board) protocol.Rules { return unpinned{board, &given} })
	ann := w.parties[0]
	ann.start()
	ann.proceed()
	if _, agrees := given.(randomizer.Keyring); given == nil || agrees || ann.done == nil || len(ann.ledger().Charges) > 0 {
		t.Errorf("the protocol was given %T, and the host has the charges %v", given, ann.ledger().Charges)
	}
}

type unprepared struct{ *protocol.Board }

func (unprepared) Prepare([]uint32) error { return errInjected }

func TestPublicWorkIsTriedBeforeAccepting(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	w.beginAs(protocol.Sealed, func(board *protocol.Board) protocol.Rules { return unprepared{board} })
	w.waiting = true
	w.parties[0].wantRefusal(agreement.RefusedUnable)
}

// heavy says that round 1 is much work.
type heavy struct {
	*protocol.Board
	load protocol.Load
}

func (h heavy) Load(round int, _ []uint32) protocol.Load {
	if round == 1 {
		return h.load
	}
	return protocol.Load{}
}

func TestEveryPartOfALoadIsGivenTime(t *testing.T) {
	for load, want := range map[protocol.Load]time.Duration{
		{Passes: 2}: 51 * time.Second, {Agreements: 100_000}: 51 * time.Second,
		{Words: 50_000_000}: 51 * time.Second, {Trials: 50_000_000}: 51 * time.Second, {}: 25 * time.Second,
	} {
		w := newWorld(t, 4, "ann", "bob")
		w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return heavy{board, load} })
		ann, longest := w.parties[0], time.Duration(0)
		w.timeout = want*11/10 - time.Millisecond
		ann.wantRefusal(agreement.RefusedTimeout)

		w.timeout += time.Millisecond
		ann.seen = func(effect Effect, _ Event) {
			if hush, ok := effect.(Hush); ok {
				longest = max(longest, hush.Span)
			}
		}
		if w.finish(); longest != want || ann.done.Err != nil {
			t.Errorf("%+v was given %v, want %v: %v", load, longest, want, ann.done.Err)
		}
	}
}

func TestARunThatWouldPassTheBoundsIsRefused(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	// The two hosts' words fill one MiB.
	w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return heavy{board, protocol.Load{Words: 1 << 16}} })
	ann := w.parties[0]
	ann.Bounds.TranscriptMiB = 1
	ann.wantRefusal(agreement.RefusedSize)
	ann.Bounds = Bounds{Rounds: uint32(w.writer.Local().MaxRounds() - 1), RosterMiB: 1, TranscriptMiB: 2}
	ann.wantRefusal(agreement.RefusedSize)
	ann.Bounds.Rounds++
	ann.Bounds.RosterMiB = 0
	ann.wantRefusal(agreement.RefusedSize)
	ann.Bounds.RosterMiB = 1
	w.finish()
	w.wantSound()
}

func TestPostsMustFitInMemory(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob")
	// With their index, the two hosts' words take two MiB.
	w.beginAs(protocol.Picks, func(board *protocol.Board) protocol.Rules { return heavy{board, protocol.Load{Words: 125_000}} })
	ann := w.parties[0]
	ann.Bounds.PostsMiB = 2
	ann.wantRefusal(agreement.RefusedSize)
	ann.Bounds.PostsMiB = 3
	w.finish()
	w.wantSound()
}

// The default pace must grow with the host, and with the roster, in every silence.
func TestTheDefaultPaceCountsTheVertices(t *testing.T) {
	spans := func(own, others int) (spans []time.Duration) {
		w := newWorld(t, max(own, others), "ann", "bob")
		ann, bob := w.parties[0], w.parties[1]
		ann.Card.Labels, bob.Card.Labels = ann.Card.Labels[:own], bob.Card.Labels[:others]
		ann.Pace, ann.lists, bob.lists = AutoPace, ByLabel{}, ByLabel{}
		params := paramsOf(protocol.Picks)
		w.begin(params)
		ann.seen = func(effect Effect, _ Event) {
			if hush, ok := effect.(Hush); ok {
				spans = append(spans, hush.Span)
			}
		}
		w.finish()
		if got := LongestSilence(w.writer.Local(), own+others, w.writer.Header().VerticesOf(0)); got != slices.Max(spans[1:]) {
			t.Errorf("the longest silence is said to be %v, of %v", got, spans)
		}
		return spans
	}
	small, large, crowded := spans(100, 900), spans(900, 100), spans(100, 100)
	for i := range small {
		if large[i]-small[i] < 800*2*time.Microsecond || i > 0 && small[i]-crowded[i] < 800*20*time.Nanosecond {
			t.Errorf("silence %d lasts %v, but %v for a larger host and %v for a smaller roster", i, small[i], large[i], crowded[i])
		}
	}
}

func TestADriversMistakesAreErrors(t *testing.T) {
	w := newWorld(t, 2, "ann")
	for _, event := range []Event{nil, Head{}, Failed{}} {
		host := New(w.parties[0].Config)
		effect := host.Advance(nil)
		for _, load := effect.(Load); !load; _, load = effect.(Load) {
			effect = host.Advance(nil)
		}
		if done, ok := host.Advance(event).(Done); !ok || done.Err == nil {
			t.Errorf("a Load was answered with %T, and the engine went on", event)
		}
		if done, ok := host.Advance(nil).(Done); !ok || done.Err == nil {
			t.Error("the engine went on after its end")
		}
	}
}

func TestNoAnswerLeavesUnpaidOrUnsaved(t *testing.T) {
	w := newWorld(t, 2, "ann")
	answer := transcript.Answer{Releases: []byte{1}}
	h := &host{ledger: w.parties[0].ledger(), saved: &position{answer: digest(answer)}, exchange: func(Effect) Event { return nil }}
	if err := h.do(Send{0, answer}); !errors.Is(err, errUnsafe) {
		t.Errorf("an unpaid answer got %v", err)
	}
	h.ledger = h.ledger.WithCharge(h.result.Run, "1")
	if err := h.do(Send{0, transcript.Answer{}}); !errors.Is(err, errUnsafe) || h.do(Send{0, answer}) != nil {
		t.Errorf("an unsaved answer got %v", err)
	}
}
