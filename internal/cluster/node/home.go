package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/atomicfile"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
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

// Setup is what a node's directory starts with.
type Setup struct {
	Name string
	// Labels are the host's vertices, in bytewise order. They are public.
	Labels []string
	// Caps are as on a card, and public too.
	Caps       []int64
	CuratorKey ed25519.PublicKey
	Limits     ledger.Limits
	// Lists, if set, writes the list file.
	Lists func(io.Writer) error
}

// Init sets a directory up and returns its card. A key and a ledger that are there already stay as they are.
func Init(name string, setup Setup) (identity.Card, error) {
	for _, label := range setup.Labels {
		if err := transcript.CheckLabel(label); err != nil {
			return identity.Card{}, err
		}
	}
	dir, err := ops.CreateDir(name)
	if err != nil {
		return identity.Card{}, err
	}
	defer dir.Unlock()
	// The ledger is made before the key, so a key without one shows that a ledger has been lost.
	if !dir.Has(LedgerFile) {
		if dir.Has(identity.KeyFile) {
			return identity.Card{}, fmt.Errorf("%s has a key but no ledger, and a new ledger would forget what that key has spent; use a new directory", name)
		}
		if err := ledger.Create(dir.Path(LedgerFile), setup.Limits); err != nil {
			return identity.Card{}, err
		}
	}
	id, err := identity.Ensure(name)
	if err != nil {
		return identity.Card{}, err
	}
	card := identity.Card{Name: setup.Name, Key: id.Public(), Labels: setup.Labels, Caps: setup.Caps}
	if err := checkNewCard(dir, card); err != nil {
		return identity.Card{}, err
	}
	if setup.Lists != nil {
		if err := atomicfile.Write(dir.Path(ListsFile), atomicfile.Private, setup.Lists); err != nil {
			return identity.Card{}, err
		}
	}
	if err := identity.WriteCuratorKey(name, setup.CuratorKey); err != nil {
		return identity.Card{}, err
	}
	return card, identity.WriteCards(dir.Path(identity.CardFile), card)
}

// checkNewCard refuses a change of card that would strand a run, or take a vertex from a pinned host.
func checkNewCard(dir *ops.Dir, card identity.Card) error {
	if old, err := identity.ReadCards(dir.Path(identity.CardFile)); err == nil && old[0].Equal(card) {
		return nil
	}
	if err := checkBetweenRuns(dir, "its card"); err != nil {
		return err
	}
	pins, err := readPins(dir, card)
	if err != nil || len(pins) == 0 {
		return err
	}
	if _, err := mergePins(card, pins); err != nil {
		return fmt.Errorf("%w. If the other host's card is out of date, first take it away with 'node trust --remove NAME'", err)
	}
	return nil
}

// checkBetweenRuns guards what a node compares with the header each time that it resumes.
func checkBetweenRuns(dir *ops.Dir, what string) error {
	if !dir.Has(RunListsFile) {
		return nil
	}
	return fmt.Errorf("%s has an unfinished run, which it could not resume after a change to %s; finish the run, or give it up with 'node abandon'", dir.Name, what)
}

// home is a node's directory, locked. That lock is also the ledger's.
type home struct {
	*ops.Dir
	identity   *identity.Identity
	card       identity.Card
	curatorKey ed25519.PublicKey
	ledger     *ledger.Ledger // nil if there is none
}

// readHome reads a directory without taking it.
func readHome(name string) (*home, error) {
	h := &home{Dir: &ops.Dir{Name: name}}
	cards, err := identity.ReadCards(h.Path(identity.CardFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a node's directory; make one with 'node init' or 'sim split'", name)
	} else if err != nil {
		return nil, err
	}
	h.card = cards[0]
	if h.identity, err = identity.Load(name); err != nil {
		return nil, err
	}
	if h.curatorKey, err = identity.ReadCuratorKey(name); err != nil {
		return nil, err
	}
	return h, nil
}

func openHome(name string) (*home, error) {
	h, err := readHome(name)
	if err != nil {
		return nil, err
	}
	if h.Dir, err = ops.LockDir(name); err != nil {
		return nil, err
	}
	if err := h.readLedger(); err != nil {
		h.Unlock()
		return nil, err
	}
	return h, nil
}

func (h *home) readLedger() (err error) {
	if h.ledger, err = ledger.Open(h.Path(LedgerFile)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// limits returns the ledger's limits, except where the operator has overridden them.
func (h *home) limits(override ledger.Limits) ledger.Limits {
	return h.ledger.With(override)
}

// SetLimits saves those limits that are not empty in a directory's ledger.
func SetLimits(name string, limits ledger.Limits) error {
	h, err := openHome(name)
	if err != nil {
		return err
	}
	defer h.Unlock()
	if h.ledger == nil {
		return fmt.Errorf("%s has no ledger, and a new one would forget what has been spent; use a new directory", name)
	}
	return h.ledger.SetLimits(limits)
}

func cannotSave(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; make room on the disk and start the node again, and it will resume", err)
}
