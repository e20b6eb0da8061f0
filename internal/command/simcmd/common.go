package simcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
)

// evaluationNotice ends every report that is computed from the whole graph.
const evaluationNotice = "The simulator sees the whole graph: these figures are an evaluation, not a private release."

// runFlags are the flags of every command that runs a mechanism once.
type runFlags struct {
	cmd        *cobra.Command
	seed       uint64
	transcript string
	noOptimum  bool
	json       bool
}

func (f *runFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.Uint64Var(&f.seed, "seed", 0, "make the run reproducible, and therefore NOT private")
	flags.StringVar(&f.transcript, "transcript", "", "write the transcript to this `file`")
	flags.BoolVar(&f.noOptimum, "no-optimum", false, "skip the comparison with non-private solutions")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
}

func (f *runFlags) randomness() sim.Randomness {
	if f.cmd.Flags().Changed("seed") {
		return sim.Seeded(f.seed)
	}
	return sim.Fresh()
}

// withTranscript calls run with the transcript's destination, or with nil if none was asked for.
func (f *runFlags) withTranscript(run func(io.Writer) error) error {
	if f.transcript == "" {
		return run(nil)
	}
	return atomicfile.Write(f.transcript, atomicfile.Public, run)
}

// print writes a report as JSON or as text.
func (f *runFlags) print(report interface{ Print(io.Writer) }) error {
	out := f.cmd.OutOrStdout()
	if f.json {
		return cli.PrintJSON(out, report)
	}
	report.Print(out)
	cli.Field(out, "note", evaluationNotice)
	return nil
}

func writeMatches(path string, g *graph.Graph, matches []graph.Edge) error {
	return writePrivate(path, func(w io.Writer) error { return g.WriteEdges(w, matches) })
}

// writePrivate writes a file, if one was asked for, that only its owner may read.
func writePrivate(path string, fill func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return atomicfile.Write(path, atomicfile.Private, fill)
}

// positiveIfGiven refuses a number that is not above 0, since 0 would pass for the default.
func positiveIfGiven(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		flag := cmd.Flags().Lookup(name)
		if value := flag.Value.String(); flag.Changed && (value == "0" || value[0] == '-') {
			return cli.Usagef("--%s is %s; it must be above 0", name, value)
		}
	}
	return nil
}
