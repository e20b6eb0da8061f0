// Package disk is the one way by which a node or a curator changes its files, so that tests can
// put a disk that loses power under them. Reading needs no such care, and may use package os.
//
// Nothing is durable until it is synced: a file's contents by [File.Sync], and its name by [SyncDir].
package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// File is an open file.
type File interface {
	io.ReadWriteCloser
	io.ReaderAt
	io.WriterAt
	io.Seeker
	Name() string
	Truncate(size int64) error
	Sync() error
}

// Device carries out changes to files.
type Device interface {
	OpenFile(path string, flag int, perm fs.FileMode) (File, error)
	Mkdir(path string, perm fs.FileMode) error
	Rename(from, to string) error
	Remove(path string) error
	SyncDir(dir string) error
}

// mounts maps directories to devices. It is empty outside tests.
var mounts sync.Map

// Mount sends every change at or below dir to a device, until unmount is called. Paths are compared
// as text, so dir must be absolute and free of links, and must not lie inside another mount.
func Mount(dir string, device Device) (unmount func()) {
	prefix := dir + string(filepath.Separator)
	mounts.Store(prefix, device)
	return func() { mounts.Delete(prefix) }
}

func deviceOf(path string) Device {
	path += string(filepath.Separator)
	for prefix, device := range mounts.Range {
		if strings.HasPrefix(path, prefix.(string)) {
			return device.(Device)
		}
	}
	return system{}
}

// OpenFile is [os.OpenFile].
func OpenFile(path string, flag int, perm fs.FileMode) (File, error) {
	return deviceOf(path).OpenFile(path, flag, perm)
}

// Rename is [os.Rename].
func Rename(from, to string) error { return deviceOf(from).Rename(from, to) }

// Remove is [os.Remove].
func Remove(path string) error { return deviceOf(path).Remove(path) }

// SyncDir makes the creation, renaming and removal of a directory's files durable.
func SyncDir(dir string) error { return deviceOf(dir).SyncDir(dir) }

// MkdirAll is [os.MkdirAll], durably.
func MkdirAll(path string, perm fs.FileMode) error {
	path = filepath.Clean(path)
	parent := filepath.Dir(path)
	if parent == path {
		return nil
	}
	if isDir(path) {
		// Its maker may have died before the sync. If it is another's, its parent may be closed to us.
		_ = SyncDir(parent)
		return nil
	}
	if err := MkdirAll(parent, perm); err != nil {
		return err
	}
	if err := deviceOf(path).Mkdir(path, perm); err != nil && !isDir(path) {
		return err
	}
	if err := SyncDir(parent); !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil // a parent that can be written but not read cannot be synced
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// system is the real device.
type system struct{}

func (system) OpenFile(path string, flag int, perm fs.FileMode) (File, error) {
	file, err := os.OpenFile(path, flag, perm)
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (system) Mkdir(path string, perm fs.FileMode) error { return os.Mkdir(path, perm) }

func (system) Remove(path string) error { return os.Remove(path) }
