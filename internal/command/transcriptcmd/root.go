// Package transcriptcmd is the command line of 'billboard transcript'.
package transcriptcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/pkg/protocol"
)

// known are the protocols that a build has besides billboard's own.
type known []protocol.Definition

// Command returns the command and its subcommands, which also know the given protocols.
func Command(protocols ...protocol.Definition) *cobra.Command {
	root := &cobra.Command{
		Use:   "transcript",
		Short: "Check, show and decode the transcript of a run",
		Example: `  transcript verify run.bin
  transcript show run.bin --round 100
  transcript view run.bin
  transcript decode run.bin --adjacency mine.txt`,
	}
	root.AddCommand(
		verifyCommand(protocols),
		showCommand(protocols),
		viewCommand(protocols),
		decodeCommand(protocols),
		exportCommand(protocols),
		checkpointCommand(protocols),
		proveCommand(protocols),
	)
	return root
}
