package node

import (
	"errors"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/cluster/ops"
)

// eraseNoise overwrites the noise key before removing it. A file system may still keep old blocks.
func (h *home) eraseNoise() error {
	file, err := os.OpenFile(h.Path(NoiseFile), os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	// On a full disk this can fail, and removing the file is then the best there is.
	_, _ = file.Write(make([]byte, noiseFileSize))
	_, _ = file.Sync(), file.Close()
	return h.Remove(NoiseFile)
}

// setAside ends the node's part in its current run, and keeps what is not secret to that run.
func (h *home) setAside() (archive string, err error) {
	if err := h.eraseNoise(); err != nil {
		return "", err
	}
	if err := h.Remove(RunListsFile); err != nil {
		return "", err
	}
	run := "unknown"
	if saved := readPlace(h.Path(CheckpointFile)); saved != nil {
		run = saved.Run.String()
	}
	return h.Archive(run, MatchesFile, ops.TranscriptFile, CheckpointFile)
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
