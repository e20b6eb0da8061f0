package node

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
)

// ReadPins returns the pinned cards. If the host's own is among them, it stands as it is now.
func ReadPins(dir *ops.Dir, own identity.Card) ([]identity.Card, error) {
	pins, err := identity.ReadCards(dir.Path(PinsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("%w; remove that file, and pin the cards again with 'node trust'", err)
	}
	for i, pin := range pins {
		if pin.Key.Equal(own.Key) {
			pins[i] = own
		}
	}
	return pins, nil
}

// MergePins makes a roster of the host's own card and the pinned ones.
func MergePins(own identity.Card, pins []identity.Card) (hostcard.Roster, error) {
	return hostcard.MergeDistinct(hostcard.WithOwn(own, pins))
}
