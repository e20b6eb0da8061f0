package core

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"

	"google.golang.org/protobuf/encoding/protowire"
)

const magic = "billboard transcript\n"

// maxRecord bounds a record, and so one host's answer to about ten million releases.
const maxRecord = 64 << 20

// maxLengthBytes is how long the varint of maxRecord is.
const maxLengthBytes = 4

// frames reads length-prefixed records. It never waits for a byte beyond the record asked for.
type frames struct {
	source *bufio.Reader
	offset int64 // of the next record
	body   bytes.Buffer
	light  bool
}

func newFrames(source io.Reader, allowLight bool) (*frames, error) {
	f := &frames{source: bufio.NewReaderSize(source, 1<<16), offset: int64(len(magic))}
	start := make([]byte, len(magic))
	n, err := io.ReadFull(f.source, start)
	if f.light = string(start[:n]) == LightMagic; f.light && !allowLight {
		return nil, errors.New("this is a light node's copy, which lacks the hosts' signed answers; use the curator's transcript")
	}
	if string(start[:n]) != magic[:n] && string(start[:n]) != LightMagic[:n] {
		return nil, fmt.Errorf("not a transcript: it does not begin with %q", magic)
	}
	return f, incompleteAtEOF(err)
}

// wholeCheckpoint matches the end of a signed note.
var wholeCheckpoint = regexp.MustCompile(`=\n\n— ` + signerName + ` [A-Za-z0-9+/]+=\n`)

// next returns a record's bytes, which are valid until the next call.
func (f *frames) next() ([]byte, error) {
	size, err := f.length()
	if err != nil {
		return nil, err
	}
	// The buffer grows with the bytes that arrive, never with what the length claims.
	f.body.Reset()
	if _, err := io.CopyN(&f.body, f.source, int64(size)); err != nil {
		// A damaged length must not pass for a torn tail, which a curator would cut off.
		if errors.Is(err, io.EOF) && wholeCheckpoint.Match(f.body.Bytes()) {
			return nil, errors.New("its length is damaged: it runs over a checkpoint and past the end of the file")
		}
		return nil, incompleteAtEOF(err)
	}
	f.offset += int64(protowire.SizeBytes(int(size)))
	return f.body.Bytes(), nil
}

// length reads a varint, refusing any but the shortest spelling, since lengths are not hashed.
func (f *frames) length() (uint64, error) {
	var size uint64
	for shift := 0; shift < 7*maxLengthBytes; shift += 7 {
		b, err := f.source.ReadByte()
		if err != nil {
			return 0, incompleteAtEOF(err)
		}
		size |= uint64(b&0x7f) << shift
		if b == 0 {
			return 0, errors.New("its length is zero or padded")
		}
		if b < 0x80 && size <= maxRecord {
			return size, nil
		}
	}
	return 0, fmt.Errorf("its length is above the limit of %d bytes", maxRecord)
}

// atEnd returns io.EOF if nothing follows.
func (f *frames) atEnd() error {
	if _, err := f.source.Peek(1); err != nil {
		return err
	}
	return errors.New("bytes follow the last checkpoint")
}

func incompleteAtEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrIncomplete
	}
	return err
}

func appendFrame(frames, record []byte) []byte {
	return append(binary.AppendUvarint(frames, uint64(len(record))), record...)
}
