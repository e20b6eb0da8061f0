package curator

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/transcript"
)

// RosterFile holds the hosts' cards, in the order in which their answers are filed.
const RosterFile = "roster.txt"

// Init gives a directory a key, unless it has one, and makes the cards its roster, if there are any.
func Init(name string, cards []identity.Card) (ed25519.PublicKey, error) {
	if _, err := newHeader(cards); err != nil {
		return nil, err
	}
	dir, err := ops.CreateDir(name)
	if err != nil {
		return nil, err
	}
	defer dir.Unlock()
	if dir.Has(identity.CardFile) {
		return nil, fmt.Errorf("%s is a node's directory; give the curator one of its own", name)
	}
	id, err := identity.Ensure(name)
	if err != nil {
		return nil, err
	}
	if err := identity.WriteCuratorKey(name, id.Public()); err != nil || len(cards) == 0 {
		return id.Public(), err
	}
	return id.Public(), identity.WriteCards(dir.Path(RosterFile), cards...)
}

// readRoster returns a header with only its hosts and vertices filled in.
func readRoster(dir string) (transcript.Header, error) {
	cards, err := identity.ReadCards(filepath.Join(dir, RosterFile))
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s has no roster; make one with 'curator init --dir %[1]s CARD...'", dir)
	}
	if err != nil {
		return transcript.Header{}, err
	}
	return newHeader(cards)
}

func newHeader(cards []identity.Card) (header transcript.Header, err error) {
	names, keys := map[string]bool{}, map[string]bool{}
	for _, card := range cards {
		if names[card.Name] || keys[string(card.Key)] {
			return header, fmt.Errorf("host %s has the name or the key of another; give each host's card once", card.Name)
		}
		names[card.Name], keys[string(card.Key)] = true, true
		header.Hosts = append(header.Hosts, transcript.Host{Name: card.Name, Key: card.Key})
	}
	claims := mergeClaims(cards, 0)
	labels := make([]string, len(claims))
	header.HostOf = make([]uint32, len(claims))
	for v, claim := range claims {
		if v > 0 && claim.label == labels[v-1] {
			return header, fmt.Errorf("hosts %s and %s both claim the vertex %.40q; each vertex has one host",
				cards[claims[v-1].host].Name, cards[claim.host].Name, claim.label)
		}
		labels[v], header.HostOf[v] = claim.label, claim.host
	}
	header.Roster, err = graph.NewSortedRoster(labels)
	return header, err
}

type claim struct {
	label string
	host  uint32
}

// mergeClaims sorts the vertices of hosts numbered from first. Each card is in order already.
func mergeClaims(cards []identity.Card, first uint32) []claim {
	if len(cards) <= 1 {
		var claims []claim
		for _, card := range cards {
			claims = slices.Grow(claims, len(card.Labels))
			for _, label := range card.Labels {
				claims = append(claims, claim{label, first})
			}
		}
		return claims
	}
	half := len(cards) / 2
	left, right := mergeClaims(cards[:half], first), mergeClaims(cards[half:], first+uint32(half))
	merged := make([]claim, 0, len(left)+len(right))
	for len(left) > 0 && len(right) > 0 {
		if strings.Compare(left[0].label, right[0].label) <= 0 {
			merged, left = append(merged, left[0]), left[1:]
		} else {
			merged, right = append(merged, right[0]), right[1:]
		}
	}
	return append(append(merged, left...), right...)
}
