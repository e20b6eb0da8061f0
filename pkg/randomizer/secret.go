package randomizer

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"sync"
)

// A Secret is one host's X25519 key for one run. Whoever learns it knows the coin of every pair
// that has an end on that host. It does not give the host's noise.
type Secret [32]byte

// A PublicKey is the public half of a [Secret].
type PublicKey [32]byte

// A Party is a host as key agreement sees it: its place in the header, and the key that it released.
type Party struct {
	Place int
	Key   PublicKey
}

// An Agreement is one host's side of key agreement. [Secret.Agreement] returns the real one, and an
// audit supplies its own, to choose the coins. It is safe for concurrent use.
type Agreement interface {
	Public() PublicKey
	// Cipher returns what two hosts share in a run, or, if both are one, what that host alone knows.
	// It panics on a peer's key that is not [PublicKey.Usable].
	Cipher(run [32]byte, own, peer Party) cipher.Block
	// Fill writes words that nobody else can tell from random, the same ones on every call for a run.
	Fill(run [32]byte, words []uint64)
}

// A Keyring is all of a host's private randomness in a protocol with secret coins. [Key] is the real one.
type Keyring interface {
	Streams
	Agreement() Agreement
}

// Secret is derived from the key, so that a replay releases the same public key.
func (k Key) Secret() Secret { return Secret(k.child(forSecret, "", 0)) }

// Agreement returns that of the key's secret.
func (k Key) Agreement() Agreement { return k.Secret().Agreement() }

// Agreement returns the secret's side of key agreement.
func (s Secret) Agreement() Agreement {
	return &agreement{key: unfailing(ecdh.X25519().NewPrivateKey(s[:])), shared: map[PublicKey][32]byte{}}
}

// Format keeps the secret out of logs.
func (Secret) Format(f fmt.State, _ rune) { redact(f, "Secret") }

type agreement struct {
	key *ecdh.PrivateKey
	// shared keeps the X25519 value of each peer, which costs far more than deriving another cipher from it.
	shared map[PublicKey][32]byte
	mutex  sync.Mutex
}

func (*agreement) Format(f fmt.State, _ rune) { redact(f, "Agreement") }

func (a *agreement) Public() PublicKey { return PublicKey(a.key.PublicKey().Bytes()) }

func (a *agreement) share(peer PublicKey) ([]byte, error) {
	return a.key.ECDH(unfailing(ecdh.X25519().NewPublicKey(peer[:])))
}

// sharedWith leaves the lock free during the arithmetic, so that a host's goroutines can meet peers together.
func (a *agreement) sharedWith(peer PublicKey) [32]byte {
	a.mutex.Lock()
	shared, known := a.shared[peer]
	a.mutex.Unlock()
	if known {
		return shared
	}
	shared = [32]byte(unfailing(a.share(peer)))
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.shared[peer] = shared
	return shared
}

func (a *agreement) Cipher(run [32]byte, own, peer Party) cipher.Block {
	if own.Place == peer.Place {
		return deriveCipher(a.key.Bytes(), run, "own pairs", own)
	}
	shared := a.sharedWith(peer.Key)
	if peer.Place < own.Place {
		own, peer = peer, own
	}
	return deriveCipher(shared[:], run, "shared pairs", own, peer)
}

func (a *agreement) Fill(run [32]byte, words []uint64) {
	stream := cipher.NewCTR(deriveCipher(a.key.Bytes(), run, "filler"), make([]byte, aes.BlockSize))
	var buffer [4096]byte
	for chunk := range slices.Chunk(words, len(buffer)/8) {
		clear(buffer[:])
		stream.XORKeyStream(buffer[:], buffer[:])
		for i := range chunk {
			chunk[i] = binary.LittleEndian.Uint64(buffer[8*i:])
		}
	}
}

// deriveCipher binds a key to the run, to its use, and to the places and public keys of those who share it.
func deriveCipher(secret []byte, run [32]byte, use string, parties ...Party) cipher.Block {
	info := []byte("billboard sealed v1 " + use + "\n")
	for _, party := range parties {
		info = append(binary.BigEndian.AppendUint32(info, uint32(party.Place)), party.Key[:]...)
	}
	return unfailing(aes.NewCipher(unfailing(hkdf.Key(sha256.New, secret, run[:], string(info), 16))))
}

// lowOrder has every encoding, without the top bit that X25519 ignores, of a point whose order divides 8:
// 0, 1, the two of order 8, and then p−1, p and p+1.
var lowOrder = []string{
	"0000000000000000000000000000000000000000000000000000000000000000",
	"0100000000000000000000000000000000000000000000000000000000000000",
	"e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800",
	"5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157",
	"ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"eeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
}

// Usable is false for a point of low order, with which every secret gives the same shared value.
// X25519 scalars are multiples of 8 below 8 times the prime orders, so every other point works with every secret.
func (k PublicKey) Usable() bool {
	k[len(k)-1] &^= 0x80
	return !slices.Contains(lowOrder, hex.EncodeToString(k[:]))
}

// unfailing is for calls that fail only on a length or a key that the caller has ruled out.
func unfailing[T any](value T, err error) T {
	if err != nil {
		panic("randomizer: " + err.Error())
	}
	return value
}
