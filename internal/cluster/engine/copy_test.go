package engine

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/billboard/billboard/pkg/protocol"
)

// The stored copy has ten good bytes and then damage, and everything comes in pieces of one size.
func TestACopyIsOneStreamUpToItsLimitHoweverItIsCut(t *testing.T) {
	const whole, kept, limit = "abcdefghijklmnopqrstuvwxyz", 10, 23
	for size := 1; size <= len(whole); size++ {
		stored := []byte(whole[:kept] + "????")
		piece := func(from []byte, offset int64) Bytes { return Bytes{from[offset:min(int(offset)+size, len(from))]} }
		h := &host{exchange: func(effect Effect) Event {
			switch e := effect.(type) {
			case Reread:
				return piece(stored, e.Offset)
			case Fetch:
				return piece([]byte(whole), e.Offset)
			case Append:
				stored = slices.Concat(stored[:e.Offset], e.Data)
			}
			return nil
		}}
		for _, source := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader} {
			c := &verifiedCopy{host: h, kept: kept, limit: limit}
			if offset := c.fetch().Offset; offset != kept {
				t.Errorf("a host that has %d bytes would ask for those from %d", kept, offset)
			}
			if read, err := io.ReadAll(source(c)); string(read) != whole[:limit] || !errors.Is(err, ErrTooLarge) {
				t.Fatalf("in pieces of %d it read %q: %v", size, read, err)
			}
			if check(c.keep(20)); string(stored) != whole[:20] {
				t.Errorf("in pieces of %d it kept %q", size, stored)
			}
		}
	}
}

// A host that only decodes has not checked the run's size beforehand.
func TestTheRoundsHaveABoundOfTheirOwn(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Rising))
	ann := w.parties[0]
	ann.Bounds.TranscriptMiB = 0
	w.close()
	ann.intercept = func(effect Effect) (Event, bool) {
		fetch, ok := effect.(Fetch)
		return Bytes{w.view(false)[:w.closes[0]]}, ok && fetch.Offset == 0
	}
	ann.start()
	if w.settle(); ann.done == nil {
		t.Fatal("the host read on")
	}
	wantText(t, ann.done.Err, "--max-transcript-mib")
}

// By that checkpoint a curator learns that it has lost rounds, even from a host that has answered none of them.
func TestAHostShowsTheLatestCheckpointThatItHasRead(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Rising))
	w.parties[1].start()
	w.settle()
	w.close()
	w.close()
	ann := w.parties[0]
	ann.start()
	w.settle()
	if fetch := ann.effect.(Fetch); fetch.Seen != int64(w.file.Len()) || fetch.Note != w.writer.Checkpoint().Note {
		t.Errorf("it shows %d of %d bytes, and %q", fetch.Seen, w.file.Len(), fetch.Note)
	}
}

func TestACopyOfAnotherRunIsNotResumed(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Rising))
	w.finish()
	ann := w.parties[0]
	earlier := ann.store[CopyFile]
	w.begin(paramsOf(protocol.Rising))
	ann.start()
	w.settle()
	ann.stop()
	ann.store[CopyFile] = earlier
	delete(ann.store, CheckpointFile)
	if w.finish(); ann.done.Err != nil || !bytes.Equal(ann.store[CopyFile], w.file.Bytes()) {
		t.Errorf("the host ended with %v", ann.done.Err)
	}
}
