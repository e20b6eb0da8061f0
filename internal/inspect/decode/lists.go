package decode

import (
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/pairfile"
	"github.com/billboard/billboard/pkg/graph"
)

// ReadLists reads a user's own lists. Unlike a node it says what it ignored, since only their owner is listening.
func ReadLists(notes io.Writer, path string, roster *graph.Roster, options graph.Options, except ...string) (graph.Lists, error) {
	options.Expected = roster // as 'node import' reads them
	lists, report, err := graph.ReadListsFile(path, roster, options)
	if err == nil {
		var notices []string
		lists.Graph, notices, err = pairfile.Without(lists.Graph, report.Columns, except...)
		report.Notices = append(report.Notices, notices...)
	}
	for _, notice := range report.Notices {
		fmt.Fprintf(notes, "note: %s\n", cli.Text(notice))
	}
	if report.Unknown > 0 {
		cli.Warn(notes, "%s: ignored %s with an end that is not on the roster", path, cli.Plural(report.Unknown, "record"))
	}
	if err == nil && report.Unknown > 0 && lists.NumEdges() == 0 && roster.Bipartite() {
		cli.Warn(notes, "the first column is read as the left side; if it is the right, add --columns 2,1 and name your own vertex with --vertex")
	}
	return lists, err
}

func (j *job) readLists() (lists graph.Lists, err error) {
	if j.Lists != "" {
		return ReadLists(j.Notes, j.Lists, j.reader.Header().Roster, j.Reading, j.Except...)
	}
	if lists, err = NoLists(j.reader.Header()); err == nil {
		lists.Own, err = j.keys.OpenVertices()
	}
	return lists, err
}

// ownLists reads the participant's lists, and narrows them to the chosen vertex.
func (j *job) ownLists() (graph.Lists, error) {
	lists, err := j.readLists()
	if err != nil || j.Vertex == "" {
		return lists, err
	}
	v, err := j.chosenVertex()
	if err != nil {
		return lists, err
	}
	if j.Lists == "" && !slices.Contains(lists.Own, v) {
		return lists, errNeedsLists
	}
	if lists.Own = []uint32{v}; lists.Degree(v) == 0 && j.Lists != "" {
		cli.Warn(j.Notes, "%s holds no edge of %q", j.Lists, j.Vertex)
	}
	return lists, nil
}

// chosenVertex takes a name that both sides of a bipartite roster share to mean the left one.
func (j *job) chosenVertex() (uint32, error) {
	for _, side := range []graph.Side{graph.NoSide, graph.Left, graph.Right} {
		if v, found := j.reader.Header().Roster.Find(side.Label(j.Vertex)); found {
			return v, nil
		}
	}
	return 0, fmt.Errorf("%q is not on the roster; 'transcript export' lists its labels", j.Vertex)
}
