package randomizer

import (
	"encoding/binary"
	"testing"
)

// By chance, some bit is the same in all 64 keys with probability 2^−55.
func TestEveryBitOfANewKeyVaries(t *testing.T) {
	first, varied := NewKey(), Key{}
	for range 63 {
		for i, b := range NewKey() {
			varied[i] |= b ^ first[i]
		}
	}
	for i, bits := range varied {
		if bits != 0xff {
			t.Errorf("in byte %d only the bits %08b vary", i, bits)
		}
	}
}

// A node keeps the secret after it has erased the key, and gives it to whoever decodes.
func TestASecretDoesNotGiveAwayTheNoise(t *testing.T) {
	key := SeededKey(1)
	if Key(key.Secret()).Stream(0).Uniform(1<<63) == key.Stream(0).Uniform(1<<63) {
		t.Error("the secret draws the key's noise")
	}
}

// Filler from anything public would look as random, and let everyone count a host's matches.
func TestFillerNeedsTheSecret(t *testing.T) {
	secret, run := SeededKey(1).Secret(), [32]byte{1}
	var words [1]uint64
	secret.Agreement().Fill(run, words[:])
	var want [16]byte
	deriveCipher(secret[:], run, "filler").Encrypt(want[:], want[:])
	if words[0] != binary.LittleEndian.Uint64(want[:]) {
		t.Error("the filler is not the stream of the key that the secret gives")
	}
}
