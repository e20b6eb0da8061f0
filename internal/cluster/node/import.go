package node

import (
	"bytes"
	"errors"
	"io"
	"os"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/graph"
)

// OriginalListsFile keeps a list file of some other layout that [Import] has replaced.
const OriginalListsFile = "lists-original.txt"

// ImportRequest is a file of any layout, to become a directory's plain list file.
type ImportRequest struct {
	File    io.Reader
	Reading graph.Options
	// AllowEmpty accepts a file with no edge of the host's vertices.
	AllowEmpty bool
}

// Import replaces a directory's list file with one in which a run has nothing to guess. It keeps
// the edges of the host's own vertices, even to strangers, whose cards may be pinned later.
// If the file is plainly wrong it writes nothing, and returns the findings with the error.
func Import(dir string, request ImportRequest) (*Findings, error) {
	h, err := openHome(dir)
	if err != nil {
		return nil, err
	}
	defer h.Unlock()
	known, err := h.findRoster(CheckRequest{})
	if err != nil {
		return nil, err
	}
	file, err := graph.ParseLists(request.File, request.Reading)
	if err != nil {
		return nil, err
	}
	// Against no vertices, every name is unknown.
	hasSides := identity.Card{Labels: file.Unknown(&graph.Roster{})}.Sides()[graph.NoSide] == 0
	lists, report, err := known.number(file)
	if err == nil && known.own.Bipartite() {
		lists.Graph, err = known.orient(lists.Graph, hasSides)
	}
	if err != nil {
		return nil, err
	}
	findings := known.examine(graph.Lists{Graph: lists.Graph})
	findings.Report = report
	if findings.Usable+findings.ToStrangers == 0 && !request.AllowEmpty {
		return findings, findings.Fault()
	}
	if err := h.keepOriginalLists(); err != nil {
		return nil, err
	}
	own := make([]uint32, known.own.Len())
	for i := range own {
		own[i], _ = lists.Roster().Find(known.own.Label(uint32(i)))
	}
	return findings, atomicfile.Write(h.Path(ListsFile), atomicfile.Private, func(w io.Writer) error { return lists.WriteLists(w, own) })
}

// keepOriginalLists saves what may be its owner's only copy of an export.
func (h *home) keepOriginalLists() error {
	stored, err := os.ReadFile(h.Path(ListsFile))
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

// orient turns round the edges that fit the host's card only with the first column on the right.
// A run reads the first column as the left, but an export from the right side seldom has it so.
func (k knownVertices) orient(g *graph.Graph, fileHasSides bool) (*graph.Graph, error) {
	roster, turned := g.Roster(), k.otherSides(g.Roster())
	own, ownTurned := make([]bool, roster.Len()), make([]bool, roster.Len())
	for v := range own {
		own[v], ownTurned[v] = has(k.own, roster.Label(uint32(v))), has(k.own, turned[v])
	}
	var asIs, round, either int
	for e := range g.Edges() {
		switch fits, fitsTurned := own[e.U] || own[e.V], ownTurned[e.U] || ownTurned[e.V]; {
		case fits && fitsTurned:
			either++
		case fits:
			asIs++
		case fitsTurned:
			round++
		}
	}
	oneSided := k.own.Side(0) == k.own.Side(uint32(k.own.Len()-1))
	switch {
	case round+either == 0, fileHasSides && asIs+either > 0:
		return g, nil
	case either > 0, asIs > 0 && oneSided:
		return nil, errors.New("both columns have names from this host's card, so their sides are in doubt; " +
			"add --bipartite, which makes the first column the left side, and if need be name the two with --columns LEFT,RIGHT")
	}
	return turnEdges(g, turned, func(e graph.Edge) bool { return ownTurned[e.U] || ownTurned[e.V] })
}

// otherSides returns the label that each vertex's name has on the other side, spelled as on a card if one has it.
func (k knownVertices) otherSides(roster *graph.Roster) []string {
	labels := make([]string, roster.Len())
	for v := range labels {
		side, name := identity.SplitSide(roster.Label(uint32(v)))
		labels[v] = map[graph.Side]graph.Side{graph.Left: graph.Right, graph.Right: graph.Left}[side].Label(name)
		for _, form := range []norm.Form{norm.NFC, norm.NFD} {
			if spelled := form.String(labels[v]); !has(k.all, labels[v]) && has(k.all, spelled) {
				labels[v] = spelled
			}
		}
	}
	return labels
}

// turnEdges gives some edges' ends their turned labels. Of two edges that become one, the unturned gives the weight.
func turnEdges(g *graph.Graph, turned []string, turns func(graph.Edge) bool) (*graph.Graph, error) {
	roster, err := rosterOfAll(append(g.Roster().Labels(), turned...))
	if err != nil {
		return nil, err
	}
	kept, moved := make([]uint32, len(turned)), make([]uint32, len(turned))
	for v := range turned {
		kept[v], _ = roster.Find(g.Roster().Label(uint32(v)))
		moved[v], _ = roster.Find(turned[v])
	}
	var edges []graph.Edge
	weights := map[graph.Edge]float64{}
	for e := range g.Edges() {
		place := kept
		if turns(e) {
			place = moved
		}
		edge := graph.Edge{U: min(place[e.U], place[e.V]), V: max(place[e.U], place[e.V])}
		edges = append(edges, edge)
		if _, seen := weights[edge]; g.Weighted() && !(seen && turns(e)) {
			weights[edge] = g.Weight(e.U, e.V)
		}
	}
	result, err := graph.New(roster, edges)
	if err != nil || !g.Weighted() {
		return result, err
	}
	return result.WithWeights(func(u, v uint32) float64 { return weights[graph.Edge{U: u, V: v}] }), nil
}
