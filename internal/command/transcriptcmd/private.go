package transcriptcmd

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/pkg/graph"
)

// privateFlags name the edges from which show and view work out the private side.
type privateFlags struct {
	protocols known
	adjacency string
	graph     graphflags.Flags
	secrets   string
	noOptimum bool
}

const secretsUsage = "picks and sealed: the `file` from 'sim run --secrets', or a node's sealed.key"

func (f *privateFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.adjacency, "adjacency", "", "add the private side from the `file` with your own lists")
	cmd.Flags().StringVar(&f.graph.Path, "graph", "", "add the private side from the `file` with the whole graph")
	cmd.Flags().StringVar(&f.secrets, "secrets", "", secretsUsage)
	cmd.Flags().BoolVar(&f.noOptimum, "no-optimum", false, "with --graph, skip the optimum and greedy, which take long on a large graph")
	cmd.MarkFlagsMutuallyExclusive("adjacency", "graph")
	f.graph.RegisterReading(cmd)
}

func (f *privateFlags) given() bool { return f.adjacency+f.graph.Path+f.secrets != "" }

// edges returns nil if none were named. It refuses standard input where that has another use, or may be needed twice.
func (f *privateFlags) edges(cmd *cobra.Command, stdinFree bool) (*inspect.Edges, error) {
	path := f.adjacency + f.graph.Path
	if !f.given() {
		return nil, nil
	}
	if path == "-" && !stdinFree {
		return nil, cli.Usagef("the edges cannot come from standard input here; name their file")
	}
	options, err := f.graph.Options()
	if err != nil {
		return nil, err
	}
	secrets, err := decode.ReadSecrets(f.secrets)
	if err != nil {
		return nil, err
	}
	if path == "" {
		return &inspect.Edges{Source: "the applications", Secrets: secrets}, nil
	}
	load := func(roster *graph.Roster) (graph.Lists, error) {
		if f.adjacency == "" {
			f.graph.Reading.Roster = roster
			g, _, err := f.graph.Load(cmd)
			return graph.Lists{Graph: g}, err
		}
		return decode.ReadLists(cmd.ErrOrStderr(), path, roster, options)
	}
	return &inspect.Edges{Source: filepath.Base(path), Whole: f.adjacency == "", Load: load, Secrets: secrets, NoOptimum: f.noOptimum}, nil
}

// readRun reads a transcript once. If it is damaged after its header, fault says where and the run has the sound part.
func (f *privateFlags) readRun(cmd *cobra.Command, path string) (run *inspect.Run, fault, err error) {
	edges, err := f.edges(cmd, path != "-")
	if err != nil {
		return nil, nil, err
	}
	err = withTranscript(path, func(source io.Reader) (err error) {
		if run, err = inspect.Read(source, edges, f.protocols...); err == nil && !run.Opened() {
			return run.Fault()
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return run, faultOf(path, run), nil
}

func faultOf(path string, run *inspect.Run) error {
	if run.Fault() == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, run.Fault())
}
