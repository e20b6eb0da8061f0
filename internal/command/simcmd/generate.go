package simcmd

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/graph"
)

func generateCommand() *cobra.Command {
	var output graphOutput
	var seed uint64
	cmd := &cobra.Command{
		Use:   "generate SPEC --out FILE",
		Short: "Write a generated graph as an edge list",
		Long: `Write a graph on the vertices 0 to n-1 as a two-column edge list. SPEC is one of:

  powerlaw:n=N,m=M          M edges; degrees follow a power law of exponent 2.5
  random:n=N,m=M            M edges, chosen uniformly
  matching:n=N              a uniformly random perfect matching
  star:n=N, path:n=N, clique:n=N
  bipartite:left=L,right=R  complete bipartite

The same spec and seed always give the same graph. A seed=S in the spec overrides --seed.`,
		Example: `  sim generate powerlaw:n=1000000,m=10000000 --out big.txt
  sim generate random:n=1000,m=5000,seed=7 --out small.txt.gz
  sim generate star:n=500 | sim info --graph -`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return cli.Usagef("give one spec, such as powerlaw:n=10000,m=100000")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := output.check(); err != nil {
				return err
			}
			g, err := graphflags.Generate(args[0], seed)
			if err != nil {
				return err
			}
			return output.write(cmd, g, graph.Report{Format: "edgelist", Records: g.NumEdges()}, atomicfile.Public)
		},
	}
	output.register(cmd)
	cmd.Flags().Uint64Var(&seed, "seed", graphflags.DefaultSeed, "seed `N` of the random graph")
	return cmd
}

// A graphOutput is where a command writes an edge list.
type graphOutput struct {
	path   string
	asJSON bool
}

func (o *graphOutput) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.path, "out", "-", "`file` to write, gzipped if its name ends in .gz; - for stdout")
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "describe the graph in one JSON object")
}

func (o *graphOutput) check(inputs ...string) error {
	switch {
	case o.path == "":
		return cli.Usagef("--out needs a file, or - for stdout")
	case o.path != "-":
		return cli.CheckOutputs(inputs, o.path)
	case o.asJSON:
		return cli.Usagef("--json needs --out FILE, or the graph and the report would share stdout")
	}
	return nil
}

func (o *graphOutput) write(cmd *cobra.Command, g *graph.Graph, report graph.Report, mode fs.FileMode) error {
	if o.path == "-" {
		return g.Write(cmd.OutOrStdout())
	}
	err := atomicfile.Write(o.path, mode, func(w io.Writer) error {
		if !strings.HasSuffix(strings.ToLower(o.path), ".gz") {
			return g.Write(w)
		}
		z, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
		if err != nil {
			return err
		}
		return errors.Join(g.Write(z), z.Close())
	})
	if err != nil {
		return err
	}
	if o.asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), describeGraph(g, report))
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s and %s to %s\n", cli.Plural(g.NumVertices(), "vertex"), cli.Plural(g.NumEdges(), "edge"), cli.Text(o.path))
	return nil
}
