package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// decodeRecord counts fields before it parses them, since two stored bytes can stand for a whole struct.
func decodeRecord(stored []byte) (*pb.Record, error) {
	const mostFields = maxHosts + maxSettings
	number, body, rest := consumeBytesField(stored)
	if number == 0 || len(rest) > 0 {
		return nil, errors.New("it is not one well-formed record")
	}
	if (number == recordHeader || number == recordLabels) && countFields(body) > mostFields {
		return nil, fmt.Errorf("it has more than %d fields", mostFields)
	}
	record := &pb.Record{}
	err := decodeStrictly(stored, record)
	// A later version may have more fields, and deserves the better message.
	if version := record.GetHeader().GetVersion(); version > LatestVersion {
		return nil, fmt.Errorf("the format version is %d, and this build reads up to %d; use a newer billboard", version, LatestVersion)
	}
	return record, err
}

// countFields stops at the first malformed field.
func countFields(message []byte) (count int) {
	for ; ; count++ {
		_, _, size := protowire.ConsumeField(message)
		if size < 0 {
			return count
		}
		message = message[size:]
	}
}

// decodeStrictly refuses unknown fields, which would be signed content that no rule has checked.
func decodeStrictly(stored []byte, message proto.Message) error {
	if err := proto.Unmarshal(stored, message); err != nil {
		return errors.New("it is not well-formed protobuf")
	}
	if hasUnknownFields(message.ProtoReflect()) {
		return errors.New("it has fields that the format does not define")
	}
	return nil
}

func hasUnknownFields(message protoreflect.Message) bool {
	found := len(message.GetUnknown()) > 0
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range value.List().Len() {
				found = found || hasUnknownFields(value.List().Get(i).Message())
			}
		default:
			found = found || hasUnknownFields(value.Message())
		}
		return !found
	})
	return found
}

func encodeSchedule(s protocol.Schedule) *pb.Schedule {
	stored := &pb.Schedule{Round: uint64(s.Round), Phase: string(s.Phase), Step: s.Step}
	if s.Vertex != protocol.NoVertex {
		stored.Vertex = &s.Vertex
	}
	return stored
}

func decodeSchedule(stored *pb.Schedule) protocol.Schedule {
	s := protocol.Schedule{Round: int(stored.GetRound()), Phase: protocol.Phase(stored.GetPhase()), Step: stored.GetStep(), Vertex: protocol.NoVertex}
	if stored != nil && stored.Vertex != nil {
		s.Vertex = stored.GetVertex()
	}
	return s
}

func encodeReleases(releases []protocol.Release) *pb.Releases {
	n := len(releases)
	if areWords(releases) {
		stored := &pb.Releases{VertexSteps: []int64{int64(releases[0].Vertex)}, Kinds: []pb.Kind{pb.Kind(releases[0].Kind)}, Words: make([]int64, n)}
		for i, release := range releases {
			stored.Words[i] = release.R
		}
		return stored
	}
	stored := &pb.Releases{VertexSteps: make([]int64, n), Kinds: make([]pb.Kind, n), Values: make([]int64, n)}
	var previous int64
	for i, release := range releases {
		stored.VertexSteps[i], previous = int64(release.Vertex)-previous, int64(release.Vertex)
		stored.Kinds[i], stored.Values[i] = pb.Kind(release.Kind), release.R
	}
	return stored
}

// areWords reports whether the releases are one host's key, or its tags.
func areWords(releases []protocol.Release) bool {
	if len(releases) == 0 || releases[0].Kind != protocol.Key && releases[0].Kind != protocol.Tag {
		return false
	}
	return !slices.ContainsFunc(releases, func(r protocol.Release) bool { return r.Vertex != releases[0].Vertex || r.Kind != releases[0].Kind })
}

func decodeReleases(stored *pb.Releases) ([]protocol.Release, error) {
	steps, kinds, values, words := stored.GetVertexSteps(), stored.GetKinds(), stored.GetValues(), stored.GetWords()
	if len(words) == 0 {
		return decodeColumns(steps, kinds, values)
	}
	first, err := decodeColumns(steps, kinds, words[:1])
	if err != nil || len(values) > 0 || !areWords(first) {
		return nil, errors.New("its words are not one host's key or tags")
	}
	releases := slices.Repeat(first, len(words))
	for i, word := range words {
		releases[i].R = word
	}
	return releases, nil
}

func decodeColumns(steps []int64, kinds []pb.Kind, values []int64) ([]protocol.Release, error) {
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
		if kinds[i] < 1 || kinds[i] > math.MaxUint8 || kinds[i] == pb.Kind_KIND_DROPPED {
			return nil, fmt.Errorf("release %d is of kind %d, which cannot be stored", i, kinds[i])
		}
		releases[i] = protocol.Release{Vertex: uint32(vertex), Kind: protocol.Kind(kinds[i]), R: values[i]}
	}
	return releases, nil
}
