package eventcmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/graph"
)

// memberFlags say who is invited, on which side and with what cap.
type memberFlags struct {
	cmd                           *cobra.Command
	path, rightPath, capsPath     string
	column, sideColumn, capColumn string
	reading                       graph.Options
}

func (m *memberFlags) register(cmd *cobra.Command) {
	m.cmd = cmd
	flags := cmd.Flags()
	flags.StringVar(&m.path, "members", "", "the `file` of members: one name a line, or a table (required)")
	flags.StringVar(&m.rightPath, "right", "",
		"a `file` like it with a second side, such as mentors; --members is then the left side")
	flags.StringVar(&m.column, "columns", "",
		"the table's one `column` of names, by heading or from 1; every member sees it, and no other")
	flags.StringVar(&m.sideColumn, "side-column", "",
		"in place of --right: the `column` that says left or right (default: one headed side)")
	flags.StringVar(&m.capColumn, "cap-column", "",
		"the `column` with each member's cap, in whichever file has it (default: one headed cap)")
	flags.StringVar(&m.capsPath, "caps", "", "a `file` with a name and its cap on each line")
	flags.StringVar(&m.reading.Header, "header", "", "whether the first row names the columns: `yes|no` (default: detected)")
	flags.StringVar(&m.reading.Delimiter, "delimiter", "", "`text` between the columns, or tab or space (default: detected)")
	flags.StringVar(&m.reading.Encoding, "encoding", "",
		"the text encoding's `name`, such as windows-1250 (default: detected)")
	flags.StringVar(&m.reading.Sheet, "sheet", "", "the `name` of the sheet, in a workbook (default: the only one)")
	flags.IntVar(&m.reading.Skip, "skip", 0, "ignore the first `N` lines")
	cli.Choices(cmd, "header", "yes", "no")
	serveflags.Require(cmd, "members")
}

// A table is one file of members.
type table struct {
	path   string
	side   graph.Side
	roster *graph.Roster
	// headings are nil unless there are several columns, of which column has the names.
	headings []string
	column   string
}

// heading returns the heading that a flag names, or else the usual one, or "" if the table has neither.
func (t *table) heading(given, usual string) string {
	if given != "" && given[0] >= '1' && given[0] <= '9' && t.headings != nil {
		return given
	} else if given != "" {
		usual = given
	}
	if i := slices.IndexFunc(t.headings, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), usual) }); i >= 0 {
		return t.headings[i]
	}
	return ""
}

// read returns the roster, and each member's cap or a negative number.
func (m *memberFlags) read() (*graph.Roster, []int64, error) {
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	tables := []*table{{path: m.path}}
	if m.rightPath != "" {
		tables = []*table{{path: m.path, side: graph.Left}, {path: m.rightPath, side: graph.Right}}
	}
	var labels []string
	for _, t := range tables {
		own, err := m.readLabels(t)
		if err != nil {
			return nil, nil, err
		}
		labels = append(labels, own...)
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		return nil, nil, err
	}
	caps, err := m.readCaps(roster, tables)
	return roster, caps, err
}

func (m *memberFlags) check() error {
	switch err := m.reading.Validate(); {
	case err != nil:
		return cli.Usagef("%w", err)
	case strings.Contains(m.column, ","):
		return cli.Usagef("--columns is %q; name only the column of names, "+
			"and others with --side-column and --cap-column", m.column)
	case m.capColumn != "" && m.capsPath != "":
		return cli.Usagef("give --cap-column or --caps, not both")
	case m.sideColumn != "" && m.rightPath != "":
		return cli.Usagef("give --side-column or --right, not both")
	}
	return nil
}

func (m *memberFlags) columns(names ...string) graph.Options {
	options := m.reading
	options.Columns = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	if len(options.Columns) == 0 {
		options.Columns = nil
	}
	return options
}

func (m *memberFlags) readLabels(t *table) (labels []string, err error) {
	if err := m.readNames(t); err != nil {
		return nil, err
	}
	sideOf := func(string) graph.Side { return t.side }
	if column := t.heading(m.sideColumn, "side"); column != "" && t.side == graph.NoSide {
		if sideOf, err = m.readSides(t, column); err != nil {
			return nil, err
		}
	} else if m.sideColumn != "" {
		return nil, cli.Usagef("%s has no column %q; name one of its headings with --side-column", t.path, m.sideColumn)
	}
	for _, name := range t.roster.Labels() {
		// A name that is typed has its accents composed.
		labels = append(labels, sideOf(name).Label(norm.NFC.String(name)))
	}
	return labels, nil
}

// readNames asks which column to show, unless the first is plainly of names. What is sent out cannot be taken back.
func (m *memberFlags) readNames(t *table) error {
	roster, report, err := graph.ReadRosterFile(t.path, m.columns(m.column))
	if err != nil {
		return err
	}
	t.roster, t.headings, t.column = roster, report.Columns, m.column
	if t.column == "" && len(t.headings) > 1 {
		t.column = t.headings[0]
		if !slices.Contains([]string{"name", "full name", "member", "label"}, strings.ToLower(t.column)) {
			return cli.Usagef("%s has several columns (%s), and every member will see the one that you choose; "+
				"name it with --columns, or give its number and --header no", t.path, names(t.headings))
		}
	}
	if report.Repeats > 0 {
		return fmt.Errorf("%s repeats a name on %s, first %.80q, and members could not tell them apart; "+
			"make each name different, as by adding an initial, "+
			"or delete the repeats", t.path, cli.Plural(report.Repeats, "line"), report.Repeated)
	}
	graphflags.PrintNotices(m.cmd, report)
	return nil
}

// readSides reads each row as an edge from a name to the word for its side.
func (m *memberFlags) readSides(t *table, column string) (func(name string) graph.Side, error) {
	sides, options := map[string]graph.Side{}, m.columns(t.column, column)
	options.Bipartite, options.Header = true, "yes"
	_, err := graph.ScanFile(t.path, options, func(row graph.Record) error {
		_, name := hostcard.SplitSide(row.U)
		_, word := hostcard.SplitSide(row.V)
		sides[norm.NFC.String(name)] = sideCalled(word)
		return nil
	})
	sideOf := func(name string) graph.Side { return sides[norm.NFC.String(name)] }
	for _, name := range t.roster.Labels() {
		if err == nil && sideOf(name) == graph.NoSide {
			err = fmt.Errorf("%s: the side of %.80q must be left or right; correct the column %q, "+
				"or put each side in a file of its own and give the second with --right", t.path, name, column)
		}
	}
	return sideOf, err
}

func sideCalled(word string) graph.Side {
	return map[string]graph.Side{"left": graph.Left, "right": graph.Right}[strings.ToLower(word)]
}

func (m *memberFlags) readCaps(roster *graph.Roster, tables []*table) (caps []int64, err error) {
	if m.capsPath != "" {
		return m.capsIn(m.capsPath, graph.Options{Encoding: m.reading.Encoding}, roster, graph.NoSide)
	}
	for _, t := range tables {
		column := t.heading(m.capColumn, "cap")
		if column == "" {
			continue
		}
		more, err := m.capsIn(t.path, m.columns(t.column, column), roster, t.side)
		if err != nil {
			return nil, err
		}
		for v, b := range caps {
			more[v] = max(more[v], b)
		}
		caps = more
	}
	if caps == nil && m.capColumn != "" {
		return nil, cli.Usagef("no file of members has a column %q; name one of the headings with --cap-column", m.capColumn)
	}
	return caps, nil
}

func (m *memberFlags) capsIn(path string, options graph.Options, roster *graph.Roster, side graph.Side) ([]int64, error) {
	file, report, err := graph.ReadCapsFile(path, options)
	if err != nil {
		return nil, err
	}
	graphflags.PrintNotices(m.cmd, report)
	return file.OnSide(roster, side)
}
