package inspect

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestOpeningThroughARootActsAsOpenDoes(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "transcript.bin"), filepath.Join(t.TempDir(), "link.bin")
	if _, err := openThroughRoot(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if err := os.WriteFile(path, []byte("run"), 0o600); err != nil {
		t.Fatal(err)
	}
	if os.Symlink(path, link) != nil {
		link = path // Windows lets few users make links
	}
	file, err := openThroughRoot(link)
	if err != nil {
		t.Fatal(err)
	}
	moveErr := os.Rename(path, path+".old")
	contents, readErr := io.ReadAll(file)
	if err := errors.Join(moveErr, readErr, file.Close()); err != nil || string(contents) != "run" {
		t.Errorf("read %q from a file that was moved: %v", contents, err)
	}
}
