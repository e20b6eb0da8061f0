// Command billboard simulates, runs and inspects differentially private matchings.
// Under the name of one of its commands, as through a link, it is that command.
package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/curatorcmd"
	"github.com/billboard/billboard/internal/command/eventcmd"
	"github.com/billboard/billboard/internal/command/nodecmd"
	"github.com/billboard/billboard/internal/command/pagecmd"
	"github.com/billboard/billboard/internal/command/simcmd"
	"github.com/billboard/billboard/internal/command/transcriptcmd"
)

func main() {
	commands := map[string]func() *cobra.Command{
		"sim": simcmd.Command, "curator": curatorcmd.Command, "node": nodecmd.Command,
		"transcript": func() *cobra.Command { return transcriptcmd.Command() },
	}
	if command, ok := commands[strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")]; ok {
		cli.Main(command())
	} else {
		cli.MainOfSuite(suite, os.Args[1:])
	}
}

func suite() *cobra.Command {
	root := &cobra.Command{
		Use:   cli.Suite,
		Short: "Simulate, run and inspect differentially private matchings",
		Long: `Simulate, run and inspect differentially private matchings.

Start with 'billboard demo', an event in your browser, or 'billboard sim', which matches a built-in
graph in one process. A real run has one curator, which keeps the public transcript. People take part
from the links that 'billboard invite' makes, and organisations each run a node.`,
		Example: `  billboard demo
  billboard invite --members people.csv --b 2 --url https://match.example.org --dir event
  billboard sim
  billboard sim run --graph friends.txt --epsilon 1 --b 100 --transcript run.bin
  billboard transcript view run.bin
  billboard sim split --graph friends.txt --hosts 4 --out demo`,
	}
	root.AddCommand(simcmd.Command(), curatorcmd.Command(), nodecmd.Command(), transcriptcmd.Command(), pagecmd.Command())
	root.AddCommand(eventcmd.Commands()...)
	return root
}
