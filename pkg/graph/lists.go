package graph

import (
	"io"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// ParsedLists are a host's lists before any roster has numbered them.
//
// Whoever writes the roster could leave a vertex off it to see which hosts complain. So all that
// can fail is done without the roster, in [ParseLists], and numbering cannot fail.
type ParsedLists struct {
	collector *collect.Collector
	account   *reading.Account
	speller   *speller
	spelled   bool
}

// ParseLists reads a host's own lists: an edge list with its own vertex first, or an adjacency
// list. The input may be empty.
func ParseLists(r io.Reader, opts Options) (*ParsedLists, error) {
	opts.Roster = nil
	speller := opts.speller()
	c, flags := &collect.Collector{KeepHeads: true, Mutual: opts.Mutual, Respell: speller.respelling()}, opts.flags(speller)
	flags.Lists = true
	account, err := opts.run(r, flags, c, parse.Graph)
	if err != nil {
		return nil, err
	}
	return &ParsedLists{c, account, speller, flags.Spelled()}, nil
}

// Verbatim reports whether the input began with the line "# billboard lists v1" or v2, after which nothing
// is guessed. Otherwise the layout was detected, and one odd line can change how all are read.
func (p *ParsedLists) Verbatim() bool { return p.account.Verbatim }

// Declared reports whether nothing about the layout was guessed: the input is [ParsedLists.Verbatim],
// or the options gave the Delimiter, the Header and the Columns. It does not depend on the edges.
func (p *ParsedLists) Declared() bool { return p.account.Verbatim || p.spelled }

// Weighted reports whether the lists have weights, by their first line or by Options.Weights.
// It does not depend on the edges.
func (p *ParsedLists) Weighted() bool { return p.account.Weighted }

// Unknown returns the names, in order, that [ParsedLists.On] would not find on a roster.
// They are as private as the lists.
func (p *ParsedLists) Unknown(roster *Roster) []string { return p.collector.Unknown(roster) }

// Entries bounds the total length of the lists that [ParsedLists.On] gives a host's own vertices, on any roster that
// has them.
func (p *ParsedLists) Entries(own *Roster) int { return p.collector.Entries(own) }

// On numbers the lists by a roster, and leaves p empty. Unknown labels, like repeats and loops,
// are only counted. The report is as private as the lists.
func (p *ParsedLists) On(roster *Roster) (Lists, Report) {
	c := p.collector
	p.collector = &collect.Collector{}
	c.NumberOn(roster)
	lists, report := fold(c, roster, p.account)
	report.Notices = append(report.Notices, p.speller.notices()...)
	return lists, report
}

// OnOwn is [ParsedLists.On] for a host that knows its own vertices. The two differ only under
// Options.Mutual: a pair of its own must be listed both ways, but a line to another host's vertex
// is kept, since only that host knows whether it is returned.
func (p *ParsedLists) OnOwn(roster *Roster, own []uint32) (Lists, Report) {
	p.collector.Hosted = make([]bool, roster.Len())
	for _, v := range own {
		p.collector.Hosted[v] = true
	}
	return p.On(roster)
}

// ReadLists is [ParseLists] and then [ParsedLists.On].
func ReadLists(r io.Reader, roster *Roster, opts Options) (Lists, Report, error) {
	parsed, err := ParseLists(r, opts)
	if err != nil {
		return Lists{}, Report{}, err
	}
	lists, report := parsed.On(roster)
	return lists, report, nil
}

// ReadListsFile is [ReadLists] for the named file, or for standard input if path is "-".
func ReadListsFile(path string, roster *Roster, opts Options) (Lists, Report, error) {
	return withFile(path, opts, func(r io.Reader, opts Options) (Lists, Report, error) { return ReadLists(r, roster, opts) })
}
