package sim

import "testing"

func TestFreshRandomnessIsNeverRepeated(t *testing.T) {
	a, b := Fresh(), Fresh()
	if a.Noise == b.Noise || a.Coins == b.Coins || !a.Secret {
		t.Error("two fresh runs share their noise or their coins")
	}
	if a.HostNoise(0) == a.HostNoise(1) || a.HostNoise(0) == b.HostNoise(0) {
		t.Error("two hosts share a noise key")
	}
	if Seeded(1) != Seeded(1) || Seeded(1).Secret { //nolint:staticcheck // the call is what might differ
		t.Error("a seeded run is not reproducible, or passes for private")
	}
}
