package core

import (
	"crypto/ed25519"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ops"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// archive has the earlier runs that hosts have asked for, so that each is read once.
type archive struct {
	mu   sync.Mutex
	runs map[string]*earlier // by path; nil for a file that holds no run
}

type earlier struct {
	Source
	open  *os.File
	hosts map[string]bool // by key
}

// Earlier says what became of a run that this directory has set aside, and returns it if it was finished.
// A key that was no host's in that run learns nothing.
func (r *Run) Earlier(run transcript.RunID, asker ed25519.PublicKey) (agreement.Earlier, *Source) {
	if run == r.id {
		return agreement.Unknown, nil
	}
	r.archive.mu.Lock()
	defer r.archive.mu.Unlock()
	fate, dir := agreement.Unknown, r.config.Dir.ArchiveOf(run.String())
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		found := r.readEarlier(filepath.Join(dir, file.Name()))
		if found == nil || found.id != run || !found.hosts[string(asker)] {
			continue
		}
		if found.published.Load().ended {
			return agreement.Finished, &found.Source
		}
		fate = agreement.Abandoned
	}
	return fate, nil
}

func (r *Run) readEarlier(path string) *earlier {
	if found, read := r.archive.runs[path]; read || !strings.HasSuffix(path, ops.TranscriptFile) {
		return found
	}
	if r.archive.runs == nil {
		r.archive.runs = map[string]*earlier{}
	}
	r.archive.runs[path] = nil
	// A damaged run was not played to its end, as far as a host can be shown.
	reader, rounds, _ := readStored(path, r.config.Protocols...)
	if reader == nil {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	found := &earlier{open: file, hosts: map[string]bool{}}
	found.id, found.file = reader.Checkpoint().Run, file
	found.published.Store(newPublication(reader.Offset(), reader.Ended(), reader.Header().Merged, rounds.patches))
	for _, host := range reader.Header().Hosts {
		found.hosts[string(host.Key)] = true
	}
	r.archive.runs[path] = found
	return found
}

func (a *archive) close() {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, found := range a.runs {
		if found != nil {
			_ = found.open.Close() // only read
		}
	}
}

// Abandon sets a directory's run aside, finished or not, and returns where it went, or "" if there was none.
func Abandon(dir *ops.Dir) (string, error) {
	run := "unknown"
	if reader, _, _ := readStored(dir.Path(ops.TranscriptFile)); reader != nil {
		run = reader.Checkpoint().Run.String()
	}
	return setAside(dir, run)
}

// setAside moves the transcript last, so that no file of the run outlasts it.
func setAside(dir *ops.Dir, run string) (string, error) {
	return dir.Archive(run, SpoolFile, WindowFile, LostFile, ops.TranscriptFile)
}
