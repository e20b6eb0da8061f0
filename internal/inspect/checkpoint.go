package inspect

import (
	"bytes"
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/mod/sumdb/note"

	"github.com/billboard/billboard/pkg/transcript"
)

// signerName is the name under which every curator signs its checkpoints.
const signerName = "billboard-curator"

// VerifierKey writes a curator's key as [note.NewVerifier] reads it.
func VerifierKey(key ed25519.PublicKey) string {
	encoded, _ := note.NewEd25519VerifierKey(signerName, key) // fails only for a size that no header can hold
	return encoded
}

// ParseCuratorKey reads a key as [transcript.FormatKey] or [VerifierKey] writes it.
func ParseCuratorKey(text string) (ed25519.PublicKey, error) {
	text = strings.TrimSpace(text)
	// A verifier key is the name, a hash, and the key after a byte for its algorithm.
	if parts := strings.SplitN(text, "+", 3); len(parts) == 3 {
		if key, err := base64.StdEncoding.DecodeString(parts[2]); err == nil && len(key) > 0 && VerifierKey(key[1:]) == text {
			return key[1:], nil
		}
	}
	return transcript.ParseKey(text)
}

// ErrUnsigned is wrapped by the error for a saved checkpoint that the curator did not sign.
var ErrUnsigned = errors.New("this checkpoint does not bear the curator's signature")

// Verify is [transcript.Verify], but first requires the curator's signature on a saved checkpoint of
// this run. Anyone can write an unsigned one, so it must not count as evidence of a fork.
func Verify(source io.Reader, options transcript.Options) (*transcript.Reader, error) {
	saved := options.Checkpoint
	if saved == nil {
		return transcript.Verify(source, options)
	}
	var opening bytes.Buffer
	unpinned := options
	unpinned.Checkpoint = nil
	reader, err := transcript.NewReader(io.TeeReader(source, &opening), unpinned)
	if err != nil {
		return nil, err
	}
	// The run's hash covers the curator's key. A checkpoint of another run is refused as such below.
	if key := reader.Header().CuratorKey; saved.Run == reader.Checkpoint().Run && !signedBy(saved.Note, key) {
		return nil, fmt.Errorf("%w (%s), so it says nothing about the transcript; it is damaged or invented, so ask its holder for another copy",
			ErrUnsigned, transcript.FormatKey(key))
	}
	return transcript.Verify(io.MultiReader(&opening, source), options)
}

// signedBy checks the note with which a file starts. A node's own file goes on after it.
func signedBy(file string, key ed25519.PublicKey) bool {
	const bodyLines = 3
	// Only the lines that were parsed may be the signed text.
	lines := strings.SplitAfter(file, "\n")
	if len(lines) <= bodyLines || lines[bodyLines] != "\n" {
		return false
	}
	end := bodyLines + 1
	for end < len(lines) && strings.HasPrefix(lines[end], "— ") {
		end++
	}
	verifier, err := note.NewVerifier(VerifierKey(key))
	if err != nil {
		return false
	}
	// A shell's $(…) drops the last line break.
	signed := strings.TrimSuffix(strings.Join(lines[:end], ""), "\n") + "\n"
	_, err = note.Open([]byte(signed), note.VerifierList(verifier))
	return err == nil
}
