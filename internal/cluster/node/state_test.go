package node

import (
	"bytes"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// wantStored compares a file with its golden form, and requires that it is unreadable with any byte changed or cut off.
func wantStored(t *testing.T, path, golden string, readable func() bool) {
	t.Helper()
	stored, err := os.ReadFile(path)
	if err != nil || !readable() {
		t.Fatalf("cannot read %s back: %v", path, err)
	}
	testenv.Golden(t, golden, []byte(hex.Dump(stored)))
	for i := range stored {
		changed := bytes.Clone(stored)
		changed[i] ^= 1
		for _, damaged := range [][]byte{changed, stored[:i]} {
			if err := os.WriteFile(path, damaged, 0o600); err != nil || readable() {
				t.Fatalf("damage at byte %d went unnoticed: %v", i, err)
			}
		}
	}
}

func TestNoiseFile(t *testing.T) {
	path, run, key := filepath.Join(t.TempDir(), NoiseFile), transcript.RunID{1}, randomizer.Key{2}
	if err := writeNoise(path, run, key); err != nil {
		t.Fatal(err)
	}
	if _, ok := readNoise(path, transcript.RunID{3}); ok {
		t.Error("one run's noise was read for another")
	}
	wantStored(t, path, "noise-v1.hex", func() bool {
		got, ok := readNoise(path, run)
		if ok && got != key {
			t.Fatal("read another key")
		}
		return ok
	})
}

func TestRunListsFile(t *testing.T) {
	path, want := filepath.Join(t.TempDir(), RunListsFile), map[uint32][]uint32{1: {0, 2, 70_000}, 4: nil, 9: {1}}
	saved := lists{own: []uint32{1, 4, 9}, neighbours: func(v uint32) []uint32 { return want[v] }}
	if err := saved.save(path, transcript.RunID{1}); err != nil {
		t.Fatal(err)
	}
	stored := readSavedLists(path)
	got, err := stored.decode(saved.own, 70_001)
	if err != nil {
		t.Fatal(err)
	}
	for v, neighbours := range want {
		if !slices.Equal(got.neighbours(v), neighbours) {
			t.Errorf("vertex %d has %v, want %v", v, got.neighbours(v), neighbours)
		}
	}
	for _, own := range [][]uint32{{1, 4}, {1, 4, 9, 10}} {
		if _, err := stored.decode(own, 70_001); err == nil {
			t.Errorf("the lists passed for those of %v", own)
		}
	}
	wantStored(t, path, "run-lists-v1.hex", func() bool { return readSavedLists(path) != nil })
}

func TestRunListsFileWithWeights(t *testing.T) {
	path := filepath.Join(t.TempDir(), RunListsFile)
	neighbours, weights := map[uint32][]uint32{1: {0, 300}, 9: {1}}, map[uint32][]float64{1: {0.1, 5}, 9: {-2}}
	saved := lists{[]uint32{1, 4, 9}, func(v uint32) []uint32 { return neighbours[v] }, func(v uint32) []float64 { return weights[v] }}
	if err := saved.save(path, transcript.RunID{1}); err != nil {
		t.Fatal(err)
	}
	stored := readSavedLists(path)
	got, err := stored.decode(saved.own, 301)
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range saved.own {
		if !slices.Equal(got.neighbours(v), neighbours[v]) || !slices.Equal(got.weights(v), weights[v]) {
			t.Errorf("vertex %d has %v with weights %v", v, got.neighbours(v), got.weights(v))
		}
	}
	stored.body = stored.body[:len(stored.body)-1]
	if _, err := stored.decode(saved.own, 301); err == nil {
		t.Error("half a weight was read")
	}
	wantStored(t, path, "run-lists-v2.hex", func() bool { return readSavedLists(path) != nil })
}

// The file has no checksum, since the transcript holds the public key by which to know the secret.
func TestSecretFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), SecretFile)
	if err := secretfile.Write(path, transcript.RunID{1}, randomizer.Key{2}.Secret()); err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(path)
	testenv.Golden(t, "sealed-v1.txt", stored)
	if _, secrets, err := secretfile.Read("testdata/sealed-v1.txt"); err != nil || secrets[0] != (randomizer.Key{2}).Secret() {
		t.Errorf("read another secret: %v", err)
	}
}

func TestPlaceFile(t *testing.T) {
	// Every number is as long as it can be.
	const most = 1<<63 - 1
	note := "billboard/" + strings.Repeat("ab", 32) + "\n9223372036854775807\n" + strings.Repeat("A", 43) + "=\n\n— billboard-curator " + strings.Repeat("B", 91) + "=\n"
	checkpoint, err := transcript.ParseCheckpoint(note)
	if err != nil {
		t.Fatal(err)
	}
	path, want := filepath.Join(t.TempDir(), CheckpointFile), place{checkpoint, 1<<31 - 1, most, digest(transcript.Answer{})}
	file, err := openPlaceFile(path, &place{Checkpoint: checkpoint, answer: noAnswer})
	if err != nil {
		t.Fatal(err)
	}
	if err := file.save(&want); err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	if got := readPlace(path); got == nil || *got != want {
		t.Errorf("read %+v", got)
	}
	wantStored(t, path, "checkpoint-v1.hex", func() bool { return readPlace(path) != nil })
}

func TestAutoPaceKeepsRunsShort(t *testing.T) {
	for rounds, most := range map[int]time.Duration{172: 8 * time.Second, 8078: 100 * time.Second} {
		if pace := autoPace(1010, 4039, rounds); pace < 10*time.Millisecond || pace*time.Duration(rounds) > most {
			t.Errorf("the pace for %d rounds is %v", rounds, pace)
		}
	}
}
