package engine

import (
	"errors"
	"fmt"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A host shares each pair's secret coin with the host of the other end. A curator that could swap a
// key, invent a host or move a label would learn coins, so the host's owner pins the others' cards.

// checkCards refuses to answer a run that does not keep to this host's card or, where hosts agree keys, to the pinned ones.
func (h *host) checkCards() error {
	run := proposal{h.reader.Header(), func(uint32) int64 { return hostcard.Unstated }}
	matcher, matches := h.reader.Local().(protocol.Matcher)
	if matches {
		run.capOf = matcher.Cap
	}
	switch discovers := len(run.Spec.Hosts) > 0; {
	case discovers && !h.Card.Terms.Discovers():
		return h.refusef(agreement.RefusedDiscovery, "it has discovery, and this host's card does not say how long its lists may be; "+
			"ask the curator for --discover=false, or make a new card with 'billboard node init --max-list N'")
	case !discovers && h.Card.Terms.Open:
		return h.refusef(agreement.RefusedDiscovery, "it has no discovery, so this open host would match nobody; "+
			"ask the curator for --protocol picks --discover")
	case matches || discovers:
		if difference := run.differsFrom(h.Card, h.index, h.lists.own); difference != "" {
			return h.refusef(agreement.RefusedCard, "%w", errNotOwnCard(difference))
		}
	}
	if !protocol.NeedsPins(h.reader.Local()) {
		return nil
	}
	if !h.invited() {
		stored, err := h.load(PinsFile)
		if err == nil {
			err = run.checkPins(h.Card, stored)
		}
		if err != nil {
			return h.refusef(agreement.RefusedPins, "%w", err)
		}
	}
	h.pinned = true
	return nil
}

// cardIn returns the card that a header gives a host, leaving the caps to the run.
func cardIn(header *transcript.Header, index int) hostcard.Card {
	card := hostcard.Card{Name: header.Hosts[index].Name, Key: header.Hosts[index].Key}
	for _, v := range header.VerticesOf(index) {
		card.Labels = append(card.Labels, header.Roster.Label(v))
	}
	if len(header.Spec.Hosts) > 0 {
		card.Terms = header.Spec.Hosts[index]
	}
	return card
}

// proposal is what a curator says of the hosts.
type proposal struct {
	*transcript.Header
	capOf func(v uint32) int64
}

// checkPins refuses a header unless each of its hosts has the name, the key, the vertices, the
// stated caps and the terms of a pinned card. Pinned hosts may be missing.
func (p proposal) checkPins(own hostcard.Card, stored []byte) error {
	pinned, err := pinsByName(own, stored)
	if err != nil {
		return fmt.Errorf("%s shares secrets between hosts, and %w", p.Protocol, err)
	}
	vertices := p.VerticesByHost()
	for i, host := range p.Hosts {
		card, found := pinned[host.Name]
		if !found {
			return fmt.Errorf("it has a host, %.70q, that this node has not pinned; "+
				"if that host belongs in the run, get its card from its owner, never from the curator, and pin it with 'node trust'", host.Name)
		}
		difference := "another key"
		if host.Key.Equal(card.Key) {
			difference = p.differsFrom(card, i, vertices[i])
		}
		if difference == "" {
			continue
		}
		if card.Name == own.Name {
			return errNotOwnCard(difference)
		}
		return fmt.Errorf("it gives host %s %s, unlike the pinned card; ask that host's owner for its current card, "+
			"and pin it with 'node trust --replace'. If that changes nothing, the curator's roster is wrong", card.Name, difference)
	}
	return nil
}

// pinsByName returns the host's own card and the pinned ones, of which no two may claim one vertex.
func pinsByName(own hostcard.Card, stored []byte) (map[string]hostcard.Card, error) {
	if stored == nil {
		return nil, errors.New("this node has pinned no cards; get each host's card.txt from its owner, " +
			"never from the curator, and pin them with 'node trust --dir DIR CARD...'")
	}
	pins, err := hostcard.Parse(stored)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged at %w; remove that file, and pin the cards again with 'node trust'", PinsFile, err)
	}
	pins = hostcard.WithOwn(own, pins)
	if _, err := hostcard.MergeDistinct(pins); err != nil {
		return nil, fmt.Errorf("the pinned cards disagree: %w; take one away with 'node trust --remove NAME'", err)
	}
	byName := map[string]hostcard.Card{}
	for _, card := range pins {
		byName[card.Name] = card
	}
	return byName, nil
}

func errNotOwnCard(difference string) error {
	return fmt.Errorf("it gives this host %s, unlike its card; send the curator the card again", difference)
}

// differsFrom names the first way in which a host of the run is not as on its card, or returns "".
func (p proposal) differsFrom(card hostcard.Card, index int, vertices []uint32) string {
	if terms := p.Spec.Hosts; len(terms) > 0 && terms[index] != card.Terms {
		return fmt.Sprintf("--open=%t and --max-list %d", terms[index].Open, terms[index].MaxList)
	}
	for i, v := range vertices {
		label := p.Roster.Label(v)
		switch {
		case i == len(card.Labels) || label < card.Labels[i]:
			return fmt.Sprintf("the vertex %.40q", label)
		case label > card.Labels[i]:
			return fmt.Sprintf("no vertex %.40q", card.Labels[i])
		case card.Cap(i) != hostcard.Unstated && card.Cap(i) != p.capOf(v):
			return fmt.Sprintf("a cap of %d for %.40q", p.capOf(v), label)
		}
	}
	if len(vertices) < len(card.Labels) {
		return fmt.Sprintf("no vertex %.40q", card.Labels[len(vertices)])
	}
	return ""
}
