package node

import (
	"cmp"
	"fmt"
	"os"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/transcript"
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

// Findings say what a node would silently ignore in its list file. They are as private as the lists.
type Findings struct {
	graph.Report
	// Foreign counts the vertices that start a line but are not on this host's card.
	Foreign int
	// OnRoster is false if no roster was at hand, so that nothing could be found unknown.
	OnRoster bool
}

// Check reads a list file as a run would, against the roster of a transcript: by default the directory's copy.
func Check(dir, listsPath, transcriptPath string, options graph.Options) (*Findings, error) {
	h, err := readHome(dir)
	if err != nil {
		return nil, err
	}
	file, err := readListFile(cmp.Or(listsPath, h.Path(ListsFile)), options)
	if err != nil {
		return nil, err
	}
	own, err := graph.NewRoster(h.card.Labels)
	if err != nil {
		return nil, err
	}
	findings, roster := &Findings{OnRoster: transcriptPath != "" || h.Has(ops.TranscriptFile)}, own
	if findings.OnRoster {
		if roster, err = rosterOf(cmp.Or(transcriptPath, h.Path(ops.TranscriptFile))); err != nil {
			return nil, err
		}
	}
	numbered, report := file.On(roster)
	findings.Report = report
	for _, v := range numbered.Own {
		if _, ok := own.Find(roster.Label(v)); !ok {
			findings.Foreign++
		}
	}
	return findings, nil
}

func rosterOf(path string) (*graph.Roster, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	reader, err := transcript.NewReader(file, transcript.Options{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return reader.Header().Roster, nil
}
