package ops

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/testing/powercut"
)

// eachCut does some work many times, halting it at every step in turn and at last at none. After a
// halt the process is killed, and another does the work again. Then the power is cut, and verify is called.
func eachCut(t *testing.T, prepare, work func(root string) error, verify func(root string) error) {
	t.Helper()
	const cutsPerStep = 12
	root := filepath.Join(t.TempDir(), "disk")
	for trial, halted := 0, true; halted || trial%cutsPerStep != 0; trial++ {
		if err := errors.Join(os.RemoveAll(root), os.Mkdir(root, 0o700), prepare(root)); err != nil {
			t.Fatal(err)
		}
		d, err := powercut.Mount(root, uint64(trial))
		if err != nil {
			t.Fatal(err)
		}
		fatal := ""
		d.HaltAt(1+trial/cutsPerStep, func(step string) { fatal = step })
		err = work(root)
		if halted = fatal != ""; halted {
			d.Restart()
			err = work(root)
		}
		err = errors.Join(err, d.Cut(), verify(root))
		if d.Unmount(); err != nil {
			t.Fatalf("after a halt at %q: %v", fatal, err)
		}
	}
}

func wantFile(path, want string) error {
	got, err := os.ReadFile(path)
	if err == nil && string(got) != want {
		return errors.New(path + " has other contents")
	}
	return err
}

func locked(name string, work func(*Dir) error) error {
	dir, err := CreateDir(name)
	if err != nil {
		return err
	}
	defer dir.Unlock()
	return work(dir)
}

func TestANewDirectorySurvivesAPowerCut(t *testing.T) {
	const name = "var/lib/north"
	eachCut(t, func(string) error { return nil }, func(root string) error {
		return locked(filepath.Join(root, name), func(d *Dir) error {
			if d.Has("ledger") {
				return nil
			}
			return atomicfile.WriteBytes(d.Path("ledger"), atomicfile.Private, []byte("spent"))
		})
	}, func(root string) error { return wantFile(filepath.Join(root, name, "ledger"), "spent") })
}

func withFile(root string) error {
	return os.WriteFile(filepath.Join(root, "file"), []byte("kept"), 0o600)
}

func TestAnArchiveSurvivesAPowerCut(t *testing.T) {
	eachCut(t, withFile, func(root string) error {
		return locked(root, func(d *Dir) error {
			_, err := d.Archive("run", "file")
			return err
		})
	}, func(root string) error { return wantFile(filepath.Join(root, "runs", "run", "file"), "kept") })
}

func TestFilesAreArchivedInOrder(t *testing.T) {
	for seed := range uint64(100) {
		dir := &Dir{Name: t.TempDir()}
		if err := errors.Join(withFile(dir.Name), os.WriteFile(dir.Path("last"), nil, 0o600)); err != nil {
			t.Fatal(err)
		}
		d, err := powercut.Mount(dir.Name, seed)
		if err != nil {
			t.Fatal(err)
		}
		d.HaltAt(5+int(seed%10), func(string) {})
		_, _ = dir.Archive("run", "file", "last") // it is meant to be cut short
		err = d.Cut()
		if d.Unmount(); err != nil || dir.Has("file") && !dir.Has("last") {
			t.Fatalf("with seed %d the last file went first: %v", seed, err)
		}
	}
}

func TestADirectoryHasOneHolder(t *testing.T) {
	name := t.TempDir()
	free := func(*Dir) error { return nil }
	if err := locked(name, func(*Dir) error { return locked(name, free) }); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second holder got %v", err)
	}
	if err := locked(name, free); err != nil {
		t.Errorf("after the first had gone: %v", err)
	}
}

func TestAnErasedSecretStaysErased(t *testing.T) {
	eachCut(t, withFile, func(root string) error {
		return locked(root, func(d *Dir) error { return d.Erase("file") })
	}, func(root string) error {
		if exists(filepath.Join(root, "file")) {
			return errors.New("it is back")
		}
		return nil
	})
}

func TestEraseOverwritesBeforeItRemoves(t *testing.T) {
	root := t.TempDir()
	other := filepath.Join(root, "other name")
	if err := errors.Join(withFile(root), os.Link(filepath.Join(root, "file"), other)); err != nil {
		t.Skip(err)
	}
	if err := errors.Join(locked(root, func(d *Dir) error { return d.Erase("file") }), wantFile(other, "\x00\x00\x00\x00")); err != nil {
		t.Error(err)
	}
}
