package core

import (
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"golang.org/x/mod/sumdb/tlog"
)

// frontier is the right edge of a Merkle tree: enough to append and to find the root, in O(log n) memory.
type frontier struct {
	size     int64
	subtrees []tlog.Hash // the roots of the complete subtrees, largest first
	recorded []tlog.Hash // the leaves since startRecording, or nil
}

func (f *frontier) append(record []byte) {
	hash := tlog.RecordHash(record)
	if f.recorded != nil {
		f.recorded = append(f.recorded, hash)
	}
	f.graft(hash, 0)
}

func (f *frontier) startRecording() { f.recorded = []tlog.Hash{} }

func (f *frontier) stopRecording() (leaves []tlog.Hash) {
	leaves, f.recorded = f.recorded, nil
	return leaves
}

// graft appends a complete subtree of 2^level leaves, of which the tree's size must be a multiple.
func (f *frontier) graft(hash tlog.Hash, level int) {
	for range bits.TrailingZeros64(^uint64(f.size >> level)) {
		last := len(f.subtrees) - 1
		hash, f.subtrees = tlog.NodeHash(f.subtrees[last], hash), f.subtrees[:last]
	}
	f.subtrees = append(f.subtrees, hash)
	f.size += 1 << level
}

func (f *frontier) root() tlog.Hash {
	last := len(f.subtrees) - 1
	hash := f.subtrees[last]
	for _, left := range slices.Backward(f.subtrees[:last]) {
		hash = tlog.NodeHash(left, hash)
	}
	return hash
}

func (f *frontier) clone() frontier {
	return frontier{size: f.size, subtrees: slices.Clone(f.subtrees)}
}

// Tree holds every hash of a transcript's Merkle tree, to make RFC 6962 proofs for those who
// hold only a checkpoint.
type Tree struct {
	size   int64
	hashes []tlog.Hash
}

// ReadTree hashes every whole record. It checks nothing else; [Verify] does.
func ReadTree(source io.Reader) (*Tree, error) {
	records, err := newFrames(source, false)
	tree := &Tree{}
	for err == nil {
		var record []byte
		if record, err = records.next(); err == nil {
			err = tree.append(record)
		}
	}
	if !errors.Is(err, ErrIncomplete) {
		return nil, err
	}
	return tree, nil
}

func (t *Tree) append(record []byte) error {
	hashes, err := tlog.StoredHashes(t.size, record, tlog.HashReaderFunc(t.read))
	t.hashes = append(t.hashes, hashes...)
	t.size++
	return err
}

func (t *Tree) read(indexes []int64) ([]tlog.Hash, error) {
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		hashes[i] = t.hashes[index]
	}
	return hashes, nil
}

// ProveRecord returns a record's leaf hash, and the proof that the tree of the given size holds it.
func (t *Tree) ProveRecord(record, size int64) (tlog.Hash, tlog.RecordProof, error) {
	if record < 0 || record >= size || size > t.size {
		return tlog.Hash{}, nil, fmt.Errorf("there is no record %d among the first %d of %d", record, size, t.size)
	}
	proof, err := tlog.ProveRecord(size, record, tlog.HashReaderFunc(t.read))
	return t.hashes[tlog.StoredHashIndex(0, record)], proof, err
}

// ProveGrowth returns the proof that the tree of the later size extends that of the earlier.
func (t *Tree) ProveGrowth(earlier, later int64) (tlog.TreeProof, error) {
	if earlier < 1 || earlier > later || later > t.size {
		return nil, fmt.Errorf("a tree of %d records does not grow from %d to %d", t.size, earlier, later)
	}
	return tlog.ProveTree(later, earlier, tlog.HashReaderFunc(t.read))
}
