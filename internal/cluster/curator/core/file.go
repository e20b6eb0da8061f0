package core

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/files/disk"
)

// storedFile is the transcript's file. Until it is open, what is written to it is held in memory.
type storedFile struct {
	disk.File
	opening []byte
}

// open goes on from the end of a file that ends with a checkpoint.
func (f *storedFile) open(path string) error {
	file, err := disk.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	_, err = file.Seek(0, io.SeekEnd)
	// The last checkpoint may have been written but not synced, and is about to be served.
	if err = errors.Join(err, file.Sync()); err != nil {
		return errors.Join(err, file.Close())
	}
	f.File, f.opening = file, nil
	return nil
}

func (f *storedFile) Write(p []byte) (int, error) {
	if f.File == nil {
		f.opening = append(f.opening, p...)
		return len(p), nil
	}
	return f.File.Write(p)
}

func (f *storedFile) Sync() error {
	if f.File == nil {
		return nil
	}
	return f.File.Sync()
}

func (f *storedFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.File == nil {
		return 0, fs.ErrClosed
	}
	return f.File.ReadAt(p, offset)
}
