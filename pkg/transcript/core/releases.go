package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
)

// A packing says which kinds of release are stored as runs of 8-byte words, beside any other releases.
// Before version 3 there are none, and only an answer that is all keys or all tags is stored as words.
type packing [math.MaxUint8 + 1]bool

// builtInPacking is that of version 3, without a protocol's own kinds.
var builtInPacking = packing{protocol.Block: true, protocol.Pick: true}

func (h *Header) packing() *packing {
	if h.Version() < version3 {
		return &packing{}
	}
	p := builtInPacking
	for i, name := range h.Kinds {
		p[int(protocol.FirstOwnKind)+i] = protocol.IsPayloadKind(name)
	}
	return &p
}

// packsAlone reports whether a kind is stored as words when it is all that there is.
func (p *packing) packsAlone(kind protocol.Kind) bool {
	return p[kind] || kind == protocol.Key || kind == protocol.Tag
}

// runLength counts the releases that share the vertex and the kind of the first.
func runLength(releases []protocol.Release) int {
	first, n := releases[0], 1
	for n < len(releases) && releases[n].Vertex == first.Vertex && releases[n].Kind == first.Kind {
		n++
	}
	return n
}

func (p *packing) encode(releases []protocol.Release) *storedReleases {
	stored := &storedReleases{}
	if len(releases) == 0 {
		return stored
	}
	if first := releases[0]; p.packsAlone(first.Kind) && runLength(releases) == len(releases) {
		stored.vertexSteps, stored.kinds = []int64{int64(first.Vertex)}, []int32{int32(first.Kind)}
		stored.words = appendValues(nil, releases)
		return stored
	}
	n := len(releases)
	stored.vertexSteps, stored.kinds, stored.values = make([]int64, 0, n), make([]int32, 0, n), make([]int64, 0, n)
	var previous int64
	var sinceRun uint32
	for len(releases) > 0 {
		first, taken, value := releases[0], 1, releases[0].R
		if p[first.Kind] {
			taken = runLength(releases)
			value, stored.words = int64(taken), appendValues(stored.words, releases[:taken])
			stored.runs, sinceRun = append(stored.runs, sinceRun), 0
		} else {
			sinceRun++
		}
		stored.vertexSteps = append(stored.vertexSteps, int64(first.Vertex)-previous)
		stored.kinds, stored.values = append(stored.kinds, int32(first.Kind)), append(stored.values, value)
		previous, releases = int64(first.Vertex), releases[taken:]
	}
	return stored
}

func appendValues(words []int64, releases []protocol.Release) []int64 {
	words = slices.Grow(words, len(releases))
	for _, release := range releases {
		words = append(words, release.R)
	}
	return words
}

var errWords = errors.New("its words are not runs of a kind that is stored as words")

// decode takes nil for no releases. It does not look at the turn.
func (p *packing) decode(stored *storedReleases) ([]protocol.Release, error) {
	if stored == nil {
		return nil, nil
	}
	if len(stored.words) > 0 && len(stored.runs) == 0 {
		rows, err := decodeRows(stored.vertexSteps, stored.kinds, stored.words[:1])
		if err != nil || len(stored.values) > 0 || !p.packsAlone(rows[0].Kind) {
			return nil, errWords
		}
		return appendRun(nil, rows[0], stored.words), nil
	}
	rows, err := decodeRows(stored.vertexSteps, stored.kinds, stored.values)
	if err != nil || len(stored.runs) == 0 {
		return rows, err
	}
	return p.expand(rows, stored.runs, stored.words)
}

// expand replaces each row that stands for a run by its words.
func (p *packing) expand(rows []protocol.Release, runs []uint32, words []int64) ([]protocol.Release, error) {
	releases := make([]protocol.Release, 0, len(rows)+len(words))
	for _, before := range runs {
		if uint64(before) >= uint64(len(rows)) {
			return nil, errWords
		}
		run := rows[before]
		if !p[run.Kind] || run.R < 1 || run.R > int64(len(words)) {
			return nil, errWords
		}
		releases = appendRun(append(releases, rows[:before]...), run, words[:run.R])
		rows, words = rows[before+1:], words[run.R:]
	}
	if len(words) > 0 {
		return nil, errWords
	}
	return append(releases, rows...), nil
}

func appendRun(releases []protocol.Release, run protocol.Release, words []int64) []protocol.Release {
	releases = slices.Grow(releases, len(words))
	for _, run.R = range words {
		releases = append(releases, run)
	}
	return releases
}

func decodeRows(steps []int64, kinds []int32, values []int64) ([]protocol.Release, error) {
	if len(kinds) != len(steps) || len(values) != len(steps) {
		return nil, errors.New("the columns of its releases differ in length")
	}
	if len(steps) == 0 {
		return nil, nil
	}
	releases := make([]protocol.Release, len(steps))
	var vertex int64
	for i, step := range steps {
		vertex += step
		if vertex < 0 || vertex > math.MaxUint32 {
			return nil, fmt.Errorf("release %d names vertex %d", i, vertex)
		}
		if kinds[i] < 1 || kinds[i] > math.MaxUint8 || kinds[i] == int32(protocol.Dropped) {
			return nil, fmt.Errorf("release %d is of kind %d, which cannot be stored", i, kinds[i])
		}
		releases[i] = protocol.Release{Vertex: uint32(vertex), Kind: protocol.Kind(kinds[i]), R: values[i]}
	}
	return releases, nil
}

// decodeUnsigned is decode for the releases of a posting or a merged record, which answer no checkpoint.
func (p *packing) decodeUnsigned(stored *storedReleases) ([]protocol.Release, error) {
	if stored != nil && stored.turn != 0 {
		return nil, errUnknownField
	}
	return p.decode(stored)
}

// answerBody returns the bytes of [Answer.Releases].
func (p *packing) answerBody(releases []protocol.Release, turn int) []byte {
	if len(releases) == 0 && turn == 0 {
		return []byte{}
	}
	stored := p.encode(releases)
	stored.turn = uint32(turn)
	body, _ := marshal(stored) // numbers alone cannot fail
	return body
}
