package core

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

const (
	originPrefix = "billboard/"
	signerName   = "billboard-curator"
	keyPrefix    = "ed25519:"
)

// RunID names a run. It is the header's hash: the Merkle root of the header and the roster.
type RunID [32]byte

func (id RunID) String() string { return hex.EncodeToString(id[:]) }

// Checkpoint is the curator's commitment to the first Size records of a run.
type Checkpoint struct {
	Run  RunID
	Size int64
	Root tlog.Hash
	// Note is the signed text, as stored. It is what to save, and to give [ParseCheckpoint].
	Note string
}

// text is the three-line C2SP checkpoint body.
func (c Checkpoint) text() string {
	return fmt.Sprintf("%s%v\n%d\n%v\n", originPrefix, c.Run, c.Size, c.Root)
}

// ParseCheckpoint reads a saved checkpoint. It does not check the signature: a [Reader] given the
// result in [Options] requires the curator's own signature on the same history.
func ParseCheckpoint(signed string) (Checkpoint, error) {
	malformed := errors.New("not a checkpoint: it must begin with lines for the origin " + originPrefix + "<run>, the size and the root hash")
	lines := strings.SplitN(signed, "\n", 4)
	if len(lines) < 4 {
		return Checkpoint{}, malformed
	}
	c := Checkpoint{Note: signed}
	run, runErr := hex.DecodeString(strings.TrimPrefix(lines[0], originPrefix))
	size, sizeErr := strconv.ParseInt(lines[1], 10, 64)
	root, rootErr := tlog.ParseHash(lines[2])
	copy(c.Run[:], run)
	c.Size, c.Root = size, root
	if errors.Join(runErr, sizeErr, rootErr) != nil || size < 1 || !strings.HasPrefix(signed, c.text()) {
		return Checkpoint{}, malformed
	}
	return c, nil
}

func newVerifier(key ed25519.PublicKey) (note.Verifier, error) {
	encoded, err := note.NewEd25519VerifierKey(signerName, key)
	if err != nil {
		return nil, fmt.Errorf("the curator's key: %w", err)
	}
	return note.NewVerifier(encoded)
}

// signer takes its name and key hash from the matching verifier.
type signer struct {
	note.Verifier
	key ed25519.PrivateKey
}

func (s signer) Sign(message []byte) ([]byte, error) { return ed25519.Sign(s.key, message), nil }

// checkNote requires the one spelling of a note with one good signature, since no hash covers the
// last checkpoint. It returns the note's text.
func checkNote(signed []byte, verifier note.Verifier) (string, error) {
	opened, err := note.Open(signed, note.VerifierList(verifier))
	if err != nil {
		return "", fmt.Errorf("the checkpoint does not bear the curator's signature: %w", err)
	}
	signature := opened.Sigs[0].Base64
	_, err = base64.StdEncoding.Strict().DecodeString(signature)
	if err != nil || string(signed) != opened.Text+"\n— "+signerName+" "+signature+"\n" {
		return "", errors.New("the checkpoint's signature is not in canonical form")
	}
	return opened.Text, nil
}

// FormatKey writes a public key as one word of text.
func FormatKey(key ed25519.PublicKey) string {
	return keyPrefix + base64.RawURLEncoding.EncodeToString(key)
}

// ParseKey reads what [FormatKey] writes.
func ParseKey(text string) (ed25519.PublicKey, error) {
	encoded, prefixed := strings.CutPrefix(strings.TrimSpace(text), keyPrefix)
	key, err := base64.RawURLEncoding.DecodeString(encoded)
	if !prefixed || err != nil || len(key) != ed25519.PublicKeySize {
		// The text is not quoted, in case it is a private key given by mistake.
		return nil, fmt.Errorf("not a public key: expected %s and 43 characters of base64", keyPrefix)
	}
	return key, nil
}
