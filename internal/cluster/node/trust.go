package node

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A node shares each pair's secret coin with the host of the other end. A curator that could swap a
// key, invent a host or move a label would learn coins, so the node's owner pins the hosts' cards.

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

// WithOwn returns the host's own card, and then the other pinned ones.
func WithOwn(own identity.Card, pins []identity.Card) []identity.Card {
	others := slices.DeleteFunc(slices.Clone(pins), func(pin identity.Card) bool { return pin.Key.Equal(own.Key) })
	return slices.Insert(others, 0, own)
}

// MergePins makes a roster of the host's own card and the pinned ones.
func MergePins(own identity.Card, pins []identity.Card) (hostcard.Roster, error) {
	return hostcard.MergeDistinct(WithOwn(own, pins))
}

// checkPins refuses a header unless each of its hosts has the name, the key, the vertices and the
// stated caps of a pinned card. Pinned hosts may be missing. All that it reads is public.
func (h *Home) checkPins(header *transcript.Header, capOf func(v uint32) int64) error {
	pins, err := ReadPins(h.Dir, h.Card)
	if err != nil {
		return err
	}
	if len(pins) == 0 {
		return fmt.Errorf("%s shares secrets between hosts, and this node has pinned no cards; "+
			"get each host's %s from its owner, never from the curator, and pin them with 'node trust --dir DIR CARD...'", header.Protocol, identity.CardFile)
	}
	if _, err := MergePins(h.Card, pins); err != nil {
		return fmt.Errorf("the pinned cards disagree: %w; take one away with 'node trust --remove NAME'", err)
	}
	pinned := map[string]identity.Card{}
	for _, card := range WithOwn(h.Card, pins) {
		pinned[card.Name] = card
	}
	vertices := header.VerticesByHost()
	for i, host := range header.Hosts {
		card, found := pinned[host.Name]
		if !found {
			return fmt.Errorf("it has a host, %.70q, that this node has not pinned; "+
				"if that host belongs in the run, get its card from its owner, never from the curator, and pin it with 'node trust'", host.Name)
		}
		difference := "another key"
		if host.Key.Equal(card.Key) {
			difference = differsFromCard(card, header, vertices[i], capOf)
		}
		if difference == "" {
			continue
		}
		if card.Name == h.Card.Name {
			return notOwnCard(difference)
		}
		return fmt.Errorf("it gives host %s %s, unlike the pinned card; ask that host's owner for its current card, "+
			"and pin it with 'node trust --replace'. If that changes nothing, the curator's roster is wrong", card.Name, difference)
	}
	return nil
}

// checkOwnCaps refuses a run of any protocol that does not keep to the caps on this host's card.
func (h *Home) checkOwnCaps(header *transcript.Header, capOf func(v uint32) int64) error {
	if !h.Card.StatesCaps() {
		return nil
	}
	place := slices.IndexFunc(header.Hosts, func(host transcript.Host) bool { return host.Key.Equal(h.Card.Key) })
	if difference := differsFromCard(h.Card, header, header.VerticesOf(place), capOf); difference != "" {
		return notOwnCard(difference)
	}
	return nil
}

func notOwnCard(difference string) error {
	return fmt.Errorf("it gives this host %s, unlike its card; send the curator the card again", difference)
}

// differsFromCard names the first way in which a host's vertices in a run are not its card's, or returns "".
func differsFromCard(card identity.Card, header *transcript.Header, vertices []uint32, capOf func(v uint32) int64) string {
	for i, v := range vertices {
		label := header.Roster.Label(v)
		switch {
		case i == len(card.Labels) || label < card.Labels[i]:
			return fmt.Sprintf("the vertex %.40q", label)
		case label > card.Labels[i]:
			return fmt.Sprintf("no vertex %.40q", card.Labels[i])
		case card.Cap(i) != hostcard.Unstated && card.Cap(i) != capOf(v):
			return fmt.Sprintf("a cap of %d for %.40q", capOf(v), label)
		}
	}
	if len(vertices) < len(card.Labels) {
		return fmt.Sprintf("no vertex %.40q", card.Labels[len(vertices)])
	}
	return ""
}
