// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/billboard/billboard/internal/files/disk"
)

// Permissions for what may be published, and for what reveals edges or keys.
const (
	Public  fs.FileMode = 0o644
	Private fs.FileMode = 0o600
)

// Write creates or replaces the file at path with what fill writes, durably. If anything fails,
// the old file is left as it was. A device or a pipe cannot be replaced, so it is written in place,
// and a name such as /dev/stdout is written as the shell opened it.
func Write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	if stream := standardStream(path); stream != nil {
		return fillBuffered(stream, path, fill)
	}
	if inPlace(path) {
		device, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return errors.Join(fillBuffered(device, path, fill), cannotWrite(path, device.Close()))
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	temp, err := createBeside(target, perm)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer discard(temp)
	if err := fillBuffered(temp, path, fill); err != nil {
		return err
	}
	return cannotWrite(path, publish(temp, target))
}

// WriteBytes is Write for contents already in memory.
func WriteBytes(path string, perm fs.FileMode, contents []byte) error {
	return Write(path, perm, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}

// Check reports whether Write could create path, so that a mistyped name fails before long work.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a directory; name a file", path)
	} else if inPlace(path) {
		return nil
	}
	temp, err := createBeside(path, Private)
	if err != nil {
		return cannotWrite(path, err)
	}
	discard(temp)
	return nil
}

// unfinished holds the temporary files that exist now.
var unfinished = struct {
	sync.Mutex
	files map[disk.File]bool
}{files: map[disk.File]bool{}}

// Abort removes every half-written file, for a process that is about to exit. Writes then block for ever.
func Abort() {
	unfinished.Lock()
	for temp := range unfinished.files {
		remove(temp)
	}
}

func createBeside(path string, perm fs.FileMode) (disk.File, error) {
	name := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial-"+rand.Text()[:8])
	unfinished.Lock()
	defer unfinished.Unlock()
	temp, err := disk.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err == nil {
		unfinished.files[temp] = true
	}
	return temp, err
}

func fillBuffered(file io.Writer, path string, fill func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 1<<16)
	fillErr := fill(buffered)
	// The buffer remembers a failed write, so this reports it under the name that the user gave.
	if err := buffered.Flush(); err != nil {
		return cannotWrite(path, err)
	}
	return fillErr
}

func publish(temp disk.File, path string) error {
	if err := errors.Join(temp.Sync(), temp.Close()); err != nil {
		return err
	}
	if err := disk.Rename(temp.Name(), path); err != nil {
		return err
	}
	return disk.SyncDir(filepath.Dir(path))
}

func discard(temp disk.File) {
	unfinished.Lock()
	defer unfinished.Unlock()
	delete(unfinished.files, temp)
	remove(temp)
}

// remove cleans up after a failure. After publish both calls fail harmlessly.
func remove(temp disk.File) {
	_ = temp.Close()
	_ = disk.Remove(temp.Name())
}

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w; check that its directory exists, is writable and has room", path, err)
}
