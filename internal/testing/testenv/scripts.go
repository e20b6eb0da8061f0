package testenv

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Build compiles commands of this module, such as "sim", and returns the directory that holds them.
func Build(tb testing.TB, commands ...string) string {
	tb.Helper()
	dir := tb.TempDir()
	// Symbols and version stamps would only slow the linker.
	args := []string{"build", "-ldflags=-s -w", "-buildvcs=false", "-o", dir + string(filepath.Separator)}
	for _, command := range commands {
		args = append(args, "./cmd/"+command)
	}
	build := exec.Command("go", args...)
	build.Dir = Root()
	if output, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("go build: %v\n%s", err, output)
	}
	return dir
}

// RunScripts runs testdata/script/*.txtar, with the named other commands built and on the PATH.
// Scripts gain one verb: "status N command args..." runs a command and requires that exit status.
// They gain one condition: a line that starts with "[full]" runs only if [Full].
func RunScripts(t *testing.T, otherCommands ...string) {
	t.Helper()
	path := os.Getenv("PATH")
	if len(otherCommands) > 0 {
		path = Build(t, otherCommands...) + string(os.PathListSeparator) + path
	}
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("testdata", "script"),
		UpdateScripts: os.Getenv("UPDATE_GOLDEN") != "",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", path)
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "full" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return Full(), nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": requireStatus},
	})
}

func requireStatus(script *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		script.Fatalf("usage: status N command args...")
	}
	status := 0
	err := script.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		script.Fatalf("exit status %d, want %s", status, args[0])
	}
}
