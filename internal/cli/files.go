package cli

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/files/atomicfile"
)

// CheckOutputs fails before any work if an output cannot be written, or would replace an input or
// another output. Empty names are skipped.
func CheckOutputs(inputs []string, outputs ...string) error {
	taken := slices.Clone(inputs)
	for _, output := range outputs {
		if output == "" {
			continue
		}
		if output == "-" {
			return Usagef("an output here cannot be -, since standard output has other results; name a file")
		}
		if slices.ContainsFunc(taken, func(other string) bool { return other != "" && sameFile(other, output) }) {
			return Usagef("%s is named twice, so writing it would overwrite the input or another output; name another file", output)
		}
		taken = append(taken, output)
		if err := atomicfile.Check(output); err != nil {
			return err
		}
	}
	return nil
}

// sameFile compares the files if both exist, and otherwise their absolute names.
func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	if firstErr == nil && secondErr == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	a, firstErr = filepath.Abs(a)
	b, secondErr = filepath.Abs(b)
	return firstErr == nil && secondErr == nil && a == b
}
