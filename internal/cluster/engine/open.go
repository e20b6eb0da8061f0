package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/billboard/billboard/internal/cluster/ledger"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// ErrOtherRun is wrapped by the error for a curator or a store that has another run than [Config.Run].
var ErrOtherRun = errors.New("another run than this host was invited to")

func (h *host) invited() bool { return h.Run != transcript.RunID{} }

// findRun settles which run this is: the store's, if that is unfinished, and otherwise the curator's.
func (h *host) findRun() (err error) {
	own := len(h.Card.Labels)
	if err := h.hush("reading the lists", setupPaces*h.pace(own, own, math.MaxInt)); err != nil {
		return err
	}
	unfinished, err := h.loadState()
	if err != nil {
		return err
	}
	if h.savedLists == nil && !h.invited() {
		if err := h.choose(); err != nil {
			return err
		}
	}
	if !unfinished {
		if h.status, err = ask[Status](h, Ask{}); err != nil {
			return err
		}
		h.run = h.status.Run
	}
	switch {
	case h.invited() && h.run != h.Run && unfinished:
		return fmt.Errorf("the directory is in the middle of %w; use another directory", ErrOtherRun)
	case h.invited() && h.run != h.Run:
		return fmt.Errorf("the curator serves %w; ask the organiser for a new link", ErrOtherRun)
	case h.saved != nil && h.saved.Run != h.run:
		h.saved = nil
	}
	h.result.Run = h.run.String()
	return h.endSilence()
}

// loadState reads the ledger, the checkpoint and the lists. If they are of an unfinished run, that is the run.
func (h *host) loadState() (unfinished bool, err error) {
	stored := map[string][]byte{}
	for _, file := range []string{LedgerFile, CheckpointFile, RunListsFile} {
		if stored[file], err = h.load(file); err != nil {
			return false, err
		}
	}
	if stored[LedgerFile] != nil {
		if h.ledger, err = ledger.Parse(stored[LedgerFile]); err != nil {
			return false, fmt.Errorf("cannot read the ledger: %w", err)
		}
	}
	// What was saved for a run that was never charged has answered nothing, and is replaced.
	begun := func(run transcript.RunID) bool { return h.ledger == nil || h.ledger.Charged(run.String()) }
	h.saved = decodePosition(stored[CheckpointFile])
	if lists := decodeSavedLists(stored[RunListsFile]); lists != nil && begun(lists.run) {
		h.savedLists, h.run = lists, lists.run
	} else if h.invited() && h.saved != nil && begun(h.saved.Run) && (h.saved.Run == h.Run || h.saved.answer != noAnswer) {
		h.run = h.saved.Run
	}
	return h.run != transcript.RunID{}, nil
}

// readHeader reads up to the first checkpoint, from the host's own copy if it has one of this run.
func (h *host) readHeader() (err error) {
	h.copy = verifiedCopy{host: h, light: h.Light}
	if h.saved != nil || h.savedLists != nil {
		if err := h.copy.reopen(); err != nil {
			return err
		}
	}
	h.copy.limit, h.copy.flag = int64(h.Bounds.RosterMiB)<<20, "max-roster-mib"
	if h.reader, err = transcript.NewReader(&h.copy, h.options(h.copy.light)); err != nil {
		return h.explainHeader(err)
	}
	h.copy.limit, h.copy.flag = int64(h.Bounds.TranscriptMiB)<<20, "max-transcript-mib"
	if err := h.checkHeader(); err != nil {
		return err
	}
	return h.catchUp()
}

// options make a reader refuse any history that does not extend the saved checkpoint.
func (h *host) options(allowLight bool) transcript.Options {
	options := transcript.Options{CuratorKey: h.CuratorKey, OnlySignaturesOf: h.public(), Protocols: h.Protocols, AllowLight: allowLight}
	if h.saved != nil {
		options.Checkpoint = &h.saved.Checkpoint
	}
	return options
}

// catchUp fetches what the copy has lost, up to the saved checkpoint, and then starts the reader again, offline.
//
// Short of that checkpoint a history may be a fork. The host must not act on one, nor replay it: a replay stops where its
// releases differ, so a curator could use it to test guesses at the host's answers to another history.
func (h *host) catchUp() (err error) {
	if !h.copy.behind {
		return nil
	}
	for h.reader.Checkpoint().Size < h.saved.Size {
		if _, err := h.reader.NextCheckpoint(); err != nil {
			return h.copy.explain(err)
		}
	}
	if err := h.copy.keep(h.reader.Offset()); err != nil {
		return err
	}
	if err := h.do(HangUp{}); err != nil {
		return err
	}
	h.copy.rewind()
	h.reader, err = transcript.NewReader(&h.copy, h.options(h.copy.light))
	return h.copy.explain(err)
}
