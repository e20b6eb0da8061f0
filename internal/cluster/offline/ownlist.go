package offline

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
)

// readAny is read, except that for a host with one vertex a plain list of names is that vertex's list.
func (k knownVertices) readAny(r io.Reader, options graph.Options) (*graph.Graph, graph.Report, error) {
	if k.own.Len() > 1 || options.Weights != "" || options.Where != nil || options.Columns != nil || options.Format != "" {
		return k.read(r, options)
	}
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, graph.Report{}, err
	}
	g, report, err := k.read(bytes.NewReader(data), options)
	if err == nil && (g.Degree(k.ownOn(g.Roster())[0]) > 0 || report.Layout == nil) {
		return g, report, nil
	}
	names, listed, notNames := graph.ReadRoster(bytes.NewReader(data), options)
	if notNames != nil || !k.isListOf(names, len(listed.Columns) > 0 && !bytes.HasPrefix(data, []byte("BEGIN:VCARD"))) {
		return g, report, err
	}
	var file bytes.Buffer
	if err := k.writeStar(&file, names); err != nil {
		return nil, report, err
	}
	g, report, err = k.read(&file, graph.Options{Expected: k.all})
	listed.Format, listed.Notices = "the list of "+k.own.Name(0), append(listed.Notices, report.Notices...)
	return g, listed, err
}

// isListOf tells a list of people from other people's edges. Unless the cards name some of them, it must be one
// column, in which only a person's name has a space or a comma.
func (k knownVertices) isListOf(names *graph.Roster, fromTable bool) bool {
	known := slices.ContainsFunc(names.Labels(), func(name string) bool {
		return !has(k.own, name) && (has(k.all, name) || has(k.all, graph.Left.Label(name)) ||
			has(k.all, graph.Right.Label(name)))
	})
	return known || !fromTable && !slices.ContainsFunc(names.Labels(), func(name string) bool {
		return strings.ContainsAny(strings.ReplaceAll(name, ", ", ""), ",;|\t") ||
			strings.Contains(name, " ") && (strings.ContainsAny(name, "0123456789@") || name == strings.ToLower(name))
	})
}

// writeStar writes the list in which the host's vertex names each of the others.
func (k knownVertices) writeStar(w io.Writer, names *graph.Roster) error {
	side := map[graph.Side]graph.Side{graph.Left: graph.Right, graph.Right: graph.Left}[k.own.Side(0)]
	labels := []string{k.own.Label(0)}
	for v := range uint32(names.Len()) {
		labels = append(labels, side.Label(names.Name(v)))
	}
	roster, err := rosterOfAll(labels)
	if err != nil {
		return err
	}
	own, edges := k.ownOn(roster), make([]graph.Edge, roster.Len())
	for v := range edges {
		edges[v] = graph.Edge{U: own[0], V: uint32(v)}
	}
	g, err := graph.New(roster, edges)
	if err != nil {
		return err
	}
	return g.WriteLists(w, own)
}
