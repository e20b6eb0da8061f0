package simcmd

import "github.com/spf13/cobra"

func subcommands() []*cobra.Command {
	return []*cobra.Command{
		// one per line
		streamCommand(),
		sweepCommand(),
		coverCommand(),
		allocateCommand(),
		auditCommand(),
		infoCommand(),
		convertCommand(),
		generateCommand(),
		splitCommand(),
	}
}
