package node

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
)

// The files of a node's directory, beside those named in packages identity and ops.
const (
	ListsFile   = "lists.txt"
	MatchesFile = "matches.tsv"
	// MatchesCSVFile is [MatchesFile] for a spreadsheet, with a header and the weights.
	MatchesCSVFile = "matches.csv"
	// ShortFile lists the host's vertices that are below their caps.
	ShortFile = "short.csv"
	// SummaryFile says how many of them got how many matches.
	SummaryFile = "summary.txt"

	LedgerFile     = engine.LedgerFile
	PinsFile       = engine.PinsFile
	CheckpointFile = engine.CheckpointFile
	NoiseFile      = engine.NoiseFile
	SecretFile     = engine.SecretFile
	RunListsFile   = engine.RunListsFile
)

// Home is a node's directory, locked. That lock is also the ledger's.
type Home struct {
	*ops.Dir
	identity   *identity.Identity
	Card       identity.Card
	curatorKey ed25519.PublicKey
	Ledger     *ledger.Ledger // nil if there is none
}

// ReadHome reads a directory without taking it.
func ReadHome(name string) (*Home, error) {
	h := &Home{Dir: &ops.Dir{Name: name}}
	cards, err := identity.ReadCards(h.Path(identity.CardFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a node's directory; make one with 'node init' or 'sim split'", name)
	} else if err != nil {
		return nil, err
	}
	h.Card = cards[0]
	if h.identity, err = identity.Load(name); err != nil {
		return nil, err
	}
	if h.curatorKey, err = identity.ReadCuratorKey(name); err != nil {
		return nil, err
	}
	return h, nil
}

// OpenHome locks a directory, and reads it and its ledger.
func OpenHome(name string) (*Home, error) {
	h, err := ReadHome(name)
	if err != nil {
		return nil, err
	}
	if h.Dir, err = ops.LockDir(name); err != nil {
		return nil, err
	}
	if err := h.ReadLedger(); err != nil {
		h.Unlock()
		return nil, err
	}
	return h, nil
}

// ReadLedger leaves the ledger nil if there is none.
func (h *Home) ReadLedger() (err error) {
	if h.Ledger, err = ledger.Open(h.Path(LedgerFile)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// LatestRun returns the directory's run, or "" if it has none, and the round that the node has reached in it.
func (h *Home) LatestRun() (run string, round int) {
	stored, _ := os.ReadFile(h.Path(CheckpointFile))
	if id, round, ok := engine.ReadCheckpoint(stored); ok {
		return id.String(), round
	}
	return "", 0
}

// SetAside ends the node's part in its current run, and keeps what is not secret to that run.
// It returns where that went, or "" if there was nothing.
func (h *Home) SetAside() (archive string, err error) {
	for _, file := range []string{NoiseFile, SecretFile} {
		if err := h.Erase(file); err != nil {
			return "", err
		}
	}
	for _, file := range []string{engine.PostsFile, RunListsFile} {
		if err := h.Remove(file); err != nil {
			return "", err
		}
	}
	run, _ := h.LatestRun()
	return h.Archive(cmp.Or(run, "unknown"), MatchesCSVFile, ShortFile, SummaryFile, MatchesFile, ops.TranscriptFile, CheckpointFile)
}
