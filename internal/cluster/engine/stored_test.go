package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// wantStored compares a file with its golden form, and requires that it is unreadable with any byte changed or cut off.
func wantStored(t *testing.T, stored []byte, golden string, readable func([]byte) bool) {
	t.Helper()
	if !readable(stored) {
		t.Fatalf("cannot read %s back", golden)
	}
	testenv.Golden(t, golden, []byte(hex.Dump(stored)))
	for i := range stored {
		changed := bytes.Clone(stored)
		changed[i] ^= 1
		if readable(changed) || readable(stored[:i]) {
			t.Fatalf("damage at byte %d went unnoticed", i)
		}
	}
}

func TestNoiseFile(t *testing.T) {
	run, key := transcript.RunID{1}, randomizer.Key{2}
	stored := encodeNoise(run, &key)
	if decodeNoise(stored, transcript.RunID{3}) != nil || *decodeNoise(stored, run) != key {
		t.Error("read another key, or one run's noise for another")
	}
	if decodeNoise(appendCRC(begin(noiseBanner, run)), run) != nil {
		t.Error("read a key from nothing")
	}
	if decodeNoise(appendCRC([]byte(noiseBanner)), run) != nil {
		t.Error("read a run from nothing")
	}
	wantStored(t, stored, "noise-v1.hex", func(stored []byte) bool { return decodeNoise(stored, run) != nil })
}

func listsReadable(stored []byte) bool { return decodeSavedLists(stored) != nil }

func TestRunListsFile(t *testing.T) {
	want := map[uint32][]uint32{1: {0, 2, 70_000}, 4: nil, 9: {1}}
	saved := lists{own: []uint32{1, 4, 9}, neighbours: func(v uint32) []uint32 { return want[v] }}
	stored, got := saved.encode(transcript.RunID{1}), lists{own: saved.own}
	check(decodeSavedLists(stored).decode(&got, 70_001))
	for v, neighbours := range want {
		if !slices.Equal(got.neighbours(v), neighbours) || got.weights != nil {
			t.Errorf("vertex %d has %v, want %v", v, got.neighbours(v), neighbours)
		}
	}
	for _, own := range [][]uint32{{1, 4}, {1, 4, 9, 10}} {
		if decodeSavedLists(stored).decode(&lists{own: own}, 70_001) == nil {
			t.Errorf("the lists passed for those of %v", own)
		}
	}
	wantStored(t, stored, "run-lists-v1.hex", listsReadable)
}

func TestRunListsFileWithWeights(t *testing.T) {
	neighbours, weights := map[uint32][]uint32{1: {0, 300}, 9: {1}}, map[uint32][]float64{1: {0.1, 5}, 9: {-2}}
	saved := lists{own: []uint32{1, 4, 9}}
	saved.neighbours, saved.weights = func(v uint32) []uint32 { return neighbours[v] }, func(v uint32) []float64 { return weights[v] }
	stored, got := saved.encode(transcript.RunID{1}), lists{own: saved.own}
	read := decodeSavedLists(stored)
	check(read.decode(&got, 301))
	for _, v := range saved.own {
		if !slices.Equal(got.neighbours(v), neighbours[v]) || !slices.Equal(got.weights(v), weights[v]) {
			t.Errorf("vertex %d has %v with weights %v", v, got.neighbours(v), got.weights(v))
		}
	}
	if read.body = read.body[:len(read.body)-1]; read.decode(&got, 301) == nil {
		t.Error("half a weight was read")
	}
	wantStored(t, stored, "run-lists-v2.hex", listsReadable)
}

func TestListsThatBreakOffAreAnErrorWhateverFollows(t *testing.T) {
	for name, saved := range map[string]savedLists{
		"no last neighbour":      {body: []byte{0, 0, 1}},
		"a huge degree":          {body: binary.AppendUvarint(nil, 1<<32-1)},
		"a number over 64 bits":  {body: bytes.Repeat([]byte{0xff}, 11)},
		"a weight, or two lists": {body: []byte{1, 2, 0, 0}, weighted: true},
	} {
		if saved.decode(&lists{own: []uint32{0, 1, 2}}, 3) == nil {
			t.Errorf("lists with %s were read", name)
		}
	}
}

// The file has no checksum, since the transcript holds the public key by which to know the secret.
func TestSecretFile(t *testing.T) {
	testenv.Golden(t, "sealed-v1.txt", secretfile.Encode(transcript.RunID{1}, randomizer.Key{2}.Secret()))
	if _, secrets, err := secretfile.Read("testdata/sealed-v1.txt"); err != nil || secrets[0] != (randomizer.Key{2}).Secret() {
		t.Errorf("read another secret: %v", err)
	}
}

func TestCheckpointFile(t *testing.T) {
	// Every number is as long as it can be.
	note := "billboard/" + strings.Repeat("ab", 32) + "\n9223372036854775807\n" + strings.Repeat("A", 43) +
		"=\n\n— billboard-curator " + strings.Repeat("B", 91) + "=\n"
	want := position{must(transcript.ParseCheckpoint(note)), 1<<31 - 1, 1<<63 - 1, digest(transcript.Answer{})}
	stored := want.encode()
	if got := decodePosition(stored); got == nil || *got != want || len(stored) != CheckpointSize {
		t.Errorf("read %+v from %d bytes", got, len(stored))
	}
	if run, round, ok := ReadCheckpoint(stored); run != want.Run || round != want.round || !ok {
		t.Errorf("read round %d of %v", round, run)
	}
	overlong := bytes.Replace(stored, []byte("answer "), []byte("answer "+strings.Repeat("a", CheckpointSize)), 1)
	if decodePosition(overlong) != nil || decodePosition((&position{answer: noAnswer}).encode()) != nil {
		t.Error("read a file that is too long, or has no checkpoint")
	}
	wantStored(t, stored, "checkpoint-v1.hex", func(stored []byte) bool { _, _, ok := ReadCheckpoint(stored); return ok })
}

func TestPostsFile(t *testing.T) {
	run := transcript.RunID{1}
	stored := begin(postsBanner, run)
	all := &posts{length: int64(len(stored))}
	var positions []*position
	for _, round := range []int{0, 3} {
		answered := transcript.Checkpoint{Run: run, Size: int64(5 + round), Root: [32]byte{7}}
		answer := transcript.Answer{Releases: []byte{9, byte(round)}, Signature: bytes.Repeat([]byte{8}, 64)}
		save := all.add(round, answered, answer)
		stored = append(stored[:save.Offset], save.Data...)
		positions = append(positions, &position{answered, round, 0, digest(answer)})
	}
	if got := decodePosts(stored, positions[1]); !slices.Equal(got.made, all.made) || got.length != all.length {
		t.Errorf("read %+v", got)
	}
	if got := decodePosts(stored, positions[0]); got.of(0) == nil || got.of(3) != nil || got.length >= all.length {
		t.Errorf("a post whose checkpoint was never saved counts as made: %+v", got)
	}
	if unanswered := (&position{Checkpoint: positions[0].Checkpoint, answer: noAnswer}); decodePosts(nil, unanswered) != nil {
		t.Error("a lost file passed for one with no posts")
	}
	wantStored(t, stored, "posts-v1.hex", func(stored []byte) bool { return decodePosts(stored, positions[1]) != nil })
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
