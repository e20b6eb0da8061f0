package protocol

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/billboard/billboard/pkg/randomizer"
)

// verticesPerShard keeps a shard's monitors in cache. It decides which stream each vertex draws
// from, so changing it changes the answers of a node that replays a run.
const verticesPerShard = 4096

// hosting is one protocol's share of a host.
type hosting interface {
	// answer returns the host's releases for the board's open round, ascending by vertex.
	answer() ([]Release, error)
}

// shard is the private state of vertices that share a stream of noise.
type shard interface {
	// step appends the shard's releases for the board's open round, ascending by vertex.
	step(releases []Release) []Release
}

// shards step together, on all cores.
type shards[S shard] []S

// newShards divides a host's vertices into groups of at most a size.
func newShards[S any](l lists, size int, noise randomizer.Streams, newShard func(lists, randomizer.Noise) S) []S {
	parts := slices.Collect(slices.Chunk(l.Vertices, size))
	streams := make([]randomizer.Noise, len(parts))
	for i, part := range parts {
		// Hosts hold different vertices, so even two that are given one key share no noise.
		streams[i] = noise.Stream(uint64(part[0]))
	}
	all := make([]S, len(parts))
	inParallel(len(parts), func(i int) {
		part := l
		part.Vertices = parts[i]
		all[i] = newShard(part, streams[i])
	})
	return all
}

func (s shards[S]) answer() ([]Release, error) {
	if len(s) == 1 {
		return s[0].step(nil), nil
	}
	parts := make([][]Release, len(s))
	inParallel(len(parts), func(i int) { parts[i] = s[i].step(nil) })
	return slices.Concat(parts...), nil
}

// Host is the private state of some vertices. Each vertex acts on its own list and the board alone.
// Its releases are a function of the board, the lists and the noise, whatever the number of cores.
type Host struct {
	board    *Board
	private  hosting
	answered int // the last round answered
	answer   []Release
}

// NewHost prepares vertices, given in ascending order, to take part from round 0. It may call
// neighbours from several goroutines and at any later step, so the lists must not change.
// Repeats, loops and unknown numbers in a list are silently ignored.
//
// Noise must be secret and used for this run only, as from [randomizer.NewKey].
// Each run with fresh noise spends ε again.
func NewHost(board *Board, vertices []uint32, neighbours func(v uint32) []uint32, noise randomizer.Streams) (*Host, error) {
	return newHost(board, Lists{Vertices: vertices, Neighbours: neighbours}, noise)
}

// Join is [NewHost] for lists that may have weights.
func (b *Board) Join(own Lists, noise randomizer.Streams) (Player, error) {
	host, err := newHost(b, own, noise)
	if err != nil {
		return nil, err
	}
	return host, nil
}

func newHost(board *Board, own Lists, noise randomizer.Streams) (*Host, error) {
	if board.open.Round != 0 {
		return nil, errors.New("a host must start at round 0; to resume, replay the rounds onto a new board")
	}
	for i, v := range own.Vertices {
		if int(v) >= board.plan.Vertices || i > 0 && v <= own.Vertices[i-1] {
			return nil, fmt.Errorf("a host's vertices must ascend and be below %d, but number %d is %d", board.plan.Vertices, i, v)
		}
	}
	private, err := board.public.join(lists{own, board.plan}, noise)
	if err != nil {
		return nil, err
	}
	return &Host{board: board, private: private, answered: -1}, nil
}

// Step returns the host's releases for the board's open round, ascending by vertex. The caller must
// not change them. Asking again in the same round gives the same answer, and draws no noise.
// It fails if the board has moved on with neither the host's last answer nor its drop, unless those rounds may be missed.
func (h *Host) Step() ([]Release, error) {
	round := h.board.open.Round
	switch {
	case h.board.Done():
		return nil, errDone
	case round == h.answered:
		return h.answer, nil
	case h.firstOwed() < round:
		return nil, fmt.Errorf("the board is at round %d, but this host has not answered round %d", round, h.firstOwed())
	case !h.lastAnswerStands():
		return nil, fmt.Errorf("the board lacks this host's answer to round %d", h.answered)
	}
	answer, err := h.private.answer()
	if err != nil {
		return nil, err
	}
	// A dropped vertex's monitor is still running, but the vertex may no longer release.
	h.answer = slices.DeleteFunc(answer, func(r Release) bool { return !r.Kind.IsWords() && !h.board.Active(r.Vertex) })
	h.answered = round
	return h.answer, nil
}

// firstOwed returns the first round after the host's last answer that is open, or that it may not miss.
func (h *Host) firstOwed() int {
	round := h.answered + 1
	for round < h.board.open.Round && h.board.Traits(round).Missable {
		round++
	}
	return round
}

// lastAnswerStands reports whether the board holds the host's last answer, or else its drop.
func (h *Host) lastAnswerStands() bool {
	if len(h.answer) > 0 && h.answer[0].Kind == Key {
		key, released := h.board.HostKey(h.answer[0].Vertex)
		return !released || key == publicKeyOf(h.answer)
	}
	return h.answered >= 0 && h.board.Traits(h.answered).Missable || accountsFor(h.board.last, h.answer)
}

// accountsFor reports whether a round holds each release of an answer, or else a drop of its vertex.
// Failing on a drop would tell whether the answer that never arrived was empty.
func accountsFor(round, answer []Release) bool {
	for _, release := range round {
		if len(answer) > 0 && (release == answer[0] || release.Kind == Dropped && release.Vertex == answer[0].Vertex) {
			answer = answer[1:]
		}
	}
	return len(answer) == 0
}

// inParallel calls work(0) … work(n−1) on all cores.
func inParallel(n int, work func(i int)) {
	if n == 1 {
		work(0)
		return
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				work(i)
			}
		})
	}
	workers.Wait()
}
