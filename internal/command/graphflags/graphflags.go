// Package graphflags gives every command the same flags for naming and reading a graph.
package graphflags

import (
	"errors"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
)

// DefaultSeed generates a graph whose spec names no seed.
const DefaultSeed = 1

// Flags says where a graph comes from and how to read it.
type Flags struct {
	Path         string        // --graph
	Spec         string        // --generate
	RosterPath   string        // --roster
	RosterColumn string        // --roster-column
	Reading      graph.Options // the other flags

	cmd *cobra.Command
}

// Register adds --graph, --generate, --roster and the reading flags.
func (f *Flags) Register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Path, "graph", "", "graph `file` in any common format, gzipped or not; - for stdin")
	flags.StringVar(&f.Spec, "generate", "", "generate the graph from a `spec`, such as powerlaw:n=10000,m=100000")
	flags.StringVar(&f.RosterPath, "roster", "",
		"public `file` of all vertices, one label a line (default: those in the graph)")
	flags.StringVar(&f.RosterColumn, "roster-column", "",
		"the `column` of the roster that holds the labels, by name or from 1 (default: detected)")
	f.RegisterReading(cmd)
}

// RegisterReading adds only the flags that say how to read a file, for a command that names it with a flag of its own.
// Call it once the command has its RunE.
func (f *Flags) RegisterReading(cmd *cobra.Command) {
	f.cmd = cmd
	SuggestCommands(cmd)
	flags, o := cmd.Flags(), &f.Reading
	flags.StringVar(&o.Format, "format", "", "the file's `format`: "+strings.Join(graph.Formats(),
		", ")+" (default: detected)")
	flags.BoolVar(&o.Bipartite, "bipartite", false, "the two columns name different vertices, even where they share ids")
	flags.StringVar(&o.Header, "header", "", "whether the first row names the columns: `yes|no` (default: detected)")
	flags.StringVar(&o.Comments, "comments", "", "whether a line such as \"#a b\" is a comment: `yes|no` (default: detected)")
	flags.StringSliceVar(&o.Columns, "columns", nil,
		"the columns `A,B` that hold an edge's ends, by name or from 1; "+
			"1,3..5 joins one to each of several (default: detected)")
	flags.StringVar(&o.ListSeparator, "list-separator", "", "`text` between the labels of a list in one cell")
	flags.StringArrayVar(&o.Where, "where", nil,
		"keep only edges that meet a `condition`, such as 'Bid!=conflict', 'category=Yes|Maybe' or 'score>=1'; "+
			"may be repeated")
	flags.StringArrayVar(&o.NoEdge, "no-edge", nil,
		"a matrix's `entry` that is no edge, besides zero, empty, NA and inf; may be repeated")
	flags.BoolVar(&o.Mutual, "mutual", false, "keep only pairs that are listed both ways")
	flags.StringVar(&o.Weights, "weights", "",
		"the `column` of weights, such as score or Bid:yes=2,maybe=1; rank for the order of choices, entry for a matrix")
	flags.StringVar(&o.Sheet, "sheet", "", "the `name` of a workbook's sheet, "+
		"or of the file in an archive (default: the only one)")
	flags.StringVar(&o.Delimiter, "delimiter", "", "`text` between columns, or tab or space (default: detected)")
	flags.StringVar(&o.Encoding, "encoding", "", "text encoding `name`, such as windows-1250 (default: detected)")
	flags.IntVar(&o.Skip, "skip", 0, "ignore the file's first `N` lines")
	RegisterRows(cmd, o)
	flags.BoolVar(&o.Latest, "latest", false, "where someone answered more than once, keep only the latest row")
	cli.Choices(cmd, "format", graph.Formats()...)
	cli.Choices(cmd, "header", "yes", "no")
	cli.Choices(cmd, "comments", "yes", "no")
}

// RegisterRows adds the flags that say which rows are no part of a table.
func RegisterRows(cmd *cobra.Command, o *graph.Options) {
	flags := cmd.Flags()
	flags.IntVar(&o.HeaderRows, "header-rows", 0, "the header has `N` rows (default: detected)")
	flags.IntVar(&o.SkipLast, "skip-last", 0, "ignore the table's last `N` rows (default: any that hold totals)")
	flags.StringVar(&o.Hidden, "hidden", "", "whether to read a workbook's hidden and filtered rows: `yes|no`")
	cli.Choices(cmd, "hidden", "yes", "no")
}

// Given reports whether a graph was named.
func (f *Flags) Given() bool { return f.Path != "" || f.Spec != "" }

// Source returns the file name or spec, for reports.
func (f *Flags) Source() string { return f.Path + f.Spec }

// Options returns the reading options that the flags ask for, with any --roster file read.
func (f *Flags) Options() (graph.Options, error) {
	opts := f.Reading
	if err := opts.Validate(); err != nil {
		return opts, cli.Usagef("%w", err)
	}
	if f.RosterPath == "" {
		return opts, nil
	}
	if f.RosterPath == "-" && f.Path == "-" {
		return opts, cli.Usagef("only one of --graph and --roster can be on stdin")
	}
	roster, report, err := f.readRoster()
	if f.cmd != nil {
		PrintNotices(f.cmd, report)
	}
	opts.Roster = roster
	return opts, err
}

// Load reads or generates the graph, showing progress and then notices on stderr.
func (f *Flags) Load(cmd *cobra.Command) (*graph.Graph, graph.Report, error) {
	if f.Spec != "" && f.Path == "" {
		return f.generate()
	}
	g, report, err := load(cmd, f, graph.ReadFile)
	if err == nil {
		collectSoonerFor(g)
	}
	return g, report, err
}

// LoadListings is Load for each vertex's own list. Both ends list every edge of a generated graph.
func (f *Flags) LoadListings(cmd *cobra.Command) (*graph.Listings, graph.Report, error) {
	if f.Reading.Mutual {
		return nil, graph.Report{}, cli.Usagef("--mutual does not apply where each end keeps its own list; leave it out")
	}
	if f.Spec == "" || f.Path != "" {
		return load(cmd, f, graph.ReadListingsFile)
	}
	g, report, err := f.generate()
	if err != nil {
		return nil, report, err
	}
	edges := make([]graph.Edge, 0, 2*g.NumEdges())
	for u := range uint32(g.NumVertices()) {
		for _, v := range g.Neighbours(u) {
			edges = append(edges, graph.Edge{U: u, V: v})
		}
	}
	listings, err := graph.NewListings(g.Roster(), edges, nil)
	return listings, report, err
}

func load[T any](cmd *cobra.Command, f *Flags, read func(string, graph.Options) (*T, graph.Report, error)) (*T, graph.Report, error) {
	switch {
	case !f.Given():
		return nil, graph.Report{}, cli.Usagef("name a graph with --graph FILE or --generate SPEC")
	case f.Spec != "":
		return nil, graph.Report{}, cli.Usagef("give --graph or --generate, not both")
	}
	opts, err := f.Options()
	if err != nil {
		return nil, graph.Report{}, err
	}
	var size int64
	if info, err := os.Stat(f.Path); err == nil {
		size = info.Size()
	}
	bar := cli.Progress("reading " + f.Path)
	opts.Progress = func(done int64) { bar.Set(done, size) }
	loaded, report, err := read(f.Path, opts)
	bar.Done()
	if err == nil {
		PrintNotices(cmd, report)
	}
	return loaded, report, err
}

// collectSoonerFor keeps garbage from growing as large as a huge graph, as Go would let it.
// The edges hold no pointers, so more collections cost little.
func collectSoonerFor(g *graph.Graph) {
	const huge, percent = 1 << 25, 5
	if g.NumEdges() > huge && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

func (f *Flags) generate() (*graph.Graph, graph.Report, error) {
	if f.RosterPath != "" || f.Reading.Bipartite {
		return nil, graph.Report{}, cli.Usagef("--roster and --bipartite apply to --graph, not to --generate")
	}
	if o := f.Reading; o.Weights != "" || o.Mutual || len(o.Where) > 0 {
		return nil, graph.Report{}, cli.Usagef("--weights, --where and --mutual apply to --graph, not to --generate")
	}
	g, err := Generate(f.Spec, DefaultSeed)
	if err != nil {
		return nil, graph.Report{}, err
	}
	collectSoonerFor(g)
	return g, graph.Report{Format: "generated", Records: g.NumEdges()}, nil
}

// Generate is graph.Generate, with a bad spec reported as bad usage.
func Generate(spec string, seed uint64) (*graph.Graph, error) {
	g, err := graph.Generate(spec, seed)
	if errors.Is(err, graph.ErrSpec) {
		return nil, cli.Usagef("%w", err)
	}
	return g, err
}
