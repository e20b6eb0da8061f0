// Package pairfile reads the pairs that --except leaves out: the matches of an earlier run, or known conflicts.
package pairfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
)

// Without returns a graph less the pairs in some files, and notices on how they were read. A pair's names may be in
// either order. Where both sides have the same names, the order is told by the files' headings: "left" and "right",
// or those of the graph's own columns, which are ends.
func Without(g *graph.Graph, ends []string, paths ...string) (_ *graph.Graph, notices []string, err error) {
	if len(paths) == 0 {
		return g, nil, nil
	}
	var pairs []graph.Edge
	for _, path := range paths {
		f, err := read(path, g)
		if err == nil {
			pairs, err = f.appendPairs(pairs, ends)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%w; --except takes a file written by --matches or --matches-csv, "+
				"or any list of pairs", err)
		}
		for _, notice := range f.notices {
			notices = append(notices, path+": "+notice)
		}
	}
	left, err := graph.New(g.Roster(), pairs)
	if err != nil {
		return nil, nil, err
	}
	rest, err := graph.New(g.Roster(), slices.DeleteFunc(slices.Collect(g.Edges()),
		func(e graph.Edge) bool { return left.Weight(e.U, e.V) > 0 }))
	if err != nil {
		return nil, nil, err
	}
	if g.Weighted() {
		rest = rest.WithWeights(g.Weight)
	}
	return rest, append(notices, fmt.Sprintf("--except left out %d of %d pairs", g.NumEdges()-rest.NumEdges(),
		g.NumEdges())), nil
}

// A file holds pairs of names, to be found in a graph.
type file struct {
	path     string
	g        *graph.Graph
	rows     [][2]string
	headings []string
	notices  []string
}

func read(path string, g *graph.Graph) (*file, error) {
	data, err := contents(path)
	if err != nil {
		return nil, err
	}
	f := &file{path: path, g: g}
	scan := func(options graph.Options) (graph.Report, error) {
		f.rows, options.Name, options.Expected = f.rows[:0], path, g.Roster()
		return graph.Scan(bytes.NewReader(data), options, func(r graph.Record) error {
			f.rows = append(f.rows, [2]string{r.U, r.V})
			return nil
		})
	}
	// A matches file has tabs and no header, whatever its labels look like.
	report, err := scan(graph.Options{Delimiter: "tab", Header: "no", Comments: "yes", Columns: []string{"1", "2"}})
	if err != nil || len(report.Unused) > 0 || len(f.rows) == 0 || !f.has(f.rows[0][0]) && !f.has(f.rows[0][1]) {
		report, err = scan(graph.Options{})
	}
	// The reader's advice names flags, which would go to the graph and not to this file.
	if doubt, ok := errors.AsType[interface {
		error
		Renamed(flag, name string) error
	}](err); ok {
		return nil, fmt.Errorf("%s: %w", path, doubt.Renamed("", ""))
	}
	for _, notice := range report.Notices {
		if at := max(strings.LastIndex(notice, "; "), strings.LastIndex(notice, " (see")); at >= 0 &&
			strings.Contains(notice[at:], "--") {
			notice = notice[:at]
		}
		if !strings.Contains(notice, "--") {
			f.notices = append(f.notices, strings.Replace(notice, "count as edges", "are left out", 1))
		}
	}
	f.headings = report.Columns
	return f, err
}

func contents(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}

func bare(label string) string {
	return strings.TrimPrefix(strings.TrimPrefix(label, graph.Left.Label("")), graph.Right.Label(""))
}

func (f *file) has(label string) bool {
	return slices.ContainsFunc([]string{label, graph.Left.Label(bare(label)), graph.Right.Label(bare(label))},
		func(label string) bool {
			_, found := f.g.Roster().Find(label)
			return found
		})
}

// find returns the vertices of two labels, if both have edges. On a roster with sides, the first is taken for the left.
func (f *file) find(first, second string) (graph.Edge, bool) {
	roster := f.g.Roster()
	u, foundU := roster.Find(first)
	v, foundV := roster.Find(second)
	if roster.Bipartite() && (!foundU || !foundV) {
		u, foundU = roster.Find(graph.Left.Label(bare(first)))
		v, foundV = roster.Find(graph.Right.Label(bare(second)))
	}
	return graph.Edge{U: min(u, v), V: max(u, v)}, foundU && foundV && f.g.Degree(u) > 0 && f.g.Degree(v) > 0
}

func (f *file) appendPairs(pairs []graph.Edge, ends []string) ([]graph.Edge, error) {
	var doubtful [2][]graph.Edge // as written, and turned round
	var votes [2]int
	unknown, strange := map[string]bool{}, 0
	for _, row := range f.rows {
		straight, fits := f.find(row[0], row[1])
		turned, fitsTurned := f.find(row[1], row[0])
		switch {
		case fits && fitsTurned && straight != turned:
			doubtful[0], doubtful[1] = append(doubtful[0], straight), append(doubtful[1], turned)
		case fits && fitsTurned:
			pairs = append(pairs, straight)
		case fits:
			pairs, votes[0] = append(pairs, straight), votes[0]+1
		case fitsTurned:
			pairs, votes[1] = append(pairs, turned), votes[1]+1
		case !f.has(row[0]) || !f.has(row[1]):
			strange++
			for _, label := range row {
				if !f.has(label) {
					unknown[fmt.Sprintf("%.60q", label)] = true
				}
			}
		}
	}
	if names := slices.Sorted(maps.Keys(unknown)); strange > 0 {
		sample := strings.Join(names[:min(len(names), 5)], ", ")
		if strange == len(f.rows) && !slices.ContainsFunc(f.rows, func(row [2]string) bool { return f.has(row[1]) }) {
			return nil, fmt.Errorf("%s: none of its pairs is between known vertices, and it names %s", f.path, sample)
		}
		f.notices = append(f.notices, fmt.Sprintf("%d of its pairs leave nothing out, "+
			"since they have names that are not known, such as %s", strange, sample))
	}
	return append(pairs, f.orient(doubtful, votes, ends)...), nil
}

// orient chooses the order of the rows that fit either way.
func (f *file) orient(doubtful [2][]graph.Edge, votes [2]int, ends []string) []graph.Edge {
	headed := func(left, right string) bool {
		return len(f.headings) == 2 && strings.EqualFold(f.headings[0], left) && strings.EqualFold(f.headings[1], right)
	}
	allEdges := func(pairs []graph.Edge) bool {
		return !slices.ContainsFunc(pairs, func(e graph.Edge) bool { return f.g.Weight(e.U, e.V) == 0 })
	}
	switch {
	case doubtful[0] == nil, headed("left", "right"), len(ends) == 2 && headed(ends[0], ends[1]):
		return doubtful[0]
	case headed("right", "left"), len(ends) == 2 && headed(ends[1], ends[0]):
		return doubtful[1]
	case votes[0] > 0 && votes[1] == 0:
		return doubtful[0]
	case votes[1] > 0 && votes[0] == 0:
		return doubtful[1]
	}
	// Earlier matches are all edges, and a host writes its own vertex first, whichever its side.
	order, side := 0, "left"
	if f.headings == nil && allEdges(doubtful[1]) && !allEdges(doubtful[0]) {
		order, side = 1, "right"
	}
	f.notices = append(f.notices, "both sides have its names, and its first column was taken for the "+side+
		" side; to be sure, head its columns left,right or right,left")
	return doubtful[order]
}
