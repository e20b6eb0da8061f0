package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// The fields of Labels.
const labelsLabels, labelsHosts, labelsCaps = 1, 2, 3

// rosterParser gathers the stretches of a roster. Every node reads every label, and unmarshal
// would spend an allocation on each, so this one message has a parser of its own.
type rosterParser struct {
	header *Header
	labels []string
}

var errLabels = errors.New("it is not a well-formed stretch of the roster")

func (p *rosterParser) missing() int { return p.header.Vertices - len(p.labels) }

// add takes one stored record.
func (p *rosterParser) add(stored []byte) error {
	number, body, rest := consumeBytesField(stored)
	if number != recordLabels || len(body) == 0 || len(rest) > 0 {
		return fmt.Errorf("expected %d more labels of the roster", p.missing())
	}
	// Room grows with the bytes that have arrived, never with what the header claims, and in few steps.
	if cap(p.labels)-len(p.labels) < min(p.missing(), len(body)/3) {
		room := min(p.missing(), len(p.labels)+len(body))
		p.labels, p.header.HostOf = slices.Grow(p.labels, room), slices.Grow(p.header.HostOf, room*min(1, len(p.header.Hosts)))
	}
	text := string(body) // shared by all of its labels
	for len(body) > 0 {
		var value []byte
		var err error
		switch number, value, body = consumeField(body); number {
		case labelsLabels:
			end := len(text) - len(body)
			err = p.addLabel(text[end-len(value) : end])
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
	if len(p.header.HostOf) != len(p.labels)*min(1, len(p.header.Hosts)) {
		return errors.New("the labels and their hosts differ in number")
	}
	if p.header.Caps != nil && len(p.header.Caps) != len(p.labels) {
		return errors.New("the labels and their caps differ in number")
	}
	return nil
}

// addLabel refuses an unsorted roster. Sorting it would hide that the curator's numbering differs from everyone else's.
func (p *rosterParser) addLabel(label string) error {
	if p.missing() == 0 {
		return fmt.Errorf("the roster has more than its %d labels", p.header.Vertices)
	}
	if last := len(p.labels) - 1; last >= 0 && label <= p.labels[last] {
		return fmt.Errorf("the roster is not sorted: %.40q follows %.40q", label, p.labels[last])
	}
	p.labels = append(p.labels, label)
	return nil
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
