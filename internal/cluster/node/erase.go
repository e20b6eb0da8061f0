package node

import (
	"github.com/billboard/billboard/internal/cluster/ops"
)

func (h *Home) eraseNoise() error { return h.Erase(NoiseFile) }

// SetAside ends the node's part in its current run, and keeps what is not secret to that run.
func (h *Home) SetAside() (archive string, err error) {
	if err := h.eraseNoise(); err != nil {
		return "", err
	}
	if err := h.Erase(SecretFile); err != nil {
		return "", err
	}
	if err := h.Remove(RunListsFile); err != nil {
		return "", err
	}
	run := "unknown"
	if saved := readPlace(h.Path(CheckpointFile)); saved != nil {
		run = saved.Run.String()
	}
	return h.Archive(run, MatchesCSVFile, ShortFile, SummaryFile, MatchesFile, ops.TranscriptFile, CheckpointFile)
}
