// Package examples_test runs the examples, which are modules of their own and so outside "./...".
package examples_test

import (
	"os/exec"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestKCore(t *testing.T) {
	testenv.Heavy(t)
	if output, err := exec.CommandContext(t.Context(), "go", "test", "-C", "kcore", "./...").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}
