package api

import (
	"encoding/base64"
	"slices"
	"time"
)

// An Op is a request's path, from the curator's address. A proxy may put anything before it.
type Op string

// Prefix starts every Op.
const Prefix = "api/v1/"

// A member's requests.
const (
	OpRead   Op = Prefix + "read"    // a [Read]
	OpSignUp Op = Prefix + "sign-up" // no message; it keeps round 0 open for the key that follows, or is refused
	OpPost   Op = Prefix + "post"    // a [Post], which is on the curator's disk when the reply comes
)

// The organiser's requests. Each is answered with an [Overview].
const (
	OpOverview Op = Prefix + "overview" // no message
	OpClose    Op = Prefix + "close"    // a [Steer]: close the open round
	OpResume   Op = Prefix + "resume"   // a [Steer]: end the pause
)

// MessageSize is the length to which every message but a post is padded.
const MessageSize = 1024

// PostSize is the length to which a post is padded, for a member whose releases take at most so many bytes.
func PostSize(maxAnswerSize int) int {
	return MessageSize + base64.StdEncoding.EncodedLen(maxAnswerSize)
}

// MaxReply bounds the body of a reply, and MaxChunk the transcript in it.
const (
	MaxReply = 32 << 20
	MaxChunk = 256 << 10
)

// LongestHold is how long the curator may hold a [Read] back. Proxies commonly give up after 30 seconds or more.
const LongestHold = 25 * time.Second

// Read asks for the status, and for the transcript.
type Read struct {
	// Offset is where to read from. Without it only the status comes.
	Offset *int64 `json:"offset,omitempty"`
	// Note is the latest checkpoint that the member holds, by which a curator finds that it has lost some.
	Note string `json:"note,omitempty"`
	// After holds the reply back until the timetable is at another point, or for [LongestHold].
	After *Point `json:"after,omitempty"`
}

// Post is a member's signed answer to a round.
type Post struct {
	Round     int    `json:"round"`
	Releases  []byte `json:"releases"`
	Signature []byte `json:"signature"`
}

// Steer names the round that the organiser means, so that a second press closes no other.
type Steer struct {
	Round int `json:"round"`
}

// A Time is in milliseconds since 1970, by the curator's clock. 0 stands for none.
type Time int64

// TimeOf converts a time.
func TimeOf(t time.Time) Time {
	if t.IsZero() {
		return 0
	}
	return Time(t.UnixMilli())
}

// Add returns a later time.
func (t Time) Add(span time.Duration) Time { return t + Time(span.Milliseconds()) }

// Sub returns the span since an earlier time.
func (t Time) Sub(earlier Time) time.Duration { return time.Duration(t-earlier) * time.Millisecond }

// Local returns the time in this machine's zone.
func (t Time) Local() time.Time { return time.UnixMilli(int64(t)) }

// A Point is a place in the timetable.
type Point struct {
	// Round is the open one. Round 0 is for signing up.
	Round int `json:"round"`
	// Closes is its deadline, unless it is paused or the run has ended.
	Closes Time `json:"closes"`
	Paused bool `json:"paused"`
	Ended  bool `json:"ended"`
}

// Status is the curator's word. A dishonest one can move a post with it, but cannot end a member's pause.
type Status struct {
	Point
	Now Time `json:"now"`
	// Length is that of the transcript so far.
	Length int64 `json:"length"`
	// WindowMS is how long each round after the first may stay open.
	WindowMS int64 `json:"window_ms"`
	// SignedUp says that the curator holds a key from the member who asks, and Answered an answer to the open round.
	SignedUp bool `json:"signed_up"`
	Answered bool `json:"answered"`
}

// Overview is all that the organiser is told.
type Overview struct {
	Title string `json:"title"`
	// Rounds counts all of them, with round 0.
	Rounds         int        `json:"rounds"`
	Live           bool       `json:"live"`
	StartsWhenFull bool       `json:"starts_when_full"`
	Members        []Presence `json:"members"`
}

// Presence says whether one member has come.
type Presence struct {
	Name string `json:"name"`
	// Side is "left", "right" or empty.
	Side     string `json:"side,omitempty"`
	SignedUp bool   `json:"signed_up"`
	// Awaited says that the open round still waits for this member.
	Awaited bool `json:"awaited"`
	// Here says that the member's device is in touch with the curator now.
	Here bool `json:"here"`
	// Missed says that the member missed the last round that they owed, or one that put them out of the event.
	Missed bool `json:"missed,omitempty"`
}

// Reply is the first line of every reply.
type Reply struct {
	Refusal Refusal `json:"refusal,omitempty"`
	// Nonce is for the sender's next request.
	Nonce    []byte    `json:"nonce,omitempty"`
	Status   *Status   `json:"status,omitempty"`
	Overview *Overview `json:"overview,omitempty"`
	// Data is what follows the line.
	Data []byte `json:"-"`
}

// A Refusal is the curator's reason for not doing as asked, and the error that a [Client] returns for it.
type Refusal string

// The refusals.
const (
	Malformed Refusal = "malformed"
	TooLarge  Refusal = "too-large"
	OtherRun  Refusal = "other-run"
	Stranger  Refusal = "stranger" // the key is not invited, did not sign this, or may not ask this
	Stale     Refusal = "stale"    // the nonce is used or old
	TooFast   Refusal = "too-fast"
	Halted    Refusal = "halted" // the curator cannot go on until it is mended
	Closed    Refusal = "closed" // the round has closed
	Used      Refusal = "used"   // the curator holds another answer of this member's
	Paused    Refusal = "paused" // the round cannot close before it has started
)

// known keeps a curator's own words out of a member's terminal.
func (r Refusal) known() bool {
	return slices.Contains([]Refusal{Malformed, TooLarge, OtherRun, Stranger, Stale, TooFast, Halted, Closed, Used, Paused}, r)
}

func (r Refusal) Error() string { return "the curator refused the request: " + string(r) }
