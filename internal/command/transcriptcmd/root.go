// Package transcriptcmd is the command line of 'billboard transcript'.
package transcriptcmd

import (
	"github.com/spf13/cobra"
)

// Command returns the command and its subcommands.
func Command() *cobra.Command {
	root := &cobra.Command{
		Use:   "transcript",
		Short: "Check, show and decode the transcript of a run",
		Example: `  transcript verify run.bin
  transcript show run.bin --round 100
  transcript view run.bin
  transcript decode run.bin --adjacency mine.txt`,
	}
	root.AddCommand(
		verifyCommand(),
		showCommand(),
		viewCommand(),
		decodeCommand(),
		exportCommand(),
		checkpointCommand(),
		proveCommand(),
	)
	return root
}
