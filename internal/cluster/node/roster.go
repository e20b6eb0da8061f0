package node

import (
	"io"
	"os"
	"slices"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	graph "github.com/billboard/billboard/pkg/graph/core"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// knownOpening returns the start of the transcript, with the roster taken from the last run's transcript or from the
// pinned cards if either gives the run's hash. The engine then checks it like any other. All of this is public work.
// It returns nothing if there is nothing to gain, or if the curator's header cannot be read.
func (l *link) knownOpening() ([]byte, error) {
	// A roster that fits in one message is not worth a second request.
	size := func(file string) int64 {
		if info, err := os.Stat(l.home.Path(file)); err == nil {
			return info.Size()
		}
		return 0
	}
	if max(size(ops.TranscriptFile), size(PinsFile)) <= wire.ChunkSize {
		return nil, nil
	}
	var earlier io.Reader
	limit := int64(l.Bounds.RosterMiB) << 20
	if file, err := os.Open(l.home.Path(ops.TranscriptFile)); err == nil {
		defer file.Close() //nolint:errcheck // only read
		earlier = io.NewSectionReader(file, 0, min(size(ops.TranscriptFile), limit))
	}
	l.headerOnly = true
	header := &chunks{link: l}
	opening, _ := transcript.SkipRoster(io.LimitReader(header, limit), l.wanted.Run, earlier, l.home.fillFromPins)
	l.offset, l.headerOnly, l.stream = int64(len(opening)), false, nil
	return opening, header.err
}

// chunks reads a link as a stream.
type chunks struct {
	link   *link
	unread []byte
	err    error
}

func (c *chunks) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		c.unread, c.err = c.link.receive()
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, c.err
}

// fillFromPins guesses a header's roster as the curator would make it, and reports whether every host has a card.
func (h *Home) fillFromPins(header *transcript.Header) bool {
	pins, err := ReadPins(h.Dir, h.Card)
	if err != nil {
		return false
	}
	byName := map[string]identity.Card{}
	for _, card := range hostcard.WithOwn(h.Card, pins) {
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
