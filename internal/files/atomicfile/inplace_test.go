//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestMain lets a shell run the test binary as a command with an output file, between two printed lines.
func TestMain(m *testing.M) {
	out := os.Getenv("ATOMICFILE_OUT")
	if out == "" {
		os.Exit(m.Run())
	}
	fmt.Println("before")
	if err := errors.Join(Check(out), WriteBytes(out, Public, []byte("file\n"))); err != nil {
		fmt.Println(err)
	}
	fmt.Println("after")
}

func TestADescriptorIsWrittenAsTheShellOpenedIt(t *testing.T) {
	for _, test := range []struct{ out, redirection, want string }{
		{"/dev/stdout", ">>log", "old\nbefore\nfile\nafter\n"},
		{"/dev/stdout", ">log", "before\nfile\nafter\n"},
		{"/dev/stdout", "| cat >>log", "old\nbefore\nfile\nafter\n"},
		{"link", ">>log", "old\nbefore\nfile\nafter\n"},
		{"/dev/stderr", "2>>log", "old\nfile\n"},
		{"/dev/fd/3", "3>>log", "old\nfile\n"},
		{"log", "3>>log", "file\n"},
	} {
		dir := t.TempDir()
		shell := exec.Command("sh", "-ec", `echo old >log; ln -s /dev/stdout link; "$0" `+test.redirection, os.Args[0])
		shell.Dir, shell.Env = dir, append(os.Environ(), "ATOMICFILE_OUT="+test.out)
		if output, err := shell.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		if got, _ := os.ReadFile(filepath.Join(dir, "log")); string(got) != test.want {
			t.Errorf("%s %s: the log holds %q, want %q", test.out, test.redirection, got, test.want)
		}
	}
}
