package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/nodecmd"
	"github.com/billboard/billboard/internal/command/suite"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"billboard": main, "node": func() { cli.Main(nodecmd.Command()) }})
}

func TestScripts(t *testing.T) { testenv.RunScripts(t) }

func TestEveryHelpNamesCommandsAsTheyAreTyped(t *testing.T) {
	bare := regexp.MustCompile(`(?m)('|\| |^  )(sim|curator|node|transcript) [a-z-].*`)
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		help := exec.Command("billboard", append(strings.Fields(cmd.CommandPath())[1:], "--help")...)
		help.Stderr = os.Stderr
		text, err := help.Output()
		if err != nil || !strings.Contains(string(text), "Usage:\n  "+cmd.CommandPath()+" ") {
			t.Errorf("%s --help: %v\n%s", cmd.CommandPath(), err, text)
		}
		for _, line := range bare.FindAll(text, -1) {
			t.Errorf("%s --help has: %s", cmd.CommandPath(), line)
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(suite.New(&addedflags.Choice{}))
}
