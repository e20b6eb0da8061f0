package identity

import (
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/protocol"
)

// MovedMembers is the warning for a card that gains or loses vertices.
const MovedMembers = "a budget is its host's, not a member's: one who moves to another host starts on that host's ledger, " +
	"and what the two have spent on that member adds up"

// Edit is a change to a set of cards, which are known by their hosts' names.
type Edit struct {
	Add []Card
	// Replace lets an added card take the place of a different one of its name.
	Replace bool
	// Remove names the hosts to take away, before any is added.
	Remove []string
}

// Apply returns the cards after the change. Those that stay keep their order.
func (e Edit) Apply(cards []Card) ([]Card, error) {
	cards = slices.Clone(cards)
	for _, name := range e.Remove {
		at := Find(cards, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no card of a host %.70q to remove", name)
		}
		cards = slices.Delete(cards, at, at+1)
	}
	for i, card := range e.Add {
		if first := e.Add[Find(e.Add[:i+1], card.Name)]; !first.Equal(card) {
			return nil, fmt.Errorf("two different cards are named %s; give each host's card once", card.Name)
		}
		switch at := Find(cards, card.Name); {
		case at < 0:
			cards = append(cards, card)
		case e.Replace || cards[at].Equal(card):
			cards[at] = card
		default:
			return nil, fmt.Errorf("host %s has another card here already, and the new one %s; if its owner confirms that, add --replace",
				card.Name, Changes(cards[at], card))
		}
	}
	return cards, nil
}

// Find returns the index of a host's card, or -1.
func Find(cards []Card, name string) int {
	return slices.IndexFunc(cards, func(card Card) bool { return card.Name == name })
}

// ReadCardFiles reads the cards of several files.
func ReadCardFiles(paths []string) (cards []Card, err error) {
	for _, path := range paths {
		more, err := ReadCards(path)
		if err != nil {
			return nil, err
		}
		cards = append(cards, more...)
	}
	return cards, nil
}

// Changes says what a new card does to an old one, as in `adds "a" and drops "b"`, or returns "".
func Changes(old, card Card) string {
	var added, dropped, recapped, changes []string
	for i, label := range card.Labels {
		if was, found := slices.BinarySearch(old.Labels, label); !found {
			added = append(added, label)
		} else if old.Cap(was) != card.Cap(i) {
			recapped = append(recapped, label)
		}
	}
	for _, label := range old.Labels {
		if _, found := slices.BinarySearch(card.Labels, label); !found {
			dropped = append(dropped, label)
		}
	}
	if old.Name != card.Name {
		changes = append(changes, "renames "+old.Name)
	}
	if !old.Key.Equal(card.Key) {
		changes = append(changes, "HAS ANOTHER KEY")
	}
	if old.Terms != card.Terms {
		changes = append(changes, "leaves it "+DescribeTerms(card.Terms))
	}
	for i, labels := range [][]string{added, dropped, recapped} {
		if len(labels) > 0 {
			changes = append(changes, []string{"adds ", "drops ", "changes the cap of "}[i]+Sample(labels))
		}
	}
	return strings.Join(changes, ", and ")
}

// DescribeTerms says what a host's terms allow, as in "open".
func DescribeTerms(terms protocol.HostTerms) string {
	switch {
	case terms.Open:
		return "open"
	case terms.MaxList > 0:
		return fmt.Sprintf("with room for %d listings each", terms.MaxList)
	}
	return "closed to discovery"
}

// Sample quotes the first few labels, and counts the rest.
func Sample(labels []string) string {
	const most = 5
	var quoted []string
	for _, label := range labels[:min(most, len(labels))] {
		quoted = append(quoted, fmt.Sprintf("%.60q", label))
	}
	if len(labels) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(labels)-most)
	}
	return strings.Join(quoted, ", ")
}
