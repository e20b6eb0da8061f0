package randomizer

import "testing"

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
