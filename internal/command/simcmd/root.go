// Package simcmd is the command line of 'billboard sim'.
package simcmd

import (
	"github.com/spf13/cobra"
)

// Command returns the command and its subcommands.
func Command() *cobra.Command {
	root := runCommand()
	root.Use = "sim"
	root.Short = "Run differentially private matchings in one process"
	root.Long = `Run differentially private matchings in one process, and measure them.

With no command, sim is 'sim run'; with no graph, it matches a built-in one on which the cap binds.`
	root.Example = `  sim
  sim run --graph friends.txt --epsilon 1 --b 100 --transcript run.bin --matches matches.tsv
  sim plan --n 1000000 --benchmark 50`
	root.Args = nil // so that cobra suggests a command for a mistyped one
	root.AddCommand(runCommand(), planCommand())
	root.AddCommand(subcommands()...)
	return root
}
