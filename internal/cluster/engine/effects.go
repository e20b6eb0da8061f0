package engine

import (
	"iter"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// An Effect is one of the structs of this file. It is answered with nil, unless it names an event, or with [Failed].
// Neither side may change bytes that it has handed to the other.
type Effect any

// The files of a host's store. Only their owner may read them.
const (
	LedgerFile = "ledger.json"
	// PinsFile holds the cards that the host's owner trusts, end to end.
	PinsFile = "trusted.txt"
	// CopyFile is the host's copy of the transcript, as far as it has been checked.
	CopyFile = "transcript.bin"
	// CheckpointFile holds the latest checkpoint that the host has answered. It always has [CheckpointSize] bytes.
	CheckpointFile = "checkpoint.txt"
	// NoiseFile exists from before the first answer until the host will give no more.
	NoiseFile = "noise.key"
	// SecretFile holds what decodes a run with secret coins, from before the first answer until the matches are delivered.
	SecretFile = "sealed.key"
	// RunListsFile holds the lists for as long, or from when they are chosen.
	RunListsFile = "run-lists.bin"
	// PostsFile holds every post that the host has made, in a run whose rounds can be missed.
	PostsFile = "posts.bin"
)

// Effects on the store.
type (
	// Load asks for a whole file, as [Bytes]. One that is missing has none.
	Load struct{ File string }

	// Reread asks for [Bytes] of [CopyFile] from an offset: as many as is handy, and none only at its end.
	Reread struct{ Offset int64 }

	// Probe checks that the store can be written and synced, and leaves it as it was. If it fails, the run is refused.
	Probe struct{}

	// Save creates or replaces a file, atomically and durably.
	Save struct {
		File string
		Data []byte
	}

	// Append cuts a file to Offset bytes and adds Data, creating the file if need be. It need not be atomic.
	Append struct {
		File   string
		Offset int64
		Data   []byte
		// Durable covers the whole file. Without it, a crash may lose or damage whatever was appended.
		Durable bool
	}

	// Charge saves the new ledger as [LedgerFile], atomically and durably. It is never refunded.
	Charge struct {
		Epsilon ledger.Amount
		Ledger  []byte
	}

	// Erase removes a file durably, if it exists.
	Erase struct {
		File string
		// Overwrite says that it holds a key, which should first be overwritten where that is possible.
		Overwrite bool
	}

	// SetAside clears the store of an earlier run. It erases [NoiseFile] first and [CheckpointFile] last, and leaves
	// only the ledger and the pins. The copy, the checkpoint and the matches may be kept somewhere else.
	SetAside struct{}
)

// Effects on the clock.
type (
	// Hush starts a timer, before private work. Its span follows from public facts.
	Hush struct {
		Work string
		Span time.Duration
	}

	// Wait is answered when that timer fires. Whether it had fired already depends on the edges, and must be kept private.
	Wait struct{}
)

// Effects on the host's owner.
type (
	// Choose asks for the lists, as [Chosen]. It must be answered within the time of the Hush before it, so with the
	// lists as they stand. They are then fixed for the run once [RunListsFile] is saved.
	// An invited host has paid by then, and its silence would show that the lists are too long: its driver must rule that out.
	Choose struct{}

	// Deliver hands over the matches, which are as private as the lists. Once it is answered the engine erases what
	// decodes them, so they must be durable by then. A driver that has this run's matches already keeps those, and does
	// not call Decode. There is no Deliver unless the protocol is a [protocol.Matcher].
	Deliver struct {
		Result *Result
		Decode func() (iter.Seq[protocol.Match], error)
		// Weighted says that the host's lists have weights.
		Weighted bool
	}

	// Done is the last effect. It has a result or an error.
	Done struct {
		Result *Result
		Err    error
	}
)

// Effects that others can observe. The driver tries again after a passing failure, and the engine never does.
type (
	// Ask asks the curator for its [Status].
	Ask struct{}

	// Fetch waits for at least one more byte of a run's transcript, and is answered with [Bytes].
	Fetch struct {
		Run    transcript.RunID
		Offset int64
		// Light asks for the light copy, in whose bytes every offset and length is then counted.
		Light bool
		// Seen is the longest that the host has seen the transcript, and Note the checkpoint that ends there, if any.
		Seen int64
		Note string
		// CatchingUp says that the host only fetches what its copy has lost, and will then [HangUp] to replay it.
		CatchingUp bool
		// Fingerprint is as in [Result], once round 0 has closed.
		Fingerprint string
	}

	// Look asks how long the transcript is now, as [Head], since the host means to post in a round that can be missed.
	// It then reads that far, and posts if the round is still open.
	Look struct {
		// Fetch is the one that would come next.
		Fetch
		Round int
	}

	// Accept tells the curator that the host would play, and waits for its [agreement.Verdict], which must be
	// Agreed or Late. A run that is called off is answered with [Failed].
	Accept struct {
		Run    transcript.RunID
		Header *transcript.Header
		// Reader is as in [Joining].
		Reader *transcript.Reader
	}

	// Refuse tells the curator why the host stays out. One attempt is enough.
	Refuse struct {
		Run    transcript.RunID
		Reason agreement.Refusal
	}

	// Send hands over an answer. The driver need not wait for it to arrive, but must send it again on each new connection,
	// until the next Send, [Retired] or [Leave].
	Send struct {
		Round  int
		Answer transcript.Answer
	}

	// HangUp closes any connection. A later Fetch opens another.
	HangUp struct{}

	// Leave tells the curator, if it is there, that the host holds the whole transcript. The driver then closes
	// every connection and server, since what follows takes a time that depends on the edges.
	Leave struct{ Fetch }

	// Joining says what the host is about to do. It is only news.
	Joining struct {
		// Reader is the engine's own. Until Done, it may be looked at between effects, but not advanced.
		Reader *transcript.Reader
		// Index is the host's among the header's hosts.
		Index int
		Pace  time.Duration
		// Cost is what the host will be charged, or empty if it resumes at Round, or only decodes.
		Cost       ledger.Amount
		Round      int
		DecodeOnly string
	}

	// Retired says that the host will give no more answers after all, and only decode. It is only news.
	Retired struct {
		Round int
		// DecodeOnly is empty if the curator dropped it.
		DecodeOnly string
	}
)

// observable reports whether an effect must wait for the end of a silence.
func observable(effect Effect) bool {
	switch effect.(type) {
	case Load, Reread, Probe, Save, Append, Charge, Erase, SetAside, Hush, Wait, Choose:
		return false
	}
	return true
}

// An Event answers an effect: nil, an [agreement.Verdict], or one of these structs.
type Event any

type (
	// Failed says that an effect was not carried out, or only in part. The run then ends with that error.
	// If it holds a [*Refusal], the curator is told.
	Failed struct{ Err error }

	// Bytes are those of a file, or of the transcript.
	Bytes struct{ Data []byte }

	// Chosen has the host's lists.
	Chosen struct{ Source Source }

	// Status is the curator's word, on which no privacy rests.
	Status struct {
		Run transcript.RunID
		// Begun says that round 0 is over.
		Begun bool
		// RoundTimeout is how long the curator waits for an answer, or 0 if it does not say.
		RoundTimeout time.Duration
	}

	// Head is the length of the transcript, by the curator's word. A driver that has a live stream may give its offset.
	Head struct{ Length int64 }
)
