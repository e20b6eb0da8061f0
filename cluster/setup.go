package cluster

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Card is all that a host tells the others, and all of it is public. It can be sent as JSON.
type Card struct {
	Name string `json:"name"`
	// Key is filled in by [InitNode].
	Key ed25519.PublicKey `json:"key"`
	// Vertices are the labels of the host's vertices. Where there are two sides, each starts with "(left) " or "(right) ".
	Vertices []string `json:"vertices"`
	// Caps, if any, are those of some of them, in billboard's protocols. The rest take the run's.
	Caps map[string]int64 `json:"caps,omitempty"`
	// MaxList allows discovery, with room for this many listings for each vertex, pooled. Choose a round number,
	// and never one that follows from the lists.
	MaxList int `json:"max_list,omitempty"`
	// Open allows it too: the host's vertices list whoever lists them, and it needs no lists.
	Open bool `json:"open,omitempty"`
}

// stored checks all but the key.
func (c Card) stored() (identity.Card, error) {
	card := identity.Card{Name: c.Name, Key: c.Key, Labels: slices.Compact(slices.Sorted(slices.Values(c.Vertices)))}
	if err := hostcard.CheckName(c.Name); err != nil {
		return card, err
	}
	card.Terms = protocol.HostTerms{Open: c.Open, MaxList: c.MaxList}
	if err := hostcard.CheckTerms(card.Terms); err != nil {
		return card, fmt.Errorf("host %s: %w", c.Name, err)
	}
	if len(card.Labels) == 0 || card.Labels[0] == "" {
		return card, fmt.Errorf("host %s needs at least one vertex, and each a label", c.Name)
	}
	for _, label := range card.Labels {
		if err := transcript.CheckLabel(label); err != nil {
			return card, err
		}
	}
	if len(c.Caps) > 0 {
		card.Caps = slices.Repeat([]int64{hostcard.Unstated}, len(card.Labels))
	}
	for label, b := range c.Caps {
		i, found := slices.BinarySearch(card.Labels, label)
		if !found || b < 0 {
			return card, fmt.Errorf("host %s gives %.40q a cap of %d; a cap must be 0 or more, and of one of the host's vertices", c.Name, label, b)
		}
		card.Caps[i] = b
	}
	return card, nil
}

func storedCards(cards []Card) ([]identity.Card, error) {
	stored := make([]identity.Card, len(cards))
	for i, card := range cards {
		var err error
		if stored[i], err = card.stored(); err != nil {
			return nil, err
		}
		if len(card.Key) != ed25519.PublicKeySize {
			return nil, fmt.Errorf("the card of %s has no key; use the card that InitNode returned", card.Name)
		}
	}
	return stored, nil
}

// Limits bound what a node may spend. Each is a decimal, such as "0.5". An empty one stays as it is, and is 1 in a new ledger.
type Limits struct {
	// MaxEpsilon is the most for one run, and Budget for all runs together.
	MaxEpsilon, Budget string
}

func (l Limits) stored() (limits ledger.Limits, err error) {
	if l.MaxEpsilon != "" {
		err = limits.MaxEpsilon.Set(l.MaxEpsilon)
	}
	if l.Budget != "" {
		err = errors.Join(err, limits.Budget.Set(l.Budget))
	}
	return limits, err
}

// InitCurator gives a directory a key, unless it has one, and returns the public half, which every host needs.
// If there are cards, they replace the roster.
func InitCurator(dir string, cards ...Card) (ed25519.PublicKey, error) {
	stored, err := storedCards(cards)
	if err != nil {
		return nil, err
	}
	return curator.Init(dir, stored)
}

// InitNode sets a host's directory up, and returns its card with the key filled in. Called again, it keeps the key
// and what has been spent, and saves the new vertices and limits. Never copy the directory, or restore it from a backup.
// A vertex that moves to another host starts on that host's ledger, so what the two spend on it adds up.
func InitNode(dir string, card Card, curatorKey ed25519.PublicKey, limits Limits) (Card, error) {
	stored, err := card.stored()
	if err != nil {
		return Card{}, err
	}
	given, err := limits.stored()
	if err != nil {
		return Card{}, err
	}
	if len(curatorKey) != ed25519.PublicKeySize {
		return Card{}, errors.New("the curator's key is not an Ed25519 public key; use the one that InitCurator returned")
	}
	first := ledger.Limits{MaxEpsilon: cmp.Or(given.MaxEpsilon, "1"), Budget: cmp.Or(given.Budget, "1")}
	if stored, err = offline.Init(dir, offline.Setup{Name: card.Name, Labels: stored.Labels, Caps: stored.Caps, Terms: stored.Terms, CuratorKey: curatorKey, Limits: first}); err != nil {
		return Card{}, err
	}
	card.Key, card.Vertices = stored.Key, stored.Labels
	return card, offline.SetLimits(dir, given)
}

// Trust pins cards in a host's directory, in place of any with the same names. A node takes part in sealed only with
// hosts that it has pinned. Take each card from its owner, never from the curator: a pinned host can test
// the node's lists for any label on its card.
func Trust(dir string, cards ...Card) error {
	stored, err := storedCards(cards)
	if err != nil {
		return err
	}
	return offline.Trust(dir, identity.Edit{Add: stored, Replace: true})
}

// Abandon sets the run of a node's or a curator's directory aside, so that another can start. Its charges stand.
func Abandon(dir string) error {
	abandon := curator.Abandon
	if _, err := os.Stat(filepath.Join(dir, identity.CardFile)); err == nil {
		abandon = offline.Abandon
	}
	_, err := abandon(dir)
	return err
}
