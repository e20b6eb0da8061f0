package transcript

import (
	"crypto/ed25519"
	"io"
	"slices"

	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript/core"
)

// The format versions. A run that uses nothing of the later one is written as the earlier.
const (
	Version       = core.Version
	LatestVersion = core.LatestVersion
)

// The types are those of package core, which documents them.
type (
	// Answer is a host's signed releases for one round.
	Answer = core.Answer
	// Checkpoint is the curator's commitment to the start of a run.
	Checkpoint = core.Checkpoint
	// Entry is what one host contributed to a round.
	Entry = core.Entry
	// Error places a fault in a transcript.
	Error = core.Error
	// Header is everything that is public before round 0.
	Header = core.Header
	// Host is one node process.
	Host = core.Host
	// Options tie a transcript to what its reader already knows.
	Options = core.Options
	// Reader checks a transcript as it reads.
	Reader = core.Reader
	// Round is one round as the transcript holds it.
	Round = core.Round
	// RunID names a run.
	RunID = core.RunID
	// Skip says how a light copy differs from the transcript in one round.
	Skip = core.Skip
	// Tree holds every hash of a transcript, to make proofs.
	Tree = core.Tree
	// Writer is the curator's side of a transcript.
	Writer = core.Writer
)

var (
	// ErrIncomplete is wrapped by the error for a transcript that is sound as far as it goes, but stops early.
	ErrIncomplete = core.ErrIncomplete
	// ErrConflict is wrapped by the error for a host's second, different answer to one round.
	ErrConflict = core.ErrConflict
)

// withCurated adds the trusted curator's mechanisms to those that the caller knows.
func withCurated(own []protocol.Definition) []protocol.Definition {
	all := slices.Clone(own)
	for _, name := range continual.Mechanisms() {
		all = append(all, protocol.Definition{Name: name, Open: func(s protocol.Setup) (protocol.Rules, error) { return continual.OpenBoard(s.Spec) }})
	}
	for _, name := range central.Mechanisms() {
		all = append(all, protocol.Definition{Name: name, Open: func(s protocol.Setup) (protocol.Rules, error) { return central.Open(s.Spec) }})
	}
	return all
}

// Verify reads a whole transcript. If it fails after the header, it returns the reader as well.
func Verify(source io.Reader, options Options) (*Reader, error) {
	options.Protocols = withCurated(options.Protocols)
	return core.Verify(source, options)
}

// NewReader reads the header and roster, up to the first checkpoint.
// Its errors, and those of Next, are of type *[Error].
func NewReader(source io.Reader, options Options) (*Reader, error) {
	options.Protocols = withCurated(options.Protocols)
	return core.NewReader(source, options)
}

// NewWriter writes the header, the roster and the first checkpoint. It fills in the header's CuratorKey.
// For a protocol of your own, use [core.NewWriter].
func NewWriter(destination io.Writer, header Header, key ed25519.PrivateKey) (*Writer, error) {
	return core.NewWriter(destination, header, key, withCurated(nil)...)
}

// Resume goes on from a reader's latest checkpoint; see [core.Resume].
func Resume(destination io.Writer, r *Reader, key ed25519.PrivateKey) (*Writer, error) {
	return core.Resume(destination, r, key)
}

// SignAnswer signs a host's releases for the round that a checkpoint opens.
func SignAnswer(key ed25519.PrivateKey, answered Checkpoint, host, round int, releases []protocol.Release) (Answer, error) {
	return core.SignAnswer(key, answered, host, round, releases)
}

// ReadTree hashes every whole record. It checks nothing else; [Verify] does.
func ReadTree(source io.Reader) (*Tree, error) { return core.ReadTree(source) }

// ParseCheckpoint reads a saved checkpoint. It does not check the signature.
func ParseCheckpoint(signed string) (Checkpoint, error) { return core.ParseCheckpoint(signed) }

// CheckLabel refuses a label that a transcript cannot hold.
func CheckLabel(label string) error { return core.CheckLabel(label) }

// FormatKey writes a public key as one word of text.
func FormatKey(key ed25519.PublicKey) string { return core.FormatKey(key) }

// ParseKey reads what [FormatKey] writes.
func ParseKey(text string) (ed25519.PublicKey, error) { return core.ParseKey(text) }
