package graph_test

import (
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

const (
	mtxBanner = "%%MatrixMarket matrix coordinate real general\n"
	gmlPath   = `graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ] edge [ source 1 target 2 ] edge [ source 3 target 2 ] ]`
)

func graphML(body string) string {
	return "<?xml version=\"1.0\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n" + body + "\n</graphml>"
}

func gexf(edges string) string {
	return `<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="Bid"><default>yes</default></attribute></attributes>
<attributes class="node"><attribute id="0" title="age"/></attributes>
<nodes><node id="0" label="a"/><node id="1" label="b"/><node id="2" label="c"/></nodes><edges>` + edges + `</edges></graph></gexf>`
}

func prefLib(kind, body string) string {
	head := "# DATA TYPE: " + kind + "\n# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n"
	if kind == "cat" {
		head += "# NUMBER CATEGORIES: 3\n# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n# CATEGORY NAME 3: No\n"
	}
	return head + "# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n# ALTERNATIVE NAME 3: c\n" + body
}

var formatCases = []readCase{
	{name: "Matrix Market", text: mtxBanner + "% x\n4 4 3\n1 2 .5\n3 2 1\n3 3 1\n", want: path123 + "|4", notice: "weights"},
	{name: "Matrix Market with one %", text: "%MatrixMarket matrix coordinate pattern symmetric \n3 3 2\n2 1\n3 2\n", want: path123},
	{name: "Matrix Market with no banner", text: "4 4 2\n2 1\n3 2\n", want: path123 + "|4"},
	{name: "Matrix Market with no size", text: mtxBanner + "% 3 3 2\n2 1\n3 2\n", want: path123},
	{name: "Matrix Market rectangle", text: mtxBanner + "1 3 2\n1 1 1\n1 2 1\n", want: "L1-R1|L1-R2|R3"},
	{name: "Matrix Market array", text: "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n2\n0\n", want: path123},
	{name: "Matrix Market cut off", text: mtxBanner + "3 3 2\n1 2 1\n", err: "line 2: declares 2 entries"},
	{name: "Matrix Market out of range", text: mtxBanner + "2 3 1\n1 4 1\n", err: "line 3"},
	{name: "Matrix Market too large", text: mtxBanner + "1000000000000 1000000000000 0\n", err: "limit"},

	{name: "METIS", text: "% x\n4 2\n2\n1 3\n2\n\n\n", want: path123 + "|4"},
	{name: "METIS without its last blank line", text: "4 2\n2\n1 3\n2", opts: graph.Options{Name: "g.graph"}, want: path123 + "|4"},
	{name: "METIS edge weights", text: "3 2 1\n2 7\n1 7 3 9\n2 9\n", want: path123, notice: "weights"},
	{name: "METIS all weights", text: "3 2 111 2\n1 5 5 2 7\n1 5 5 1 7 3 9\n1 5 5 2 9\n", want: path123},
	{name: "METIS cut off", text: "3 2\n2\n1 3\n", err: "cut off"},
	{name: "METIS or an edge list", text: "3 3\n2 3\n1 3\n1 2\n", err: "--format metis"},
	{name: "METIS too large", text: "1000000000000 1\n2\n1\n", opts: graph.Options{Name: "g.graph"}, err: "limit"},
	{name: "an edge list called .graph", text: "1 2\n2 3\n", opts: graph.Options{Name: "g.graph"}, want: path123},

	{name: "DIMACS", text: "c x\nc\np edge 4 2\nn 1 5\ne 1 2\ne 2 3\n", want: path123 + "|4"},
	{name: "DIMACS arcs", text: "p sp 3 2\na 1 2 9\na 3 2 9\n", want: path123, notice: "weights"},
	{name: "PACE", text: "p tw 3 2\n1 2\n2 3\n", want: path123},
	{name: "DIMACS cut off", text: "p edge 3 2\ne 1 2\n", err: "cut off"},
	{name: "DIMACS too large", text: "p edge 1000000000000 1\ne 1 2\n", err: "limit"},
	{name: "vertices called c and p", text: "c p\np e\n", want: "c-p|e-p"},

	{name: "KONECT", text: "% sym positive\n% 2 4 4\n1 2 1\t99\n2 3 1\t99\n", want: path123 + "|4"},
	{name: "KONECT bipartite", text: "% bip unweighted\n% 2 1 2\n1 1\n1 2\n", want: "L1-R1|L1-R2"},
	{name: "KONECT with no counts", text: "% asym unweighted\n1 2 \n2 3 \n", want: path123},
	{name: "KONECT cut off", text: "% sym unweighted\n% 3 3 3\n1 2\n", err: "cut off"},
	{name: "KONECT too large", text: "% sym\n% 1 1000000000000 2\n1 2\n", err: "limit"},

	{name: "Pajek", text: "*Network x\n*vertices 3\n1 \"A x\" 0.1 0.2\n2 b\n*Arcs :1 \"r\"\n1 2 1.0\n*Edges\n", want: "A x-b|3"},
	{name: "Pajek lists", text: "*Vertices 3\n*Arcslist\n2 1 3\n1\n", want: path123},
	{name: "Pajek matrix", text: "*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 0 0\n", want: path123},
	{name: "Pajek two-mode", text: "*Vertices 3 1\n1 a\n2 a\n3 b\n*Edges\n2 1\n", want: "La-Ra|Rb"},
	{name: "Pajek two-mode matrix", text: "*Vertices 3 1\n*Matrix\n0 1\n", want: "L1-R3|R2"},
	{name: "Pajek project", text: "*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", want: "1-2"},
	{name: "Pajek repeated labels", text: "*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n", want: "1-2", notice: "share a label"},
	{name: "Pajek cut in its vertices", text: "*Vertices 3\n1 a\n", err: "cut off"},
	{name: "Pajek cut in its matrix", text: "*Vertices 2\n*Matrix\n0 1\n", err: "cut off"},
	{name: "Pajek too large", text: "*Vertices 1000000000000\n", err: "limit"},

	{name: "GML", text: "Creator \"x\"\n" + gmlPath, want: pathABC},
	{name: "GML entities and nesting", text: "graph\n[\nnode [ id 1 label \"Zo&#235; ]\" graphics [ id 9 ] ] ]", want: "Zoë ]"},
	{name: "GML repeated labels", text: strings.ReplaceAll(gmlPath, `"c"`, `"a"`), want: path123, notice: "share a label"},
	{name: "GML cut off", text: strings.TrimSuffix(gmlPath, "]"), err: "cut off"},
	{name: "GML repeated id", text: "graph [ node [ id 1 ]\nnode [ id 1 ] ]", err: "line 2"},
	{name: "GML too deep", text: "graph [" + strings.Repeat("a [", 1000), err: "limit"},
	{name: "GML sides", text: "graph [ node [ id 1 bipartite 1 ] node [ id 2 bipartite 0 ] edge [ source 1 target 2 ] ]", opts: graph.Options{Bipartite: true}, want: "L2-R1"},

	{name: "GraphML", text: graphML(`<graph><edge source="a&amp;" target="b"/><node id="a&amp;"/><node id="b"/><node id="c"/></graph>`), want: "a&-b|c"},
	{name: "GraphML from igraph", text: graphML(`<key id="v" attr.name="name"/><graph><node id="n0"><data key="v">a</data></node></graph>`), want: "a"},
	{name: "GraphML nested", text: graphML(`<graph><node id="a"><graph><node id="b"/></graph></node><edge source="a" target="b"/></graph>`), want: "a-b"},
	{name: "GraphML code page", text: "<?xml version='1.0' encoding='windows-1251'?><graphml><graph><node id='\xdf'/></graph></graphml>", want: "Я"},
	{name: "GraphML cut off", text: "<graphml>\n<graph><node id='a'/>\n", err: "line 2: the XML is cut off"},
	{name: "GraphML with two graphs", text: graphML("<graph/><graph/>"), err: "second graph"},
	{name: "GraphML hyperedge", text: graphML("<graph><hyperedge/></graph>"), err: "hyperedges"},
	{name: "GraphML too deep", text: graphML(strings.Repeat("<a>", 1000)), err: "limit"},
	{name: "GraphML CDATA", text: graphML(`<key id="v" for="node" attr.name="name"/><graph><node id="n0"><data key="v">R<![CDATA[&]]>D</data></node></graph>`), want: "R&D"},
	{name: "GraphML boolean sides, one by default", opts: graph.Options{Bipartite: true}, want: "Lb-Ra", text: graphML(
		`<key id="s" for="node" attr.name="bipartite" attr.type="boolean"><default>true</default></key>` +
			`<graph><node id="a"/><node id="b"><data key="s">false</data></node><edge source="a" target="b"/></graph>`)},
	{name: "GraphML sides from igraph", opts: graph.Options{Bipartite: true}, want: "Lb-Ra", text: graphML(`<key id="t" for="node" attr.name="type"/>` +
		`<graph><node id="a"><data key="t">true</data></node><node id="b"><data key="t">false</data></node><edge source="a" target="b"/></graph>`)},

	{name: "GEXF", text: gexf(`<edge source="0" target="1"/>`), want: "a-b|c"},
	{name: "GEXF with nested nodes", text: `<gexf><graph><nodes><node id="x" label="X"><nodes><node id="y"/></nodes></node></nodes></graph></gexf>`, want: "x|y"},
	{name: "GEXF cut off", text: strings.TrimSuffix(gexf(""), "</gexf>"), err: "cut off"},

	{name: "node-link JSON", text: `{"graph": {"name": "g"}, "nodes": [{"id": 1}, {"id": 2}, {"id": "c"}], "links": [{"source": 2, "target": 1}]}`, want: "1-2|c"},
	{name: "JSON with tuples", text: `{"nodes": [{"id": [0, 1]}, {"id": [1, 1]}], "edges": [{"source": [0, 1], "target": [1, 1]}]}`, want: "(0, 1)-(1, 1)"},
	{name: "JSON from D3", text: `{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 2, "target": 0}]}`, want: "a-c|b", notice: "by place"},
	{name: "JSON from Cytoscape", text: `{"data": [], "elements": {"nodes": [{"data": {"id": "c"}}], "edges": [{"data": {"source": "a", "target": "b"}}]}}`, want: "a-b|c"},
	{name: "JSON Graph Format", text: `{"graphs": [{"id": "g", "nodes": {"a": {}, "b": {}, "c": {}}, "edges": [{"source": "a", "target": "b"}]}]}`, want: "a-b|c"},
	{name: "JSON list of edges", text: "[\n{\"source\": \"a\", \"target\": \"b\"}]", want: "a-b"},
	{name: "JSON cut off", text: `{"nodes": [], "links": [{"source": 2, `, err: "cut off"},
	{name: "JSON with half an edge", text: `{"links": [{"source": 2}]}`, err: "edge 1 needs"},
	{name: "JSON with two graphs", text: `[{"links": []}, {"links": []}]`, err: "more than one"},

	{name: "Neo4j relationships", text: ":TYPE,:END_ID,year:int,:START_ID\nR,b,1,a\n", want: "a-b"},
	{name: "Neo4j spaces of ids", text: "who:START_ID(User),:END_ID(Film)\n1,1\n", want: "L1-R1"},
	{name: "Neo4j nodes", text: "id:ID,name,:LABEL\n1,a,P\n", err: "file of nodes"},
	{name: "Neo4j CSV from APOC", text: "_id,_labels,name,_start,_end,_type\n0,:P,a,,,\n1,:P,b,,,\n2,:P,c,,,\n,,,0,1,R\n", want: "0-1|2"},
	{name: "Neo4j JSON from APOC", text: `{"type":"node","id":"2","properties":{"id":"x"}}` + "\n" +
		`{"id":"0","type":"relationship","label":"R","start":{"id":"0"},"end":{"id":"1"}}`, want: "0-1|2"},

	{name: "PrefLib orders", text: prefLib("toi", "2: {3, 1}\n1: 2,1\n"), want: "L1-Ra|L1-Rc|L2-Ra|L2-Rc|L3-Ra|L3-Rb"},
	{name: "PrefLib categories", text: prefLib("cat", "3: {},{1,2},3\n"), opts: where("category=no"), want: "L1-Rc|L2-Rc|L3-Rc|Ra|Rb"},
	{name: "PrefLib pairs", text: prefLib("wmd", "1, 2, 1.0\n"), want: "a-b|c", notice: "weights"},
	{name: "PrefLib cut between lines", text: prefLib("soi", "2: 1\n"), err: "declares 3 voters"},
	{name: "PrefLib cut in a line", text: prefLib("soc", "3: 1,2"), err: "cut off"},
	{name: "PrefLib stranger", text: prefLib("soi", "3: 4\n"), err: "one of the 3 alternatives"},
	{name: "PrefLib crowd", text: prefLib("soi", "99999999: 1,2,3\n"), err: "limit"},
	{name: "PrefLib before 2022", text: "2\n1,a\n2,b\n1,1,1\n1,1,2\n", opts: graph.Options{Name: "x.soc"}, err: "before 2022"},

	{name: "SIF", text: "d\nb pp a c\n", opts: graph.Options{Name: "g.sif"}, want: pathABC + "|d"},
	{name: "SIF with tabs", text: "a x\tbinds to\tb\n", opts: graph.Options{Format: "sif"}, want: "a x-b"},
	{name: "SIF with no target", text: "a b\n", opts: graph.Options{Format: "sif"}, err: "no target"},
	{name: "LGL", text: "# b\na 2\nc\n# d\n", opts: graph.Options{Name: "g.lgl"}, want: pathABC + "|d"},
	{name: "one-word comments", text: "# first\n1 2\n# second\n2 3\n", want: path123},
	{name: "YAML", text: "---\na:\n  - b\n", err: "YAML"},
	{name: "YAML mappings", text: "a:\n  b: 1\n", err: "YAML"},
	{name: "YAML on one line", text: "b: [a, c]\n", want: pathABC},
	{name: "CNF", text: "c x\np cnf 2 1\n1 -2 0\n", err: "CNF"},
	{name: "a hypergraph", text: "2 4\n1 2 3\n3 4\n", opts: graph.Options{Name: "g.hgr"}, err: "hypergraph"},
	{name: "a hypergraph from PACE", text: "p hs 3 1\n1 2 3\n", err: "hypergraph"},
	{name: "a hypergraph of relations", text: "r(a,b,c),\ns(c,d).\n", err: "hypergraph"},

	{name: "PACE crossings", text: "p ocr 1 2 1\n1 3\n", want: "L1-R3|R2"},
	{name: "PACE crossings with an order", text: "p ocr 1 2 1 1\n2\n1\n3\n1 3\n", want: "L1-R3|R2"},
	{name: "METIS with ncon 0", text: "2 1 10 0\n7 2\n7 1\n", opts: graph.Options{Format: "metis"}, want: "1-2"},
	{name: "Matrix Market with numbers in a comment", text: mtxBanner + "% 9 9 5\n3 3 1\n1 2 1\n", want: "1-2|3"},
	{name: "Pajek remarks", text: "*Date 1 May\n*Vertices 2\n*Author x\n*Edges\n1 2\n", want: "1-2"},
	{name: "Pajek unknown section", text: "*Vertices 2\n*Events\nAE 1 2\n", err: "not supported"},
}

func TestFormats(t *testing.T) { runReadCases(t, formatCases) }
