package core

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
)

func TestOfferTakesOneAnswerFromEachHost(t *testing.T) {
	run := newRun(protocol.Rising)
	flag := []protocol.Release{{Vertex: 0, Kind: protocol.Flag, R: run.Board().Schedule().Step}}
	quiet := run.sign(0, nil)
	if err := errors.Join(run.Offer(0, quiet), run.Offer(0, quiet)); err != nil || run.Waiting() != 1 {
		t.Fatalf("a repeat: %v, waiting for %d", err, run.Waiting())
	}
	if err := run.Offer(0, run.sign(0, flag)); !errors.Is(err, ErrConflict) {
		t.Errorf("a different answer: %v", err)
	}
	for what, err := range map[string]error{
		"another's vertex":    run.Offer(1, run.sign(1, flag)),
		"another's signature": run.Offer(1, quiet),
		"no such host":        run.Offer(2, quiet),
		"a posting":           run.Post(protocol.Round{}),
		"an early end":        run.End(),
	} {
		if err == nil {
			t.Errorf("%s is accepted", what)
		}
	}
	round := must(run.Commit())
	if len(round.Entries[0].Releases) != 0 || !round.Entries[1].Dropped || len(round.Releases) != 3 {
		t.Errorf("committed %+v", round)
	}
	if run.Offer(0, quiet) == nil || run.Offer(1, run.sign(1, nil)) == nil {
		t.Error("an old answer, or a dropped host's, is accepted")
	}
}

func TestArrivalOrderDoesNotShow(t *testing.T) {
	a, b := newRun(protocol.Parallel), newRun(protocol.Parallel)
	for !a.Ended() {
		a.play(0, 1)
		b.play(1, 0)
	}
	if !bytes.Equal(a.file.Bytes(), b.file.Bytes()) {
		t.Error("the files differ")
	}
}

func TestResumingFromAnyCutGivesTheSameFile(t *testing.T) {
	run := newRun(protocol.Rising)
	first := run.file.Len()
	rounds := run.finish(2)
	whole := run.file.Bytes()
	for size := first; size < len(whole); size += 7 {
		reader, _ := Verify(bytes.NewReader(whole[:size]), Options{})
		if _, err := Resume(&bytes.Buffer{}, reader, hostKeys[0]); err == nil {
			t.Fatal("resumed with another key")
		}
		file := bytes.NewBuffer(bytes.Clone(whole[:reader.Offset()]))
		writer := must(Resume(file, reader, curatorKey))
		for _, round := range rounds[writer.Rounds():] {
			for _, entry := range round.Entries {
				if !entry.Dropped {
					if err := writer.Offer(entry.Host, entry.Answer); err != nil {
						t.Fatal(err)
					}
				}
			}
			must(writer.Commit())
		}
		if !bytes.Equal(file.Bytes(), whole) || writer.Offset() != int64(len(whole)) {
			t.Fatalf("resumed from byte %d, the file differs", size)
		}
	}
}

// disk records the order of writes and syncs, and fails after a set number of them.
type disk struct {
	events []string
	room   int
}

func (d *disk) do(event string) error {
	if d.room--; d.room < 0 {
		return errors.New("disk full")
	}
	d.events = append(d.events, event)
	return nil
}

func (d *disk) Sync() error { return d.do("sync") }

func (d *disk) Write(p []byte) (int, error) {
	if strings.Contains(string(p), signerName) {
		return len(p), d.do("checkpoint")
	}
	return len(p), d.do("records")
}

func TestNoCheckpointIsGivenOutUntilItIsDurable(t *testing.T) {
	for room := 4; room <= 8; room++ {
		d := &disk{room: room}
		writer := must(NewWriter(d, testHeader(protocol.Rising), curatorKey))
		before := writer.Checkpoint()
		_, err := writer.Commit()
		if want := slices.Repeat([]string{"records", "sync", "checkpoint", "sync"}, 2)[:room]; !slices.Equal(d.events, want) {
			t.Errorf("events %v, want %v", d.events, want)
		}
		if failed := room < 8; (err != nil) != failed || (writer.Checkpoint() == before) != failed {
			t.Errorf("with room for %d events: %v", room, err)
		}
		if d.room = 100; err != nil {
			if _, err := writer.Commit(); err == nil {
				t.Error("the writer went on after a failed write")
			}
		}
	}
}
