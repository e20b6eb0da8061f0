// Package secretfile stores hosts' secrets, with which a run of sealed is decoded.
//
// The file is text: the line "billboard secrets v1", "run" and the run's hash, and then one secret a line, all in hex.
package secretfile

import (
	"encoding/hex"
	"fmt"
	"os"
	"strings"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/randomizer"
)

const banner = "billboard secrets v1"

// Write saves secrets where only their owner can read them.
func Write(path string, run [32]byte, secrets ...randomizer.Secret) error {
	return atomicfile.WriteBytes(path, atomicfile.Private, Encode(run, secrets...))
}

// Encode returns the file's contents.
func Encode(run [32]byte, secrets ...randomizer.Secret) []byte {
	text := fmt.Appendf(nil, "%s\nrun %x\n", banner, run)
	for _, secret := range secrets {
		text = append(hex.AppendEncode(text, secret[:]), '\n')
	}
	return text
}

// Read returns what Write saved. Its errors never quote the file.
func Read(path string) (run [32]byte, secrets []randomizer.Secret, err error) {
	stored, err := os.ReadFile(path)
	if err != nil {
		return run, nil, err
	}
	if run, secrets, err = Decode(stored); err != nil {
		return run, nil, fmt.Errorf("%s %w", path, err)
	}
	return run, secrets, nil
}

// Decode reads the file's contents, which have one secret or more. Its errors lack only their subject.
func Decode(stored []byte) (run [32]byte, secrets []randomizer.Secret, err error) {
	body, ok := strings.CutPrefix(string(stored), banner)
	words := strings.Fields(body)
	if !ok || len(words) < 3 || words[0] != "run" {
		return run, nil, fmt.Errorf("is not a file of secrets, which starts with %q; 'sim run --secrets FILE' writes one", banner)
	}
	for i, word := range words[1:] {
		value, err := hex.DecodeString(word)
		if err != nil || len(value) != len(run) {
			return run, nil, fmt.Errorf("is damaged at line %d; use the file as it was written", i+2)
		}
		secrets = append(secrets, randomizer.Secret(value))
	}
	return secrets[0], secrets[1:], nil
}
