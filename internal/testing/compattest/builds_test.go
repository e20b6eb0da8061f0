package compattest

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

const module = "github.com/billboard/billboard"

// build is a source tree, and the directory of its commands.
type build struct {
	source, bin string
	// age counts the releases before it.
	age int
}

// The ages of the releases.
const (
	firstRelease = iota
	sealedRelease
)

var (
	// releases are oldest first.
	releases []build
	current  build
)

var commands = []string{"curator", "node", "sim", "transcript"}

// BILLBOARD_RELEASED lists the source trees of all the releases, oldest first, as PATH lists directories.
func TestMain(m *testing.M) {
	for age, source := range filepath.SplitList(os.Getenv("BILLBOARD_RELEASED")) {
		// A release's commands stay beside its source, so that they are linked once on a machine.
		releases = append(releases, build{source, source + "-bin", age})
	}
	if releases != nil {
		current = build{testenv.Root(), must(os.MkdirTemp("", "billboard-compat")), len(releases)}
		defer os.RemoveAll(current.bin) //nolint:errcheck // scratch
		var compiled sync.WaitGroup
		for _, b := range append(releases, current) {
			compiled.Go(b.compile)
		}
		compiled.Wait()
	}
	m.Run()
}

// compile links one program, if the tree has that which acts as each command when it is called by its name.
func (b build) compile() {
	args := []string{"build", "-buildvcs=false", "-ldflags=-s -w", "-o", b.bin + string(filepath.Separator)}
	if b.age == firstRelease {
		for _, command := range commands {
			args = append(args, "./cmd/"+command)
		}
		must(output(b.source, exec.Command("go", args...)))
		return
	}
	must(output(b.source, exec.Command("go", append(args, "./cmd/billboard")...)))
	for _, command := range commands {
		if err := os.Symlink("billboard", filepath.Join(b.bin, command)); !errors.Is(err, fs.ErrExist) {
			must(0, err)
		}
	}
}

func needsReleases(t *testing.T) {
	if releases == nil {
		t.Skip("needs the releases: run .ci/run compat")
	}
	t.Parallel()
}

// eachRelease runs a test against every release.
func eachRelease(t *testing.T, test func(t *testing.T, released build)) {
	needsReleases(t)
	for _, released := range releases {
		t.Run(released.name(), func(t *testing.T) {
			t.Parallel()
			test(t, released)
		})
	}
}

func (b build) name() string { return filepath.Base(b.source) }

// must is for set-up that can fail only if the test or the machine is broken.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func output(dir string, cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%v: %w\n%s%s", cmd, err, stdout, &stderr)
	}
	return string(stdout), err
}

// command makes a command of a line with no quoting.
func (b build) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	return exec.Command(filepath.Join(b.bin, words[0]), words[1:]...)
}

// run requires a command to succeed in a directory, and returns what it printed.
func (b build) run(t *testing.T, dir, line string) string {
	t.Helper()
	stdout, err := output(dir, b.command(line))
	if err != nil {
		t.Fatal(err)
	}
	return stdout
}
