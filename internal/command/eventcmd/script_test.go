package eventcmd_test

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/billboard/billboard/internal/command/suite"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"billboard": func() { suite.Main() }})
}

func TestScripts(t *testing.T) { testenv.RunScripts(t) }
