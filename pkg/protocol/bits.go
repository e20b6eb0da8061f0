package protocol

import (
	"iter"
	"math/bits"
)

// Bits is a vector of bits, to be released with [AppendPayload]. Bit 0 is the highest of the first byte.
// Convert the result of [Payload] to read one back.
type Bits []byte

// NewBits returns n bits, of which those listed are 1. Entries of n or more are ignored.
// It takes ⌈n/64⌉ releases.
func NewBits(n uint32, ones []uint32) Bits {
	b := make(Bits, (uint64(n)+7)/8)
	for _, i := range ones {
		if i < n {
			b[i/8] |= 0x80 >> (i % 8)
		}
	}
	return b
}

// Has reports whether bit i is 1. Bits past the end are 0.
func (b Bits) Has(i uint32) bool { return int(i/8) < len(b) && b[i/8]&(0x80>>(i%8)) != 0 }

// Ones yields the positions of the ones, ascending.
func (b Bits) Ones() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i, rest := range b {
			for rest != 0 {
				bit := bits.LeadingZeros8(rest)
				if !yield(uint32(8*i + bit)) {
					return
				}
				rest &^= 0x80 >> bit
			}
		}
	}
}
