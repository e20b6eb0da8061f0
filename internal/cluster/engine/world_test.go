package engine

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// world is a curator and some hosts, with no disk, socket or clock.
type world struct {
	t       testing.TB
	parties []*party
	key     ed25519.PrivateKey
	runs    byte
	own     []protocol.Definition // protocols besides billboard's

	file    bytes.Buffer
	writer  *transcript.Writer
	skips   []*transcript.Skip
	closes  []int // the file's length as each round opened
	timeout time.Duration
	// lies makes the curator say that the run has not begun, and that it holds no answer.
	lies bool
	// paused holds every Look, and waiting every Accept.
	paused, waiting bool
}

func keyOf(name string) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(fmt.Appendf(nil, "%32s", name))
}

// newWorld gives each host some vertices, each of which lists every other.
func newWorld(t testing.TB, each int, names ...string) *world {
	w := &world{t: t, key: keyOf("curator")}
	var all []string
	for i, name := range names {
		p := &party{world: w, index: i, store: map[string][]byte{}, lists: ByLabel{Lists: map[string][]string{}}}
		p.Config = Config{Key: keyOf(name), CuratorKey: w.key.Public().(ed25519.PublicKey), Bounds: DefaultBounds, Pace: time.Second}
		p.Card = hostcard.Card{Name: name, Key: p.Key.Public().(ed25519.PublicKey)}
		for v := range each {
			p.Card.Labels = append(p.Card.Labels, fmt.Sprintf("%s%03d", name, v))
		}
		p.NewNoise = func() randomizer.Key { p.drawn++; return randomizer.SeededKey(uint64(i<<16 + p.drawn)) }
		p.store[LedgerFile] = ledger.New(ledger.Limits{MaxEpsilon: "8", Budget: "16"}).Encode()
		w.parties, all = append(w.parties, p), append(all, p.Card.Labels...)
		t.Cleanup(p.stop)
	}
	for _, p := range w.parties {
		for _, label := range p.Card.Labels {
			p.lists.Lists[label] = all
		}
	}
	return w
}

// begin pins the cards as they stand, and starts a run on them.
func (w *world) begin(params protocol.Params, edits ...func(*transcript.Header)) {
	var cards []hostcard.Card
	var pins []byte
	header := transcript.Header{Private: true}
	for _, p := range w.parties {
		cards, pins = append(cards, p.Card), append(pins, p.Card.Text()...)
		header.Hosts = append(header.Hosts, transcript.Host{Name: p.Card.Name, Key: p.Card.Key})
	}
	roster := must(hostcard.Merge(cards))
	w.runs++
	header.Spec = must(protocol.NewPlan(roster.Len(), params.On(roster.Roster))).Spec(protocol.Seed{w.runs})
	header.Roster, header.HostOf = roster.Roster, roster.HostOf
	for _, p := range w.parties {
		if p.store[PinsFile], p.sent, p.latest = pins, map[int]string{}, nil; params.Discover {
			header.Spec.Hosts = append(header.Spec.Hosts, p.Card.Terms)
		}
		header.Merged = header.Merged || p.Light
	}
	for _, edit := range edits {
		edit(&header)
	}
	w.file.Reset()
	w.writer = must(transcript.NewWriter(&w.file, header, w.key, w.own...))
	w.skips, w.closes = nil, []int{w.file.Len()}
}

func (w *world) run() transcript.RunID { return w.writer.Checkpoint().Run }

// view returns the transcript, or its light copy.
func (w *world) view(light bool) []byte {
	file := w.file.Bytes()
	if !light || !w.writer.Header().Merged {
		return bytes.Clone(file)
	}
	view, at := []byte(transcript.LightMagic), int64(len(transcript.LightMagic))
	for _, skip := range w.skips {
		view, at = slices.Concat(view, file[at:skip.Start], skip.Frame), skip.End
	}
	return append(view, file[at:]...)
}

// settle lets the hosts act, in order, until each waits for something.
func (w *world) settle() {
	for moved := true; moved; {
		moved = false
		for _, p := range w.parties {
			moved = p.proceed() || moved
		}
	}
}

// close closes the open round with the answers that have arrived.
func (w *world) close() {
	must(w.writer.Commit())
	if skip := w.writer.LastSkip(); skip != nil {
		w.skips = append(w.skips, skip)
	}
	w.closes = append(w.closes, w.file.Len())
	w.settle()
}

// finish starts every host that is not running, and plays the run to its end.
func (w *world) finish() {
	for _, p := range w.parties {
		if p.engine == nil {
			p.start()
		}
	}
	for w.settle(); !w.writer.Ended(); {
		w.close()
	}
}

// rewind forgets the history since a round opened, so that it can go another way.
func (w *world) rewind(round int) {
	w.file.Truncate(w.closes[round])
	w.closes = w.closes[:round+1]
	w.skips = slices.DeleteFunc(w.skips, func(skip *transcript.Skip) bool { return skip.End > int64(w.file.Len()) })
	reader, _ := transcript.Verify(bytes.NewReader(w.file.Bytes()), transcript.Options{Protocols: w.own})
	w.writer = must(transcript.Resume(&w.file, reader, w.key))
}

// answered reports whether the curator holds an answer of a host to round 0.
func (w *world) answered(host int) bool {
	return !w.writer.Dropped(host) && (w.writer.Rounds() > 0 || !w.writer.Awaits(host))
}

func paramsOf(name string) protocol.Params {
	params := protocol.Params{Protocol: name, Epsilon: must(randomizer.ParseEpsilon("4")), B: 2}
	switch name {
	case protocol.Picks:
		params.Iterations = 3
	case protocol.Parallel:
		params.B, params.Iterations = 70, 2
	case protocol.Sequential:
		params.B = 6
	case protocol.Rising:
		params.B, params.Eta = 6, 0.9
	default:
		params.Eta = 0.9
	}
	return params
}
