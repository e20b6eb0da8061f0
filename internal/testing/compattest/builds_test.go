package compattest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

const module = "github.com/billboard/billboard"

// build is a source tree, and the directory of its commands.
type build struct{ source, bin string }

var released, current build

var commands = []string{"curator", "node", "sim", "transcript"}

func TestMain(m *testing.M) {
	released.source, current.source = os.Getenv("BILLBOARD_RELEASED"), testenv.Root()
	if released.source != "" {
		dir := must(os.MkdirTemp("", "billboard-compat"))
		defer os.RemoveAll(dir) //nolint:errcheck // scratch
		released.compile(filepath.Join(dir, "released"))
		current.compile(filepath.Join(dir, "current"))
	}
	m.Run()
}

func (b *build) compile(dir string) {
	b.bin = dir + string(filepath.Separator)
	args := []string{"build", "-buildvcs=false", "-ldflags=-s -w", "-o", b.bin}
	for _, command := range commands {
		args = append(args, "./cmd/"+command)
	}
	must(output(b.source, exec.Command("go", args...)))
}

func needsRelease(t *testing.T) {
	if released.source == "" {
		t.Skip("needs the last release: run .ci/run compat")
	}
	t.Parallel()
}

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
	return exec.Command(b.bin+words[0], words[1:]...)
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
