package offline

import (
	"fmt"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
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
	h, err := node.ReadHome(dir)
	if err != nil {
		return nil, err
	}
	if err := h.ReadLedger(); err != nil {
		return nil, err
	}
	s := &Status{Host: h.Card.Name, Key: transcript.FormatKey(h.Card.Key), Vertices: len(h.Card.Labels), Ledger: h.Ledger, Unfinished: h.Has(node.RunListsFile)}
	s.Fingerprint = h.Card.Fingerprint()
	pins, err := node.ReadPins(h.Dir, h.Card)
	if err != nil {
		return nil, err
	}
	for _, pin := range pins {
		s.Pinned = append(s.Pinned, pin.Name)
	}
	if h.Ledger != nil {
		s.Spent = h.Ledger.Spent()
	}
	s.Run, s.Round = h.LatestRun()
	return s, nil
}

// SetLimits saves those limits that are not empty in a directory's ledger.
func SetLimits(name string, limits ledger.Limits) error {
	h, err := node.OpenHome(name)
	if err != nil {
		return err
	}
	defer h.Unlock()
	if h.Ledger == nil {
		return fmt.Errorf("%s has no ledger, and a new one would forget what has been spent; use a new directory", name)
	}
	return h.Ledger.SetLimits(limits)
}

// Abandon gives up the directory's run, whose charge stands. It returns where the run's files went, or "" if there were none.
func Abandon(name string) (string, error) {
	h, err := node.OpenHome(name)
	if err != nil {
		return "", err
	}
	defer h.Unlock()
	return h.SetAside()
}
