package node

import (
	"github.com/billboard/billboard/internal/cluster/ledger"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Status is what a directory says of itself. It depends on no edge.
type Status struct {
	Host     string `json:"host"`
	Key      string `json:"key"`
	Vertices int    `json:"vertices"`
	// Fingerprint is the card's, and Pinned names the hosts whose cards are pinned.
	Fingerprint string   `json:"fingerprint"`
	Pinned      []string `json:"pinned,omitempty"`
	// Ledger is nil if there is none.
	Ledger *ledger.Ledger `json:"ledger"`
	Spent  ledger.Amount  `json:"spent,omitempty"`
	// Run is the latest run, if any, and Round how far the node has come in it.
	Run        string `json:"run,omitempty"`
	Round      int    `json:"round"`
	Unfinished bool   `json:"unfinished"`
}

// ReadStatus describes a directory, whether or not a node is running in it.
func ReadStatus(dir string) (*Status, error) {
	h, err := readHome(dir)
	if err != nil {
		return nil, err
	}
	if err := h.readLedger(); err != nil {
		return nil, err
	}
	s := &Status{Host: h.card.Name, Key: transcript.FormatKey(h.card.Key), Vertices: len(h.card.Labels), Ledger: h.ledger, Unfinished: h.Has(RunListsFile)}
	s.Fingerprint = h.card.Fingerprint()
	pins, err := readPins(h.Dir, h.card)
	if err != nil {
		return nil, err
	}
	for _, pin := range pins {
		s.Pinned = append(s.Pinned, pin.Name)
	}
	if h.ledger != nil {
		s.Spent = h.ledger.Spent()
	}
	if saved := readPlace(h.Path(CheckpointFile)); saved != nil {
		s.Run, s.Round = saved.Run.String(), saved.round
	}
	return s, nil
}
