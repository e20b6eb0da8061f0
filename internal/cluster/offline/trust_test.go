package offline

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
)

func cardOf(name string, labels ...string) identity.Card {
	return identity.Card{Name: name, Key: bytes.Repeat([]byte(name[:1]), 32), Labels: labels}
}

func northSetup(labels ...string) Setup {
	return Setup{Name: "north", Labels: labels, CuratorKey: make([]byte, 32), Limits: ledger.Limits{MaxEpsilon: "1", Budget: "1"}}
}

func makeHome(t *testing.T, setup Setup, pins ...identity.Card) *node.Home {
	t.Helper()
	dir := t.TempDir()
	_, err := Init(dir, setup)
	wantRefusal(t, err, "")
	wantRefusal(t, Trust(dir, identity.Edit{Add: pins}), "")
	h, err := node.ReadHome(dir)
	wantRefusal(t, err, "")
	return h
}

// wantRefusal requires an error with some text, or none if that is empty.
func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if (err == nil) != (text == "") || err != nil && !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want %q", err, text)
	}
}

func TestOverlappingCardsAreNeverTrusted(t *testing.T) {
	south := cardOf("south", "Zo\u00eb", "s1")
	h := makeHome(t, northSetup("n1"), south)
	for want, card := range map[string]identity.Card{
		`north and west both claim the vertex "n1"`:  cardOf("west", "n1"),
		`south and west both claim the vertex "s1"`:  cardOf("west", "s1"),
		`south and west both claim the vertex "Zoë"`: cardOf("west", "Zoe\u0308"),
		"has vertices without":                       cardOf("west", "(right) s1"),
		"the name or the key of another":             cardOf("sud", "x"),
		"this host's name or key":                    cardOf("north", "x"),
		`adds "s2", and drops "Zoë"`:                 cardOf("south", "s1", "s2"),
	} {
		wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{cardOf("east", "e1"), card}}), want)
	}
	if _, pins, _ := Cards(h.Name); !slices.EqualFunc(pins, []identity.Card{south}, identity.Card.Equal) {
		t.Errorf("a refusal changed the pins to %v", pins)
	}
	_, err := Init(h.Name, northSetup("n1", "s1"))
	wantRefusal(t, err, "north and south both claim")
}

func TestAnUnfinishedRunKeepsItsCards(t *testing.T) {
	h := makeHome(t, northSetup("n1"), cardOf("south", "s1"))
	wantRefusal(t, os.WriteFile(h.Path(node.RunListsFile), nil, 0o600), "")
	_, err := Init(h.Name, northSetup("n1", "n2"))
	wantRefusal(t, err, "unfinished run")
	wantRefusal(t, Trust(h.Name, identity.Edit{Remove: []string{"south"}}), "unfinished run")
	wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{cardOf("south", "s2")}, Replace: true}), "unfinished run")

	_, err = Init(h.Name, northSetup("n1"))
	wantRefusal(t, err, "")
	wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{cardOf("west", "w1")}}), "")
}
