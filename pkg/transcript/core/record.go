package core

import (
	"bytes"
	"errors"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
)

// The messages of transcript.proto, which explains their fields.

// The fields of Record, of which a record has exactly one.
const (
	recordHeader protowire.Number = iota + 1
	recordLabels
	recordSchedule
	recordAnswer
	recordDrop
	recordPosting
	recordEnd
	recordCheckpoint
	recordMerged
	recordSkip
	recordMiss
)

// A record's body is a message, or else the bytes of a checkpoint or a skip.
type record struct {
	number  protowire.Number
	message message
	bytes   []byte
}

type storedHeader struct {
	version, vertices    uint32
	protocol             string
	settings             []storedSetting
	coinSeed, curatorKey []byte
	private, merged      bool
	hosts                []storedHost
	kinds                []string
	event                *storedEvent
}

func (m *storedHeader) fields() []field {
	return []field{
		varint(&m.version), text{&m.protocol}, repeated(&m.settings), blob{&m.coinSeed}, boolean{&m.private},
		blob{&m.curatorKey}, repeated(&m.hosts), varint(&m.vertices), texts{&m.kinds}, boolean{&m.merged},
		nested(&m.event),
	}
}

type storedSetting struct{ name, value string }

func (m *storedSetting) fields() []field { return []field{text{&m.name}, text{&m.value}} }

type storedHost struct {
	name    string
	key     []byte
	open    bool
	maxList uint32
}

func (m *storedHost) fields() []field {
	return []field{text{&m.name}, blob{&m.key}, boolean{&m.open}, varint(&m.maxList)}
}

type storedEvent struct {
	title              string
	windowMS, signUpMS uint64
	waitsOut, pause    bool
}

func (m *storedEvent) fields() []field {
	return []field{text{&m.title}, varint(&m.windowMS), varint(&m.signUpMS), boolean{&m.waitsOut}, boolean{&m.pause}}
}

// storedLabels is only written. A [rosterParser] reads it.
type storedLabels struct {
	labels []string
	hosts  []uint32
	caps   []int64
}

func (m *storedLabels) fields() []field {
	return []field{texts{&m.labels}, column(&m.hosts, plain), column(&m.caps, plain)}
}

type storedSchedule struct {
	round  uint64
	phase  string
	step   int64
	vertex *uint32
	traits uint32
}

func (m *storedSchedule) fields() []field {
	return []field{varint(&m.round), text{&m.phase}, varint(&m.step), optional{&m.vertex}, varint(&m.traits)}
}

type storedReleases struct {
	vertexSteps, values, words []int64
	kinds                      []int32
	runs                       []uint32
	turn                       uint32
}

func (m *storedReleases) fields() []field {
	return []field{
		column(&m.vertexSteps, zigzag), column(&m.kinds, plain), column(&m.values, zigzag), column(&m.words, fixed),
		column(&m.runs, plain), varint(&m.turn),
	}
}

// earlierReleases are those of versions 1 and 2, without runs or a turn.
type earlierReleases struct{ *storedReleases }

func (m earlierReleases) fields() []field { return m.storedReleases.fields()[:4] }

type storedAnswer struct {
	host uint32
	Answer
}

func (m *storedAnswer) fields() []field {
	return []field{varint(&m.host), blob{&m.Releases}, blob{&m.Signature}}
}

// storedAbsence is a Drop or a Miss.
type storedAbsence struct{ host uint32 }

func (m *storedAbsence) fields() []field { return []field{varint(&m.host)} }

type storedMerged struct {
	dropped, missed []uint32
	releases        *storedReleases
}

func (m *storedMerged) fields() []field {
	return []field{column(&m.dropped, plain), nested(&m.releases), column(&m.missed, plain)}
}

type storedPosting struct {
	schedule *storedSchedule
	releases *storedReleases
}

func (m *storedPosting) fields() []field { return []field{nested(&m.schedule), nested(&m.releases)} }

type storedEnd struct{ rounds uint64 }

func (m *storedEnd) fields() []field { return []field{varint(&m.rounds)} }

func (r record) encode() ([]byte, error) {
	var e encoder
	if r.message != nil {
		e.message(r.number, r.message)
	} else {
		e.bytes(r.number, r.bytes)
	}
	return e.out, e.err
}

// encoded gives the bytes even if some text is not UTF-8.
func (r record) encoded() []byte {
	stored, _ := r.encode()
	return stored
}

// decodeRecord counts a header's fields before it parses them, since two stored bytes can stand for a whole struct.
func decodeRecord(stored []byte) (record, error) {
	const mostFields = maxHosts + maxSettings
	number, body, rest := consumeBytesField(stored)
	if number == 0 || len(rest) > 0 {
		return record{}, errors.New("it is not one well-formed record")
	}
	r := record{number: number, message: emptyMessage(number)}
	switch {
	case number > recordMiss:
		return record{}, errUnknownField
	case r.message == nil:
		r.bytes = bytes.Clone(body)
		return r, nil
	case number == recordHeader && countFields(body) > mostFields:
		return record{}, fmt.Errorf("it has more than %d fields", mostFields)
	}
	err := unmarshal(body, r.message)
	// A later version may have more fields, and deserves the better message.
	if header, ok := r.message.(*storedHeader); ok && header.version > version3 {
		return record{}, fmt.Errorf("the format version is %d, and this build reads up to %d; use a newer billboard",
			header.version, version3)
	}
	return r, err
}

func emptyMessage(number protowire.Number) message {
	switch number {
	case recordHeader:
		return &storedHeader{}
	case recordSchedule:
		return &storedSchedule{}
	case recordAnswer:
		return &storedAnswer{}
	case recordDrop, recordMiss:
		return &storedAbsence{}
	case recordPosting:
		return &storedPosting{}
	case recordEnd:
		return &storedEnd{}
	case recordMerged:
		return &storedMerged{}
	}
	return nil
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
