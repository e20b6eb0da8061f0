package graph

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// Read reads a graph in any of the [Formats], compressed or not, folding directed, repeated
// and self-loop records into a simple graph. The order of the records does not matter.
// Input that is ambiguous or cut off is an error, never a different graph.
func Read(r io.Reader, opts Options) (*Graph, Report, error) {
	c, roster, account, err := opts.collect(r, opts.Mutual)
	if err != nil {
		return nil, Report{}, err
	}
	lists, report := fold(c, roster, account)
	return lists.Graph, report, nil
}

// collect reads all the records, and numbers their names. If bothWays, an undirected edge gives a record each way.
func (o Options) collect(r io.Reader, bothWays bool) (*collect.Collector, *Roster, *reading.Account, error) {
	speller := o.speller()
	c, flags := &collect.Collector{Roster: o.Roster, Respell: speller.respelling(), Mutual: o.Mutual}, o.flags(speller)
	flags.Mutual = bothWays
	account, err := o.run(r, flags, c, parse.Graph)
	if err != nil {
		return nil, nil, nil, err
	}
	roster, err := number(c, account)
	account.Notices = append(account.Notices, speller.notices()...)
	return c, roster, account, o.named(err)
}

var errEmpty = errors.New("the file is empty: it has no edges and no vertices")

// number gives each name its vertex: on the collector's roster, or else on a new one.
func number(c *collect.Collector, account *reading.Account) (roster *Roster, err error) {
	var notices []string
	if roster = c.Roster; roster != nil {
		c.NumberOn(roster)
	} else if roster, notices, err = c.NewRoster(account.Verbatim); err != nil {
		return nil, err
	}
	if account.Notices = append(account.Notices, notices...); roster.Len() == 0 {
		return nil, errEmpty
	}
	return roster, nil
}

// fold makes the graph, once the names have been numbered. The notices on a host's lists have no counts, since they
// must not depend on the roster.
func fold(c *collect.Collector, roster *Roster, account *reading.Account) (Lists, Report) {
	lists, counts := c.Fold(roster, account.Weighted)
	report, kept := newReport(account, counts), lists.NumEdges()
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
func ReadFile(path string, opts Options) (*Graph, Report, error) {
	return withFile(path, opts, Read)
}

// ReadRoster reads one label a line, or a table's column of ids or labels. A label listed twice counts
// once. It also reads vCards, as a table of email and name. Of the options, those from Encoding to Sheet apply, and
// Name, Expected, and Columns if it names just one.
func ReadRoster(r io.Reader, opts Options) (*Roster, Report, error) {
	c, o := &collect.Collector{}, opts.listing()
	flags := o.flags(o.speller())
	if len(opts.Columns) == 1 {
		flags.Columns = opts.Columns
	}
	account, err := o.run(r, flags, c, parse.Roster)
	if err != nil {
		return nil, Report{}, err
	}
	roster, err := number(c, account)
	if errors.Is(err, errEmpty) {
		err = errors.New("the roster is empty; list one label a line")
	}
	if err != nil {
		return nil, Report{}, o.named(err)
	}
	report := newReport(account, collect.Counts{Records: c.Declared})
	if report.Repeats = c.Declared - roster.Len(); report.Repeats > 0 {
		report.Repeated = c.Repeated
		report.Notices = append(report.Notices,
			fmt.Sprintf("%d of the roster's lines repeat a label, which counts once", report.Repeats))
	}
	return roster, report, nil
}

// ReadRosterFile is [ReadRoster] for the named file, or for standard input if path is "-".
func ReadRosterFile(path string, opts Options) (*Roster, Report, error) {
	return withFile(path, opts, ReadRoster)
}

func withFile[T any](path string, opts Options, read func(io.Reader, Options) (T, Report, error)) (none T, _ Report, _ error) {
	if path == "-" {
		opts.Name = cmp.Or(opts.Name, "stdin")
		return read(os.Stdin, opts)
	}
	file, err := os.Open(path)
	if err != nil {
		return none, Report{}, fmt.Errorf("cannot read %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	defer func() { _ = file.Close() }() // it was only read
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return none, Report{}, fmt.Errorf("cannot read %s: it is a directory; name a file in it", path)
	}
	opts.Name = cmp.Or(opts.Name, path)
	return read(file, opts)
}

// run reads the input. If it is refused with other readings, those are tried on it first.
func (o Options) run(r io.Reader, flags reading.Flags, sink collect.Sink, read parse.Reader) (*reading.Account, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	input := newReplay(r, flags.Live)
	account, err := read(&meter{in: input, progress: o.Progress}, flags, sink)
	if doubt, ok := errors.AsType[*reading.Doubt](err); ok {
		err = doubt.Try(flags, o.trial(input, read))
	}
	return account, o.named(err)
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
