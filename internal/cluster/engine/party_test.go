package engine

import (
	"bytes"
	"slices"
	"sync/atomic"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ledger"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// party drives one host's engine on a store in memory, and holds it to its contract.
type party struct {
	*world
	Config
	index int
	store map[string][]byte
	// synced is how much of the copy would outlast a power cut.
	synced int
	lists  ByLabel
	drawn  int

	engine            *Engine
	effect            Effect // which waits for its event
	hushed, justSaved bool
	// private is set while work on the lists is allowed.
	private atomic.Bool
	// cutOff loses the host's answers, and asleep keeps it from acting.
	cutOff, asleep bool
	latest         *Send
	// sent has each round's answer, over all the host's lives in this run.
	sent map[int]string

	// intercept sees each effect first. It may answer in the party's place, or stop it.
	intercept func(Effect) (event Event, answered bool)
	// seen is told of each effect that has been answered.
	seen    func(Effect, Event)
	done    *Done
	matches []protocol.Match
	// weighted is as in [Deliver].
	weighted bool
}

func (p *party) start() {
	p.stop()
	p.engine, p.done, p.hushed, p.latest = New(p.Config), nil, false, nil
	p.effect = p.engine.Advance(nil)
}

func (p *party) stop() {
	if p.engine != nil {
		p.engine.Stop()
	}
	p.engine, p.effect, p.latest = nil, nil, nil
}

func (p *party) ledger() *ledger.Ledger { return must(ledger.Parse(p.store[LedgerFile])) }

// proceed answers effects for as long as it can, and reports whether it answered any.
func (p *party) proceed() (moved bool) {
	for p.offer(); p.effect != nil && !p.asleep; moved = true {
		effect := p.effect
		var event Event
		answered := false
		if p.intercept != nil {
			event, answered = p.intercept(effect)
		}
		if !answered && p.engine != nil {
			p.monitor(effect)
			event, answered = p.carryOut(effect)
		}
		if !answered {
			break
		}
		if p.seen != nil {
			p.seen(effect, event)
		}
		if done, ok := effect.(Done); ok {
			p.done = &done
			p.stop()
		} else {
			p.effect = p.engine.Advance(event)
		}
	}
	return moved
}

// monitor checks what the package's comment promises.
func (p *party) monitor(effect Effect) {
	switch e := effect.(type) {
	case Hush:
		if p.hushed {
			p.t.Error("one silence began inside another")
		}
		p.hushed = true
		p.private.Store(true)
	case Wait:
		p.hushed = false
		p.private.Store(false)
	case Leave:
		p.private.Store(true)
	case Choose:
		p.touchLists()
	case Send:
		p.monitorSend(e)
	case Fetch:
		p.monitorFetch(e)
	}
	save, _ := effect.(Save)
	p.justSaved = save.File == CheckpointFile
	if _, done := effect.(Done); p.hushed && observable(effect) && !done {
		p.t.Errorf("%T came during a silence", effect)
	}
}

func (p *party) monitorSend(send Send) {
	run, round, _ := ReadCheckpoint(p.store[CheckpointFile])
	if !p.ledger().Charged(run.String()) || round != send.Round || !p.justSaved || decodeNoise(p.store[NoiseFile], run) == nil {
		p.t.Errorf("round %d was answered before it was paid for and saved", send.Round)
	}
	if earlier, ok := p.sent[send.Round]; ok && earlier != string(send.Answer.Signature) {
		p.t.Errorf("%s gave two answers to round %d", p.Card.Name, send.Round)
	}
	p.sent[send.Round] = string(send.Answer.Signature)
}

// monitorFetch requires the latest checkpoint, by which a curator learns that it has lost rounds.
func (p *party) monitorFetch(fetch Fetch) {
	saved := decodePosition(p.store[CheckpointFile])
	if saved != nil && saved.Run == fetch.Run && (fetch.Seen < saved.offset || fetch.Note == "") {
		p.t.Errorf("%s showed %d bytes and the checkpoint %q", p.Card.Name, fetch.Seen, fetch.Note)
	}
}

func (p *party) touchLists() {
	if !p.private.Load() {
		p.t.Error("the lists were read outside a silence")
	}
}

// watched is the party's lists, which tell it whenever they are read.
type watched struct {
	ByLabel
	party *party
}

func (w watched) Number(roster *graph.Roster, own []uint32) (func(uint32) []uint32, func(uint32) []float64) {
	w.party.touchLists()
	neighbours, weights := w.ByLabel.Number(roster, own)
	return func(v uint32) []uint32 { w.party.touchLists(); return neighbours(v) }, weights
}

func (p *party) carryOut(effect Effect) (event Event, answered bool) {
	switch e := effect.(type) {
	case Choose:
		return Chosen{watched{p.lists, p}}, true
	case Deliver:
		return p.deliver(e), true
	case Ask:
		return Status{p.run(), p.writer.Rounds() > 0 && !p.lies, p.timeout}, true
	case Fetch:
		view := p.view(e.Light)
		return Bytes{view[min(e.Offset, int64(len(view))):]}, e.Run == p.run() && e.Offset < int64(len(view))
	case Look:
		return Head{int64(len(p.view(e.Light)))}, !p.paused
	case Accept:
		verdict := agreement.Verdict{Outcome: agreement.Agreed, Answered: p.answered(p.index) && !p.lies}
		if p.writer.Rounds() > 0 && !p.lies {
			verdict.Outcome = agreement.Late
		}
		return verdict, !p.waiting
	case Send:
		p.latest = &e
		p.offer()
	case Retired:
		p.latest = nil
	default:
		return p.change(effect), true
	}
	return nil, true
}

// offer gives the curator the latest answer, unless it is cut off. The curator ignores one that does not fit.
func (p *party) offer() {
	if p.latest == nil || p.cutOff || p.writer.Ended() {
		return
	}
	if p.latest.Round == p.writer.Rounds() && p.writer.Offer(p.index, p.latest.Answer) == nil && p.writer.Traits().InTurns {
		must(p.writer.Publish())
	}
	p.latest = nil
}

// deliveredFile stands for the file of matches.
const deliveredFile = "matches"

func (p *party) deliver(deliver Deliver) Event {
	if p.store[deliveredFile] != nil {
		return nil
	}
	matches, err := deliver.Decode()
	if err != nil {
		return Failed{err}
	}
	if deliver.Weighted && !p.lists.Weighted() {
		p.t.Error("lists with no weights were said to have some")
	}
	p.weighted = deliver.Weighted
	p.matches, p.store[deliveredFile] = slices.Collect(matches), []byte{}
	return nil
}

func (p *party) change(effect Effect) Event {
	switch e := effect.(type) {
	case Load:
		return Bytes{p.store[e.File]}
	case Reread:
		stored := p.store[CopyFile]
		return Bytes{stored[min(e.Offset, int64(len(stored))):]}
	case Save:
		p.store[e.File] = bytes.Clone(e.Data)
	case Charge:
		p.store[LedgerFile] = e.Ledger
	case Append:
		p.store[e.File] = slices.Concat(p.store[e.File][:e.Offset], e.Data)
		if e.File == CopyFile && e.Durable {
			p.synced = len(p.store[CopyFile])
		} else if !e.Durable && e.File != CopyFile {
			p.t.Errorf("%s was not made durable", e.File)
		}
	case Erase:
		delete(p.store, e.File)
	case SetAside:
		p.store, p.synced = map[string][]byte{LedgerFile: p.store[LedgerFile], PinsFile: p.store[PinsFile]}, 0
	}
	return nil
}
