package transcriptcmd

import (
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestTheManualsCommandsWork(t *testing.T) {
	testenv.Heavy(t)
	guide.NewShell(t).Run(t, guide.Read(t, "docs/reference/inspecting.md"))
}
