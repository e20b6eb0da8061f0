package core

import (
	"bytes"
	"encoding/binary"
	"io"
)

// A Feed is the source of a [Reader] that must never block. Write gives it bytes as they arrive. Whenever Ready
// reports true, [NewReader] the first time, and [Reader.NextCheckpoint] after that, returns without waiting.
// It holds all that is written until a checkpoint follows, so the caller must bound that. The zero value is empty.
type Feed struct {
	buffer bytes.Buffer
	// scanned is where the next record starts, and ready how much may be read. Both count from the buffer's start.
	scanned, ready int
	begun          bool
}

// Write never fails.
func (f *Feed) Write(p []byte) (int, error) { return f.buffer.Write(p) }

// Ready reports whether the next checkpoint has arrived, or else something that the reader will refuse.
func (f *Feed) Ready() bool {
	if !f.begun && f.buffer.Len() >= len(magic) {
		f.begun, f.scanned = true, len(magic)
		if start := string(f.buffer.Bytes()[:len(magic)]); start != magic && start != LightMagic {
			f.release(f.buffer.Len())
		}
	}
	for more := f.begun; more && f.ready == 0; {
		more = f.scan()
	}
	return f.ready > 0
}

// scan passes over one record, if all of it has arrived.
func (f *Feed) scan() bool {
	rest := f.buffer.Bytes()[f.scanned:]
	size, sizeLength := binary.Uvarint(rest)
	switch {
	case sizeLength == 0 && len(rest) < maxLengthBytes:
		return false
	case sizeLength <= 0 || size == 0 || size > maxRecord:
		f.release(f.buffer.Len())
		return false
	case len(rest) < sizeLength+int(size):
		return false
	}
	f.scanned += sizeLength + int(size)
	if number, _, _ := consumeBytesField(rest[sizeLength:][:size]); number == recordCheckpoint || number == 0 {
		f.release(f.scanned)
	}
	return true
}

func (f *Feed) release(n int) { f.scanned, f.ready = n, n }

// Read gives the bytes up to the checkpoint that Ready found, and then [io.EOF].
func (f *Feed) Read(p []byte) (int, error) {
	if f.ready == 0 {
		return 0, io.EOF
	}
	n, err := f.buffer.Read(p[:min(len(p), f.ready)])
	f.scanned, f.ready = f.scanned-n, f.ready-n
	return n, err
}
