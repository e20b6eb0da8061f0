package member

import (
	"errors"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/pkg/protocol"
)

// A Phase is one screen.
type Phase string

// The phases, in their order. A member whose side is open goes from SigningUp to Waiting.
const (
	Loading   Phase = "loading"    // reading the event, or catching up with it
	Invited   Phase = "invited"    // waiting for [Member.SignUp]; nothing has been stored or posted
	SigningUp Phase = "signing-up" // the curator does not hold the key yet, so the member must stay
	Choosing  Phase = "choosing"   // signed up, and the choices may change
	Paused    Phase = "paused"     // members compare the fingerprint; see [State.MustConfirm]
	Sending   Phase = "sending"    // a post is on its way, so the member must stay
	Waiting   Phase = "waiting"    // there is nothing to do until the open round closes
	Matched   Phase = "matched"    // the end; there may be no matches
	Failed    Phase = "failed"
)

// State is all that a member may be shown. It never says who else has come:
// someone who saw that their only choice was absent would stay away, and so give it away.
type State struct {
	Phase Phase `json:"phase"`
	// Failure says why the phase is Failed, and Detail is the text of that error, or of why it is offline.
	Failure Failure `json:"failure,omitempty"`
	Detail  string  `json:"detail,omitempty"`
	// Offline says that the curator cannot be reached just now. The driver keeps trying.
	Offline bool `json:"offline"`
	// ReadOnly says that the device has lost a part of its storage or has an old copy of it, or that someone else has posted
	// with its link. It sends nothing more, and may still read the matches that it has made.
	ReadOnly bool `json:"read_only"`
	// Event is nil until the header has been read.
	Event *Event `json:"event,omitempty"`

	// Names are those that the member may choose, from sign-up on. Choices are some of them, in the same order.
	Names     []string `json:"names,omitempty"`
	Choices   []string `json:"choices,omitempty"`
	CanChoose bool     `json:"can_choose"`
	// Fixed says that a post has been made with the choices, until they are forgotten at the end.
	Fixed bool `json:"fixed"`
	// Given is nil until [Config.Choices] have been compared with the names.
	Given *Given `json:"-"`

	// Round is the open one, and Closes its deadline, if it has one. It may close sooner.
	Round  int      `json:"round"`
	Closes api.Time `json:"closes,omitempty"`
	// SendsAt, if it is set, is when the choices will be fixed and sent. The member must stay until then.
	SendsAt api.Time `json:"sends_at,omitempty"`
	// MustConfirm says that nothing more will be sent until [Member.Confirm]. Meanwhile the list is put away, so that
	// the moment of confirming does not show how long the choosing took.
	MustConfirm bool `json:"must_confirm"`
	// Next is set in an event over days, while the member is free to leave.
	Next *Visit `json:"next,omitempty"`
	// SkewMS is what to add to the device's clock to get the curator's, for a countdown.
	SkewMS int64 `json:"skew_ms"`
	// Fingerprint is that of round 0, once that has closed.
	Fingerprint string `json:"fingerprint,omitempty"`

	Matches []string `json:"matches,omitempty"`
	// Applicants are those who chose a member whose side is open. They come only with the matches, since a member who
	// saw them sooner might stay away because of them.
	Applicants []string `json:"applicants,omitempty"`
	// Missed lists the rounds that closed without this member's post, once the phase is Matched.
	// Absent says that they left no chance of a match.
	Missed []int `json:"missed,omitempty"`
	Absent bool  `json:"absent,omitempty"`

	// Spent is the ε of all the events that this device has signed up for, and Total is that with this one.
	Spent ledger.Amount `json:"spent"`
	Total ledger.Amount `json:"total"`
	// Warn says that Total is above [WarnAbove].
	Warn bool `json:"warn"`
}

// WarnAbove is the total ε above which a member should be warned.
const WarnAbove ledger.Amount = "4"

// A Visit is when to come back.
type Visit struct {
	// ToSend is false for the last visit, which reads the result and has no deadline.
	ToSend bool     `json:"to_send"`
	From   api.Time `json:"from"`
	Until  api.Time `json:"until,omitempty"`
}

// Event is what the run's header says, as it concerns one member. The link pins all of it.
type Event struct {
	Title string `json:"title"`
	// You is the member's own name, and Side is "left", "right" or empty.
	You     string `json:"you"`
	Side    string `json:"side,omitempty"`
	Members int    `json:"members"`
	// Cap is the most matches that the member can get, and MaxList the most names that they may choose.
	Cap     int64 `json:"cap"`
	MaxList int   `json:"max_list"`
	// Limited says that there are more names than that.
	Limited bool `json:"limited"`
	// Open says that the member chooses nobody, and takes whoever applies. Applies says that the other side is open.
	Open    bool `json:"open"`
	Applies bool `json:"applies"`

	Epsilon ledger.Amount `json:"epsilon"`
	// LoneChance is that of a match for this member and a typical other, if each has only the other.
	LoneChance float64 `json:"lone_chance"`

	// Live says that the member stays from sign-up to the end. Otherwise they visit once for each round, and once after.
	Live bool `json:"live"`
	// Rounds counts all of them, with round 0.
	Rounds         int   `json:"rounds"`
	WindowMS       int64 `json:"window_ms"`
	Discovers      bool  `json:"discovers"`
	Pauses         bool  `json:"pauses"`
	StartsWhenFull bool  `json:"starts_when_full"`
}

// A Failure is a reason why a member cannot go on.
type Failure string

// The failures.
const (
	NoLink      Failure = "no-link"     // the address has no fragment
	CutOff      Failure = "cut-off"     // the link is cut off or mistyped
	NewerLink   Failure = "newer-link"  // the link is of a later format
	OtherEvent  Failure = "other-event" // the curator serves another run
	NotInvited  Failure = "not-invited" // the run does not have this key as a member's
	Used        Failure = "used"        // another device signed up with the link, or this one before it lost its storage
	Late        Failure = "late"        // sign-up closed without this member
	Lost        Failure = "lost"        // the device has lost a part of what it stored, and cannot read the matches
	NoStorage   Failure = "no-storage"  // the store cannot be read or written; another attempt may work
	Unreachable Failure = "unreachable" // only with [Config.Patience], or for the organiser
	Forged      Failure = "forged"      // the curator's transcript breaks a rule, or differs from what it sent before
	Differs     Failure = "differs"     // the member has said that the fingerprints differ
	OverBudget  Failure = "over-budget" // only with [Config.Budget]
	BadChoice   Failure = "bad-choice"  // only from [Member.Choose], and never the end of a visit
	Broken      Failure = "broken"      // anything else
)

// The errors that the driver adds to those of its parts.
var (
	ErrUsed = errors.New("this link has been used already, on another device or before this one lost its storage; " +
		"if that was not you, tell the organiser, and otherwise go on where you signed up")
	ErrLate = errors.New("sign-up closed before you had signed up, so nothing about your choices was sent; " +
		"ask the organiser about the next event")
	ErrLost = errors.New("this device has lost what it needs to read your matches; " +
		"anyone who was matched with you can still see that")
	ErrDiffers = errors.New("your fingerprint is not the one that other members see, so the curator may be showing you " +
		"another event; nothing about your choices was sent. Tell the other members")
	ErrBudget    = errors.New("you have not signed up for this event")
	ErrOffline   = errors.New("you have not signed up yet, which cannot be done offline")
	ErrOrganiser = errors.New("this is the organiser's link, which cannot take part; use your own from the list of links")
	ErrStorage   = errors.New("cannot use this device's storage")
	ErrChoice    = errors.New("cannot take these choices")
)

// FailureOf classifies an error of this package or of package api.
func FailureOf(err error) Failure {
	for _, kind := range []struct {
		err     error
		failure Failure
	}{
		{api.ErrNoLink, NoLink}, {api.ErrCutOff, CutOff}, {api.ErrNewerLink, NewerLink},
		{api.OtherRun, OtherEvent}, {engine.ErrOtherRun, OtherEvent}, {api.Stranger, NotInvited}, {ErrOrganiser, NotInvited},
		{ErrUsed, Used}, {ErrLate, Late}, {ErrLost, Lost}, {protocol.ErrNoSecret, Lost}, {ErrStorage, NoStorage},
		{api.ErrUnreachable, Unreachable}, {engine.ErrTranscript, Forged}, {ErrChoice, BadChoice}, {ErrDiffers, Differs},
		{ErrBudget, OverBudget},
	} {
		if errors.Is(err, kind.err) {
			return kind.failure
		}
	}
	return Broken
}
