package engine

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Every reason to refuse a run is here or in cards.go. Each compares the header with the cards, the ledger or the
// configuration, and none with the lists.

// A Refusal is the error for a run that the host stays out of. Only the reason goes to the curator.
type Refusal struct {
	Run    transcript.RunID
	Reason agreement.Refusal
	Err    error
}

func (r *Refusal) Error() string { return r.Err.Error() }
func (r *Refusal) Unwrap() error { return r.Err }

func (h *host) refusef(reason agreement.Refusal, format string, args ...any) error {
	return &Refusal{h.run, reason, fmt.Errorf("refusing the run: "+format, args...)}
}

func (h *host) public() ed25519.PublicKey { return h.Key.Public().(ed25519.PublicKey) }

// explainHeader tells a header that the host will not take from a failure to get it.
func (h *host) explainHeader(err error) error {
	switch err = h.copy.explain(err); {
	case errors.Is(err, ErrTooLarge):
		return &Refusal{h.run, agreement.RefusedSize, err}
	case errors.Is(err, transcript.ErrUnknownProtocol):
		return &Refusal{h.run, agreement.RefusedProtocol, err}
	case errors.Is(err, ErrTranscript):
		return &Refusal{h.run, agreement.RefusedHeader, err}
	}
	return err
}

// checkHeader refuses a run that is not meant for this host, even to decode.
func (h *host) checkHeader() error {
	header, local, key := h.reader.Header(), h.reader.Local(), h.public()
	h.index = slices.IndexFunc(header.Hosts, func(host transcript.Host) bool { return host.Key.Equal(key) })
	switch {
	case h.reader.Checkpoint().Run != h.run:
		return h.refusef(agreement.RefusedHeader, "the curator named one run and sent another")
	case local == nil || h.index < 0:
		return h.refusef(agreement.RefusedCard, "this node is not among its hosts")
	case !slices.ContainsFunc(h.Protocols, func(d protocol.Definition) bool { return d.Name == header.Protocol }):
		return h.refusef(agreement.RefusedProtocol, "its protocol, %s, is not among those that this node accepts; "+
			"ask the curator for another, or add it to --protocol", header.Protocol)
	case h.epsilon.Set(header.Settings.Get("epsilon")) != nil:
		return h.refusef(agreement.RefusedHeader, `its setting "epsilon" is not a decimal that a ledger can charge`)
	case !header.Private:
		return h.refusef(agreement.RefusedHeader, "its header says that it is not private")
	case local.MaxRounds() > int(h.Bounds.Rounds):
		return h.refusef(agreement.RefusedSize, "it has %d rounds, above the %d that --max-rounds allows", local.MaxRounds(), h.Bounds.Rounds)
	}
	h.lists.own = header.VerticesOf(h.index)
	if h.invited() && h.Card.Labels == nil {
		h.Card = cardIn(header, h.index)
	}
	isLabelled := func(v uint32, label string) bool { return header.Roster.Label(v) == label }
	if !slices.EqualFunc(h.lists.own, h.Card.Labels, isLabelled) {
		return h.refusef(agreement.RefusedCard, "it gives this host other vertices than those on its card; send the curator the card again")
	}
	return nil
}

// checkMeans refuses a new run that the host could not pay for, or would pay for and then not finish well.
func (h *host) checkMeans() error {
	limits, reason := h.ledger.With(h.Limits), agreement.RefusedBudget
	if h.epsilon.Above(limits.MaxEpsilon) {
		reason = agreement.RefusedEpsilon
	}
	if err := h.ledger.Allow(h.epsilon, limits); err != nil {
		return h.refusef(reason, "%w", err)
	}
	if h.source != nil && h.needsWeights() && !h.source.Weighted() {
		return h.refusef(agreement.RefusedWeights, "it has weights, and this node's lists have none; "+
			"name their column with 'billboard node import --weights COLUMN'")
	}
	if err := h.checkSize(); err != nil {
		return err
	}
	if needed := h.times.timeout(); h.status.RoundTimeout > 0 && h.status.RoundTimeout < needed {
		return h.refusef(agreement.RefusedTimeout, "the curator waits %v for each answer, and this node's pace needs %v, so it would pay "+
			"and be dropped; ask the curator for --round-timeout %[2]v or more, or lower --pace", h.status.RoundTimeout, needed)
	}
	return nil
}

func (h *host) needsWeights() bool {
	matcher, ok := h.reader.Local().(protocol.Matcher)
	return ok && matcher.Weighted(h.lists.own)
}

// checkSize adds up the words of the rounds with a load and, for a matching, the signatures.
// Other protocols may end long before MaxRounds.
func (h *host) checkSize() error {
	const wordSize, postSize = 8, ed25519.SignatureSize
	header, local := h.reader.Header(), h.reader.Local()
	var words, posts int64
	if loaded, ok := local.(protocol.Loaded); ok && len(h.times.longer) > 0 {
		for _, own := range header.VerticesByHost() {
			for round := range h.times.longer {
				words += loaded.Load(round, own).Words
			}
		}
	}
	if _, matches := local.(protocol.Matcher); matches && (h.missable || !h.reader.Light()) {
		posts = int64(local.MaxRounds()) * int64(len(header.Hosts))
	}
	size := wordSize*words + postSize*posts
	if stored := (h.reader.Offset() + size) >> 20; stored >= int64(h.Bounds.TranscriptMiB) {
		return h.refusef(agreement.RefusedSize, "its transcript will pass %d MiB, and --max-transcript-mib allows %d", stored, h.Bounds.TranscriptMiB)
	}
	if held := (size + size/16) >> 20; h.missable && held >= int64(h.Bounds.PostsMiB) {
		return h.refusef(agreement.RefusedSize, "its posts may take %d MiB of memory, and --max-posts-mib allows %d", held, h.Bounds.PostsMiB)
	}
	return nil
}

// prepare does the public work that is slow or may fail, so that it neither overruns a round nor fails after the charge.
func (h *host) prepare() (err error) {
	if preparer, ok := h.reader.Local().(protocol.Preparer); ok {
		err = preparer.Prepare(h.lists.own)
	}
	if err == nil && h.pinned {
		err = tryAgreement()
	}
	if err != nil {
		return h.refusef(agreement.RefusedUnable, "this node could not play it: %w", err)
	}
	return nil
}

// tryAgreement agrees a key that is no secret. That panics where X25519 is forbidden.
func tryAgreement() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v; if GODEBUG has fips140=only, start it without that", cause)
		}
	}()
	side := randomizer.Secret{1}.Agreement()
	own := randomizer.Party{Key: side.Public()}
	side.Cipher([32]byte{}, own, randomizer.Party{Place: 1, Key: own.Key})
	return nil
}
