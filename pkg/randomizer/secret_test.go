package randomizer

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func firstBlock(a Agreement, run byte, own, peer Party) (block [16]byte) {
	a.Cipher([32]byte{run}, own, peer).Encrypt(block[:], block[:])
	return block
}

func TestOnlyTheTwoHostsShareACipher(t *testing.T) {
	a, b, c := SeededKey(1).Agreement(), SeededKey(2).Agreement(), SeededKey(3).Agreement()
	pa, pb := Party{0, a.Public()}, Party{1, b.Public()}
	shared, own := firstBlock(a, 0, pa, pb), firstBlock(a, 0, pa, pa)
	if firstBlock(b, 0, pb, pa) != shared {
		t.Error("the two hosts disagree")
	}
	for what, other := range map[string][16]byte{
		"a third host, as the first":  firstBlock(c, 0, pa, pb),
		"a third host, as the second": firstBlock(c, 0, pb, pa),
		"a third host, as one host":   firstBlock(c, 0, pa, pa),
		"another run":                 firstBlock(a, 1, pa, pb),
		"another run, in one host":    firstBlock(a, 1, pa, pa),
		"the same key in a new place": firstBlock(a, 0, pa, Party{2, pb.Key}),
		"a copy of the host's key":    firstBlock(a, 0, pa, Party{2, pa.Key}),
	} {
		if other == shared || other == own {
			t.Errorf("%s has the same cipher", what)
		}
	}
}

func TestFillerIsTheHostsAloneAndRepeats(t *testing.T) {
	fill := func(seed uint64, run byte) []uint64 {
		words := make([]uint64, 1500)
		SeededKey(seed).Agreement().Fill([32]byte{run}, words)
		return words
	}
	if !slices.Equal(fill(1, 0), fill(1, 0)) {
		t.Error("a replay gives other filler")
	}
	all := slices.Concat(fill(1, 0), fill(1, 1), fill(2, 0))
	if slices.Sort(all); len(slices.Compact(all)) != 4500 {
		t.Error("filler repeats within a run, across runs or across hosts")
	}
}

func TestKeysOfLowOrderAreUnusable(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("00", 32),
		"01" + strings.Repeat("00", 31),
		"e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800",
		"5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157",
		"ec" + strings.Repeat("ff", 30) + "7f",
		"ed" + strings.Repeat("ff", 30) + "7f",
		"ee" + strings.Repeat("ff", 30) + "7f",
	} {
		key := PublicKey(unfailing(hex.DecodeString(text)))
		high := key
		if high[31] |= 0x80; key.Usable() || high.Usable() {
			t.Errorf("%s is usable", text)
		}
	}
	if !SeededKey(1).Agreement().Public().Usable() {
		t.Error("a real key is not")
	}
}

// The keys nearest to those of low order include every encoding that is not reduced.
func TestAKeyIsUsableIfAndOnlyIfX25519TakesIt(t *testing.T) {
	own := SeededKey(1).Agreement().(*agreement)
	for _, text := range lowOrder {
		for change := range byte(40) {
			key := PublicKey(unfailing(hex.DecodeString(text)))
			key[0], key[31] = key[0]+change/2, key[31]|change<<7
			if _, err := own.share(key); key.Usable() != (err == nil) {
				t.Errorf("%x: X25519 gives %v", key, err)
			}
		}
	}
}

func TestASecretStaysOutOfLogs(t *testing.T) {
	secret := SeededKey(1).Secret()
	if got := fmt.Sprintf("%x %v", secret, secret.Agreement()); got != "randomizer.Secret(secret) randomizer.Agreement(secret)" {
		t.Error(got)
	}
}

// A node replays a run from its noise key, and decodes from its secret, so these must never change.
func TestSecretsOfVersion1(t *testing.T) {
	a, b := SeededKey(1).Agreement(), SeededKey(2).Agreement()
	pa, pb := Party{0, a.Public()}, Party{1, b.Public()}
	filler := make([]uint64, 2)
	a.Fill([32]byte{7}, filler)
	testenv.Golden(t, "secret-v1.golden", fmt.Appendf(nil, "public %x\nshared %x\nown %x\nfiller %x\n", pa.Key, firstBlock(a, 7, pa, pb), firstBlock(a, 7, pa, pa), filler))
}

func TestAnAgreementKeepsItsPeersApart(t *testing.T) {
	used := SeededKey(1).Agreement()
	own := Party{0, used.Public()}
	for run := range byte(2) {
		for seed := uint64(2); seed < 5; seed++ {
			peer := Party{1, SeededKey(seed).Agreement().Public()}
			if firstBlock(used, run, own, peer) != firstBlock(SeededKey(1).Agreement(), run, own, peer) {
				t.Errorf("run %d, peer %d: the cipher depends on earlier ones", run, seed)
			}
		}
	}
}
