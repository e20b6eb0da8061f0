package core

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func TestReaderReturnsWhatWasWritten(t *testing.T) {
	for _, name := range protocol.Protocols() {
		run := newRun(name)
		written := run.finish(2)
		reader := must(NewReader(bytes.NewReader(run.file.Bytes()), Options{CuratorKey: public(curatorKey)}))
		if !reflect.DeepEqual(reader.Header().Spec, run.Header().Spec) || !slices.Equal(reader.Header().HostOf, run.Header().HostOf) {
			t.Errorf("%s: header %+v", name, reader.Header())
		}
		for _, want := range written {
			if got := must(reader.Next()); fmt.Sprint(*got) != fmt.Sprint(*want) {
				t.Fatalf("%s: read %v, wrote %v", name, *got, *want)
			}
		}
		if _, err := reader.Next(); !errors.Is(err, io.EOF) || reader.Offset() != int64(run.file.Len()) || !reader.Dropped(1) {
			t.Errorf("%s: ends with %v at byte %d", name, err, reader.Offset())
		}
	}
}

// These files were written by format version 1. They must verify and decode the same for ever:
// add files for a new version, and never regenerate these.
func TestVersion1StillOpens(t *testing.T) {
	var decoded bytes.Buffer
	for _, name := range protocol.Protocols() {
		reader, err := Verify(bytes.NewReader(must(os.ReadFile("../testdata/v1-"+name+".bin"))), Options{})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintln(&decoded, name, reader.Checkpoint().Root, reader.Board().Matches(clique))
	}
	testenv.Golden(t, "../../testdata/v1-decoded.txt", decoded.Bytes())
}

func TestEveryChangedByteIsCaught(t *testing.T) {
	file := finished(protocol.Rising, 2)
	masks := []byte{0x01, 0x08, 0x40, 0x80}
	if !testenv.Full() {
		masks = masks[3:]
	}
	for at := range file {
		for _, mask := range masks {
			file[at] ^= mask
			err := verify(file, Options{})
			file[at] ^= mask
			// A curator cuts an incomplete file back, so damage must never look like that.
			if _, placed := errors.AsType[*Error](err); !placed || errors.Is(err, ErrIncomplete) {
				t.Fatalf("byte %d ^ %#x: %v", at, mask, err)
			}
		}
	}
}

// No hash covers the last checkpoint, and base64 has spare bits, so try every value there.
func TestTheLastCheckpointHasOneSpelling(t *testing.T) {
	file := finished(protocol.Rising, 0)
	for at := len(file) - 4; at < len(file); at++ {
		for mask := 1; mask < 256; mask++ {
			changed := bytes.Clone(file)
			if changed[at] ^= byte(mask); verify(changed, Options{}) == nil {
				t.Fatalf("byte %d ^ %#x is accepted", at, mask)
			}
		}
	}
	if err := verify(append(file, 0), Options{}); err == nil || !strings.Contains(err.Error(), "bytes follow") {
		t.Errorf("a trailing byte: %v", err)
	}
}

func TestEveryCutIsIncompleteAndStaysAtACheckpoint(t *testing.T) {
	run := newRun(protocol.Rising)
	ends := []int64{run.Offset()}
	for !run.Ended() {
		run.play(0, 1)
		ends = append(ends, run.Offset())
	}
	for size := range run.file.Len() {
		reader, err := Verify(bytes.NewReader(run.file.Bytes()[:size]), Options{})
		if !errors.Is(err, ErrIncomplete) {
			t.Fatalf("cut at %d: %v", size, err)
		}
		whole, _ := slices.BinarySearch(ends, int64(size)+1)
		if (reader == nil) != (whole == 0) || reader != nil && (reader.Offset() != ends[whole-1] || reader.Board().Schedule().Round != whole-1) {
			t.Fatalf("cut at %d: the reader is not at checkpoint %d", size, whole-1)
		}
	}
}

func releases(list ...protocol.Release) []byte { return must(proto.Marshal(encodeReleases(list))) }

func TestASignedTranscriptMustStillObeyTheRules(t *testing.T) {
	// Records: 0 header, 1 labels, 2 schedule, 3 checkpoint; then four to a round, from 4.
	// Vertex 2, on the first host, has the first turn.
	index := protocol.Release{Vertex: 2, Kind: protocol.Index}
	type records = []*pb.Record
	for _, c := range []struct {
		want   string
		record int64
		edit   func(r records)
	}{
		{"use a newer billboard", 0, func(r records) { r[0].GetHeader().Version = 4 }},
		{"stored as version 1", 0, func(r records) { r[0].GetHeader().Version = 2 }},
		{"unknown to this build", 0, func(r records) { r[0].GetHeader().Protocol = "falling" }},
		{"other parameters make it", 0, func(r records) { r[0].GetHeader().Settings[6].Value = "99" }},
		{"coin seed has 0 bytes", 0, func(r records) { r[0].GetHeader().CoinSeed = nil }},
		{"curator's key", 0, func(r records) { r[0].GetHeader().CuratorKey = []byte{1} }},
		{"key of its own", 0, func(r records) { r[0].GetHeader().Hosts[1].Key = public(hostKeys[0]) }},
		{"above the limit", 0, func(r records) { r[0].GetHeader().Vertices = 1 << 31 }},
		{"no format version", 0, func(r records) { r[0].GetHeader().Version = 0 }},
		{"longer than 64", 0, func(r records) { r[0].GetHeader().Hosts[0].Name = strings.Repeat("x", 65) }},
		{"longer than the 4096", 0, func(r records) { r[1].GetLabels().Labels[5] = strings.Repeat("x", 4097) }},
		{"more than 100100 fields", 0, func(r records) { r[0].GetHeader().Hosts = slices.Repeat([]*pb.Host{{}}, 200_000) }},
		{"only 2", 0, func(r records) { r[1].GetLabels().Hosts[0] = 2 }},
		{"not sorted", 1, func(r records) { slices.Reverse(r[1].GetLabels().Labels) }},
		{"listed twice", 1, func(r records) { r[1].GetLabels().Labels[1] = "0" }},
		{"more labels", 2, func(r records) { r[0].GetHeader().Vertices = 100_000_000 }},
		{"header makes it", 6, func(r records) { r[6].GetSchedule().Vertex = new(uint32(5)) }},
		{"drop of host \"north\"", 4, func(r records) { r[4], r[5] = r[5], r[4] }},
		{"drop of host \"south\"", 5, func(r records) { r[5] = r[6] }},
		{"drop of host \"south\"", 5, func(r records) { r[5] = r[4] }},
		{"expected a checkpoint", 7, func(r records) { r[7] = r[6] }},
		{"expected the schedule", 6, func(r records) { r[6] = endRecord(1) }},
		{"expected the end", 50, func(r records) { r[50] = endRecord(11) }},
		{"not its turn", 4, func(r records) { r[4].GetAnswer().Releases = releases(index) }},
		{"twice", 8, func(r records) { r[8].GetAnswer().Releases = releases(index, index) }},
		{"owe 1", 8, func(r records) { r[8].GetAnswer().Releases = nil }},
		{"another host", 9, func(r records) { r[9].GetAnswer().Releases = releases(index) }},
		{"not its turn", 16, func(r records) {
			r[16].GetAnswer().Releases = releases(protocol.Release{Vertex: 4, Kind: protocol.Index})
		}},
		{"no longer active", 12, func(r records) { r[12].GetAnswer().Releases = releases(index) }},
		{"cannot be stored", 4, func(r records) {
			r[4].GetAnswer().Releases = releases(protocol.Release{Kind: protocol.Dropped})
		}},
		{"at most 45", 4, func(r records) { r[4].GetAnswer().Releases = make([]byte, 46) }},
		{"does not define", 4, func(r records) { r[4].GetAnswer().Releases = []byte{15 << 3, 1} }},
		{"does not define", 0, func(r records) { r[0].GetHeader().Hosts[0].ProtoReflect().SetUnknown([]byte{15 << 3, 1}) }},
	} {
		r := parse(t, finished(protocol.Sequential, noDrop))
		if err := verify(forge(r, true), Options{}); err != nil {
			t.Fatalf("unedited: %v", err)
		}
		c.edit(r)
		err := verify(forge(r, true), Options{})
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Record != c.record || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q at record %d, got %v", c.want, c.record, err)
		}
	}
}

func TestAnAnswerCannotBeFiledUnderAnotherHistory(t *testing.T) {
	r := parse(t, finished(protocol.Rising, noDrop))
	r[5] = generated((&Entry{Host: 1, Dropped: true}).record())
	forked := forge(r, false)
	if err := verify(forked, Options{}); err == nil || !strings.Contains(err.Error(), "record 8") || !strings.Contains(err.Error(), "signature") {
		t.Errorf("got %v", err)
	}
	if err := verify(forked, Options{OnlySignaturesOf: public(hostKeys[0])}); err == nil || !strings.Contains(err.Error(), "signature") {
		t.Errorf("a node missed the misuse of its own signature: %v", err)
	}
}

func TestALargeRosterSpansRecords(t *testing.T) {
	g := must(graph.Generate("path:n=400000", 1))
	header := testHeader(protocol.Rising)
	header.Spec = protocol.NewBoard(must(protocol.NewPlan(g.NumVertices(), protocol.Params{Epsilon: must(header.Settings.Epsilon())})), protocol.Seed{}).Spec()
	header.Roster, header.HostOf = g.Roster(), slices.Repeat([]uint32{0, 1, 1, 0}, g.NumVertices()/4)
	var file bytes.Buffer
	must(NewWriter(&file, header, curatorKey))
	reader := must(NewReader(&file, Options{}))
	if got := reader.Header(); !slices.Equal(got.Roster.Labels(), g.Roster().Labels()) || !slices.Equal(got.HostOf, header.HostOf) || reader.Checkpoint().Size != 5 {
		t.Errorf("read %d labels from %d records", got.Roster.Len(), reader.Checkpoint().Size)
	}
}

func TestASkippedSignatureMustStillHaveItsSize(t *testing.T) {
	r := parse(t, finished(protocol.Rising, noDrop))
	r[5].GetAnswer().Signature = make([]byte, 1000)
	if err := verify(forge(r, false), Options{OnlySignaturesOf: public(hostKeys[0])}); err == nil || !strings.Contains(err.Error(), "1000 bytes") {
		t.Errorf("got %v", err)
	}
}

func TestPins(t *testing.T) {
	run := newRun(protocol.Rising)
	checkpoints := []Checkpoint{run.Checkpoint()}
	for _, round := range run.finish(noDrop) {
		checkpoints = append(checkpoints, must(ParseCheckpoint(round.Checkpoint.Note)))
	}
	for round, pin := range checkpoints {
		if err := verify(run.file.Bytes(), Options{Checkpoint: &pin}); err != nil {
			t.Errorf("its own checkpoint %d: %v", round, err)
		}
		if err := verify(finished(protocol.Rising, 1), Options{Checkpoint: &pin}); (err == nil) != (round <= 1) {
			t.Errorf("a fork in round 1, against checkpoint %d: %v", round, err)
		}
		if err := verify(finished(protocol.Parallel, noDrop), Options{Checkpoint: &pin}); err == nil {
			t.Errorf("another run extends checkpoint %d", round)
		}
	}
	if err := verify(run.file.Bytes(), Options{CuratorKey: public(hostKeys[0])}); err == nil || !strings.Contains(err.Error(), "pinned") {
		t.Errorf("another curator: %v", err)
	}
	if key := must(ParseKey(FormatKey(public(curatorKey)) + "\n")); !key.Equal(public(curatorKey)) {
		t.Error("a key does not read back")
	}
}

func TestALengthFieldAllocatesNothing(t *testing.T) {
	for _, claimed := range []uint64{maxRecord, maxRecord + 1, 1 << 60} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := verify(binary.AppendUvarint([]byte(magic), claimed), Options{})
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 1<<20 || errors.Is(err, ErrIncomplete) != (claimed == maxRecord) {
			t.Errorf("a length of %d: %d bytes allocated, %v", claimed, allocated, err)
		}
	}
}

// Random bytes stop at the first signature, so each input is also tried with everything signed afresh.
func FuzzReader(f *testing.F) {
	for _, name := range protocol.Protocols() {
		f.Add(finished(name, 3))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		for _, candidate := range [][]byte{file, signAfresh(file)} {
			reader, err := Verify(bytes.NewReader(candidate), Options{})
			if _, placed := errors.AsType[*Error](err); err != nil && !placed {
				t.Fatalf("an error with no place: %v", err)
			}
			if err == nil && (!reader.Ended() || reader.Offset() != int64(len(candidate))) {
				t.Fatal("valid without being whole")
			}
			if reader != nil && reader.Board() != nil {
				reader.Board().Matches(clique)
			}
		}
	})
}

func signAfresh(file []byte) []byte {
	var records []*pb.Record
	source, err := newFrames(bytes.NewReader(file), true)
	for err == nil {
		var stored []byte
		record := &pb.Record{}
		if stored, err = source.next(); err == nil && proto.Unmarshal(stored, record) == nil &&
			int(record.GetAnswer().GetHost()) < len(hostKeys) && (len(records) > 0 || record.GetHeader() != nil) {
			records = append(records, record)
		}
	}
	return forge(records, true)
}
