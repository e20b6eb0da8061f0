package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	graph "github.com/billboard/billboard/pkg/graph/core"
)

// The fields of Labels.
const labelsLabels, labelsHosts, labelsCaps = 1, 2, 3

// rosterParser gathers the stretches of a roster. Every node reads every label, and unmarshal
// would spend an allocation on each, so this one message has a parser of its own.
type rosterParser struct {
	header *Header
	labels graph.RosterBuilder
	room   int // for this many labels in all
}

var errLabels = errors.New("it is not a well-formed stretch of the roster")

func (p *rosterParser) missing() int { return p.header.Vertices - p.labels.Len() }

// add takes one stored record.
func (p *rosterParser) add(stored []byte) error {
	number, body, rest := consumeBytesField(stored)
	if number != recordLabels || len(body) == 0 || len(rest) > 0 {
		return fmt.Errorf("expected %d more labels of the roster", p.missing())
	}
	// Room grows with the bytes that have arrived, never with what the header claims, and in few steps.
	if p.room-p.labels.Len() < min(p.missing(), len(body)/3) {
		more := min(p.missing(), p.labels.Len()+len(body))
		p.labels.Grow(more, min(8*len(body), 16*more))
		p.room, p.header.HostOf = p.labels.Len()+more, slices.Grow(p.header.HostOf, more*min(1, len(p.header.Hosts)))
	}
	p.labels.Grow(0, len(body))
	for len(body) > 0 {
		var value []byte
		var err error
		switch number, value, body = consumeField(body); number {
		case labelsLabels:
			err = p.addLabel(value)
		case labelsHosts:
			p.header.HostOf, err = appendVarints(p.header.HostOf, value, maxHosts-1)
		case labelsCaps:
			p.header.Caps, err = appendVarints(p.header.Caps, value, math.MaxInt64)
		default:
			err = errLabels
		}
		if err != nil {
			return err
		}
	}
	if len(p.header.HostOf) != p.labels.Len()*min(1, len(p.header.Hosts)) {
		return errors.New("the labels and their hosts differ in number")
	}
	if p.header.Caps != nil && len(p.header.Caps) != p.labels.Len() {
		return errors.New("the labels and their caps differ in number")
	}
	return nil
}

// addLabel refuses an unsorted roster. Sorting it would hide that the curator's numbering differs from everyone else's.
func (p *rosterParser) addLabel(label []byte) error {
	if p.missing() == 0 {
		return fmt.Errorf("the roster has more than its %d labels", p.header.Vertices)
	}
	return p.labels.Add(string(label))
}

func appendVarints[T uint32 | int64](column []T, packed []byte, most uint64) ([]T, error) {
	for len(packed) > 0 {
		value, size := protowire.ConsumeVarint(packed)
		if size < 0 || value > most {
			return nil, errLabels
		}
		column, packed = append(column, T(value)), packed[size:]
	}
	return column, nil
}

// consumeField also takes one number of a column that is not packed, which reads as a packed column of one.
func consumeField(message []byte) (number protowire.Number, value, rest []byte) {
	if number, value, rest = consumeBytesField(message); number != 0 {
		return number, value, rest
	}
	number, kind, tagSize := protowire.ConsumeTag(message)
	if tagSize < 0 || kind != protowire.VarintType || number == labelsLabels {
		return 0, nil, nil
	}
	_, size := protowire.ConsumeVarint(message[tagSize:])
	if size < 0 {
		return 0, nil, nil
	}
	return number, message[tagSize : tagSize+size], message[tagSize+size:]
}

// consumeBytesField returns the number 0 unless the message starts with a whole length-delimited field.
func consumeBytesField(message []byte) (number protowire.Number, value, rest []byte) {
	number, kind, tagSize := protowire.ConsumeTag(message)
	if tagSize < 0 || kind != protowire.BytesType {
		return 0, nil, nil
	}
	value, size := protowire.ConsumeBytes(message[tagSize:])
	if size < 0 {
		return 0, nil, nil
	}
	return number, value, message[tagSize+size:]
}
