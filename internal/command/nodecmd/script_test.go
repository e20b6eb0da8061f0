package nodecmd

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"node": func() { cli.Main(Command()) }})
}

func TestScripts(t *testing.T) { testenv.RunScripts(t) }
