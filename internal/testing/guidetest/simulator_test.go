package guidetest

import (
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// The pages show the figures of seed 1, and tell the reader that theirs will differ.
func TestSimulatorGuides(t *testing.T) {
	testenv.Heavy(t)
	shell := guide.NewShell(t)
	for _, page := range []string{"README.md", "docs/guides/matching.md", "docs/guides/assigning.md", "docs/reference/sweeps.md"} {
		t.Run(page, func(t *testing.T) {
			shell.Another(t).Run(t, guide.Read(t, page).Replace("sim run", "sim run --seed 1"))
		})
	}
}
