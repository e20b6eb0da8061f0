package engine

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func cardOf(name string, labels ...string) hostcard.Card {
	return hostcard.Card{Name: name, Key: bytes.Repeat([]byte(name[:1]), 32), Labels: labels}
}

func withCaps(card hostcard.Card, caps ...int64) hostcard.Card {
	card.Caps = caps
	return card
}

// wantText requires an error that names a difference, or none if that is empty.
func wantText(t testing.TB, err error, text string) {
	t.Helper()
	if (err == nil) != (text == "") || err != nil && !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want %q", err, text)
	}
}

// proposalOf returns what a curator with these cards and a cap of 9 would send.
func proposalOf(cards ...hostcard.Card) proposal {
	roster := must(hostcard.Merge(cards))
	header := &transcript.Header{Roster: roster.Roster, HostOf: roster.HostOf}
	for _, card := range cards {
		header.Hosts = append(header.Hosts, transcript.Host{Name: card.Name, Key: card.Key})
	}
	return proposal{header, func(v uint32) int64 {
		if roster.Caps == nil || roster.Caps[v] == hostcard.Unstated {
			return 9
		}
		return roster.Caps[v]
	}}
}

func TestAHeaderMustEqualThePins(t *testing.T) {
	south, west := withCaps(cardOf("south", "s1", "s2"), 3, hostcard.Unstated), cardOf("west", "w1", "w2")
	north, pins := cardOf("north", "n1", "n2"), slices.Concat(south.Text(), west.Text())
	renamed, rekeyed := west, west
	renamed.Name, rekeyed.Key = "east", cardOf("x").Key
	for name, test := range map[string]struct {
		others []hostcard.Card
		want   string
	}{
		"as pinned":        {[]hostcard.Card{west, south}, ""},
		"a missing host":   {[]hostcard.Card{west}, ""},
		"an unstated cap":  {[]hostcard.Card{withCaps(south, 3, 5)}, ""},
		"a swapped key":    {[]hostcard.Card{south, rekeyed}, "host west another key"},
		"an invented host": {[]hostcard.Card{south, cardOf("east", "e1")}, `"east", that this node has not pinned`},
		"a renamed host":   {[]hostcard.Card{renamed}, "has not pinned"},
		"a moved label":    {[]hostcard.Card{cardOf("west", "s1", "w1", "w2")}, `host west the vertex "s1"`},
		"a label added":    {[]hostcard.Card{cardOf("west", "w1", "w2", "w3")}, `host west the vertex "w3"`},
		"the first lost":   {[]hostcard.Card{cardOf("west", "w2")}, `host west no vertex "w1"`},
		"the last lost":    {[]hostcard.Card{cardOf("west", "w1")}, `host west no vertex "w2"`},
		"another cap":      {[]hostcard.Card{withCaps(south, 4, 5)}, `host south a cap of 4 for "s1"`},
	} {
		t.Run(name, func(t *testing.T) {
			wantText(t, proposalOf(append(test.others, north)...).checkPins(north, pins), test.want)
		})
	}
}

func TestPinsMustBeThereAndDistinct(t *testing.T) {
	north, south, west := cardOf("north", "n1"), cardOf("south", "s1"), cardOf("west", "s1")
	wantText(t, proposalOf(north).checkPins(north, nil), "has pinned no cards")
	wantText(t, proposalOf(north).checkPins(north, []byte("billboard")), "is damaged")
	wantText(t, proposalOf(north).checkPins(north, north.Text()), "")
	wantText(t, proposalOf(cardOf("north", "n2")).checkPins(north, south.Text()), "gives this host")
	wantText(t, proposalOf(north, west).checkPins(north, slices.Concat(south.Text(), west.Text())), "the pinned cards disagree")
}
