package transcriptcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
)

// readLists reads a user's own lists. Unlike a node it says what it ignored, since only their owner is listening.
func readLists(cmd *cobra.Command, path string, roster *graph.Roster, options graph.Options) (graph.Lists, error) {
	lists, report, err := graph.ReadListsFile(path, roster, options)
	graphflags.PrintNotices(cmd, report)
	if report.Unknown > 0 {
		cli.Warn(cmd.ErrOrStderr(), "%s: ignored %s with an end that is not on the roster", path, cli.Plural(report.Unknown, "record"))
	}
	return lists, err
}

// ownLists reads the participant's lists, and narrows them to --vertex.
func (j *decodeJob) ownLists() (graph.Lists, error) {
	options, err := j.reading.Options()
	if err != nil {
		return graph.Lists{}, err
	}
	header := j.reader.Header()
	options.Bipartite = options.Bipartite || header.Protocol == central.Allocation
	lists, err := readLists(j.cmd, j.adjacency, header.Roster, options)
	if err != nil || j.vertex == "" {
		return lists, err
	}
	v, err := j.chosenVertex()
	lists.Own = []uint32{v}
	return lists, err
}

// chosenVertex finds --vertex. A name that both sides of a bipartite roster share means the left one.
func (j *decodeJob) chosenVertex() (uint32, error) {
	for _, side := range []graph.Side{graph.NoSide, graph.Left, graph.Right} {
		if v, found := j.reader.Header().Roster.Find(side.Label(j.vertex)); found {
			return v, nil
		}
	}
	return 0, fmt.Errorf("%q is not on the roster; 'transcript export' lists its labels", j.vertex)
}

// ownPairs pairs each own vertex with the neighbours that choose returns.
func ownPairs(lists graph.Lists, choose func(v uint32, neighbours []uint32) []uint32) (pairs []graph.Edge) {
	for _, v := range lists.Own {
		for _, u := range choose(v, lists.Neighbours(v)) {
			pairs = append(pairs, graph.Edge{U: v, V: u})
		}
	}
	return pairs
}
