package sim

import (
	"crypto/cipher"
	"sync"

	"github.com/billboard/billboard/pkg/randomizer"
)

// mostAgreeing is the most hosts that really agree keys in a rehearsal of picks. With a host for each
// vertex, X25519 would take nearly all the time, and there is nobody to keep the coins from.
const mostAgreeing = 64

// A standIn gives all hosts one key, and every two of them the same cipher. Each pair of vertices still
// has a coin of its own, so the matches are distributed as with real keys.
type standIn struct {
	randomizer.Agreement
	ciphers sync.Map
}

func (s *standIn) Cipher(run [32]byte, _, _ randomizer.Party) cipher.Block {
	shared, known := s.ciphers.Load(run)
	if !known {
		shared, _ = s.ciphers.LoadOrStore(run, s.Agreement.Cipher(run, randomizer.Party{}, randomizer.Party{}))
	}
	return shared.(cipher.Block)
}

// standInKeyring is a host's own noise, with the stand-in for its key.
type standInKeyring struct {
	randomizer.Streams
	agreement *standIn
}

func (k standInKeyring) Agreement() randomizer.Agreement { return k.agreement }
