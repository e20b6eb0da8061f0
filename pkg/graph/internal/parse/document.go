package parse

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A document gathers the nodes and edges of GML, GraphML, GEXF or JSON, which may come in any order.
type document struct {
	nodes      []node
	links      []link
	index      map[string]int          // of each id in nodes
	attributes map[string]*edges.Tally // those that some edge has
}

type node struct {
	id, label string
	mode      string // NetworkX's "bipartite" attribute
	line      int
	declared  bool
	side      core.Side
}

// describe takes a node's label and side from its attributes. igraph gives the side as a boolean "type".
func (n *node) describe(values map[string]string) {
	n.label, n.mode = strings.TrimSpace(cmp.Or(values["label"], values["name"])), strings.ToLower(values["bipartite"])
	if kind := strings.ToLower(values["type"]); n.mode == "" && (kind == "true" || kind == "false") {
		n.mode = kind
	}
}

type link struct {
	u, v, line int
	directed   bool
	fields     []string // the attributes that the flags name
}

// find returns the place of a node, making one if it has not been seen.
func (d *document) find(id string, line int) int {
	i, ok := d.index[id]
	if !ok {
		if d.index == nil {
			d.index = map[string]int{}
		}
		i, d.index[id] = len(d.nodes), len(d.nodes)
		d.nodes = append(d.nodes, node{id: id, line: line})
	}
	return i
}

func (d *document) addNode(id string, line int) (int, error) {
	if id == "" {
		return 0, text.ErrorAt(line, "a node has no id")
	}
	i := d.find(id, line)
	if d.nodes[i].declared {
		return 0, text.ErrorAt(line, "node %s was already declared on line %d", text.Excerpt(id), d.nodes[i].line)
	}
	d.nodes[i].declared, d.nodes[i].line = true, line
	return i, nil
}

// addLink completes and adds an edge, given its attributes under their names in lower case.
func (d *document) addLink(p *parser, source, target string, l link, values map[string]string) error {
	if source == "" || target == "" {
		return text.ErrorAt(l.line, "an edge needs a source and a target")
	}
	if d.attributes == nil {
		d.attributes = map[string]*edges.Tally{}
	}
	for name, value := range values {
		if d.attributes[name] == nil {
			d.attributes[name] = &edges.Tally{Name: name}
		}
		d.attributes[name].Add(value)
	}
	for _, name := range p.Selected() {
		l.fields = append(l.fields, values[strings.ToLower(name)])
	}
	l.u, l.v = d.find(source, l.line), d.find(target, l.line)
	d.links = append(d.links, l)
	return nil
}

// structural are the attributes that say nothing about whether an edge is wanted.
var structural = cell.Set("id key source target from to start end directed undirected")

// bindAttributes checks the attributes that the flags name, and watches the others.
func (p *parser) bindAttributes(d *document) error {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(d.attributes)), func(name string) bool { return structural[name] })
	for _, name := range names {
		if name != "weight" && name != "value" {
			p.Watch(d.attributes[name])
		} else if !slices.ContainsFunc(p.Selected(), func(used string) bool { return strings.EqualFold(used, name) }) {
			p.NoteWeights()
		}
	}
	at := -1
	return p.Bind(func(name string) (int, error) {
		if at++; d.attributes[strings.ToLower(name)] == nil && len(d.links) > 0 {
			return 0, fmt.Errorf("no edge has an attribute called %q; they have %s", name,
				text.Excerpt(cmp.Or(strings.Join(names, ", "), "none")))
		}
		return at, nil
	})
}

// emitDocument names the nodes by their labels if asked and if each has one of its own, or else by their ids.
func (p *parser) emitDocument(d *document, byLabel bool) error {
	if err := p.bindAttributes(d); err != nil {
		return err
	}
	labels := map[string]bool{}
	for _, n := range d.nodes {
		if !n.declared {
			p.Note("line %d has an edge to %s, which is not declared as a node; it was added", n.line, text.Excerpt(n.id))
		}
		if byLabel && n.label != "" {
			labels[n.label] = true
		}
	}
	if len(labels) > 0 && len(labels) < len(d.nodes) {
		p.Note("some nodes share a label or have none, so all are named by their ids")
	}
	name := func(i int) []byte {
		if len(labels) == len(d.nodes) {
			return []byte(d.nodes[i].label)
		}
		return []byte(d.nodes[i].id)
	}
	if p.Bipartite {
		if err := d.assignSides(); err != nil {
			return err
		}
	}
	for i, n := range d.nodes {
		if err := p.emit(collect.Record{Kind: collect.Vertex, Names: [][]byte{name(i)}, Side: n.side,
			Line: n.line}); err != nil {
			return err
		}
	}
	for _, l := range d.links {
		p.Undirected = !l.directed
		record := collect.Record{Kind: collect.Edge, Names: [][]byte{name(l.u), name(l.v)}, Side: d.nodes[l.u].side,
			Line: l.line}
		if err := p.emitEdges(record, func(_, c int) string { return l.fields[c] }); err != nil {
			return err
		}
	}
	return nil
}

// assignSides goes by the nodes' "bipartite" attribute, or else puts every target on the right.
func (d *document) assignSides() error {
	marked := slices.ContainsFunc(d.nodes, func(n node) bool { return n.mode != "" })
	isLeft := func(n node) bool { return cell.IsZero(n.mode) || n.mode == "false" }
	if marked && !slices.ContainsFunc(d.nodes, isLeft) { // the sides have names, and the first node's is the left
		first := d.nodes[0].mode
		isLeft = func(n node) bool { return n.mode == first }
	}
	for i, n := range d.nodes {
		if d.nodes[i].side = core.Left; marked && !isLeft(n) {
			d.nodes[i].side = core.Right
		}
	}
	for i := 0; !marked && i < len(d.links); i++ {
		d.nodes[d.links[i].v].side = core.Right
	}
	for _, l := range d.links {
		if u, v := d.nodes[l.u], d.nodes[l.v]; u.side == v.side {
			return text.ErrorAt(l.line, `%s and %s are on the same side; for --bipartite, give each node a "bipartite" attribute of 0 or 1`, text.Excerpt(u.id), text.Excerpt(v.id))
		}
	}
	return nil
}
