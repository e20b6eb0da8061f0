//go:build unix

package transcriptcmd

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestViewPrintsItsAddressAndStopsCleanly(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		// TestMain has put this command on the PATH.
		view := exec.CommandContext(t.Context(), "transcript", "view", filepath.Join(t.TempDir(), "not-yet.bin"), "--url", "http://localhost:9000")
		var stderr strings.Builder
		view.Stderr = &stderr
		stdout, err := view.StdoutPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := view.Start(); err != nil {
			t.Fatal(err)
		}
		if address, err := bufio.NewReader(stdout).ReadString('\n'); address != "http://localhost:9000/\n" {
			t.Errorf("the address is %q: %v", address, err)
		}
		if err := view.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := view.Wait(); err != nil || !strings.Contains(stderr.String(), "does not exist yet") {
			t.Errorf("after %v: %v\n%s", signal, err, &stderr)
		}
	}
}
