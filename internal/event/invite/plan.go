package invite

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/billboard/billboard/internal/event/member"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// The defaults of [Options].
const (
	DefaultMaxList      = 50
	DefaultRoundTimeout = time.Minute
	DefaultLiveSignUp   = 24 * time.Hour
)

// StorageLasts is how long some browsers keep the storage of a site that is not visited.
const StorageLasts = 7 * 24 * time.Hour

// Options are the organiser's choices. Each that is zero takes its default.
type Options struct {
	// Params gives ε, the caps and the rounds of picks.
	protocol.Params
	Title string
	// Open is the side that takes whoever applies.
	Open    graph.Side
	MaxList int
	// Discovery is on, unless this says otherwise, in a live event and in one with an open side.
	Discovery *bool

	// Window makes the event one over days. RoundTimeout is the deadline of each round of a live one.
	Window, RoundTimeout time.Duration
	SignUp               time.Duration
	StartWhenFull, Pause bool
}

// An Event is planned, and has no keys yet.
type Event struct {
	Roster    *graph.Roster
	Plan      *protocol.Plan
	Timetable transcript.Event
	Open      graph.Side
	// MaxList is 0 without discovery, when lists may be of any length.
	MaxList int
}

// Plan fills in the defaults, and refuses an event that could match nobody.
func Plan(roster *graph.Roster, options Options) (*Event, error) {
	live, params := options.Window == 0, options.On(roster)
	params.Protocol, params.Turns, params.Discover = protocol.Picks, !live, live || options.Open != graph.NoSide
	if options.Discovery != nil {
		params.Discover = *options.Discovery
	}
	if !live {
		params.Iterations = cmp.Or(params.Iterations, 1)
	}
	if err := checkMembers(roster, params, options.Open); err != nil {
		return nil, err
	}
	plan, err := protocol.NewPlan(roster.Len(), params)
	if err != nil {
		return nil, err
	}
	e := &Event{Roster: roster, Plan: plan, Open: options.Open, Timetable: transcript.Event{
		Title: options.Title, WaitsOut: !options.StartWhenFull, Pause: options.Pause,
		Window: cmp.Or(options.Window, options.RoundTimeout, DefaultRoundTimeout),
		SignUp: cmp.Or(options.SignUp, options.Window, DefaultLiveSignUp),
	}}
	if plan.Discover {
		most := roster.Len() - 1
		if roster.Bipartite() {
			most = max(params.Left, roster.Len()-params.Left)
		}
		e.MaxList = min(cmp.Or(options.MaxList, DefaultMaxList), most)
	}
	return e, cmp.Or(checkNames(roster), e.checkCaps(), e.checkSize())
}

func checkMembers(roster *graph.Roster, params protocol.Params, open graph.Side) error {
	switch {
	case roster.Len() < 2:
		return fmt.Errorf("%w: an event needs at least two members", protocol.ErrNobodyCanMatch)
	case roster.Bipartite() && roster.Side(0) == roster.Side(uint32(roster.Len()-1)):
		return fmt.Errorf("%w: every member is on the same side; add the other side with --right", protocol.ErrNobodyCanMatch)
	case !roster.Bipartite() && (open != graph.NoSide || params.BLeft != 0 || params.BRight != 0):
		return errors.New("--open, --b-left and --b-right are for two sides; give the second side with --right, " +
			"or use --side-column")
	case open != graph.NoSide && !params.Discover:
		return fmt.Errorf("%w: an open side hears of its applicants only in discovery; leave out --discover=false",
			protocol.ErrNobodyCanMatch)
	}
	return nil
}

// checkCaps spares a member the ε and the visits of an event in which they could get nothing.
func (e *Event) checkCaps() error {
	for v := range uint32(e.Roster.Len()) {
		if e.Plan.Cap(v) == 0 {
			return fmt.Errorf("%w with %.80q, whose cap is 0; raise it, or take that member off the list",
				protocol.ErrNobodyCanMatch, e.Roster.Name(v))
		}
	}
	return nil
}

// ErrTooLarge is wrapped by the error for an event that members' devices would refuse, or give up after paying.
var ErrTooLarge = errors.New("the event is too large for a phone")

func (e *Event) checkSize() error {
	// These bound a member's card, an answer without its tags, and a checkpoint, which in turns may follow each answer.
	const card, answer, checkpoint = 80, 128, 320
	var opening, rounds int64
	for v := range uint32(e.Roster.Len()) {
		post := answer + 8*e.Plan.Cap(v)
		if e.Plan.Turns {
			post += checkpoint
		}
		opening += card + int64(len(e.Roster.Label(v)))
		rounds += 2*answer + 16*int64(e.termsOf(v).MaxList) + int64(e.Plan.Iterations)*post
	}
	size := (opening + rounds) >> 20
	if opening>>20 >= int64(member.Bounds.RosterMiB) || size >= int64(member.Bounds.TranscriptMiB) {
		return fmt.Errorf("%w: each member could have to read %d MiB; use fewer members or --rounds, "+
			"or a smaller --max-list", ErrTooLarge, size)
	}
	return nil
}

func (e *Event) termsOf(v uint32) protocol.HostTerms {
	if e.Open != graph.NoSide && e.Roster.Side(v) == e.Open {
		return protocol.HostTerms{Open: true}
	}
	return protocol.HostTerms{MaxList: e.MaxList}
}

// Live says that all members stay from sign-up to the end.
func (e *Event) Live() bool { return !e.Plan.Turns }

// Longest is how long the event takes from the start of sign-up, if every deadline is waited out and there is no pause.
func (e *Event) Longest() time.Duration {
	return e.Timetable.SignUp + time.Duration(e.Plan.Rounds-1)*e.Timetable.Window
}

// LoneChance is that of a match for two members with typical caps, each of whom has only the other.
func (e *Event) LoneChance() (float64, error) {
	all := make([]uint32, e.Roster.Len())
	for v := range all {
		all[v] = uint32(v)
	}
	left, right := all, all
	if e.Roster.Bipartite() {
		left, right = all[:e.Plan.Left], all[e.Plan.Left:]
	}
	u, v := member.Typical(e.Plan, left), member.Typical(e.Plan, right)
	if u == v {
		v = member.Typical(e.Plan, append(all[:u:u], all[u+1:]...))
	}
	return e.Plan.LoneEdge(u, v)
}
