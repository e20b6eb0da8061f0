// Package powercut is a disk that loses power, for tests of what a node and a curator keep.
//
// Changes pass through to real files, so that reading and locking work as ever, but nothing is really
// synced. Beside the files a [Disk] keeps what a sync would have made safe. It promises no more than POSIX
// and a disk's sectors do. After a cut:
//
//   - each creation, renaming or removal since its directory was last synced has happened or not,
//     whatever became of the others. Syncing a file does not save its name;
//   - a file has any length from its synced one to its latest, and what lies beyond the synced
//     length may be right, zeros or garbage, sector by sector;
//   - a sector that was overwritten holds any of its versions since the sync, whole.
package powercut

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/billboard/billboard/internal/files/disk"
)

// ErrHalted is the error of every change after a fault, for a process that would no longer be running.
var ErrHalted = errors.New("the simulated machine has halted")

// lockFile is made outside the seam, and holds nothing.
const lockFile = "lock"

// Disk holds one directory and all below it.
type Disk struct {
	dir     string
	unmount func()

	mu      sync.Mutex
	random  *rand.Rand
	root    *inode
	changes []*change // to directories, since the last cut
	// A fault comes at the step that takes fuse to 0.
	fuse   int
	halted func(step string)
	isDown bool
	// onlyFills spares the steps that take no room.
	onlyFills bool
}

// Mount takes over a directory, whose present contents count as synced.
func Mount(dir string, seed uint64) (*Disk, error) {
	d := &Disk{dir: dir, random: rand.New(rand.NewPCG(seed, 0))}
	var err error
	if d.root, err = load(dir); err != nil {
		return nil, err
	}
	d.unmount = disk.Mount(dir, device{d})
	return d, nil
}

// Unmount gives the directory back to the real disk.
func (d *Disk) Unmount() { d.unmount() }

// HaltAt sets a fault at the nth step from now that changes or syncs something, counting from 1. That
// step fails, though a write may get part of the way, and so does every later one. The disk then calls
// halted with the step's description, such as "sync checkpoint.txt". With n = 0 there is no fault.
func (d *Disk) HaltAt(n int, halted func(step string)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fuse, d.halted = n, halted
}

// OnlyFills makes a halt that of a full disk, on which only the steps that need room fail.
func (d *Disk) OnlyFills(only bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.onlyFills = only
}

// Restart ends a halt as though only the process had died: what it did not sync is still there, and still unsafe.
func (d *Disk) Restart() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fuse, d.isDown = 0, false
}

// Cut ends a halt with a loss of power, and rewrites the directory as the disk might be found. Nothing may
// be using it. Cut fails if the directory was changed other than through package disk.
func (d *Disk) Cut() error {
	d.Restart()
	d.mu.Lock()
	defer d.mu.Unlock()
	found, err := load(d.dir)
	if err != nil {
		return err
	}
	if path, differ := difference(d.dir, d.root, found); differ {
		return fmt.Errorf("%s was changed behind package disk's back", path)
	}
	for _, c := range d.changes {
		if c.safe || d.random.IntN(2) == 0 {
			c.persist()
		}
	}
	d.root, d.changes = d.survivor(d.root), nil
	return rewrite(d.dir, found, d.root)
}

// step counts towards the fault, and then does some work. The work of the fatal step is skipped, unless
// it can be done in part.
func (d *Disk) step(verb, path string, work func() error, part func()) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.onlyFills && verb != "write" && verb != "mkdir" {
		return work()
	}
	if !d.isDown {
		if d.fuse--; d.fuse != 0 {
			return work()
		}
		if d.isDown = true; part != nil {
			part()
		}
		name, _ := filepath.Rel(d.dir, path)
		d.halted(verb + " " + filepath.ToSlash(name))
	}
	return &fs.PathError{Op: verb, Path: path, Err: ErrHalted}
}

// load reads a real tree.
func load(path string) (*inode, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return nil, err
	}
	n := newInode(info.Mode())
	if !info.IsDir() {
		n.data, err = os.ReadFile(path)
		n.sync()
		return n, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if err == nil && entry.Name() != lockFile {
			n.entries[entry.Name()], err = load(filepath.Join(path, entry.Name()))
		}
	}
	n.safeEntries = maps.Clone(n.entries)
	return n, err
}

func names(a, b *inode) []string {
	all := slices.AppendSeq(slices.Collect(maps.Keys(a.entries)), maps.Keys(b.entries))
	slices.Sort(all)
	return slices.Compact(all)
}

// difference returns the first path at which two trees differ.
func difference(path string, a, b *inode) (string, bool) {
	if a == nil || b == nil || !bytes.Equal(a.data, b.data) {
		return path, true
	}
	for _, name := range names(a, b) {
		if path, differ := difference(filepath.Join(path, name), a.entries[name], b.entries[name]); differ {
			return path, true
		}
	}
	return "", false
}

// rewrite turns a real tree from one state to another.
func rewrite(path string, from, to *inode) (err error) {
	switch {
	case to == nil:
		return os.RemoveAll(path)
	case !to.mode.IsDir():
		if from != nil && bytes.Equal(from.data, to.data) {
			return nil
		}
		return os.WriteFile(path, to.data, to.mode)
	case from == nil:
		from, err = newInode(to.mode), os.Mkdir(path, to.mode.Perm())
	}
	for _, name := range names(from, to) {
		err = errors.Join(err, rewrite(filepath.Join(path, name), from.entries[name], to.entries[name]))
	}
	return err
}
