package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
)

// The files of a node's directory, beside those named in packages identity and ops.
const (
	ListsFile      = "lists.txt"
	LedgerFile     = "ledger.json"
	CheckpointFile = "checkpoint.txt"
	MatchesFile    = "matches.tsv"
	// PinsFile holds the cards that the node's owner trusts, end to end.
	PinsFile = "trusted.txt"
	// NoiseFile exists from before the first answer until the node will give no more.
	NoiseFile = "noise.key"
	// RunListsFile exists from before the first answer until the matches are written.
	RunListsFile = "run-lists.bin"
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

// limits returns the ledger's limits, except where the operator has overridden them.
func (h *Home) limits(override ledger.Limits) ledger.Limits {
	return h.Ledger.With(override)
}

func cannotSave(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; make room on the disk and start the node again, and it will resume", err)
}

// LatestRun returns the directory's run, or "" if it has none, and the round that the node has reached in it.
func (h *Home) LatestRun() (run string, round int) {
	if saved := readPlace(h.Path(CheckpointFile)); saved != nil {
		return saved.Run.String(), saved.round
	}
	return "", 0
}
