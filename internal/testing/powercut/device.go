package powercut

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/billboard/billboard/internal/files/disk"
)

// device makes each change to the real files, and then to the disk's record of them.
type device struct{ *Disk }

// find returns the place of a path below the disk's directory. Its directory is nil if the disk knows of none.
func (d device) find(path string) entry {
	relative, _ := filepath.Rel(d.dir, path)
	at := entry{&inode{entries: map[string]*inode{"": d.root}}, ""}
	for name := range strings.SplitSeq(relative, string(filepath.Separator)) {
		if name != "." {
			at = entry{at.inode(), name}
		}
	}
	return at
}

func (e entry) inode() *inode {
	if e.dir == nil {
		return nil
	}
	return e.dir.entries[e.name]
}

func (d device) OpenFile(path string, flag int, perm fs.FileMode) (disk.File, error) {
	f := &file{disk: d.Disk, appends: flag&os.O_APPEND != 0}
	open := func() (err error) {
		if f.real, err = os.OpenFile(path, flag, perm); err != nil {
			return err
		}
		at := d.find(path)
		if f.inode = at.inode(); f.inode == nil {
			f.inode = newInode(perm)
			d.move(f.inode, entry{}, at)
		} else if flag&os.O_TRUNC != 0 {
			f.inode.set(nil)
		}
		return nil
	}
	if err := d.step("open", path, open, nil); err != nil {
		return nil, err
	}
	return f, nil
}

// change is a step that does something real, and records it if it succeeds.
func (d *Disk) change(verb, path string, do func() error, record func()) error {
	return d.step(verb, path, func() error {
		err := do()
		if err == nil {
			record()
		}
		return err
	}, nil)
}

func (d device) Mkdir(path string, perm fs.FileMode) error {
	return d.change("mkdir", path, func() error { return os.Mkdir(path, perm) }, func() { d.move(newInode(perm|fs.ModeDir), entry{}, d.find(path)) })
}

func (d device) Rename(from, to string) error {
	return d.change("rename", to, func() error { return os.Rename(from, to) }, func() { d.move(d.find(from).inode(), d.find(from), d.find(to)) })
}

func (d device) Remove(path string) error {
	if _, err := os.Lstat(path); err != nil {
		return err // nothing would change, so a fault here would only repeat the next step's
	}
	return d.change("remove", path, func() error { return os.Remove(path) }, func() { d.move(nil, d.find(path), entry{}) })
}

func (d device) SyncDir(path string) error {
	return d.step("syncdir", path, func() error {
		dir := d.find(path).inode()
		for _, c := range d.changes {
			c.safe = c.safe || c.from.dir == dir || c.to.dir == dir
		}
		return nil
	}, nil)
}

type file struct {
	disk    *Disk
	real    *os.File
	inode   *inode
	appends bool
}

func (f *file) Name() string                                 { return f.real.Name() }
func (f *file) Close() error                                 { return f.real.Close() }
func (f *file) Read(p []byte) (int, error)                   { return f.real.Read(p) }
func (f *file) ReadAt(p []byte, offset int64) (int, error)   { return f.real.ReadAt(p, offset) }
func (f *file) Seek(offset int64, whence int) (int64, error) { return f.real.Seek(offset, whence) }

func (f *file) Write(p []byte) (int, error) {
	whence := io.SeekCurrent
	if f.appends {
		whence = io.SeekEnd
	}
	offset, err := f.real.Seek(0, whence)
	if err != nil {
		return 0, err
	}
	return f.write(p, offset, f.real.Write)
}

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	return f.write(p, offset, func(p []byte) (int, error) { return f.real.WriteAt(p, offset) })
}

func (f *file) write(p []byte, offset int64, do func([]byte) (int, error)) (n int, err error) {
	work := func() (err error) {
		if n, err = do(p); n > 0 {
			f.inode.write(p[:n], offset)
		}
		return err
	}
	// A write can stop anywhere in what it appends, but overwrites no sector by halves.
	part := func() {
		if offset >= int64(len(f.inode.data)) {
			p = p[:f.disk.random.IntN(len(p)+1)]
			_ = work() // the step fails in any case
		}
	}
	err = f.disk.step("write", f.Name(), work, part)
	return n, err
}

func (f *file) Truncate(size int64) error {
	return f.disk.change("truncate", f.Name(), func() error { return f.real.Truncate(size) }, func() { f.inode.set(resized(f.inode.data, int(size))) })
}

func (f *file) Sync() error {
	return f.disk.change("sync", f.Name(), func() error { return nil }, f.inode.sync)
}
