//go:build unix

package simcmd

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestAnInterruptedRunLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	run := exec.Command("sim", "--generate", "path:n=200000", "--protocol", "sequential", "--transcript", filepath.Join(dir, "run.bin"))
	if err := run.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); !holdsBytes(dir); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Error("the run began no transcript")
			break
		}
	}
	if err := run.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := run.Wait(); run.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("the run ended with %v, not of the signal", err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("the run left %v", left)
	}
}

func holdsBytes(dir string) bool {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Size() > 0 {
			return true
		}
	}
	return false
}
