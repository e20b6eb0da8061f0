package core

import (
	"bytes"
	"testing"

	"github.com/transparency-dev/merkle/proof"
	"github.com/transparency-dev/merkle/rfc6962"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/billboard/billboard/pkg/protocol"
)

func asBytes(hashes []tlog.Hash) (list [][]byte) {
	for _, hash := range hashes {
		list = append(list, hash[:])
	}
	return list
}

func TestEveryProofPassesAnIndependentChecker(t *testing.T) {
	run := newRun(protocol.Sequential)
	rounds := run.finish(7)
	records, tree := split(t, run.file.Bytes()), must(ReadTree(bytes.NewReader(run.file.Bytes())))
	hasher := rfc6962.DefaultHasher
	for i, round := range rounds {
		later := round.Checkpoint
		for record := range later.Size {
			leaf, path, err := tree.ProveRecord(record, later.Size)
			if err != nil || !bytes.Equal(leaf[:], hasher.HashLeaf(records[record])) {
				t.Fatalf("the leaf of record %d: %v", record, err)
			}
			if err := proof.VerifyInclusion(hasher, uint64(record), uint64(later.Size), leaf[:], asBytes(path), later.Root[:]); err != nil {
				t.Fatal(err)
			}
		}
		for _, before := range rounds[:i] {
			earlier := before.Checkpoint
			path := asBytes(must(tree.ProveGrowth(earlier.Size, later.Size)))
			if err := proof.VerifyConsistency(hasher, uint64(earlier.Size), uint64(later.Size), path, earlier.Root[:], later.Root[:]); err != nil {
				t.Fatal(err)
			}
		}
	}
	if _, _, err := tree.ProveRecord(0, int64(len(records))+1); err == nil {
		t.Error("a proof for a tree larger than the file")
	}
}
