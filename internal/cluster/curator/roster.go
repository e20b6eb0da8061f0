package curator

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

const (
	// RosterFile holds the hosts' cards, in the order in which their answers are filed.
	RosterFile = "roster.txt"
	// PreviousRosterFile holds the roster as it was before its last change.
	PreviousRosterFile = "roster-previous.txt"
)

// Init gives a directory a key, unless it has one, and makes the cards its roster, if there are any.
func Init(name string, cards []identity.Card) (ed25519.PublicKey, error) {
	if _, err := newHeader(cards); err != nil {
		return nil, err
	}
	dir, err := lockOwnDir(name, ops.CreateDir)
	if err != nil {
		return nil, err
	}
	defer dir.Unlock()
	id, err := identity.Ensure(name)
	if err != nil {
		return nil, err
	}
	if err := identity.WriteCuratorKey(name, id.Public()); err != nil || len(cards) == 0 {
		return id.Public(), err
	}
	return id.Public(), writeRoster(dir, cards)
}

// EditRoster changes some of a directory's cards and keeps the rest. It returns them as they were and as they are.
func EditRoster(name string, edit identity.Edit) (before, after []identity.Card, err error) {
	if _, err := loadIdentity(name); err != nil {
		return nil, nil, err
	}
	dir, err := lockOwnDir(name, ops.LockDir)
	if err != nil {
		return nil, nil, err
	}
	defer dir.Unlock()
	if dir.Has(RosterFile) {
		if before, err = Cards(name); err != nil {
			return nil, nil, err
		}
	}
	if after, err = edit.Apply(before); err != nil {
		return nil, nil, err
	}
	if len(after) == 0 {
		return nil, nil, errors.New("that would leave the roster empty; add another host's card in the same command")
	}
	if _, err := hostcard.MergeDistinct(after); err != nil {
		return nil, nil, err
	}
	return before, after, writeRoster(dir, after)
}

func lockOwnDir(name string, lock func(string) (*ops.Dir, error)) (*ops.Dir, error) {
	dir, err := lock(name)
	if err == nil && dir.Has(identity.CardFile) {
		dir.Unlock()
		return nil, fmt.Errorf("%s is a node's directory; give the curator one of its own", name)
	}
	return dir, err
}

// writeRoster keeps the roster that it replaces, without which an unfinished run could not resume.
func writeRoster(dir *ops.Dir, cards []identity.Card) error {
	if old, err := Cards(dir.Name); err == nil && !slices.EqualFunc(old, cards, identity.Card.Equal) {
		if err := identity.WriteCards(dir.Path(PreviousRosterFile), old...); err != nil {
			return err
		}
	}
	return identity.WriteCards(dir.Path(RosterFile), cards...)
}

// Cards returns the directory's roster.
func Cards(dir string) ([]identity.Card, error) {
	cards, err := identity.ReadCards(filepath.Join(dir, RosterFile))
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s has no roster; make one with 'curator init --dir %[1]s CARD...'", dir)
	}
	return cards, err
}

// newHeader fills in only the hosts and their vertices.
func newHeader(cards []identity.Card) (transcript.Header, error) {
	roster, err := hostcard.Merge(cards)
	return headerOf(cards, roster), err
}

func headerOf(cards []identity.Card, roster hostcard.Roster) transcript.Header {
	header := transcript.Header{Roster: roster.Roster, HostOf: roster.HostOf}
	for _, card := range cards {
		header.Hosts = append(header.Hosts, transcript.Host{Name: card.Name, Key: card.Key})
	}
	return header
}
