package nodecmd

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/graph"
)

// members are the flags that say what goes on a card: its vertices, their side and their caps.
type members struct {
	path, column, side  string
	capsPath, capColumn string
	limit               int64
	reading             graph.Options
}

func (m *members) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&m.path, "vertices", "", "the `file` of this host's vertices: one label a line, or a table (required)")
	flags.StringVar(&m.column, "columns", "", "the table's one `column` of labels, by name or from 1; no other is published")
	flags.StringVar(&m.reading.Header, "header", "",
		"whether that file's first row names the columns: `yes|no` (default: detected)")
	flags.StringVar(&m.reading.Delimiter, "delimiter", "", "`text` between its columns, or tab or space (default: detected)")
	flags.StringVar(&m.reading.Encoding, "encoding", "",
		"its text encoding's `name`, such as windows-1250 (default: detected)")
	flags.StringVar(&m.reading.Sheet, "sheet", "", "the `name` of its sheet, if it is a workbook (default: the only one)")
	flags.IntVar(&m.reading.Skip, "skip", 0, "ignore its first `N` lines")
	flags.StringVar(&m.side, "side", "", "in a market of two sides, the side of these vertices: `left|right`")
	flags.StringVar(&m.capColumn, "cap-column", "", "the table's `column` that holds each vertex's cap")
	flags.StringVar(&m.capsPath, "caps", "", "a `file` with a label and its cap on each line")
	flags.Int64Var(&m.limit, "cap", 0, "the cap, `N`, of each vertex that has no other (default: the curator's choice)")
	graphflags.RegisterRows(cmd, &m.reading)
	graphflags.SuggestCommands(cmd)
	cli.Choices(cmd, "header", "yes", "no")
	cli.Choices(cmd, "side", "left", "right")
	serveflags.Require(cmd, "vertices")
}

func (m *members) check() error {
	switch {
	case m.limit < 0:
		return cli.Usagef("--cap is %d; it must be 0 or more", m.limit)
	case m.capColumn != "" && m.capsPath != "":
		return cli.Usagef("give --cap-column or --caps, not both")
	case m.capColumn != "" && (m.column == "" || m.path == "-"):
		return cli.Usagef("--cap-column needs --vertices to be a file, and --columns to name its column of labels")
	case strings.Contains(m.column, ","):
		return cli.Usagef("--columns is %q; name only the column of labels, which become public, "+
			"and any column of caps with --cap-column", m.column)
	case m.side != "":
		return cli.OneOf("side", m.side, "left", "right")
	}
	return nil
}

// read returns a card's labels and caps.
func (m *members) read(cmd *cobra.Command) (labels []string, caps []int64, err error) {
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	roster, err := m.readVertices(cmd)
	if err != nil {
		return nil, nil, err
	}
	if m.side != "" {
		if roster, err = onSide(roster, map[string]graph.Side{"left": graph.Left, "right": graph.Right}[m.side]); err != nil {
			return nil, nil, err
		}
	}
	caps, err = m.readCaps(cmd, roster)
	return roster.Labels(), caps, err
}

func (m *members) readVertices(cmd *cobra.Command) (*graph.Roster, error) {
	options := m.reading
	if err := options.Validate(); err != nil {
		return nil, cli.Usagef("%w", err)
	}
	if m.column != "" {
		options.Columns = []string{m.column}
	}
	options.Hidden = cmp.Or(options.Hidden, "no")
	roster, report, err := graph.ReadRosterFile(m.path, options)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(m.doubtColumns(report.Columns, options), m.doubtHeader(roster, options),
		m.doubtRows(report)); err != nil {
		return nil, err
	}
	graphflags.PrintNotices(cmd, report)
	return roster, nil
}

// doubtColumns asks which column to publish. That cannot be taken back, so only a first column of ids goes without saying.
func (m *members) doubtColumns(columns []string, options graph.Options) error {
	if m.column != "" || len(columns) < 2 {
		return nil
	}
	numbersAnswers := strings.EqualFold(columns[1], "Start time") // as the ids of a form's export do
	if slices.Contains([]string{"id", "label", "vertex", "node"}, strings.ToLower(columns[0])) && !numbersAnswers {
		return nil
	}
	var choices strings.Builder
	for c, heading := range columns[:min(len(columns), 40)] {
		if heading == "" || len(heading) > 60 || strings.ContainsAny(heading, ",$`!\\") {
			heading = strconv.Itoa(c + 1)
		}
		options.Columns = []string{heading}
		if m.path == "-" {
			fmt.Fprintf(&choices, "\n  --columns %q", heading)
		} else if roster, report, err := graph.ReadRosterFile(m.path, options); err == nil && report.Merged == 0 {
			fmt.Fprintf(&choices, "\n  --columns %q  # %s, such as %.40q", heading, cli.Plural(roster.Len(), "label"), roster.Label(0))
		}
	}
	return cli.Usagef("%s has several columns, and the one that you choose will be public. Choose the one by which every host's lists name people:%s\n"+
		"If its first row is no header, give the column's number, from 1, and --header no", m.path, choices.String())
}

// doubtRows stops at rows that their owner may not mean to publish, and at two people who would become one.
func (m *members) doubtRows(report graph.Report) error {
	switch {
	case m.reading.Hidden == "" && report.Unused["hidden rows"] > 0:
		return cli.Usagef("%s has rows that are hidden or filtered out; say with --hidden yes or --hidden no whether they go on the public card", m.path)
	case report.Merged > 0:
		at := slices.IndexFunc(report.Notices, func(notice string) bool { return strings.Contains(notice, "two people") })
		return cli.Usagef("%s: %s; if they are one, remove a row", m.path, report.Notices[max(at, 0)])
	}
	return nil
}

// doubtHeader asks about a first row that is the only one with no e-mail address.
func (m *members) doubtHeader(roster *graph.Roster, options graph.Options) error {
	odd := slices.DeleteFunc(roster.Labels(), func(label string) bool { return strings.Contains(label, "@") })
	if options.Header != "" || len(odd) != 1 || roster.Len() == 1 || m.path == "-" {
		return nil
	}
	options.Header = "yes"
	rest, _, err := graph.ReadRosterFile(m.path, options)
	if err == nil && !slices.Contains(rest.Labels(), odd[0]) {
		return cli.Usagef("%s: %.60q could be a header or a vertex; say which with --header yes or --header no", m.path, odd[0])
	}
	return nil
}

// onSide gives a side to each label that has none.
func onSide(roster *graph.Roster, side graph.Side) (*graph.Roster, error) {
	labels := roster.Labels()
	for i, label := range labels {
		own, name := hostcard.SplitSide(label)
		labels[i] = cmp.Or(own, side).Label(name)
	}
	return graph.NewRoster(labels)
}

func (m *members) readCaps(cmd *cobra.Command, roster *graph.Roster) ([]int64, error) {
	path, options := m.capsPath, graph.Options{Encoding: m.reading.Encoding}
	if m.capColumn != "" {
		path, options = m.path, m.reading
		options.Columns = []string{m.column, m.capColumn}
	}
	options.Expected = roster
	caps := slices.Repeat([]int64{hostcard.Unstated}, roster.Len())
	if path != "" {
		file, report, err := graph.ReadCapsFile(path, options)
		if err != nil {
			return nil, err
		}
		graphflags.PrintNotices(cmd, report)
		if caps, err = file.On(roster); err != nil {
			return nil, err
		}
	}
	for v := range caps {
		if caps[v] == hostcard.Unstated && cmd.Flags().Changed("cap") {
			caps[v] = m.limit
		}
	}
	return caps, nil
}
