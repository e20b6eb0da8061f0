package engine

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Config describes a host.
type Config struct {
	Key ed25519.PrivateKey
	// Card and CuratorKey may be left empty if Run is set. The header then speaks for them.
	Card       hostcard.Card
	CuratorKey ed25519.PublicKey
	// Run, if set, is the one run to which the host is invited. It vouches for the header, in place of pinned cards.
	// The lists are then chosen after round 0, so the protocol must read them no sooner.
	Run transcript.RunID
	// Protocols are all that the host will run; nil stands for billboard's own.
	Protocols []protocol.Definition
	// Limits override the ledger's, where set.
	Limits ledger.Limits
	Bounds Bounds
	// Pace is the fixed time given to each round's private work: [AutoPace], or 0 for none.
	Pace time.Duration
	// Light asks for the light copy of the transcript. A run is resumed in the form in which it was begun.
	Light bool
	// NewNoise is for tests, and stands in for [randomizer.NewKey].
	NewNoise func() randomizer.Key
}

// Bounds keep a curator from exhausting the host's time, memory or disk.
type Bounds struct {
	Rounds, RosterMiB, TranscriptMiB uint32
	// PostsMiB is for a run whose rounds can be missed, in which every host keeps all hosts' posts in memory.
	PostsMiB uint32
}

// DefaultBounds admit about twenty million vertices, or half a million in sequential.
var DefaultBounds = Bounds{Rounds: 1_000_000, RosterMiB: 256, TranscriptMiB: 4096, PostsMiB: 2048}

// Engine is one attendance at one run. It is not safe for concurrent use.
type Engine struct {
	next  func() (Effect, bool)
	stop  func()
	event Event
}

// New returns an engine that has done nothing yet.
func New(config Config) *Engine {
	if config.NewNoise == nil {
		config.NewNoise = randomizer.NewKey
	}
	if config.Protocols == nil {
		config.Protocols = protocol.Definitions()
	}
	// The host is a coroutine, so that its steps read in their order. It runs only inside Advance.
	e := &Engine{}
	e.next, e.stop = iter.Pull(func(yield func(Effect) bool) {
		h := &host{Config: config, stepped: -1, exchange: func(effect Effect) Event {
			if !yield(effect) {
				return Failed{errStopped}
			}
			return e.event
		}}
		yield(h.attend())
	})
	return e
}

// Advance takes the answer to the last effect, or nil at first, and returns the next effect.
func (e *Engine) Advance(event Event) Effect {
	e.event = event
	if effect, more := e.next(); more {
		return effect
	}
	return Done{Err: errStopped}
}

// Stop frees an engine, whether or not it is done.
func (e *Engine) Stop() { e.stop() }

var (
	errStopped = errors.New("the engine has stopped")
	errUnsafe  = errors.New("a bug in billboard: an answer was about to leave before it was paid for and saved")
)

// host is the state of the coroutine.
type host struct {
	Config
	exchange func(Effect) Event
	result   Result
	// hushed is set from a Hush to its Wait, and heard once the curator may know of the host.
	hushed, heard bool

	// From the store, as it stands. Each is nil unless it is whole and, but for the ledger, of this run.
	ledger     *ledger.Ledger
	saved      *position
	savedLists *savedLists
	posts      *posts

	// Known before the header.
	run    transcript.RunID
	status Status
	source Source
	copy   verifiedCopy

	// Known after it.
	reader   *transcript.Reader
	index    int // among the header's hosts
	epsilon  ledger.Amount
	pinned   bool // the protocol agrees secrets, and the header's hosts are vouched for
	missable bool // some round can be missed
	times    timetable
	lists    lists

	// The player is nil once the host only decodes.
	player   protocol.Player
	noise    *randomizer.Key
	stepped  int // the last round in which the player stepped
	releases []protocol.Release
	look     look
}

// do is the one way out of the engine, and so the place that enforces its order.
func (h *host) do(effect Effect) error {
	_, err := ask[Event](h, effect)
	return err
}

// ask is do for an effect that is answered with an event.
func ask[E any](h *host, effect Effect) (reply E, err error) {
	if send, ok := effect.(Send); ok && (!h.paid() || h.saved.answer != digest(send.Answer)) {
		return reply, errUnsafe
	}
	if observable(effect) {
		if err := h.endSilence(); err != nil {
			return reply, err
		}
		h.heard = true
	}
	event := h.exchange(effect)
	if failed, ok := event.(Failed); ok {
		return reply, fmt.Errorf("%w", failed.Err) // never nil
	}
	reply, ok := event.(E)
	if _, needsNone := any(&reply).(*Event); !ok && !needsNone {
		return reply, fmt.Errorf("a bug in the driver: %T was answered with %T", effect, event)
	}
	return reply, nil
}

func (h *host) load(file string) ([]byte, error) {
	stored, err := ask[Bytes](h, Load{file})
	return stored.Data, err
}

func (h *host) paid() bool { return h.ledger != nil && h.ledger.Charged(h.result.Run) }

func (h *host) attend() Done {
	for _, stage := range []func() error{h.findRun, h.readHeader, h.join, h.follow, h.finish, h.deliver} {
		if err := stage(); err != nil {
			h.withdraw(err)
			return Done{Err: err}
		}
	}
	return Done{Result: &h.result}
}

// withdraw winds down after an error, which matters more than any that it meets.
func (h *host) withdraw(cause error) {
	if h.heard {
		// Hanging up at once would show how long the private work took to fail.
		_ = h.endSilence()
	}
	if refusal, ok := errors.AsType[*Refusal](cause); ok {
		_ = h.do(Refuse{refusal.Run, refusal.Reason})
	}
}
