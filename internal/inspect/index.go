package inspect

import (
	"iter"
	"slices"
	"sort"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// An index holds a run's releases, by round and by vertex.
type index struct {
	rounds   []storedRound
	releases []protocol.Release
	// Each vertex's releases form a chain through these positions in releases, newest first.
	latest, earlier []int32
	// For a release that holds bytes, R is its number among those, and they are bytes[starts[R]:starts[R+1]].
	bytes  []byte
	starts []int
}

// storedRound leaves out signatures and notes, since a run may have millions of rounds.
type storedRound struct {
	protocol.Schedule
	end         int // of its releases in Run.releases
	active      int
	estimate    int64 // the latest
	pinned      bool
	firstRecord int64
	size        int64
	root        tlog.Hash
}

const noRelease = -1

func newIndex(vertices int) index {
	return index{latest: slices.Repeat([]int32{noRelease}, vertices), starts: []int{0}}
}

// add takes the round that the reader has just returned.
func (x *index) add(s *subject, reader *transcript.Reader, round *transcript.Round, pinned bool) {
	stored := storedRound{active: s.header.Vertices}
	if len(x.rounds) > 0 {
		stored = x.rounds[len(x.rounds)-1]
	}
	for release, value := range s.values(round.Releases) {
		if s.ends(release.Kind) {
			stored.active--
		} else if s.kinds[release.Kind].Role == protocol.Estimates {
			stored.estimate = release.R
		}
		x.keep(release, value, !s.byHost(release.Kind))
	}
	stored.Schedule, stored.end, stored.pinned = round.Schedule, len(x.releases), pinned
	stored.size, stored.root = round.Checkpoint.Size, round.Checkpoint.Root
	// Rules may also stop a vertex that has released nothing.
	if counted, ok := reader.Rules().(interface{ NumActive() int }); ok {
		stored.active = counted.NumActive()
	}
	if skip := reader.LastSkip(); skip != nil {
		stored.firstRecord = skip.Record
	} else if len(round.Entries) > 0 {
		stored.firstRecord = round.Entries[0].Record
	}
	x.rounds = append(x.rounds, stored)
}

func (x *index) keep(release protocol.Release, value []byte, ofVertex bool) {
	if len(value) > 0 {
		release.R = int64(len(x.starts) - 1)
		x.bytes = append(x.bytes, value...)
		x.starts = append(x.starts, len(x.bytes))
	}
	before := int32(noRelease)
	if v := release.Vertex; v != protocol.NoVertex && ofVertex {
		before, x.latest[v] = x.latest[v], int32(len(x.earlier))
	}
	x.releases, x.earlier = append(x.releases, release), append(x.earlier, before)
}

func (x *index) bytesOf(release protocol.Release) []byte {
	return x.bytes[x.starts[release.R]:x.starts[release.R+1]]
}

// Rounds counts the sound rounds.
func (x *index) Rounds() int { return len(x.rounds) }

// history yields the round and the release of all that v released, newest first.
func (x *index) history(v uint32) iter.Seq2[int, protocol.Release] {
	return func(yield func(int, protocol.Release) bool) {
		for at := x.latest[v]; at != noRelease && yield(x.roundOf(int(at)), x.releases[at]); {
			at = x.earlier[at]
		}
	}
}

func (x *index) lastRelease(v uint32) (release protocol.Release, round int, exists bool) {
	for round, release := range x.history(v) {
		return release, round, true
	}
	return release, 0, false
}

// releasesIn returns those of the rounds from first to last.
func (x *index) releasesIn(first, last int) []protocol.Release {
	start := 0
	if first > 0 {
		start = x.rounds[first-1].end
	}
	return x.releases[start:x.rounds[last].end]
}

// roundOf returns the round that holds the release at a position in x.releases.
func (x *index) roundOf(position int) int {
	return sort.Search(len(x.rounds), func(i int) bool { return x.rounds[i].end > position })
}
