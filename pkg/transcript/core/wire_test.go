package core

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// twins pairs each message with the generated one.
func twins() map[message]proto.Message {
	return map[message]proto.Message{
		&storedHeader{}: &pb.Header{}, &storedSetting{}: &pb.Setting{}, &storedHost{}: &pb.Host{},
		&storedEvent{}: &pb.Event{}, &storedLabels{}: &pb.Labels{}, &storedSchedule{}: &pb.Schedule{},
		&storedReleases{}: &pb.Releases{}, &storedAnswer{}: &pb.Answer{}, &storedAbsence{}: &pb.Miss{},
		&storedMerged{}: &pb.Merged{}, &storedPosting{}: &pb.Posting{}, &storedEnd{}: &pb.End{},
	}
}

func hasUnknownFields(m protoreflect.Message) bool {
	found := len(m.GetUnknown()) > 0
	for field, value := range m.Range {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range value.List().Len() {
				found = found || hasUnknownFields(value.List().Get(i).Message())
			}
		default:
			found = found || hasUnknownFields(value.Message())
		}
	}
	return found
}

func TestEveryFieldOfTheSchemaIsCoded(t *testing.T) {
	for own, twin := range twins() {
		if schema := twin.ProtoReflect().Descriptor(); schema.Fields().Len() != len(own.fields()) {
			t.Errorf("%s has %d fields, and %T has %d", schema.Name(), schema.Fields().Len(), own, len(own.fields()))
		}
	}
}

// FuzzCodec reads any bytes as every message. The generated code must refuse the same, and write the same again.
func FuzzCodec(f *testing.F) {
	for _, path := range slices.Concat(must(filepath.Glob("testdata/*.bin")), must(filepath.Glob("../testdata/v2*.bin"))) {
		records := must(newFrames(bytes.NewReader(must(os.ReadFile(path))), true))
		for i := 0; i < 16 && !errors.Is(records.atEnd(), io.EOF); i++ {
			stored := must(records.next())
			_, body, _ := consumeBytesField(stored)
			f.Add(bytes.Clone(body))
			if answer := generatedAnswer(stored); answer != nil {
				f.Add(answer)
			}
		}
	}
	f.Add([]byte{1 << 3, 1, 1 << 3, 0x81, 0, 4<<3 | 1, 1, 2, 3, 4, 5, 6, 7, 8}) // columns that are not packed
	f.Add([]byte{1<<3 | 2, 2, 1 << 3, 7, 1<<3 | 2, 2, 3 << 3, 9})               // a message in two parts
	f.Add([]byte{2<<3 | 2, 1, 0xff})                                            // text that is not UTF-8
	f.Fuzz(func(t *testing.T, stored []byte) {
		for own, twin := range twins() {
			err, sound := unmarshal(stored, own), proto.Unmarshal(stored, twin) == nil
			if sound = sound && !hasUnknownFields(twin.ProtoReflect()); sound != (err == nil) {
				t.Fatalf("%T: %v, but the generated code takes it: %v", own, err, sound)
			}
			if sound && !bytes.Equal(must(marshal(own)), must(proto.Marshal(twin))) {
				t.Fatalf("%T is written as %x, not as %v", own, must(marshal(own)), twin)
			}
		}
	})
}

func generatedAnswer(stored []byte) []byte {
	var record pb.Record
	must(0, proto.Unmarshal(stored, &record))
	return record.GetAnswer().GetReleases()
}
