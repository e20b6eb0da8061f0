package protocol

import (
	"slices"
	"testing"
)

func TestBitsComeBackFromTheirReleases(t *testing.T) {
	ones := []uint32{0, 7, 8, 63, 64, 69}
	releases := AppendPayload(nil, 3, FirstOwnKind, NewBits(70, append(slices.Clone(ones), 70, 8)))
	bits := Bits(Payload(releases, 3, FirstOwnKind))
	if got := slices.Collect(bits.Ones()); len(releases) != 2 || !slices.Equal(got, ones) {
		t.Errorf("%d releases hold %v, want 2 that hold %v", len(releases), got, ones)
	}
	for i := range uint32(200) {
		if bits.Has(i) != slices.Contains(ones, i) {
			t.Errorf("bit %d is %v", i, bits.Has(i))
		}
	}
}
