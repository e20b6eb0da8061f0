package simcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
)

func convertCommand() *cobra.Command {
	var source graphflags.Flags
	var output graphOutput
	cmd := &cobra.Command{
		Use:   "convert --graph FILE --out FILE",
		Short: "Write any input as a plain edge list",
		Long: `Read a graph as every other command would, and write it as a plain edge list, which then reads
back exactly with no flags: vertices without edges, sides and any --weights included.
The output is as private as the input.`,
		Example: `  sim convert --graph bids.csv --bipartite --where 'Bid!=conflict' --out bids.txt
  sim convert --graph choices.xlsx --columns 1,3..5 --weights rank`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := nameGraph(&source, args); err != nil {
				return err
			}
			if err := output.check(source.Path, source.RosterPath); err != nil {
				return err
			}
			g, report, err := source.Load(cmd)
			if err != nil {
				return err
			}
			return output.write(cmd, g, report, atomicfile.Private)
		},
	}
	source.Register(cmd)
	output.register(cmd)
	return cmd
}

// nameGraph takes the graph's file from the command's argument, if it has one.
func nameGraph(source *graphflags.Flags, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if source.Given() {
		return cli.Usagef("unexpected argument %q: the graph is already named", args[0])
	}
	source.Path = args[0]
	return nil
}
