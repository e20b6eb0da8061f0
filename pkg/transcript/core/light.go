package core

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/billboard/billboard/pkg/protocol"
)

// LightMagic opens a light copy, in place of a transcript's first line, and is as long.
const LightMagic = "billboard light copy\n"

// maxMerged releases fit in a record, however large their numbers.
const maxMerged = 2_000_000

// A Skip says how a light copy differs from the transcript in one round: Frame stands in place of the bytes
// from Start to End, which hold the answers and drops. All else, but for the first line, is the same.
type Skip struct {
	Start, End int64
	Frame      []byte
	// Record is the number of the first record left out.
	Record int64
}

// mergedRecord returns false for a round that has none.
func mergedRecord(header *Header, p *packing, traits protocol.Traits, entries []Entry) (record, bool) {
	if !header.Merged || !traits.Mergeable {
		return record{}, false
	}
	merged, total := &storedMerged{}, 0
	var answers [][]protocol.Release
	for _, entry := range entries {
		switch {
		case entry.Dropped:
			merged.dropped = append(merged.dropped, uint32(entry.Host))
		case entry.Missed:
			merged.missed = append(merged.missed, uint32(entry.Host))
		case len(entry.Releases) > 0:
			answers, total = append(answers, entry.Releases), total+len(entry.Releases)
		}
	}
	if total > maxMerged {
		return record{}, false
	}
	merged.releases = p.encode(protocol.Merge(answers...))
	return record{number: recordMerged, message: merged}, true
}

// skipLevels gives the heights of the largest complete subtrees that cover some leaves, from left to right.
func skipLevels(first, count int64) (levels []int) {
	for count > 0 {
		level := min(bits.TrailingZeros64(uint64(first)), bits.Len64(uint64(count))-1)
		levels, first, count = append(levels, level), first+1<<level, count-1<<level
	}
	return levels
}

func skipRecord(hashes []byte) record { return record{number: recordSkip, bytes: hashes} }

// newSkip covers the leaves that a tree has recorded, whose records lie from start to end. Once every
// host is dropped there are none, and nothing to skip.
func newSkip(tree *frontier, start, end int64) *Skip {
	leaves := tree.stopRecording()
	if len(leaves) == 0 {
		return nil
	}
	first := tree.size - int64(len(leaves))
	var hashes []byte
	for _, level := range skipLevels(first, int64(len(leaves))) {
		var subtree frontier
		for _, leaf := range leaves[:1<<level] {
			subtree.graft(leaf, 0)
		}
		root := subtree.root()
		hashes, leaves = append(hashes, root[:]...), leaves[1<<level:]
	}
	return &Skip{start, end, appendFrame(nil, skipRecord(hashes).encoded()), first}
}

// checkMerged reads the record, if the round has one, that must repeat these answers and drops.
func (r *Reader) checkMerged(entries []Entry, start int64) (*Skip, error) {
	want, merges := mergedRecord(r.header, r.packing, r.traits, entries)
	if !merges {
		r.pending.stopRecording()
		return nil, nil
	}
	r.hashStored()
	skip := newSkip(&r.pending, start, r.frames.offset)
	got, err := r.read()
	if err == nil && !bytes.Equal(got.encoded(), want.encoded()) {
		err = errors.New("expected the merged releases and drops of this round's answers; light nodes may have been shown others")
	}
	return skip, err
}

// readSkipped reads a round of a light copy, after its skip. The hashes are taken on trust until the round's
// checkpoint, whose root then proves both that the merged record is in the log and that the log extends the last.
func (r *Reader) readSkipped(hashes []byte) ([]Entry, *Skip, error) {
	if !r.frames.light || !r.header.Merged || !r.traits.Mergeable {
		return nil, nil, errors.New("this round's answers may not be left out")
	}
	skip := &Skip{Record: r.pending.size}
	levels := skipLevels(r.pending.size, int64(r.live))
	if len(hashes) != len(levels)*tlog.HashSize {
		return nil, nil, fmt.Errorf("expected %d hashes, for the answers of %d hosts", len(levels), r.live)
	}
	r.stored = nil // a skip is no leaf
	for i, level := range levels {
		r.pending.graft(tlog.Hash(hashes[i*tlog.HashSize:]), level)
	}
	got, err := r.read()
	if err != nil {
		return nil, nil, err
	}
	merged, ok := got.message.(*storedMerged)
	if !ok {
		return nil, nil, errors.New("expected the merged releases")
	}
	entries, err := r.unmerge(merged)
	return entries, skip, err
}

// unmerge applies every rule but the signatures', and returns the entries that are not empty answers.
func (r *Reader) unmerge(merged *storedMerged) ([]Entry, error) {
	releases, err := r.packing.decodeUnsigned(merged.releases)
	if err != nil {
		return nil, err
	}
	byHost := map[int]Entry{}
	for i, release := range releases {
		if uint64(release.Vertex) >= uint64(r.header.Vertices) || i > 0 && release.Vertex < releases[i-1].Vertex {
			return nil, fmt.Errorf("vertex %d is not on the roster, or out of order", release.Vertex)
		}
		host := int(r.header.HostOf[release.Vertex])
		byHost[host] = Entry{Host: host, Releases: append(byHost[host].Releases, release)}
	}
	if err := r.unmergeAbsent(merged, byHost); err != nil {
		return nil, err
	}
	var entries []Entry
	for _, host := range slices.Sorted(maps.Keys(byHost)) {
		if r.dropped[host] {
			return nil, fmt.Errorf("host %.40q was dropped in an earlier round", r.header.Hosts[host].Name)
		}
		entries = append(entries, byHost[host])
	}
	return entries, r.checkUnmerged(entries, byHost)
}

func (r *Reader) unmergeAbsent(merged *storedMerged, byHost map[int]Entry) error {
	absent, others, word := merged.dropped, merged.missed, "drop"
	if r.traits.Missable {
		absent, others, word = others, absent, "miss"
	}
	if len(others) > 0 {
		return fmt.Errorf("a host with no answer to this round must have a %s", word)
	}
	for i, host := range absent {
		_, answered := byHost[int(host)]
		if answered || uint64(host) >= uint64(len(r.dropped)) || i > 0 && host < absent[i-1] {
			return fmt.Errorf("the %s of host %d is of no host, of one that answered, repeated or out of order", word, host)
		}
		byHost[int(host)] = r.absence(int(host))
	}
	return nil
}

func (r *Reader) checkUnmerged(entries []Entry, byHost map[int]Entry) error {
	// Billboard's protocols of version 2 notice in Accept if a silent host owed something,
	// which spares a pass over all the hosts.
	if r.header.fromOutside() || r.version >= version3 {
		entries = slices.Clone(entries)
		for host, dropped := range r.dropped {
			if _, listed := byHost[host]; !listed && !dropped {
				entries = append(entries, Entry{Host: host})
			}
		}
	}
	for _, entry := range entries {
		if !entry.answered() {
			continue
		}
		if err := r.local.CheckAnswer(r.own[entry.Host], entry.Releases); err != nil {
			return r.blame(entry.Host, err)
		}
	}
	return nil
}

// Light reports whether the source is a light copy, which lacks most of the hosts' signatures.
func (r *Reader) Light() bool { return r.frames.light }
