package graphflags

import (
	"errors"
	"os"
	"strconv"

	"github.com/billboard/billboard/pkg/graph"
)

// readRoster reads --roster. Where its table has several columns of labels, such as name and id,
// it takes the one by which the graph names its first vertex.
func (f *Flags) readRoster() (*graph.Roster, graph.Report, error) {
	opts := graph.Options{Encoding: f.Reading.Encoding}
	if f.RosterColumn != "" {
		opts.Columns = []string{f.RosterColumn}
	}
	roster, report, err := graph.ReadRosterFile(f.RosterPath, opts)
	err = Renamed(err, f.RosterPath, "--columns", "--roster-column") // any other flag would go to the graph
	if err != nil || f.RosterColumn != "" || len(report.Columns) == 0 || !isFile(f.Path) || !isFile(f.RosterPath) ||
		f.startsOn(roster) {
		return roster, report, err
	}
	for c, name := range report.Columns[:min(len(report.Columns), 20)] {
		opts.Columns = []string{strconv.Itoa(c + 1)}
		if other, otherReport, err := graph.ReadRosterFile(f.RosterPath, opts); err == nil &&
			otherReport.Repeats == 0 && f.startsOn(other) {
			otherReport.Notices = append(otherReport.Notices,
				"the roster's labels were taken from column "+strconv.Quote(name)+", "+
					"which the graph uses (see --roster-column)")
			return other, otherReport, nil
		}
	}
	return roster, report, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}

// startsOn reports whether the graph's first edge, if it has one, is between vertices of a roster.
func (f *Flags) startsOn(roster *graph.Roster) bool {
	opts, found := f.Reading, errors.New("found")
	opts.Roster = roster
	_, err := graph.ScanFile(f.Path, opts, func(graph.Record) error { return found })
	return err == nil || errors.Is(err, found)
}
