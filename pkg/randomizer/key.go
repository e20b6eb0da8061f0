package randomizer

import (
	"crypto/rand"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
)

// A Key is the secret behind a family of noise streams. Whoever learns it can
// remove the noise. Using a stream again on the same data repeats the same
// answers and costs nothing; using it again on other data voids all privacy.
type Key [32]byte

// Streams is a family of independent noise streams. [Key] is the real one.
type Streams interface {
	Stream(index uint64) Noise
}

// NewKey returns a key from the operating system's random source.
func NewKey() Key {
	var key Key
	_, _ = rand.Read(key[:]) // never fails: it ends the program instead
	return key
}

// SeededKey returns a reproducible key for tests and experiments.
// Its noise is NOT private, since a seed can be guessed.
func SeededKey(seed uint64) Key { return Key{}.child(forSeed, "", seed) }

// Derive returns an independent key for each label and index.
func (k Key) Derive(label string, index uint64) Key { return k.child(forDerive, label, index) }

// Stream returns an independent ChaCha8 stream for each index, at its start.
func (k Key) Stream(index uint64) Noise { return newStream(k.child(forStream, "", index)) }

// Format keeps the key out of logs. Package fmt cannot call it on an unexported
// struct field, so a struct that has one should hold a pointer there.
func (Key) Format(f fmt.State, _ rune) { redact(f, "Key") }

func redact(f fmt.State, name string) { _, _ = fmt.Fprintf(f, "randomizer.%s(secret)", name) }

// Each use of a key has its own tag, so no label can collide with another use.
const (
	forSeed byte = iota
	forDerive
	forStream
	forWords
	forFurtherBits
	forSecret
)

// child hashes with SHA-512/256, which has no length extension and so needs no HMAC.
func (k Key) child(use byte, label string, index uint64) Key {
	input := append(make([]byte, 0, 96), k[:]...)
	input = binary.LittleEndian.AppendUint64(append(input, use), index)
	return sha512.Sum512_256(append(input, label...))
}
