package powercut

import (
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/files/disk"
)

// Unsynced is a device that skips every sync, for tests that write much and never lose power.
type Unsynced struct{}

type unsyncedFile struct{ *os.File }

func (unsyncedFile) Sync() error { return nil }

// OpenFile is [os.OpenFile].
func (Unsynced) OpenFile(path string, flag int, perm fs.FileMode) (disk.File, error) {
	file, err := os.OpenFile(path, flag, perm)
	if err != nil {
		return nil, err
	}
	return unsyncedFile{file}, nil
}

// Mkdir is [os.Mkdir].
func (Unsynced) Mkdir(path string, perm fs.FileMode) error { return os.Mkdir(path, perm) }

// Rename is [os.Rename].
func (Unsynced) Rename(from, to string) error { return os.Rename(from, to) }

// Remove is [os.Remove].
func (Unsynced) Remove(path string) error { return os.Remove(path) }

// SyncDir does nothing.
func (Unsynced) SyncDir(string) error { return nil }
