package offline

import (
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/pairfile"
	"github.com/billboard/billboard/pkg/graph"
)

// OriginalListsFile keeps a list file of some other layout that [Import] has replaced.
const OriginalListsFile = "lists-original.txt"

// ImportRequest is a file of any layout, to become a directory's plain list file.
type ImportRequest struct {
	File    io.Reader
	Reading graph.Options
	// Except names files of pairs to leave out.
	Except []string
	// AllowEmpty accepts a file with no edge of the host's vertices.
	AllowEmpty bool
}

// Import replaces a directory's list file with one in which a run has nothing to guess. It keeps
// the edges of the host's own vertices, even to strangers, whose cards may be pinned later.
// If the file is plainly wrong it writes nothing, and returns the findings with the error.
func Import(dir string, request ImportRequest) (*Findings, error) {
	h, err := node.OpenHome(dir)
	if err != nil {
		return nil, err
	}
	defer h.Unlock()
	known, err := findRoster(h, CheckRequest{})
	if err != nil {
		return nil, err
	}
	request.Reading.Expected = known.all
	listed, report, err := known.readAny(request.File, request.Reading)
	if err != nil {
		return nil, err
	}
	g, notices, err := pairfile.Without(listed, report.Columns, request.Except...)
	if err != nil {
		return nil, err
	}
	findings := known.examine(graph.Lists{Graph: g})
	report.Notices = append(report.Notices, notices...)
	findings.Report, findings.Excepted = report, listed.NumEdges()-g.NumEdges()
	if findings.Usable+findings.ToStrangers == 0 && !request.AllowEmpty {
		return findings, findings.Fault()
	}
	own := known.ownOn(g.Roster())
	if err := checkTerms(h.Card, g, own); err != nil {
		return findings, err
	}
	if err := keepOriginalLists(h); err != nil {
		return nil, err
	}
	return findings, atomicfile.Write(h.Path(node.ListsFile), atomicfile.Private, func(w io.Writer) error { return g.WriteLists(w, own) })
}

// read returns a file's edges, on a roster that has the known vertices and the strangers.
func (k knownVertices) read(r io.Reader, options graph.Options) (g *graph.Graph, report graph.Report, err error) {
	file, err := graph.ParseLists(r, options)
	if err != nil {
		return nil, report, err
	}
	// Against no vertices, every name is unknown.
	hasSides := identity.Card{Labels: file.Unknown(&graph.Roster{})}.Sides()[graph.NoSide] == 0
	if options.Mutual && k.own.Bipartite() && !hasSides {
		return nil, report, errors.New("with two sides, --mutual needs the file's labels to begin with their sides; " +
			"a host whose vertices are all on one side has no pairs of its own, and can leave the flag out")
	}
	lists, report, err := k.number(file)
	if g = lists.Graph; err == nil && k.own.Bipartite() {
		g, err = k.orient(g, hasSides)
	}
	return g, report, err
}

// keepOriginalLists saves what may be its owner's only copy of an export.
func keepOriginalLists(h *node.Home) error {
	stored, err := os.ReadFile(h.Path(node.ListsFile))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if file, err := graph.ParseLists(bytes.NewReader(stored), graph.Options{}); err == nil && file.Verbatim() {
		return nil
	}
	return atomicfile.WriteBytes(h.Path(OriginalListsFile), atomicfile.Private, stored)
}
