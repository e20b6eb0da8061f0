package simcmd

import (
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestThePapersAlgorithmsRunAsTheManualSays(t *testing.T) {
	testenv.Heavy(t)
	guide.NewShell(t).Run(t, guide.Read(t, "docs/proofs/paper.md"))
}
