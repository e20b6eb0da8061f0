package parse

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

type object = map[string]any

// A jsonGraph gathers the objects that stand for nodes and for edges.
type jsonGraph struct {
	nodes, edges []object
	directed     bool
	found        bool // some list of edges
}

// readJSON reads node-link JSON as NetworkX, D3, Cytoscape.js and the JSON Graph Format have it, and Neo4j's exports.
func (p *parser) readJSON() error {
	g := jsonGraph{directed: true}
	decoder := json.NewDecoder(p.In.Reader())
	decoder.UseNumber()
	for {
		var value any
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return p.errorf("the JSON is cut off or damaged: %.100v", err)
		}
		if err := g.take(value, 0); err != nil {
			return err
		}
	}
	if !g.found && len(g.edges) == 0 {
		return errors.New(`this JSON is in no supported format: it has no "links" or "edges", each with a "source" and a "target"; export it as node-link JSON or an edge list`)
	}
	var d document
	ids, err := g.declareNodes(&d, p.In.Number)
	if err != nil {
		return err
	}
	ends := make([][2]string, len(g.edges))
	for i, edge := range g.edges {
		ends[i] = [2]string{idOf(edge["source"], edge["from"], edge["start"]), idOf(edge["target"], edge["to"], edge["end"])}
	}
	if pointsByPlace(ends, ids, &d) {
		p.Note("the links give their ends by place in the list of nodes, counting from 0")
		for i, pair := range ends {
			for j, end := range pair {
				place, _ := strconv.Atoi(end)
				ends[i][j] = ids[place]
			}
		}
	}
	for i, edge := range g.edges {
		directed := g.directed && edge["directed"] != false && edge["undirected"] != true
		if err := d.addLink(p, ends[i][0], ends[i][1], link{line: p.In.Number, directed: directed},
			flatten(edge)); err != nil {
			return fmt.Errorf(`edge %d needs a "source" and a "target"`, i+1)
		}
	}
	return p.emitDocument(&d, false)
}

// take finds the nodes and edges in a graph, in a list of them, or in one of Neo4j's lines.
func (g *jsonGraph) take(value any, depth int) error {
	if depth > source.MaxDepth {
		return fmt.Errorf("the JSON is nested deeper than the limit of %d", source.MaxDepth)
	}
	if list, ok := value.([]any); ok {
		for _, item := range list {
			if err := g.take(item, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	o, _ := value.(object)
	if o = unwrap(o); o["type"] == "relationship" || o["source"] != nil && o["target"] != nil {
		g.edges = append(g.edges, o)
		return nil
	} else if o["type"] == "node" || o["group"] == "nodes" ||
		depth > 0 && o["id"] != nil && o["nodes"] == nil && o["edges"] == nil {
		g.nodes = append(g.nodes, o)
		return nil
	}
	options, _ := o["options"].(object) // graphology's
	g.directed = g.directed && o["directed"] != false && options["type"] != "undirected"
	for _, key := range []string{"links", "edges", "rels", "relationships"} {
		if o[key] == nil {
			continue
		}
		if g.found {
			return errors.New("this JSON holds more than one list of edges; save each graph in a file of its own")
		}
		g.found, g.nodes, g.edges = true, append(g.nodes, members(o["nodes"])...), append(g.edges, members(o[key])...)
	}
	if g.found && o["nodes"] != nil { // NetworkX's "graph" is then only a description
		return nil
	}
	for _, key := range []string{"graph", "graphs", "elements"} {
		if o[key] != nil {
			return g.take(o[key], depth+1)
		}
	}
	return nil
}

// unwrap merges in the object that holds an item's attributes, under whichever name.
func unwrap(o object) object {
	for _, key := range []string{"data", "properties", "attributes", "metadata"} {
		inner, _ := o[key].(object)
		for name, value := range inner {
			// graphology names a node by its key, whatever id is among its attributes.
			if o[name] == nil && (name != "id" || key != "attributes" || o["key"] == nil) {
				o[name] = value
			}
		}
	}
	return o
}

// members returns the items of a list, or of an object that has them under their ids. A bare value is an id.
func members(value any) (items []object) {
	list, _ := value.([]any)
	for _, item := range list {
		o, ok := item.(object)
		if pair, isPair := item.([]any); isPair && len(pair) == 2 {
			o = object{"source": pair[0], "target": pair[1], "id": item}
		} else if !ok {
			o = object{"id": item}
		}
		items = append(items, unwrap(o))
	}
	byID, _ := value.(object)
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		o, ok := byID[id].(object)
		if !ok {
			o = object{}
		}
		o["id"] = id
		items = append(items, unwrap(o))
	}
	return items
}

// idOf returns the text of the first value that is there: of its id, if it is a whole node.
func idOf(values ...any) string {
	for _, value := range values {
		switch value := value.(type) {
		case nil:
		case object:
			return idOf(value["id"], value["key"], value["name"])
		case []any: // a tuple of NetworkX's, written as in its edge lists
			parts := make([]string, len(value))
			for i, part := range value {
				parts[i] = idOf(part)
			}
			return "(" + strings.Join(parts, ", ") + ")"
		default:
			return fmt.Sprint(value)
		}
	}
	return ""
}

// flatten returns an item's plain attributes under their names in lower case.
func flatten(o object) map[string]string {
	values := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(o)) {
		switch value := o[name].(type) {
		case string, json.Number, bool:
			values[strings.ToLower(name)] = fmt.Sprint(value)
		}
	}
	if o["type"] == "relationship" { // as Neo4j's CSV calls it
		values["type"] = values["label"]
		delete(values, "label")
	}
	return values
}

// declareNodes adds the nodes, and returns their ids in order. One with neither id nor name is called by its place.
func (g *jsonGraph) declareNodes(d *document, line int) (ids []string, err error) {
	for place, o := range g.nodes {
		id := cmp.Or(idOf(o["id"], o["key"], o["name"], o["label"]), strconv.Itoa(place))
		i, err := d.addNode(id, line)
		if err != nil {
			return nil, fmt.Errorf("two nodes are called %s; give each an id of its own", text.Excerpt(id))
		}
		d.nodes[i].describe(flatten(o))
		ids = append(ids, id)
	}
	return ids, nil
}

// pointsByPlace reports whether the ends are places in the list of nodes, as in D3 and early NetworkX, and not ids.
func pointsByPlace(ends [][2]string, ids []string, d *document) bool {
	strangers := false
	for _, pair := range ends {
		for _, end := range pair {
			if place, ok := text.Number([]byte(end)); !ok || int(place) >= len(ids) {
				return false
			}
			_, known := d.index[end]
			strangers = strangers || !known
		}
	}
	return strangers
}
