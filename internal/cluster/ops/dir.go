// Package ops holds the directory that a node or a curator has to itself.
package ops

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/billboard/billboard/internal/files/disk"
)

// TranscriptFile is the current run's transcript, in the curator's directory and in a node's.
const TranscriptFile = "transcript.bin"

// Dir is a party's directory, held exclusively.
type Dir struct {
	Name string
	lock *flock.Flock
}

// CreateDir is [LockDir] for a directory that may not exist yet.
func CreateDir(name string) (*Dir, error) {
	if err := errors.Join(disk.MkdirAll(filepath.Dir(filepath.Clean(name)), 0o755), disk.MkdirAll(name, 0o700)); err != nil {
		return nil, fmt.Errorf("cannot make the directory %s: %w", name, err)
	}
	return LockDir(name)
}

// LockDir takes a directory's lock, which the system releases however the process ends.
func LockDir(name string) (*Dir, error) {
	d := &Dir{name, flock.New(filepath.Join(name, "lock"))}
	locked, err := d.lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w; check that it exists and is writable", name, err)
	}
	if !locked {
		return nil, fmt.Errorf("%s is in use by another process; stop that one first", name)
	}
	// A killed process can leave half a file, and that may be half a secret.
	entries, _ := os.ReadDir(name)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") && strings.Contains(entry.Name(), ".partial-") {
			_ = disk.Remove(d.Path(entry.Name()))
		}
	}
	// It can also leave a change that it had not synced, which this process must not build on.
	if err := disk.SyncDir(name); err != nil {
		d.Unlock()
		return nil, fmt.Errorf("cannot sync %s: %w; check its disk", name, err)
	}
	return d, nil
}

// Unlock lets the directory go.
func (d *Dir) Unlock() { _ = d.lock.Close() }

// Path returns the path of one of the directory's files.
func (d *Dir) Path(file string) string { return filepath.Join(d.Name, file) }

// Has reports whether a file exists.
func (d *Dir) Has(file string) bool { return exists(d.Path(file)) }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Remove durably removes a file, if it exists.
func (d *Dir) Remove(file string) error {
	if err := disk.Remove(d.Path(file)); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return disk.SyncDir(d.Name)
}

// Erase is [Dir.Remove] for a small secret, which it overwrites first. A file system may still keep old blocks.
func (d *Dir) Erase(file string) error {
	secret, err := disk.OpenFile(d.Path(file), os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	// On a full disk this can fail, and removing the file is then the best there is.
	if size, err := secret.Seek(0, io.SeekEnd); err == nil {
		_, _ = secret.WriteAt(make([]byte, size), 0)
	}
	_, _ = secret.Sync(), secret.Close()
	return d.Remove(file)
}

// Archive moves those of a run's files that exist to runs/<run>, replacing nothing. Each move is
// durable before the next, so the last file can name the run for as long as any is left.
// It returns that directory, or "" if there was nothing to move.
func (d *Dir) Archive(run string, files ...string) (archive string, err error) {
	for _, file := range files {
		if !d.Has(file) {
			continue
		}
		archive = d.ArchiveOf(run)
		if err := disk.MkdirAll(archive, 0o700); err != nil {
			return "", err
		}
		target := filepath.Join(archive, file)
		for n := 2; exists(target); n++ {
			target = filepath.Join(archive, fmt.Sprintf("%d-%s", n, file))
		}
		if err := disk.Rename(d.Path(file), target); err != nil {
			return "", err
		}
		if err := errors.Join(disk.SyncDir(archive), disk.SyncDir(d.Name)); err != nil {
			return "", err
		}
	}
	return archive, nil
}

// ArchiveOf returns the directory to which [Dir.Archive] moves a run.
func (d *Dir) ArchiveOf(run string) string { return filepath.Join(d.Name, "runs", ShortRun(run)) }

// ShortRun is enough of a run's hash to name it in logs and directories.
func ShortRun(run string) string { return fmt.Sprintf("%.12s", run) }
