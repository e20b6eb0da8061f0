package node

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func cardOf(name string, labels ...string) identity.Card {
	return identity.Card{Name: name, Key: bytes.Repeat([]byte(name[:1]), 32), Labels: labels}
}

func northSetup(labels ...string) Setup {
	return Setup{Name: "north", Labels: labels, CuratorKey: make([]byte, 32), Limits: ledger.Limits{MaxEpsilon: "1", Budget: "1"}}
}

func makeHome(t *testing.T, setup Setup, pins ...identity.Card) *home {
	t.Helper()
	dir := t.TempDir()
	_, err := Init(dir, setup)
	wantRefusal(t, err, "")
	wantRefusal(t, Trust(dir, identity.Edit{Add: pins}), "")
	h, err := readHome(dir)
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

// runOf returns the header and the caps that a curator with these cards and a cap of 9 would send.
func runOf(t *testing.T, cards ...identity.Card) (*transcript.Header, func(uint32) int64) {
	t.Helper()
	roster, err := identity.Merge(cards)
	wantRefusal(t, err, "")
	header := &transcript.Header{Roster: roster.Roster, HostOf: roster.HostOf}
	for _, card := range cards {
		header.Hosts = append(header.Hosts, transcript.Host{Name: card.Name, Key: card.Key})
	}
	return header, func(v uint32) int64 {
		if roster.Caps == nil || roster.Caps[v] == identity.Unstated {
			return 9
		}
		return roster.Caps[v]
	}
}

func withCaps(card identity.Card, caps ...int64) identity.Card {
	card.Caps = caps
	return card
}

func TestAHeaderMustEqualThePins(t *testing.T) {
	south, west := withCaps(cardOf("south", "s1", "s2"), 3, identity.Unstated), cardOf("west", "w1", "w2")
	h := makeHome(t, northSetup("n1", "n2"), south, west)
	renamed, rekeyed := west, west
	renamed.Name, rekeyed.Key = "east", cardOf("x").Key
	for name, test := range map[string]struct {
		others []identity.Card
		want   string
	}{
		"as pinned":        {[]identity.Card{west, south}, ""},
		"a missing host":   {[]identity.Card{west}, ""},
		"an unstated cap":  {[]identity.Card{withCaps(south, 3, 5)}, ""},
		"a swapped key":    {[]identity.Card{south, rekeyed}, "host west another key"},
		"an invented host": {[]identity.Card{south, cardOf("east", "e1")}, `"east", that this node has not pinned`},
		"a renamed host":   {[]identity.Card{renamed}, "has not pinned"},
		"a moved label":    {[]identity.Card{cardOf("west", "s1", "w1", "w2")}, `host west the vertex "s1"`},
		"a label added":    {[]identity.Card{cardOf("west", "w1", "w2", "w3")}, `host west the vertex "w3"`},
		"the first lost":   {[]identity.Card{cardOf("west", "w2")}, `host west no vertex "w1"`},
		"the last lost":    {[]identity.Card{cardOf("west", "w1")}, `host west no vertex "w2"`},
		"another cap":      {[]identity.Card{withCaps(south, 4, 5)}, `host south a cap of 4 for "s1"`},
	} {
		t.Run(name, func(t *testing.T) {
			wantRefusal(t, h.checkPins(runOf(t, append(test.others, h.card)...)), test.want)
		})
	}
}

func TestNothingPinnedIsRefused(t *testing.T) {
	h := makeHome(t, northSetup("n1", "n2"))
	wantRefusal(t, h.checkPins(runOf(t, h.card, cardOf("south", "s1"))), "pin them with 'node trust")
	wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{h.card}}), "")
	wantRefusal(t, h.checkPins(runOf(t, h.card)), "")
}

func TestOwnCapsBindEveryRun(t *testing.T) {
	setup := northSetup("n1", "n2")
	setup.Caps = []int64{0, identity.Unstated}
	h := makeHome(t, setup)
	wantRefusal(t, h.checkOwnCaps(runOf(t, cardOf("south", "a"), h.card)), "")
	wantRefusal(t, h.checkOwnCaps(runOf(t, cardOf("south", "a"), withCaps(h.card))), `this host a cap of 9 for "n1"`)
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

	wantRefusal(t, identity.WriteCards(h.Path(PinsFile), south, cardOf("west", "s1")), "")
	wantRefusal(t, h.checkPins(runOf(t, h.card, cardOf("west", "s1"))), "the pinned cards disagree")
}

func TestAnUnfinishedRunKeepsItsCards(t *testing.T) {
	h := makeHome(t, northSetup("n1"), cardOf("south", "s1"))
	wantRefusal(t, os.WriteFile(h.Path(RunListsFile), nil, 0o600), "")
	_, err := Init(h.Name, northSetup("n1", "n2"))
	wantRefusal(t, err, "unfinished run")
	wantRefusal(t, Trust(h.Name, identity.Edit{Remove: []string{"south"}}), "unfinished run")
	wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{cardOf("south", "s2")}, Replace: true}), "unfinished run")

	_, err = Init(h.Name, northSetup("n1"))
	wantRefusal(t, err, "")
	wantRefusal(t, Trust(h.Name, identity.Edit{Add: []identity.Card{cardOf("west", "w1")}}), "")
}
