package transcriptcmd

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func execute(args ...string) (stdout, stderr string, err error) {
	var out, notes bytes.Buffer
	cmd := Command()
	cmd.SilenceUsage = true
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SetErr(&notes)
	err = cmd.Execute()
	return out.String(), notes.String(), err
}

func output(t *testing.T, args ...string) string {
	t.Helper()
	stdout, _, err := execute(args...)
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	return stdout
}

func stored[T string | []byte](t *testing.T, contents T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func requireFailure(t *testing.T, want string, args ...string) {
	t.Helper()
	if stdout, _, err := execute(args...); err == nil || !strings.Contains(err.Error(), want) || stdout != "" {
		t.Errorf("%v printed %q and gave %v; want %q", args, stdout, err, want)
	}
}
