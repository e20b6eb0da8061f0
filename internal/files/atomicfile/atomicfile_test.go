package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailedWriteKeepsTheOldFileAndLeavesNoLitter(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	if err := WriteBytes(path, Private, []byte("old")); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("halfway")
	err := Write(path, Private, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<17))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Fatalf("got %v, want the writer's error", err)
	}
	if got, _ := os.ReadFile(path); string(got) != "old" {
		t.Errorf("file holds %d bytes, want the old contents", len(got))
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("directory holds %v", entries)
	}
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "out")
	for _, err := range []error{Check(path), WriteBytes(path, Public, nil)} {
		if err == nil || !strings.Contains(err.Error(), path+":") || strings.Contains(err.Error(), "partial") {
			t.Errorf("got %v", err)
		}
	}
}

func TestWriteFollowsALink(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, nil, Private), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := WriteBytes(link, Private, []byte("new")); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(target); string(got) != "new" {
		t.Errorf("target holds %q", got)
	}
}
