package node

import (
	"bytes"
	"io"
	"os"
	"slices"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/pkg/graph"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// skipKnownRoster returns the curator's stream from its start, with the roster taken from the last run's transcript or from the
// pinned cards if either gives the run's hash. The reader then checks it like any other. All of this is public work.
func (n *node) skipKnownRoster() (io.Reader, error) {
	// A roster that fits in one message is not worth a second request.
	isLarge := func(file string) bool {
		info, err := os.Stat(n.home.Path(file))
		return err == nil && info.Size() > wire.ChunkSize
	}
	if !isLarge(ops.TranscriptFile) && !isLarge(PinsFile) {
		return n.link, nil
	}
	var earlier io.Reader
	if file, err := os.Open(n.home.Path(ops.TranscriptFile)); err == nil {
		defer file.Close() //nolint:errcheck // only read
		earlier = file
	}
	n.link.headerOnly = true
	opening, err := transcript.SkipRoster(io.LimitReader(n.link, n.copy.limit), n.link.run, earlier, n.home.fillFromPins)
	n.link.seek(int64(len(opening)))
	return io.MultiReader(bytes.NewReader(opening), n.link), err
}

// fillFromPins guesses a header's roster as the curator would make it, and reports whether every host has a card.
func (h *Home) fillFromPins(header *transcript.Header) bool {
	pins, err := ReadPins(h.Dir, h.Card)
	if err != nil {
		return false
	}
	byName := map[string]identity.Card{}
	for _, card := range WithOwn(h.Card, pins) {
		byName[card.Name] = card
	}
	cards := make([]identity.Card, len(header.Hosts))
	for i, host := range header.Hosts {
		if cards[i] = byName[host.Name]; cards[i].Name == "" {
			return false
		}
	}
	roster, err := hostcard.Merge(cards)
	if err != nil {
		return false
	}
	header.Roster, header.HostOf, header.Caps = roster.Roster, roster.HostOf, slices.Clone(roster.Caps)
	b, _ := header.Settings.Int("b")
	usual := [...]int64{b, b, b}
	for side, name := range map[graph.Side]string{graph.Left: "b_left", graph.Right: "b_right"} {
		if b, err := header.Settings.Int(name); err == nil {
			usual[side] = b
		}
	}
	for v, stated := range header.Caps {
		if stated == hostcard.Unstated {
			header.Caps[v] = usual[header.Roster.Side(uint32(v))]
		}
	}
	return true
}
