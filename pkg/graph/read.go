package graph

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
)

// Read reads a graph in any of the [Formats], compressed or not, folding directed, repeated
// and self-loop records into a simple graph. The order of the records does not matter.
// Input that is ambiguous or cut off is an error, never a different graph.
func Read(r io.Reader, opts Options) (*Graph, Report, error) {
	c, roster, result, err := opts.collect(r, opts.config())
	if err != nil {
		return nil, Report{}, err
	}
	lists, report := fold(c, roster, result)
	return lists.Graph, report, nil
}

var exact collect.Respelling

// collect reads all the records, and numbers their names.
func (o Options) collect(r io.Reader, config parse.Config) (*collect.Collector, *Roster, parse.Result, error) {
	c, roster := &collect.Collector{Roster: o.Roster, Mutual: o.Mutual}, o.Roster
	result, err := o.run(r, config, c, parse.Run)
	if err != nil {
		return nil, nil, result, err
	}
	var notices []string
	if roster != nil {
		c.NumberOn(roster)
	} else if roster, notices, err = c.NewRoster(result.Verbatim); err != nil {
		return nil, nil, result, o.named(err)
	}
	if roster.Len() == 0 {
		return nil, nil, result, o.named(errors.New("the file is empty: it has no edges and no vertices"))
	}
	result.Notices = append(result.Notices, notices...)
	return c, roster, result, nil
}

func newReport(result parse.Result, n collect.Counts) Report {
	return Report{
		Format: result.Format, Filtered: result.Filtered, Notices: slices.Clip(result.Notices), First: n.First,
		Records: n.Records, Unknown: n.Unknown, Repeats: n.Repeats, Reversed: n.Reversed, Loops: n.Loops, OneWay: n.OneWay,
	}
}

// fold makes the graph, once the names have been numbered. The notices on a host's lists have no counts, since they
// must not depend on the roster.
func fold(c *collect.Collector, roster *Roster, result parse.Result) (Lists, Report) {
	lists, counts := c.Fold(roster, result.Weighted)
	report, kept := newReport(result, counts), lists.NumEdges()
	note := func(format string, args ...any) {
		report.Notices = append(report.Notices, fmt.Sprintf(format, args...))
	}
	switch {
	case !c.Mutual || c.Hosted != nil:
	case c.KeepHeads:
		note("--mutual needs the lists of both ends, so it drops each pair with another host's vertex " +
			"unless this file has that host's rows too")
	case c.Sided && kept == 0:
		note("--mutual kept 0 of %d pairs: with two sides, every row goes from left to right; drop --bipartite or --mutual",
			counts.OneWay)
	default:
		note("--mutual kept %d of %d pairs", kept, kept+counts.OneWay)
	}
	if counts.Differing > 0 && !c.KeepHeads {
		note("%d of the pairs are listed with different weights, and got the mean of them", counts.Differing)
	}
	return lists, report
}

// ReadFile is [Read] for the named file, or for standard input if path is "-".
func ReadFile(path string, opts Options) (g *Graph, report Report, err error) {
	err = withFile(path, opts, func(r io.Reader, opts Options) error {
		g, report, err = Read(r, opts)
		return err
	})
	return g, report, err
}

// ReadRoster reads one label a line, or a table's column of ids or labels. A label listed twice counts
// once. Of the options, Name, Encoding, Delimiter, Header, Comments, Skip and Sheet apply, and
// Columns if it names just one.
func ReadRoster(r io.Reader, opts Options) (*Roster, Report, error) {
	if len(opts.Columns) != 1 {
		opts.Columns = nil
	}
	c, config := &collect.Collector{}, opts.listingConfig()
	opts.Columns = nil
	result, err := opts.run(r, config, c, parse.Roster)
	if err != nil {
		return nil, Report{}, err
	}
	roster, notices, err := c.NewRoster(false)
	if err != nil {
		return nil, Report{}, opts.named(err)
	}
	if roster.Len() == 0 {
		return nil, Report{}, opts.named(errors.New("the roster is empty; list one label a line"))
	}
	report := Report{Format: result.Format, Columns: result.Columns, Records: c.Declared, Repeats: c.Declared - roster.Len(), Notices: append(result.Notices, notices...)}
	if report.Repeats > 0 {
		report.Notices = append(report.Notices, fmt.Sprintf("%d of the roster's lines repeat a label, which counts once", report.Repeats))
	}
	return roster, report, nil
}

// ReadRosterFile is [ReadRoster] for the named file, or for standard input if path is "-".
func ReadRosterFile(path string, opts Options) (roster *Roster, report Report, err error) {
	err = withFile(path, opts, func(r io.Reader, opts Options) error {
		roster, report, err = ReadRoster(r, opts)
		return err
	})
	return roster, report, err
}

func withFile(path string, opts Options, read func(io.Reader, Options) error) error {
	if path == "-" {
		opts.Name = cmp.Or(opts.Name, "stdin")
		return read(os.Stdin, opts)
	}
	file, err := os.Open(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read %s: %w", path, cause.Err)
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return fmt.Errorf("cannot read %s: it is a directory; name a file in it", path)
	}
	opts.Name = cmp.Or(opts.Name, path)
	return read(file, opts)
}

func (o Options) run(r io.Reader, config parse.Config, sink parse.Sink, read func(io.Reader, parse.Config, parse.Sink) (parse.Result, error)) (parse.Result, error) {
	if err := o.Validate(); err != nil {
		return parse.Result{}, err
	}
	result, err := read(&meter{in: r, progress: o.Progress}, config, sink)
	return result, o.named(err)
}

func (o Options) named(err error) error {
	if err == nil || o.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", o.Name, err)
}

// A meter reports progress. It also repeats the first error, which a peek would otherwise swallow.
type meter struct {
	in       io.Reader
	progress func(int64)
	total    int64
	err      error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err == nil {
		n, m.err = m.in.Read(p)
	}
	if m.total += int64(n); m.progress != nil {
		m.progress(m.total)
	}
	return n, m.err
}
