package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/internal/testing/powercut"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// storedRun is a short, finished run of two hosts, one of which is dropped in round 1.
type storedRun struct {
	t      *testing.T
	key    ed25519.PrivateKey
	path   string
	header transcript.Header
	whole  []byte
	// ends are the offsets after each checkpoint, and notes those at which its record starts.
	ends, notes []int
}

func newStoredRun(t *testing.T) *storedRun {
	r := &storedRun{t: t, path: filepath.Join(t.TempDir(), ops.TranscriptFile)}
	var keys [3]ed25519.PrivateKey
	for i := range keys {
		keys[i] = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(i)}, ed25519.SeedSize))
	}
	r.key = keys[2]
	header := headerOf([]hostcard.Card{
		{Name: "north", Key: keys[0].Public().(ed25519.PublicKey), Labels: []string{"a", "b"}},
		{Name: "south", Key: keys[1].Public().(ed25519.PublicKey), Labels: []string{"c"}},
	})
	one, _ := randomizer.ParseEpsilon("1")
	plan, _ := protocol.NewPlan(3, protocol.Params{Protocol: protocol.Rising, Epsilon: one, Eta: 0.5})
	header.Spec = protocol.NewBoard(plan, protocol.Seed{}).Spec()
	r.header = header
	var file bytes.Buffer
	writer, err := transcript.NewWriter(&file, header, r.key)
	for ; err == nil; _, err = writer.Commit() {
		const framing = 5
		r.ends, r.notes = append(r.ends, file.Len()), append(r.notes, file.Len()-len(writer.Checkpoint().Note)-framing)
		for host := range 2 - min(writer.Rounds(), 1) {
			answer, _ := transcript.SignAnswer(keys[host], writer.Checkpoint(), host, writer.Rounds(), nil)
			_ = writer.Offer(host, answer) // refused only after the end
		}
	}
	if r.whole = file.Bytes(); len(r.ends) < 4 {
		t.Fatalf("the run has %d checkpoints: %v", len(r.ends), err)
	}
	return r
}

// recover returns the file as a curator leaves it on starting.
func (r *storedRun) recover(stored []byte) ([]byte, error) {
	defer disk.Mount(filepath.Dir(r.path), powercut.Unsynced{})()
	if err := os.WriteFile(r.path, stored, 0o600); err != nil {
		r.t.Fatal(err)
	}
	_, _, err := recoverStored(r.path, r.key, hclog.NewNullLogger())
	left, _ := os.ReadFile(r.path)
	return left, err
}

func TestATornTailIsCutAndWholeRecordsAreSignedAgain(t *testing.T) {
	r := newStoredRun(t)
	garbage := make([]byte, 200)
	_, _ = rand.NewChaCha8([32]byte{}).Read(garbage)
	lengths := slices.Concat(r.ends, r.notes[1:])
	for length := r.ends[0]; length < len(r.whole); length += testenv.Scale(17, 1) {
		lengths = append(lengths, length)
	}
	for _, length := range lengths {
		for name, junk := range map[string][]byte{"nothing": nil, "zeros": make([]byte, 200), "garbage": garbage} {
			stored := slices.Concat(r.whole[:length], junk)
			want := 0
			for i, note := range r.notes {
				if bytes.HasPrefix(stored, r.whole[:note]) {
					want = r.ends[i]
				}
			}
			if left, err := r.recover(stored); err != nil || !bytes.Equal(left, r.whole[:want]) {
				t.Fatalf("%d bytes and then %s became %d bytes, want %d: %v", length, name, len(left), want, err)
			}
		}
	}
}

// Whatever decays, a checkpoint that was whole once is either restored or left where it is.
func TestDamageNeverCostsACheckpoint(t *testing.T) {
	r := newStoredRun(t)
	mended := 0
	for at := 0; at < len(r.whole); at += testenv.Scale(13, 1) {
		flipped, wiped := bytes.Clone(r.whole), bytes.Clone(r.whole)
		flipped[at] ^= 1 << (at % 8)
		clear(wiped[at:min(at+64, len(wiped))])
		for _, damaged := range [][]byte{flipped, wiped} {
			left, err := r.recover(damaged)
			switch {
			case err == nil && bytes.Equal(left, r.whole) && at+64 > r.notes[len(r.notes)-1]:
				mended++
			case err == nil || !strings.Contains(err.Error(), "is damaged, and has been left as it is") || !bytes.Equal(left, damaged):
				t.Fatalf("damage at byte %d of %d left %d bytes: %v", at, len(r.whole), len(left), err)
			}
		}
	}
	if mended == 0 {
		t.Error("damage to the last checkpoint alone was never mended")
	}
}

// A killed curator can leave a checkpoint that is written but not synced, and the next one serves it.
func TestWhatAResumedCuratorServesSurvivesAPowerCut(t *testing.T) {
	r := newStoredRun(t)
	synced, written := r.whole[:r.notes[1]], r.whole[:r.ends[1]]
	for seed := range uint64(10) {
		if err := os.WriteFile(r.path, synced, 0o600); err != nil {
			t.Fatal(err)
		}
		d, err := powercut.Mount(filepath.Dir(r.path), seed)
		if err != nil {
			t.Fatal(err)
		}
		killed, _ := disk.OpenFile(r.path, os.O_WRONLY, 0)
		_, writeErr := killed.WriteAt(written[len(synced):], int64(len(synced)))
		s, err := openStore(Config{Dir: &ops.Dir{Name: filepath.Dir(r.path)}, Header: &r.header, Key: r.key, Log: hclog.NewNullLogger()})
		if err != nil {
			t.Fatal(err)
		}
		err = errors.Join(writeErr, killed.Close(), s.file.Close(), d.Cut())
		d.Unmount()
		if left, _ := os.ReadFile(r.path); err != nil || !bytes.Equal(left, written) {
			t.Fatalf("the curator would have served %d bytes, and the cut left %d: %v", s.Offset(), len(left), err)
		}
	}
}
