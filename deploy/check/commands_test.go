package check

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// bin holds the project's commands.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "billboard"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin) //nolint:errcheck // temporary
	if output, err := exec.Command("go", "build", "-C", "../..", "-o", bin, "./cmd/billboard").CombinedOutput(); err != nil {
		panic(string(output))
	}
	m.Run()
}

// checkCommand has the real command parse a command line, with variables turned into the flags
// that they stand for. --help stops it there. A variable with no value need only name a flag.
func checkCommand(t *testing.T, command []string, env map[string]string) {
	t.Helper()
	args, flags := slices.Clone(command[1:]), []string{}
	for name, value := range env {
		flag := "--" + strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(name, "BILLBOARD_"), "_", "-"))
		if flags = append(flags, flag); value != "" {
			args = append(args, flag+"="+value)
		}
	}
	help, err := exec.Command(filepath.Join(bin, command[0]), append(args, "--help-all")...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, help)
	}
	_, usage, _ := strings.Cut(string(help), "Usage:")
	path := strings.Join(command[:slices.IndexFunc(command, func(word string) bool { return strings.ContainsAny(word[:1], "-/") })], " ")
	if !strings.HasPrefix(strings.TrimSpace(usage), path) {
		t.Errorf("there is no command %s", path)
	}
	for _, flag := range flags {
		if !strings.Contains(usage, "  "+flag+" ") {
			t.Errorf("%v has no flag %s", command, flag)
		}
	}
}

func exitStatus(t *testing.T, args ...string) int {
	t.Helper()
	cmd := exec.Command(filepath.Join(bin, "billboard"), args...)
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode()
}

func TestTheImagesLinksAreTheFourCommands(t *testing.T) {
	if output, err := exec.Command("go", "run", "-C", "../..", "./deploy/links", bin).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, name := range []string{"curator", "node", "sim", "transcript"} {
		checkCommand(t, []string{name, "--help-all"}, nil)
	}
}
