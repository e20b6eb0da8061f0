package main

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

func TestArchivesDoNotDependOnFileTimes(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "sim")
	if err := os.WriteFile(path, []byte("program"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, pack := range map[string]func(io.Writer, []entry) error{"tar": packTar, "zip": packZip} {
		var packed [2]bytes.Buffer
		for i := range packed {
			when := time.Now().AddDate(-i, 0, 0)
			if err := os.Chtimes(path, when, when); err != nil {
				t.Fatal(err)
			}
			entries, err := collect(dir, "billboard", 0o755, "*")
			if err != nil {
				t.Fatal(err)
			}
			if err := pack(&packed[i], entries); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(packed[0].Bytes(), packed[1].Bytes()) {
			t.Errorf("two %s archives of one file differ", name)
		}
	}
}

// CI unpacks and runs the tar archive, but cannot run the one for Windows.
func TestZipHoldsItsFiles(t *testing.T) {
	var packed bytes.Buffer
	if err := packZip(&packed, []entry{{"billboard/sim.exe", 0o755, []byte("program")}}); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if content, err := fs.ReadFile(archive, "billboard/sim.exe"); string(content) != "program" {
		t.Errorf("read %q, %v", content, err)
	}
}

func TestTheManualBringsAllThatItLinksTo(t *testing.T) {
	source := fstest.MapFS{
		"README.md":           {Data: []byte("[a](docs/a.md#top) [web](https://example.org/x) [here](#here)")},
		"docs/a.md":           {Data: []byte("[back](../README.md) ![plot](img/plot.png) [example](../examples/one)")},
		"docs/img/plot.png":   {},
		"examples/one/go.mod": {},
		"examples/two/go.mod": {},
	}
	want := []string{"README.md", "docs/a.md", "docs/img/plot.png", "examples/one/go.mod"}
	if got, err := manualFiles(source); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	delete(source, "docs/img/plot.png")
	if _, err := manualFiles(source); err == nil || !strings.Contains(err.Error(), "docs/img/plot.png") {
		t.Errorf("a dead link gave %v", err)
	}
}

func TestBadUsageWritesNothing(t *testing.T) {
	for _, c := range []struct{ version, platform, want string }{
		{"v1.0.0", "linux", `no platform "linux"`},
		{"../v1", "linux/amd64", "--tag"},
		{"v1 -X a=b", "linux/amd64", "--tag"},
	} {
		out := filepath.Join(t.TempDir(), "dist")
		err := release(io.Discard, c.version, out, []string{c.platform})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
		if _, err := os.Stat(out); err == nil {
			t.Errorf("%+v: made the output directory", c)
		}
	}
}
