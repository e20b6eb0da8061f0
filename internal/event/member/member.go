// Package member takes one person through an event. It drives the host engine for both the page and 'billboard join',
// and has no disk, network or screen of its own.
//
//	m := member.New(member.Config{Link: link, Store: store, Transport: transport, Show: draw})
//	go m.Run(ctx)
//	m.SignUp()                // on a press of the button
//	err := m.Choose(names)    // on every change
//
// It decides when each post leaves: when its round is open and the member is here, or at a time that follows from when
// they signed up. No call says that the choosing is done, since the time that it took would show the length of a list.
package member

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/api"
)

// A Store holds the files of one link, under [api.Link.ID]. The member must hold it alone until Run returns, so a second
// tab waits for a lock before it calls [New]. Its methods may block, and are never called concurrently.
type Store interface {
	// Load returns nil for a file that is missing.
	Load(file string) ([]byte, error)
	// Save creates or replaces a file, atomically and durably. It must not keep the slice.
	Save(file string, data []byte) error
	// Erase removes a file durably, if it exists.
	Erase(file string) error
	// LoadAll returns the file of this name from the store of every link on the device, this one's included.
	LoadAll(file string) ([][]byte, error)
}

// A Clock need only run at the right speed. Times of day come from the curator.
type Clock interface {
	Now() time.Time
	After(span time.Duration) <-chan time.Time
}

type systemClock struct{}

func (systemClock) Now() time.Time                            { return time.Now() }
func (systemClock) After(span time.Duration) <-chan time.Time { return time.After(span) }

// DefaultTimeToChoose is the [Config.TimeToChoose] of a person at a page.
const DefaultTimeToChoose = 2 * time.Minute

// Config describes a member's device.
type Config struct {
	Link      api.Link
	Store     Store
	Transport api.Transport
	// Clock is the system's, if it is nil.
	Clock Clock
	// Show, if set, is given each new state. It must not call the member, or change the state's slices.
	Show func(State)

	// TimeToChoose holds the first post back for so long after sign-up, as far as its round allows, for someone who signs
	// up just before the start. It must not depend on the choices, and is 0 if they are given beforehand.
	TimeToChoose time.Duration
	// Consent, if set, stands in for the button. An error ends the visit with nothing stored.
	Consent func(State) error
	// Budget, if set, refuses to sign up for an event that would take [State.Total] above it.
	Budget ledger.Amount
	// Choices, unless nil, replace the member's, if those can still change. A fault in them shows in [State.Given],
	// and stops nothing, but then they replace only an empty list.
	Choices []string
	// Fingerprint, if set, is the one that other members see. No first post is made with another, and it stands in for
	// [Member.Confirm]. With Consent and without this, a visit ends where it would need confirming.
	Fingerprint string
	// Offline only saves Choices, for a member who has signed up, and makes no request.
	Offline bool
	// Once ends the visit when there is nothing to do but wait for a round.
	Once bool
	// Patience is how long to keep trying a curator that cannot be reached, or 0 for ever.
	Patience time.Duration
}

// A Member is one visit to an event. Its methods are safe for concurrent use, and all but SignUp may block on the store.
type Member struct {
	config Config
	press  func()
	signUp chan struct{}

	// compared is nudged by Confirm.
	compared chan struct{}

	// storeMu is held over each use of the store, and each change to the record. It comes before mu, which is never held
	// while the store works: a request that waited for a tick to be saved would show the curator that tick.
	storeMu sync.Mutex
	mu      sync.Mutex
	state   State
	record  record
	// names are nil until the header has been read.
	names []string
	// offered says that the member has been shown the list in this visit, and fixed that the engine has taken the choices.
	offered, fixed bool
}

// New returns a member that has done nothing yet.
func New(config Config) *Member {
	if config.Clock == nil {
		config.Clock = systemClock{}
	}
	m := &Member{
		config: config, signUp: make(chan struct{}), compared: make(chan struct{}, 1),
		state: State{Phase: Loading, Spent: "0", Total: "0"},
	}
	m.press = sync.OnceFunc(func() { close(m.signUp) })
	return m
}

// SignUp is the press of the button. It does not block.
func (m *Member) SignUp() { m.press() }

// errVisitOver ends a visit that would have to wait.
var errVisitOver = errors.New("the visit is over")

// Run takes part until the end, a failure or the end of the context, and returns the last state. It may be called once.
// Stopping at any point loses nothing: a new member on the same store goes on from there.
func (m *Member) Run(ctx context.Context) (State, error) {
	return m.visit(ctx, (*visit).attend)
}

// Preview stands in for Run. It returns the event and its names, and neither stores nor posts anything.
func (m *Member) Preview(ctx context.Context) (State, error) {
	state, err := m.visit(ctx, (*visit).preview)
	state.Names = m.names
	return state, err
}

func (m *Member) visit(ctx context.Context, purpose func(*visit) error) (State, error) {
	v := &visit{Member: m, ctx: ctx, files: map[string]*file{}}
	v.client = api.NewClient(m.config.Link, &grid{visit: v, start: m.config.Clock.Now()})
	err := ErrOrganiser
	if !m.config.Link.Organiser {
		err = purpose(v)
	}
	switch {
	case errors.Is(err, errVisitOver):
		err = nil
	case err != nil && ctx.Err() != nil:
		err = ctx.Err()
	case err != nil:
		m.update(func(s *State) { s.Phase, s.Failure, s.Detail = Failed, FailureOf(err), err.Error() })
	}
	m.storeMu.Lock()
	defer m.storeMu.Unlock()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.fixed = true // the store may now be another tab's
	return m.state, err
}

// update changes the state, and shows it.
func (m *Member) update(change func(*State)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change(&m.state)
	m.show()
}

// show needs the lock.
func (m *Member) show() {
	s := &m.state
	s.Names, s.Choices, s.CanChoose, s.Fixed = nil, nil, false, m.fixed && m.record.Result == nil
	if m.config.Choices != nil {
		s.Names = m.names // for a hint at the spelling
	}
	if m.record.SignedUp != 0 && s.Phase != Matched && s.Phase != Failed {
		s.Names, s.Choices = m.names, m.record.Choices
		s.CanChoose = m.offered && !m.fixed && !s.Event.Open && !s.ReadOnly && !s.MustConfirm
	}
	if m.config.Show != nil {
		m.config.Show(*s)
	}
}

// Bounds keep a curator from filling a phone's memory.
var Bounds = engine.Bounds{Rounds: 256, RosterMiB: 8, TranscriptMiB: 128, PostsMiB: 160}

func (m *Member) engineConfig() engine.Config {
	link := m.config.Link
	return engine.Config{Key: link.Key(), Run: link.Run, Bounds: Bounds, Pace: engine.AutoPace}
}
