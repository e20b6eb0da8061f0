//go:build !windows

package disk

import (
	"errors"
	"os"
)

func (system) Rename(from, to string) error { return os.Rename(from, to) }

func (system) SyncDir(dir string) error {
	handle, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}

// OpenShared is [os.Open] for a file that its writer may move away meanwhile.
func OpenShared(path string) (*os.File, error) { return os.Open(path) }
