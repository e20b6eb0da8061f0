package powercut

import (
	"io/fs"
	"maps"
	"slices"
)

const sectorSize = 512

// inode is a file or a directory, as it is now and as it is safe.
type inode struct {
	mode fs.FileMode

	data []byte
	// versions are the contents at the last sync, and after each change since.
	versions [][]byte

	// safeEntries are those of the last cut. The disk's changes bring them up to date.
	entries, safeEntries map[string]*inode
}

func newInode(mode fs.FileMode) *inode {
	return &inode{mode: mode, versions: [][]byte{nil}, entries: map[string]*inode{}, safeEntries: map[string]*inode{}}
}

func (n *inode) sync() { n.versions = [][]byte{n.data} }

func (n *inode) set(data []byte) { n.data, n.versions = data, append(n.versions, data) }

func (n *inode) write(p []byte, offset int64) {
	data := resized(n.data, max(len(n.data), int(offset)+len(p)))
	copy(data[offset:], p)
	n.set(data)
}

// resized returns a copy, cut or padded with zeros.
func resized(data []byte, size int) []byte {
	result := make([]byte, size)
	copy(result, data)
	return result
}

// entry is a name in a directory.
type entry struct {
	dir  *inode
	name string
}

// change moves an inode from one name to another, atomically. A creation has no from, and a removal no to.
type change struct {
	inode    *inode
	from, to entry
	// safe is set once either directory is synced.
	safe bool
}

func (c *change) persist() {
	if c.from.dir != nil {
		delete(c.from.dir.safeEntries, c.from.name)
	}
	if c.to.dir != nil {
		c.to.dir.safeEntries[c.to.name] = c.inode
	}
}

// move makes a change, which is not yet safe.
func (d *Disk) move(n *inode, from, to entry) {
	if from.dir != nil {
		delete(from.dir.entries, from.name)
	}
	if to.dir != nil {
		to.dir.entries[to.name] = n
	}
	d.changes = append(d.changes, &change{inode: n, from: from, to: to})
}

// survivor draws what a cut leaves of a tree, once the fate of its names is settled.
func (d *Disk) survivor(n *inode) *inode {
	left := newInode(n.mode)
	left.data = d.survivingData(n.versions)
	left.sync()
	for _, name := range slices.Sorted(maps.Keys(n.safeEntries)) {
		left.entries[name] = d.survivor(n.safeEntries[name])
	}
	left.safeEntries = maps.Clone(left.entries)
	return left
}

func (d *Disk) survivingData(versions [][]byte) []byte {
	pick := func() []byte { return versions[d.random.IntN(len(versions))] }
	// The extremes are the likeliest outcomes on a real disk, and would be rare by chance.
	switch synced := versions[0]; {
	case len(versions) == 1 || d.random.IntN(4) == 0:
		return synced
	case d.random.IntN(4) == 0:
		return versions[len(versions)-1]
	}
	size, safe := len(pick()), len(versions[0])
	if size > safe && d.random.IntN(2) == 0 {
		size -= d.random.IntN(size - safe)
	}
	for _, version := range versions {
		safe = min(safe, len(version)) // what was cut off is no longer safe
	}
	data := make([]byte, size)
	for start := 0; start < size; start += sectorSize {
		end, version := min(start+sectorSize, size), pick()
		copy(data[start:end], version[min(start, len(version)):])
		unsafe := min(max(start, safe), end)
		switch d.random.IntN(4) {
		case 0:
			clear(data[unsafe:end])
		case 1:
			for i := unsafe; i < end; i++ {
				data[i] = byte(d.random.Uint32())
			}
		}
	}
	return data
}
