package deploy

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// goImage returns a base for the build: BILLBOARD_GO_IMAGE, or else a stand-in for the golang image
// made of this machine's toolchain, modules and build cache, so that nothing is pulled.
func goImage(t *testing.T) (name string, offline bool) {
	t.Helper()
	if name := os.Getenv("BILLBOARD_GO_IMAGE"); name != "" {
		return name, false
	}
	if runtime.GOOS != "linux" {
		testenv.Missing(t, "a Linux toolchain, or BILLBOARD_GO_IMAGE=golang:1.26")
	}
	dependencies := compile(t)
	toolchain, modules, cache := run(t, "go", "env", "GOROOT"), run(t, "go", "env", "GOMODCACHE"), run(t, "go", "env", "GOCACHE")

	name = uniqueName() + "-go"
	source, sink := io.Pipe()
	defer source.Close() //nolint:errcheck // only frees the writer if the import fails
	go func() {
		archive := tar.NewWriter(sink)
		sink.CloseWithError(errors.Join(
			archive.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: "tmp/", Mode: 0o1777}),
			addToolchain(archive, toolchain),
			addFiles(archive, modules, "modules", moduleFiles(dependencies)),
			addFiles(archive, cache, "cache", compiledFiles(cache, dependencies)),
			archive.Close(),
		))
	}()
	importer := exec.Command("docker", "import", "--change", "LABEL "+name+"=base",
		"--change", "ENV PATH=/usr/local/go/bin GOMODCACHE=/modules GOCACHE=/cache GOPROXY=off GOTOOLCHAIN=local", "-", name)
	importer.Stdin = source
	if output, err := importer.CombinedOutput(); err != nil {
		t.Fatalf("docker import: %v\n%s", err, output)
	}
	t.Cleanup(func() {
		run(t, "docker", "rmi", name)
		// The build stage inherits the label, and has no name.
		run(t, "docker", "image", "prune", "--force", "--filter", "label="+name+"=base")
	})
	return name, true
}

// addToolchain leaves out what a build never reads, which is most of the files.
func addToolchain(archive *tar.Writer, root string) error {
	unused := []string{"api", "doc", "misc", "test", "src/cmd"}
	return fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (slices.Contains(unused, name) || entry.Name() == "testdata"):
			return fs.SkipDir
		case !entry.Type().IsRegular() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		return addFile(archive, filepath.Join(root, name), path.Join("usr/local/go", name))
	})
}

// dependency is what go list says of a package that the commands import.
type dependency struct {
	Dir, Export string
	EmbedFiles  []string
	Module      *struct {
		Main  bool
		GoMod string
	}
}

// compile builds the commands' packages on this machine, with the Dockerfile's settings.
func compile(t *testing.T) (dependencies []dependency) {
	t.Helper()
	listed := runWith(t, []string{"CGO_ENABLED=0"}, "go", "list", "-trimpath", "-deps", "-export", "-json=Dir,Export,EmbedFiles,Module", "./cmd/...")
	for decoder := json.NewDecoder(strings.NewReader(listed)); decoder.More(); {
		var d dependency
		if err := decoder.Decode(&d); err != nil {
			t.Fatal(err)
		}
		dependencies = append(dependencies, d)
	}
	return dependencies
}

// moduleFiles lists the part of the module cache that the build reads.
func moduleFiles(dependencies []dependency) (files []string) {
	for _, d := range dependencies {
		if d.Module == nil || d.Module.Main {
			continue
		}
		for _, extension := range []string{".mod", ".info", ".ziphash"} {
			files = append(files, strings.TrimSuffix(d.Module.GoMod, ".mod")+extension)
		}
		for _, name := range d.EmbedFiles {
			files = append(files, filepath.Join(d.Dir, name))
		}
		entries, _ := os.ReadDir(d.Dir) // go list has just read it
		for _, entry := range entries {
			if !entry.IsDir() {
				files = append(files, filepath.Join(d.Dir, entry.Name()))
			}
		}
	}
	return files
}

// compiledFiles lists the packages' entries in the build cache, where an index file, ending in -a,
// names its output in its third field. Whatever this misses is only compiled again.
func compiledFiles(cache string, dependencies []dependency) (files []string) {
	outputs := map[string]string{}
	for _, d := range dependencies {
		outputs[strings.TrimSuffix(filepath.Base(d.Export), "-d")] = d.Export
	}
	indexes, _ := filepath.Glob(filepath.Join(cache, "*", "*-a"))
	for _, index := range indexes {
		content, _ := os.ReadFile(index)
		if fields := strings.Fields(string(content)); len(fields) > 2 && outputs[fields[2]] != "" {
			files = append(files, index, outputs[fields[2]])
		}
	}
	return files
}

// addFiles copies those of the files that exist from under one directory to under another.
func addFiles(archive *tar.Writer, from, to string, files []string) error {
	slices.Sort(files)
	for _, file := range slices.Compact(files) {
		err := addFile(archive, file, path.Join(to, strings.TrimPrefix(file, from)))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func addFile(archive *tar.Writer, from, to string) error {
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: to, Mode: 0o755, Size: int64(len(content))}); err != nil {
		return err
	}
	_, err = archive.Write(content)
	return err
}
