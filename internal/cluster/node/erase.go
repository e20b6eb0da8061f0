package node

import (
	"github.com/billboard/billboard/internal/cluster/ops"
)

func (h *home) eraseNoise() error { return h.Erase(NoiseFile) }

// setAside ends the node's part in its current run, and keeps what is not secret to that run.
func (h *home) setAside() (archive string, err error) {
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

// Abandon gives up the directory's run, whose charge stands. It returns where the run's files went, or "" if there were none.
func Abandon(name string) (string, error) {
	h, err := openHome(name)
	if err != nil {
		return "", err
	}
	defer h.Unlock()
	return h.setAside()
}
