package core

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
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

// mergesPhase is false for keys, on whose signatures privacy rests, and for tags, which merging would not shorten.
func mergesPhase(header *Header, phase protocol.Phase) bool {
	return header.Merged && phase != protocol.Keys && phase != protocol.Confirm
}

// mergedRecord returns nil for a round that has none.
func mergedRecord(header *Header, phase protocol.Phase, entries []Entry) *pb.Record {
	if !mergesPhase(header, phase) {
		return nil
	}
	merged, total := &pb.Merged{}, 0
	var answers [][]protocol.Release
	for _, entry := range entries {
		if entry.Dropped {
			merged.Dropped = append(merged.Dropped, uint32(entry.Host))
		} else if len(entry.Releases) > 0 {
			answers, total = append(answers, entry.Releases), total+len(entry.Releases)
		}
	}
	if total > maxMerged {
		return nil
	}
	merged.Releases = encodeReleases(protocol.Merge(answers...))
	return &pb.Record{Body: &pb.Record_Merged{Merged: merged}}
}

// skipLevels gives the heights of the largest complete subtrees that cover some leaves, from left to right.
func skipLevels(first, count int64) (levels []int) {
	for count > 0 {
		level := min(bits.TrailingZeros64(uint64(first)), bits.Len64(uint64(count))-1)
		levels, first, count = append(levels, level), first+1<<level, count-1<<level
	}
	return levels
}

func skipRecord(hashes []byte) *pb.Record { return &pb.Record{Body: &pb.Record_Skip{Skip: hashes}} }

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
	stored, _ := proto.Marshal(skipRecord(hashes)) // bytes alone cannot fail
	return &Skip{start, end, appendFrame(nil, stored), first}
}

// checkMerged reads the record, if the round has one, that must repeat these answers and drops.
func (r *Reader) checkMerged(entries []Entry, start int64) (*Skip, error) {
	want := mergedRecord(r.header, r.local.Schedule().Phase, entries)
	if r.hashStored(); want == nil {
		r.pending.stopRecording()
		return nil, nil
	}
	skip := newSkip(&r.pending, start, r.frames.offset)
	got, err := r.read()
	if err == nil && !proto.Equal(got, want) {
		err = errors.New("expected the merged releases and drops of this round's answers; light nodes may have been shown others")
	}
	return skip, err
}

// readSkipped reads a round of a light copy, after its skip. The hashes are taken on trust until the round's
// checkpoint, whose root then proves both that the merged record is in the log and that the log extends the last.
func (r *Reader) readSkipped(hashes []byte) ([]Entry, *Skip, error) {
	if !r.frames.light || !mergesPhase(r.header, r.local.Schedule().Phase) {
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
	record, err := r.read()
	if err != nil {
		return nil, nil, err
	}
	if record.GetMerged() == nil {
		return nil, nil, errors.New("expected the merged releases")
	}
	entries, err := r.unmerge(record.GetMerged())
	return entries, skip, err
}

// unmerge applies every rule but the signatures', and returns the entries that are not empty answers.
func (r *Reader) unmerge(merged *pb.Merged) ([]Entry, error) {
	releases, err := decodeReleases(merged.GetReleases())
	if err != nil {
		return nil, err
	}
	byHost := map[int]Entry{}
	for i, release := range releases {
		if int(release.Vertex) >= r.header.Vertices || i > 0 && release.Vertex < releases[i-1].Vertex {
			return nil, fmt.Errorf("vertex %d is not on the roster, or out of order", release.Vertex)
		}
		host := int(r.header.HostOf[release.Vertex])
		byHost[host] = Entry{Host: host, Releases: append(byHost[host].Releases, release)}
	}
	for i, place := range merged.GetDropped() {
		if _, answered := byHost[int(place)]; answered || uint64(place) >= uint64(len(r.dropped)) || i > 0 && place < merged.GetDropped()[i-1] {
			return nil, fmt.Errorf("the drop of host %d is of no host, of one that answered, repeated or out of order", place)
		}
		byHost[int(place)] = r.dropEntry(int(place))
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

func (r *Reader) checkUnmerged(entries []Entry, byHost map[int]Entry) error {
	// A board notices for itself if a silent host owed something, which spares a pass over all the hosts.
	if r.Board() == nil {
		entries = slices.Clone(entries)
		for host, dropped := range r.dropped {
			if _, listed := byHost[host]; !listed && !dropped {
				entries = append(entries, Entry{Host: host})
			}
		}
	}
	for _, entry := range entries {
		if entry.Dropped {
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
