package api

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"slices"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Method is that of every request.
const Method = "POST"

const (
	sealBanner = "billboard request v1\n"
	// NonceSize is the length of a nonce, whose contents are the curator's affair.
	NonceSize = 32
	// SealSize is the length of an encoded [Seal].
	SealSize = len(sealBanner) + len(transcript.RunID{}) + ed25519.PublicKeySize + NonceSize + ed25519.SignatureSize
)

// A Seal opens a request, and says who sends it. The signature covers the method, the path, the message and the rest.
//
// Freshness comes from the nonce, as in ACME (RFC 8555), so a device's clock may be wrong. Every reply to a genuine
// signature brings the sender's next nonce, which is good for one request, for some minutes, and until the curator restarts.
type Seal struct {
	Run       transcript.RunID
	Key       [ed25519.PublicKeySize]byte
	Nonce     [NonceSize]byte
	Signature [ed25519.SignatureSize]byte
}

// Sign returns the body of a request.
func Sign(key ed25519.PrivateKey, run transcript.RunID, nonce [NonceSize]byte, op Op, message []byte) []byte {
	seal := Seal{Run: run, Key: [ed25519.PublicKeySize]byte(key[ed25519.SeedSize:]), Nonce: nonce}
	return slices.Concat(seal.head(), ed25519.Sign(key, seal.signed(Method, op, message)), message)
}

func (s *Seal) head() []byte {
	return slices.Concat([]byte(sealBanner), s.Run[:], s.Key[:], s.Nonce[:])
}

// signed starts with the banner, which keeps it apart from the answers that the same key signs.
func (s *Seal) signed(method string, op Op, message []byte) []byte {
	digest := sha256.Sum256(message)
	return slices.Concat(s.head(), digest[:], []byte(method+" "+string(op)))
}

// ParseSeal reads the first [SealSize] bytes of a request.
func ParseSeal(encoded []byte) (seal Seal, ok bool) {
	rest, ok := bytes.CutPrefix(encoded, []byte(sealBanner))
	if !ok || len(encoded) != SealSize {
		return seal, false
	}
	for _, field := range [][]byte{seal.Run[:], seal.Key[:], seal.Nonce[:], seal.Signature[:]} {
		rest = rest[copy(field, rest):]
	}
	return seal, true
}

// Covers reports whether the seal's key signed this request. The caller must check the run, the key and the nonce.
func (s *Seal) Covers(method string, op Op, message []byte) bool {
	return ed25519.Verify(s.Key[:], s.signed(method, op, message), s.Signature[:])
}
