package inspect

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Run is the sound part of a transcript, indexed by round and by vertex. It is not safe for concurrent use.
type Run struct {
	reader *transcript.Reader // nil until the header has been read
	// fault is why reading stopped, or nil at the end of a valid transcript.
	fault     error
	following bool
	behind    bool // a follower has yet to reach the end of the file for the first time
	idle      bool // the followed file is unfinished, and has not been written lately

	rounds   []storedRound
	releases []protocol.Release
	// Each vertex's releases form a chain through these places in releases, newest first.
	latest, earlier []int32
	drops           []Drop
	outline         outline
	private         *privateSide
}

// storedRound leaves out signatures and notes, since a run may have millions of rounds.
type storedRound struct {
	protocol.Schedule
	end         int // of its releases in Run.releases
	active      int
	estimate    int64 // the latest
	firstRecord int64
	size        int64
	root        tlog.Hash
}

const noRelease = -1

// Read verifies and indexes a transcript. Damage is not an error here: see [Run.Fault].
// The error is that of edges, which may be nil.
func Read(source io.Reader, edges *Edges) (*Run, error) {
	run := newRun()
	return run, run.read(source, edges)
}

func newRun() *Run { return &Run{fault: transcript.ErrIncomplete} }

func (r *Run) read(source io.Reader, edges *Edges) error {
	reader, err := transcript.NewReader(source, AnyTranscript())
	if err != nil {
		r.fault = err
		return nil //nolint:nilerr // kept as the run's fault
	}
	r.reader, r.latest = reader, slices.Repeat([]int32{noRelease}, reader.Header().Vertices)
	r.outline = outlineOf(reader)
	if edges != nil {
		if r.private, err = edges.open(reader); err != nil {
			return err
		}
	}
	for {
		r.fault = &transcript.Error{Record: reader.Checkpoint().Size + 1, Offset: reader.Offset(), Round: len(r.rounds), Err: transcript.ErrIncomplete}
		round, err := reader.Next()
		if err != nil {
			if r.fault = err; errors.Is(err, io.EOF) {
				r.fault = nil
			}
			// A round is played before the schedule after it is checked. If that fails, the board would decode a round that is not shown.
			if r.private != nil && r.private.board.Schedule().Round != len(r.rounds) {
				r.private = nil
			}
			return nil
		}
		if r.add(round); r.private != nil && len(r.rounds) == 1 {
			if err := r.private.unlock(reader); err != nil {
				r.private = nil
				return err
			}
		}
	}
}

func (r *Run) add(round *transcript.Round) {
	stored := storedRound{active: r.header().Vertices}
	if len(r.rounds) > 0 {
		stored = r.rounds[len(r.rounds)-1]
	}
	releases := wholeReleases(r.header(), round.Releases)
	for _, release := range releases {
		switch release.Kind {
		case protocol.Flag, protocol.Index:
			stored.active--
		case protocol.Estimate:
			stored.estimate = release.R
		}
		before := int32(noRelease)
		if v := release.Vertex; v != protocol.NoVertex && !byHost(r.header(), release.Kind) {
			before, r.latest[v] = r.latest[v], int32(len(r.earlier))
		}
		r.earlier = append(r.earlier, before)
	}
	r.releases = append(r.releases, releases...)
	stored.Schedule, stored.end, stored.size, stored.root = round.Schedule, len(r.releases), round.Checkpoint.Size, round.Checkpoint.Root
	if r.local() {
		stored.active = r.reader.Board().NumActive()
	}
	if skip := r.reader.LastSkip(); skip != nil {
		stored.firstRecord = skip.Record
	} else if len(round.Entries) > 0 {
		stored.firstRecord = round.Entries[0].Record
	}
	for _, entry := range round.Entries {
		if entry.Dropped {
			r.drops = append(r.drops, Drop{r.header().Hosts[entry.Host].Name, len(r.rounds), len(entry.Releases), entry.Host})
		}
	}
	r.rounds = append(r.rounds, stored)
}

// Fault returns why the transcript is damaged or incomplete, or nil if it is valid.
func (r *Run) Fault() error { return r.fault }

// Opened reports whether the header was sound, so that there is something to show.
func (r *Run) Opened() bool { return r.reader != nil }

// Reader returns the reader of an opened run. Do not advance it.
func (r *Run) Reader() *transcript.Reader { return r.reader }

// Rounds counts the sound rounds.
func (r *Run) Rounds() int { return len(r.rounds) }

// ID names the run, or is empty before its header has been read.
func (r *Run) ID() string {
	if !r.Opened() {
		return ""
	}
	return r.reader.Checkpoint().Run.String()
}

// Revision changes whenever anything that the run reports does.
func (r *Run) Revision() string { return fmt.Sprint(r.ID(), len(r.rounds), r.fault, r.behind, r.idle) }

func (r *Run) header() *transcript.Header { return r.reader.Header() }

// hosted tells a protocol that hosts answer from a trusted curator's mechanism.
func (r *Run) hosted() bool { return len(r.header().Hosts) > 0 }

// known reports whether this build has the protocol's rules, and so can say what its releases mean.
func (r *Run) known() bool { return r.reader.RulesChecked() }

// local reports whether the protocol is hosted and one of our own, which are all about matching.
func (r *Run) local() bool { return r.reader.Board() != nil }

// countsActive reports whether vertices stop one by one. In the two streams that do, each flag or index stops one.
func (r *Run) countsActive() bool {
	return r.local() || r.header().Protocol == continual.Online || r.header().Protocol == continual.Adjacency
}

func (r *Run) lastRelease(v uint32) (release protocol.Release, round int, exists bool) {
	place := int(r.latest[v])
	if place == noRelease {
		return release, 0, false
	}
	return r.releases[place], r.roundOf(place), true
}

// releasesIn returns those of the rounds from first to last.
func (r *Run) releasesIn(first, last int) []protocol.Release {
	start := 0
	if first > 0 {
		start = r.rounds[first-1].end
	}
	return r.releases[start:r.rounds[last].end]
}

// roundOf returns the round that holds the release at a place in r.releases.
func (r *Run) roundOf(place int) int {
	return sort.Search(len(r.rounds), func(i int) bool { return r.rounds[i].end > place })
}

// label is empty for NoVertex.
func (r *Run) label(v uint32) string {
	if v == protocol.NoVertex {
		return ""
	}
	return r.header().Roster.Label(v)
}

// Page asks for part of a long list. A Size of 0 asks for all of it.
type Page struct {
	Number int // counted from 1
	Size   int
}

// Paged is part of a list.
type Paged[T any] struct {
	Total int `json:"total"`
	Page  int `json:"page"`
	Pages int `json:"pages"`
	// Skipped counts the items on earlier pages.
	Skipped int `json:"skipped"`
	Items   []T `json:"items"`
}

// paged describes one page of all. A page past the end is the last.
func paged[S, T any](all []S, page Page, describe func(S) T) Paged[T] {
	size := max(1, len(all))
	if page.Size > 0 {
		size = min(size, page.Size)
	}
	p := Paged[T]{Total: len(all), Pages: max(1, (len(all)+size-1)/size), Items: []T{}}
	p.Page = min(max(1, page.Number), p.Pages)
	p.Skipped = (p.Page - 1) * size
	for _, item := range all[p.Skipped:min(len(all), p.Skipped+size)] {
		p.Items = append(p.Items, describe(item))
	}
	return p
}
