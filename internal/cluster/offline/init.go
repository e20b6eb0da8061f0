// Package offline is what a host's owner does to a node's directory before and between runs.
// None of it runs while the node is connected, so it may speak of the lists.
package offline

import (
	"crypto/ed25519"
	"fmt"
	"io"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Setup is what a node's directory starts with.
type Setup struct {
	Name string
	// Labels are the host's vertices, in bytewise order. They are public.
	Labels []string
	// Caps and Terms are as on a card, and public too.
	Caps       []int64
	Terms      protocol.HostTerms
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
	if err := hostcard.CheckTerms(setup.Terms); err != nil {
		return identity.Card{}, err
	}
	dir, err := ops.CreateDir(name)
	if err != nil {
		return identity.Card{}, err
	}
	defer dir.Unlock()
	// The ledger is made before the key, so a key without one shows that a ledger has been lost.
	if !dir.Has(node.LedgerFile) {
		if dir.Has(identity.KeyFile) {
			return identity.Card{}, fmt.Errorf("%s has a key but no ledger, and a new ledger would forget what that key has spent; use a new directory", name)
		}
		if err := ledger.Create(dir.Path(node.LedgerFile), setup.Limits); err != nil {
			return identity.Card{}, err
		}
	}
	id, err := identity.Ensure(name)
	if err != nil {
		return identity.Card{}, err
	}
	card := identity.Card{Name: setup.Name, Key: id.Public(), Labels: setup.Labels, Caps: setup.Caps, Terms: setup.Terms}
	if err := checkNewCard(dir, card); err != nil {
		return identity.Card{}, err
	}
	if setup.Lists != nil {
		if err := atomicfile.Write(dir.Path(node.ListsFile), atomicfile.Private, setup.Lists); err != nil {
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
	pins, err := node.ReadPins(dir, card)
	if err != nil || len(pins) == 0 {
		return err
	}
	if _, err := node.MergePins(card, pins); err != nil {
		return fmt.Errorf("%w. If the other host's card is out of date, first take it away with 'node trust --remove NAME'", err)
	}
	return nil
}

// checkBetweenRuns guards what a node compares with the header each time that it resumes.
func checkBetweenRuns(dir *ops.Dir, what string) error {
	if !dir.Has(node.RunListsFile) {
		return nil
	}
	return fmt.Errorf("%s has an unfinished run, which it could not resume after a change to %s; finish the run, or give it up with 'node abandon'", dir.Name, what)
}
