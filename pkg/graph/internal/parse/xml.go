package parse

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"regexp"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// An xmlGraph reads GraphML or GEXF, which differ in little but the names of their elements.
type xmlGraph struct {
	*parser
	document
	keys     map[[2]string]string         // the attribute that an id stands for, by "node" or "edge" and id
	defaults map[string]map[string]string // by "node" or "edge", and attribute
	open     []element
	graphs   int
}

type element struct {
	name     string
	line     int
	own      map[string]string // its XML attributes
	values   map[string]string // the attributes of the enclosing node or edge
	text     *strings.Builder  // nil unless its text is wanted
	directed bool
}

// generatedID matches the ids that igraph and yEd make up. Their users know the nodes by name.
var generatedID = regexp.MustCompile(`^n\d+(::n\d+)*$`)

// readXML reads the nodes and edges of a graph and of any graphs nested in it.
func (p *parser) readXML() error {
	g := xmlGraph{parser: p, keys: map[[2]string]string{},
		defaults: map[string]map[string]string{"node": {}, "edge": {}}, open: []element{{}}}
	decoder := xml.NewDecoder(p.In.Reader())
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return p.errorf("the XML is cut off or damaged: %.100s", syntax.Msg)
		}
		if err == nil {
			err = g.take(token)
		}
		if err != nil {
			return err
		}
	}
	if g.graphs == 0 {
		return errors.New("found no <graph> in this XML file")
	}
	generated := func(n node) bool {
		return generatedID.MatchString(n.id) || p.Account.Format == "gexf" && cell.IsNumber(n.id)
	}
	return p.emitDocument(&g.document, cell.All(g.nodes, generated))
}

func (g *xmlGraph) take(token xml.Token) error {
	last := len(g.open) - 1
	switch token := token.(type) {
	case xml.StartElement:
		return g.start(token, g.open[last])
	case xml.EndElement:
		e := g.open[last]
		g.open = g.open[:last]
		return g.end(e, g.open[last-1])
	case xml.CharData: // a CDATA section is a token of its own
		if text := g.open[last].text; text != nil {
			text.Write(token)
		}
	}
	return nil
}

// role says what an element is, in GraphML's words, given its parent.
func role(parent, e element) string {
	switch parent.name + "/" + e.name {
	case "graphml/key", "attributes/attribute":
		return "key"
	case "key/default", "attribute/default":
		return "default"
	case "graph/node", "nodes/node", "graph/edge", "edges/edge", "graph/hyperedge":
		return e.name
	case "node/data", "edge/data", "attvalues/attvalue":
		return "data"
	case "graphml/graph", "gexf/graph":
		return "graph"
	}
	return ""
}

// domains returns what a key describes: nodes, edges or both.
func domains(key, parent element) []string {
	if domain := cmp.Or(key.own["for"], parent.own["class"], "all"); domain != "all" {
		return []string{domain}
	}
	return []string{"node", "edge"}
}

func (g *xmlGraph) start(token xml.StartElement, parent element) (err error) {
	e := element{name: token.Name.Local, line: g.In.Number, own: map[string]string{}, values: parent.values,
		directed: parent.directed}
	for _, a := range token.Attr {
		e.own[a.Name.Local] = a.Value
	}
	if kind := cmp.Or(e.own["edgedefault"], e.own["defaultedgetype"]); kind != "" {
		e.directed = kind == "directed"
	}
	switch kind := role(parent, e); {
	case len(g.open) > source.MaxDepth:
		return g.errorf("elements are nested deeper than the limit of %d", source.MaxDepth)
	case parent.name == "" && e.name != "graphml" && e.name != "gexf":
		return g.errorf("this is %s markup, not GraphML or GEXF; export the graph as one of those or as CSV, "+
			"or check the download", text.Excerpt(e.name))
	case parent.name == "":
		g.Account.Format = e.name
	case kind == "key":
		for _, domain := range domains(e, parent) {
			g.keys[[2]string{domain, e.own["id"]}] = strings.ToLower(cmp.Or(e.own["attr.name"], e.own["title"], e.own["id"]))
		}
	case kind == "graph":
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second graph starts here; save each in a file of its own")
		}
	case kind == "hyperedge":
		return g.errorf("hyperedges are not supported; replace each with ordinary edges")
	case kind == "node" || kind == "edge":
		e.values = maps.Clone(g.defaults[kind])
		for _, name := range []string{"label", "weight", "kind"} { // GEXF has these built in
			if value := e.own[name]; value != "" {
				e.values[name] = value
			}
		}
		if kind == "node" {
			_, err = g.addNode(e.own["id"], e.line)
		}
	case kind == "data" || kind == "default" || e.name == "NodeLabel":
		e.text = &strings.Builder{}
	}
	g.open = append(g.open, e)
	return err
}

func (g *xmlGraph) end(e, parent element) error {
	var text string
	if e.text != nil {
		text = strings.TrimSpace(cmp.Or(e.own["value"], e.text.String()))
	}
	switch kind := role(parent, e); {
	case kind == "node":
		g.nodes[g.document.index[e.own["id"]]].describe(e.values)
	case kind == "edge":
		if way := cmp.Or(e.own["directed"], e.own["type"]); way != "" {
			e.directed = way == "true" || way == "directed"
		}
		if e.values["weight"] == "" && g.Account.Format == "gexf" && g.Selecting() {
			e.values["weight"] = "1" // GEXF's default, which writers leave out
		}
		return g.addLink(g.parser, e.own["source"], e.own["target"], link{line: e.line, directed: e.directed}, e.values)
	case kind == "default" && len(g.open) > 1:
		for _, domain := range domains(parent, g.open[len(g.open)-2]) {
			if defaults := g.defaults[domain]; defaults != nil && len(defaults) < source.MaxDepth {
				defaults[g.keys[[2]string{domain, parent.own["id"]}]] = text
			}
		}
	case e.values == nil:
	case kind == "data":
		owner, id := parent, cmp.Or(e.own["key"], e.own["for"], e.own["id"])
		if parent.name == "attvalues" {
			owner = g.open[len(g.open)-2]
		}
		if text != "" {
			e.values[cmp.Or(g.keys[[2]string{owner.name, id}], strings.ToLower(id))] = text
		}
	case e.name == "NodeLabel" && e.values["label"] == "": // yEd's
		e.values["label"] = text
	}
	return nil
}
