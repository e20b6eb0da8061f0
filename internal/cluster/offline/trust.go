package offline

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
)

// Cards returns a directory's own card, and the cards that it has pinned.
func Cards(dir string) (own identity.Card, pins []identity.Card, err error) {
	h, err := node.ReadHome(dir)
	if err != nil {
		return own, nil, err
	}
	pins, err = node.ReadPins(h.Dir, h.Card)
	return h.Card, pins, err
}

// Trust changes a directory's pins, wholly or not at all.
func Trust(dir string, edit identity.Edit) error {
	h, err := node.OpenHome(dir)
	if err != nil {
		return err
	}
	defer h.Unlock()
	for _, card := range edit.Add {
		if (card.Key.Equal(h.Card.Key) || card.Name == h.Card.Name) && !card.Equal(h.Card) {
			return fmt.Errorf("the card of %s has this host's name or key, but is not %s; leave it out", card.Name, h.Path(identity.CardFile))
		}
	}
	before, err := node.ReadPins(h.Dir, h.Card)
	if err != nil {
		return err
	}
	pins, err := edit.Apply(before)
	if err != nil {
		return err
	}
	if _, err := node.MergePins(h.Card, pins); err != nil {
		return fmt.Errorf("%w. Nothing has been pinned: ask those hosts' owners to correct their cards", err)
	}
	if len(pins) < len(before) || !slices.EqualFunc(before, pins[:len(before)], identity.Card.Equal) {
		if err := checkBetweenRuns(h.Dir, "a pinned card"); err != nil {
			return err
		}
	}
	if len(pins) == 0 {
		return h.Remove(node.PinsFile)
	}
	return identity.WriteCards(h.Path(node.PinsFile), pins...)
}
