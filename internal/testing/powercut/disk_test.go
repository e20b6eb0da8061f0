package powercut

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/files/disk"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// wantOutcomes cuts the power many times after some work on a file that held "old", and requires
// that what is found is described in each of the given ways, and in no other.
func wantOutcomes(t *testing.T, work func(path string, file disk.File), describe func(stored []byte) string, want ...string) {
	t.Helper()
	seen, dir := map[string]bool{}, t.TempDir()
	path := filepath.Join(dir, "file")
	for seed := range uint64(150) {
		check(t, os.RemoveAll(path+".new"), os.WriteFile(path, []byte("old"), 0o600))
		d, err := Mount(dir, seed)
		check(t, err)
		file, err := disk.OpenFile(path, os.O_RDWR, 0)
		check(t, err)
		work(path, file)
		check(t, file.Close(), d.Cut())
		d.Unmount()
		stored, _ := os.ReadFile(path)
		seen[describe(stored)] = true
	}
	if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func TestAnUnsyncedTailIsLostOrGarbled(t *testing.T) {
	tail := bytes.Repeat([]byte("x"), 100)
	describe := func(stored []byte) string {
		rest, sound := bytes.CutPrefix(stored, []byte("old"))
		switch {
		case !sound:
			return "damaged"
		case len(rest) == 0:
			return "lost"
		case bytes.Equal(rest, tail):
			return "whole"
		case bytes.HasPrefix(tail, rest):
			return "short"
		case len(bytes.Trim(rest, "\x00")) == 0:
			return "zeros"
		}
		return "garbage"
	}
	extend := func(_ string, file disk.File) { _, _ = file.WriteAt(tail, 3) }
	wantOutcomes(t, extend, describe, "garbage", "lost", "short", "whole", "zeros")
	wantOutcomes(t, func(path string, file disk.File) { extend(path, file); check(t, file.Sync()) }, describe, "whole")
}

func text(stored []byte) string { return string(stored) }

func TestASectorIsOverwrittenWhole(t *testing.T) {
	wantOutcomes(t, func(_ string, file disk.File) {
		_, _ = file.WriteAt([]byte("mid"), 0)
		_, _ = file.WriteAt([]byte("new"), 0)
	}, text, "mid", "new", "old")
}

func TestANameIsSafeOnlyOnceItsDirectoryIsSynced(t *testing.T) {
	replace := func(path string, _ disk.File) {
		file, err := disk.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE, 0o600)
		check(t, err)
		_, err = file.Write([]byte("new"))
		check(t, err, file.Sync(), file.Close(), disk.Rename(file.Name(), path))
	}
	wantOutcomes(t, replace, text, "new", "old")
	wantOutcomes(t, func(path string, file disk.File) { replace(path, file); check(t, disk.SyncDir(filepath.Dir(path))) }, text, "new")
	wantOutcomes(t, func(path string, _ disk.File) { check(t, disk.Remove(path)) }, text, "", "old")
}

func TestAHaltFailsEveryLaterStep(t *testing.T) {
	dir := t.TempDir()
	d, err := Mount(dir, 1)
	check(t, err)
	defer d.Unmount()
	var fatal string
	d.HaltAt(2, func(step string) { fatal = step })
	_, err = disk.OpenFile(filepath.Join(dir, "absent"), os.O_RDWR, 0)
	if !errors.Is(err, os.ErrNotExist) || !errors.Is(disk.SyncDir(dir), ErrHalted) || !errors.Is(disk.SyncDir(dir), ErrHalted) || fatal != "syncdir ." {
		t.Errorf("the first step gave %v, and the fatal one was %q", err, fatal)
	}
	d.Restart()
	check(t, disk.SyncDir(dir))
}

func TestAChangeOutsideTheSeamIsReported(t *testing.T) {
	dir := t.TempDir()
	d, err := Mount(dir, 1)
	check(t, err, os.WriteFile(filepath.Join(dir, "stray"), nil, 0o600))
	defer d.Unmount()
	if err := d.Cut(); err == nil || !strings.Contains(err.Error(), "stray") {
		t.Errorf("got %v", err)
	}
}
