package node

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ops"
)

// A second name for a secret shows what is left in its blocks.
func TestSecretsAreOverwritten(t *testing.T) {
	for _, file := range []string{NoiseFile, SecretFile} {
		for way, erase := range map[string]func(*store) error{
			"at the end": func(s *store) error { return s.erase(engine.Erase{File: file, Overwrite: true}) },
			"set aside":  func(s *store) error { _, err := s.SetAside(); return err },
		} {
			s := &store{&Home{Dir: &ops.Dir{Name: t.TempDir()}}, map[string]*openFile{}}
			blocks := filepath.Join(t.TempDir(), "blocks")
			err := errors.Join(s.save(file, []byte("secret")), os.Link(s.Path(file), blocks), erase(s))
			if left, _ := os.ReadFile(blocks); err != nil || s.Has(file) || !bytes.Equal(left, make([]byte, len("secret"))) {
				t.Errorf("%s, %s: %q is left: %v", file, way, left, err)
			}
		}
	}
}
