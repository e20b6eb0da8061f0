package core

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file is as much of protobuf as the records need. The protobuf runtime would be most of the code that an
// auditor must trust, and a third of what a browser must load. FuzzCodec holds the two to the same results.

var (
	errMalformed    = errors.New("it is not well-formed protobuf")
	errUnknownField = errors.New("it has fields that the format does not define")
	errNotText      = errors.New("a label, name or setting is not valid UTF-8")
)

// A message lists its fields in the order of their numbers, which run from 1.
type message interface{ fields() []field }

// A field is a pointer into a message.
type field interface {
	encode(e *encoder, number protowire.Number)
	// decode takes one occurrence. The value of a length-delimited one comes without its length.
	decode(wireType protowire.Type, value []byte) error
}

type encoder struct {
	out []byte
	err error
}

func (e *encoder) bytes(number protowire.Number, value []byte) {
	e.out = protowire.AppendBytes(protowire.AppendTag(e.out, number, protowire.BytesType), value)
}

func (e *encoder) varint(number protowire.Number, value uint64) {
	e.out = protowire.AppendVarint(protowire.AppendTag(e.out, number, protowire.VarintType), value)
}

func (e *encoder) text(number protowire.Number, value string) {
	if !utf8.ValidString(value) {
		e.err = errNotText
	}
	e.out = protowire.AppendString(protowire.AppendTag(e.out, number, protowire.BytesType), value)
}

func (e *encoder) message(number protowire.Number, m message) {
	body, err := marshal(m)
	if err != nil {
		e.err = err
	}
	e.bytes(number, body)
}

// marshal fails only for text that is not UTF-8.
func marshal(m message) ([]byte, error) {
	var e encoder
	for i, f := range m.fields() {
		f.encode(&e, protowire.Number(i+1))
	}
	return e.out, e.err
}

// unmarshal refuses unknown fields, which would be signed content that no rule has checked.
func unmarshal(stored []byte, m message) error {
	if len(stored) == 0 {
		return nil
	}
	for fields := m.fields(); len(stored) > 0; {
		number, wireType, size := protowire.ConsumeField(stored)
		if size < 0 {
			return errMalformed
		}
		if int(number) > len(fields) {
			return errUnknownField
		}
		_, _, tagSize := protowire.ConsumeTag(stored)
		value := stored[tagSize:size]
		if wireType == protowire.BytesType {
			value, _ = protowire.ConsumeBytes(value)
		}
		if err := fields[number-1].decode(wireType, value); err != nil {
			return err
		}
		stored = stored[size:]
	}
	return nil
}

type integer interface {
	~int32 | ~int64 | ~uint32 | ~uint64
}

type scalar[T integer] struct{ to *T }

func varint[T integer](to *T) field { return scalar[T]{to} }

func (f scalar[T]) encode(e *encoder, number protowire.Number) {
	if *f.to != 0 {
		e.varint(number, uint64(*f.to))
	}
}

func (f scalar[T]) decode(wireType protowire.Type, value []byte) error {
	if wireType != protowire.VarintType {
		return errUnknownField
	}
	x, _ := protowire.ConsumeVarint(value)
	*f.to = T(x)
	return nil
}

// optional is a number whose absence differs from 0.
type optional struct{ to **uint32 }

func (f optional) encode(e *encoder, number protowire.Number) {
	if *f.to != nil {
		e.varint(number, uint64(**f.to))
	}
}

func (f optional) decode(wireType protowire.Type, value []byte) error {
	*f.to = new(uint32)
	return varint(*f.to).decode(wireType, value)
}

type boolean struct{ to *bool }

func (f boolean) encode(e *encoder, number protowire.Number) {
	if *f.to {
		e.varint(number, 1)
	}
}

func (f boolean) decode(wireType protowire.Type, value []byte) error {
	var x uint64
	err := varint(&x).decode(wireType, value)
	*f.to = x != 0
	return err
}

type blob struct{ to *[]byte }

func (f blob) encode(e *encoder, number protowire.Number) {
	if len(*f.to) > 0 {
		e.bytes(number, *f.to)
	}
}

func (f blob) decode(wireType protowire.Type, value []byte) error {
	if wireType != protowire.BytesType {
		return errUnknownField
	}
	*f.to = bytes.Clone(value)
	return nil
}

type text struct{ to *string }

func (f text) encode(e *encoder, number protowire.Number) {
	if *f.to != "" {
		e.text(number, *f.to)
	}
}

func (f text) decode(wireType protowire.Type, value []byte) error {
	if wireType != protowire.BytesType {
		return errUnknownField
	}
	if !utf8.Valid(value) {
		return errMalformed
	}
	*f.to = string(value)
	return nil
}

type texts struct{ to *[]string }

func (f texts) encode(e *encoder, number protowire.Number) {
	for _, value := range *f.to {
		e.text(number, value)
	}
}

func (f texts) decode(wireType protowire.Type, value []byte) error {
	*f.to = append(*f.to, "")
	return text{&(*f.to)[len(*f.to)-1]}.decode(wireType, value)
}

// A spelling is one of protobuf's ways to write a number.
type spelling uint8

const (
	plain spelling = iota
	zigzag
	fixed
)

// numbers is a repeated number. It is written packed, and read either way.
type numbers[T integer] struct {
	to       *[]T
	spelling spelling
}

func column[T integer](to *[]T, s spelling) field { return numbers[T]{to, s} }

func (f numbers[T]) encode(e *encoder, number protowire.Number) {
	if len(*f.to) == 0 {
		return
	}
	packed := make([]byte, 0, len(*f.to)*[...]int{plain: 1, zigzag: 2, fixed: 8}[f.spelling])
	for _, x := range *f.to {
		switch f.spelling {
		case plain:
			packed = protowire.AppendVarint(packed, uint64(x))
		case zigzag:
			packed = protowire.AppendVarint(packed, protowire.EncodeZigZag(int64(x)))
		case fixed:
			packed = protowire.AppendFixed64(packed, uint64(x))
		}
	}
	e.bytes(number, packed)
}

func (f numbers[T]) decode(wireType protowire.Type, packed []byte) error {
	single, consume, count := protowire.Fixed64Type, protowire.ConsumeFixed64, len(packed)/8
	if f.spelling != fixed {
		single, consume, count = protowire.VarintType, protowire.ConsumeVarint, countVarints(packed)
	}
	if wireType != protowire.BytesType && wireType != single {
		return errUnknownField
	}
	for *f.to = slices.Grow(*f.to, count); len(packed) > 0; {
		x, size := consume(packed)
		if size < 0 {
			return errMalformed
		}
		if f.spelling == zigzag {
			x = uint64(protowire.DecodeZigZag(x))
		}
		*f.to, packed = append(*f.to, T(x)), packed[size:]
	}
	return nil
}

func countVarints(packed []byte) (count int) {
	for _, b := range packed {
		count += int(1 - b>>7)
	}
	return count
}

// messageOf is a pointer to T that is a message.
type messageOf[T any] interface {
	*T
	message
}

type child[T any, P messageOf[T]] struct{ to **T }

func nested[T any, P messageOf[T]](to **T) field { return child[T, P]{to} }

func (f child[T, P]) encode(e *encoder, number protowire.Number) {
	if *f.to != nil {
		e.message(number, P(*f.to))
	}
}

func (f child[T, P]) decode(wireType protowire.Type, value []byte) error {
	if wireType != protowire.BytesType {
		return errUnknownField
	}
	if *f.to == nil {
		*f.to = new(T)
	}
	return unmarshal(value, P(*f.to))
}

type children[T any, P messageOf[T]] struct{ to *[]T }

func repeated[T any, P messageOf[T]](to *[]T) field { return children[T, P]{to} }

func (f children[T, P]) encode(e *encoder, number protowire.Number) {
	for i := range *f.to {
		e.message(number, P(&(*f.to)[i]))
	}
}

func (f children[T, P]) decode(wireType protowire.Type, value []byte) error {
	*f.to = append(*f.to, *new(T))
	last := &(*f.to)[len(*f.to)-1]
	return child[T, P]{&last}.decode(wireType, value)
}
