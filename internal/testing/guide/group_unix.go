//go:build unix

package guide

import (
	"os/exec"
	"syscall"
)

const hasProcessGroups = true

// inOwnGroup returns a function that ends whatever the command has left running.
func inOwnGroup(cmd *exec.Cmd) (end func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func() {
		if cmd.Process != nil {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // there may be nothing left
		}
	}
}
