package engine

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A run's secrets are stored as a banner, the run's hash, a body and a CRC-32.
// One that cannot be read counts as lost, which costs the host its answers and never its privacy.
const (
	noiseBanner         = "billboard noise v1\n"
	listsBanner         = "billboard run lists v1\n"
	weightedListsBanner = "billboard run lists v2\n"
)

func begin(banner string, run transcript.RunID) []byte { return append([]byte(banner), run[:]...) }

func appendCRC(stored []byte) []byte {
	return binary.LittleEndian.AppendUint32(stored, crc32.ChecksumIEEE(stored))
}

func endsInCRC(stored []byte) bool {
	end := len(stored) - crc32.Size
	return end >= 0 && crc32.ChecksumIEEE(stored[:end]) == binary.LittleEndian.Uint32(stored[end:])
}

func unwrap(stored []byte, banner string) (run transcript.RunID, body []byte, ok bool) {
	start, end := len(banner)+len(run), len(stored)-crc32.Size
	if end < start || !bytes.HasPrefix(stored, []byte(banner)) || !endsInCRC(stored) {
		return run, nil, false
	}
	return transcript.RunID(stored[len(banner):start]), stored[start:end], true
}

func encodeNoise(run transcript.RunID, key *randomizer.Key) []byte {
	return appendCRC(append(begin(noiseBanner, run), key[:]...))
}

// decodeNoise returns nil unless the file is whole, and of the run.
func decodeNoise(stored []byte, run transcript.RunID) *randomizer.Key {
	of, body, ok := unwrap(stored, noiseBanner)
	if !ok || of != run || len(body) != len(randomizer.Key{}) {
		return nil
	}
	return new(randomizer.Key(body))
}

// encode stores, for each own vertex, its degree and then the gaps between its neighbours, all as varints.
// In version 2, which is for lists with weights, each gap is followed by a little-endian float64.
func (l *lists) encode(run transcript.RunID) []byte {
	banner, perEntry, entries := listsBanner, 3, len(l.own)
	if l.weights != nil {
		banner, perEntry = weightedListsBanner, 11
	}
	for _, v := range l.own {
		entries += len(l.neighbours(v))
	}
	stored := slices.Grow(begin(banner, run), perEntry*entries+crc32.Size)
	for _, v := range l.own {
		neighbours, previous := l.neighbours(v), uint32(0)
		stored = binary.AppendUvarint(stored, uint64(len(neighbours)))
		for i, u := range neighbours {
			stored, previous = binary.AppendUvarint(stored, uint64(u-previous)), u
			if l.weights != nil {
				stored = binary.LittleEndian.AppendUint64(stored, math.Float64bits(l.weights(v)[i]))
			}
		}
	}
	return appendCRC(stored)
}

// savedLists are what encode stored.
type savedLists struct {
	run      transcript.RunID
	body     []byte
	weighted bool
}

// decodeSavedLists returns nil if the file is missing or damaged.
func decodeSavedLists(stored []byte) *savedLists {
	for _, banner := range []string{listsBanner, weightedListsBanner} {
		if run, body, ok := unwrap(stored, banner); ok {
			return &savedLists{run, body, banner == weightedListsBanner}
		}
	}
	return nil
}

// decode fills in the lists of l's vertices, for a roster of n.
func (s *savedLists) decode(l *lists, n int) error {
	body, damaged := s.body, false
	next := func() uint32 {
		value, size := binary.Uvarint(body)
		damaged = damaged || size <= 0
		body = body[max(size, 0):]
		return uint32(value)
	}
	var all []uint32
	var weights []float64
	start, end := make([]uint32, n), make([]uint32, n)
	for _, v := range l.own {
		start[v] = uint32(len(all))
		for left, u := next(), uint32(0); left > 0 && !damaged; left-- {
			u += next()
			all = append(all, u)
			damaged = damaged || s.weighted && len(body) < 8
			if s.weighted && !damaged {
				weights, body = append(weights, math.Float64frombits(binary.LittleEndian.Uint64(body))), body[8:]
			}
		}
		end[v] = uint32(len(all))
	}
	if damaged || len(body) > 0 {
		return fmt.Errorf("%s does not fit this run; give the run up with 'billboard node abandon'", RunListsFile)
	}
	l.neighbours = func(v uint32) []uint32 { return all[start[v]:end[v]:end[v]] }
	if s.weighted {
		l.weights = func(v uint32) []float64 { return weights[start[v]:end[v]:end[v]] }
	}
	return nil
}

// position is the furthest point of a run to which the host has committed itself.
type position struct {
	transcript.Checkpoint
	round  int
	offset int64
	// answer is the digest of what the host answers to the checkpoint, or noAnswer.
	answer string
}

// CheckpointSize is one sector, so that overwriting [CheckpointFile] in place is atomic, and a round costs one sync.
const CheckpointSize = 512

const (
	noAnswer       = "none"
	positionBanner = "billboard place v1\n"
	positionFormat = positionBanner + "round %d\noffset %d\nanswer %s\n"
)

func digest(answer transcript.Answer) string {
	return fmt.Sprintf("%x", sha256.Sum256(answer.Releases))
}

// encode starts with the signed note, which is all that 'transcript verify --checkpoint' reads.
func (p *position) encode() []byte {
	text := fmt.Appendf([]byte(p.Note), positionFormat, p.round, p.offset, p.answer)
	text = fmt.Appendf(text, "crc32 %08x", crc32.ChecksumIEEE(text))
	return append(append(text, bytes.Repeat([]byte(" "), max(0, CheckpointSize-1-len(text)))...), '\n')
}

// decodePosition returns nil if the file is missing or damaged.
func decodePosition(stored []byte) *position {
	start := bytes.LastIndex(stored, []byte(positionBanner))
	if start < 0 {
		return nil
	}
	var p position
	var noteErr error
	p.Checkpoint, noteErr = transcript.ParseCheckpoint(string(stored[:start]))
	_, err := fmt.Sscanf(string(stored[start:]), positionFormat, &p.round, &p.offset, &p.answer)
	if errors.Join(noteErr, err) != nil || !bytes.Equal(p.encode(), stored) {
		return nil
	}
	return &p
}

// ReadCheckpoint returns the run of a [CheckpointFile], and the round that the host has reached in it.
func ReadCheckpoint(stored []byte) (run transcript.RunID, round int, ok bool) {
	if p := decodePosition(stored); p != nil {
		return p.Run, p.round, true
	}
	return run, 0, false
}
