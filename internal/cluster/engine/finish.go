package engine

import (
	"errors"
	"fmt"
	"iter"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Result says how a run went for this host. None of it depends on an edge, except through the transcript.
type Result struct {
	Run    string `json:"run"`
	Host   string `json:"host"`
	Rounds int    `json:"rounds"`
	// DecodeOnly says why the host gave no answers this time, if it gave none: [NoLedger] or one of its kind.
	DecodeOnly string `json:"decode_only,omitempty"`
	// DroppedIn is the round for whose deadline the host was dropped, if it was.
	DroppedIn *int `json:"dropped_in,omitempty"`
	// Missed lists the rounds that could be missed, and closed without a post that the host owed.
	Missed []int `json:"missed,omitempty"`
	// Dropped names every host that refused the run or was dropped.
	Dropped []string `json:"dropped"`
	// Spent and Budget are empty if there is no ledger.
	Spent  ledger.Amount `json:"spent,omitempty"`
	Budget ledger.Amount `json:"budget,omitempty"`

	// Fingerprint is 128 bits of the history up to the end of round 0. Hosts that see the same one have the same keys.
	Fingerprint string `json:"-"`
	// Missable says that the run has rounds that can be missed.
	Missable bool `json:"-"`
	// Reader has read the whole transcript, in which the host has the vertices Own.
	Reader *transcript.Reader `json:"-"`
	Own    []uint32           `json:"-"`
}

func fingerprint(c transcript.Checkpoint) string {
	return fmt.Sprintf("%x-%x-%x-%x", c.Root[:4], c.Root[4:8], c.Root[8:12], c.Root[12:16])
}

// finish makes the whole transcript durable, after which the host needs neither the curator nor its noise.
func (h *host) finish() error {
	if err := h.do(Append{File: CopyFile, Offset: h.copy.kept, Durable: true}); err != nil {
		return err
	}
	if err := h.eraseNoise(); err != nil {
		return err
	}
	r := &h.result
	r.Host, r.Rounds, r.Reader, r.Own, r.Dropped = h.Card.Name, h.reader.Rounds(), h.reader, h.lists.own, []string{}
	r.Missable = h.missable
	for i, host := range h.reader.Header().Hosts {
		if h.reader.Dropped(i) {
			r.Dropped = append(r.Dropped, host.Name)
		}
	}
	if h.ledger != nil {
		r.Spent, r.Budget = h.ledger.Spent(), h.ledger.With(h.Limits).Budget
	}
	if err := h.savePosition(noAnswer); err != nil {
		return err
	}
	return h.do(Leave{h.copy.fetch()})
}

// deliver hands the matches over, and then lets go of what decoding needed.
func (h *host) deliver() error {
	if matcher, ok := h.reader.Local().(protocol.Matcher); ok {
		stored, err := h.load(SecretFile)
		if err != nil {
			return err
		}
		decode := func() (iter.Seq[protocol.Match], error) { return h.decode(matcher, stored) }
		if err := h.do(Deliver{&h.result, decode, h.lists.weights != nil}); err != nil {
			return err
		}
	}
	// The lists go last, since they mark the run as unfinished.
	for _, erase := range []Erase{{SecretFile, true}, {PostsFile, false}, {RunListsFile, false}} {
		if err := h.do(erase); err != nil {
			return err
		}
	}
	return nil
}

// decode fails with [protocol.ErrNoSecret] if the secret is lost, damaged or another's.
func (h *host) decode(matcher protocol.Matcher, stored []byte) (iter.Seq[protocol.Match], error) {
	var secret *randomizer.Secret
	if _, secrets, err := secretfile.Decode(stored); err == nil {
		secret = &secrets[0]
	}
	matches, err := matcher.MatchesOf(h.lists.asChosen(), secret)
	if errors.Is(err, protocol.ErrForeignSecret) {
		err = protocol.ErrNoSecret
	}
	return matches, err
}
