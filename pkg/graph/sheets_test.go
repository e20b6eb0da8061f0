package graph_test

import (
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func where(conditions ...string) graph.Options { return graph.Options{Where: conditions} }
func columns(names ...string) graph.Options    { return graph.Options{Columns: names} }
func weights(column string) graph.Options      { return graph.Options{Weights: column} }

const (
	choiceSheet = "Pupil,1st choice,2nd choice\nAl,x,y\nBo,y,\n"
	chosen      = "Al-x|Al-y|Bo-y"
	bidTable    = "Reviewer,Paper,Bid,score\na,x,yes,2\na,y,conflict,\nb,x,Maybe,0.5\n"
)

var sheetCases = []readCase{
	{name: "a choice sheet", text: choiceSheet, want: chosen},
	{name: "below a title and beside a margin", text: ",Spring term,,\n,,,\n,Pupil,Wish 1,Wish 2\n,Al,x,y\n,Bo,y,N/A\n", want: chosen, notice: "taken as empty"},
	{name: "from a form", text: "Timestamp,Name,Paid,First choice,Second choice\n1/2/2025 9:00,Al,Yes,x,y\n1/2/2025 9:05,Bo,No,y,\n", want: chosen},
	{name: "choices called options", text: "Pupil,Option 1,Option 2\nAl,Option 2,Option 1\n", opts: columns("1", "2.."), want: "Al-Option 1|Al-Option 2"},
	{name: "a range by number", text: "who,age,p,q\nAl,9,x,y\nBo,8,,y\nCy,7,,\n", opts: columns("1", "3..4"), want: chosen + "|Cy"},
	{name: "a range by name", text: "Club\nwho,age,p,q\nAl,9,x,y\nBo,8,y\n", opts: columns("who", "p..q"), want: chosen},
	{name: "an open range", text: "Al,x,y\nBo,y\n", opts: columns("1.."), want: chosen},
	{name: "a range backwards", text: choiceSheet, opts: columns("1", "3..2"), err: "left to right"},
	{name: "a range past the header", text: choiceSheet, opts: columns("1", "2..9"), err: "no column 9"},
	{name: "a range over the chooser", text: choiceSheet, opts: columns("2", "1..3"), err: "one column and then others"},
	{name: "nobody chooses", text: choiceSheet + ",x,y\n", err: "line 4"},
	{name: "a shifted row", text: choiceSheet + "Cy, Jr,x,y\n", err: "more columns than the header"},
	{name: "one choice left empty", text: "who,what\nAl,x\nBo,\n", opts: columns("who", "what"), want: "Al-x|Bo"},
	{name: "lists in cells", text: "name,wants\nAl,\"x, y\"\nBo,y\n", opts: graph.Options{ListSeparator: ","}, want: chosen},
	{name: "Python's lists in cells", text: "name;wants\nAl;['x', 'y']\nBo;['y']\nCy;[]\n", opts: graph.Options{ListSeparator: ","}, want: chosen + "|Cy"},
	{name: "names with commas are no lists", text: "from\tto\n1\tLee, Al\n2\tRoe, Bo\n", want: "1-Lee, Al|2-Roe, Bo"},

	{name: "a weight under any heading", text: "p,q,affinity\n1,2,5\n1,3,4\n2,3,1\n", want: triangle},
	{name: "a weight and a time", text: "1 2 5 10\n1 3 4 20\n2 3 1 20\n3 1 2 35\n", want: triangle},
	{name: "two weights", text: "1 2 0.5 7\n2 3 1.5 3\n3 1 2 5\n", want: triangle},
	{name: "a kind of edge", text: "1 2 red\n2 3 blue\n", want: path123},
	{name: "roles and a remark", text: "mentor,student,topic\nAl,Bo,maths\nAl,Cy,art\n", want: "Al-Bo|Al-Cy"},
}

var asMatrix = graph.Options{Format: "matrix"}

var matrixCases = []readCase{
	{name: "missing and infinite entries", text: "who,x,y,z\na,NA,2,\nb,Inf,-,1\n", opts: asMatrix, want: "La-Ry|Lb-Rz|Rx"},
	{name: "decimal commas", text: ";a;b;c\na;0,0;0,5;0,0\nb;0,5;0,0;1,0\nc;0,0;1,0;0,0\n", want: pathABC},
	{name: "an entry for no edge", text: "who,x,y\na,-1.0,2\nb,0,9\n", opts: graph.Options{NoEdge: []string{"-1", "9"}}, want: "La-Ry|Lb|Rx", notice: "zero is no edge"},
	{name: "a cost of zero", text: "who,x,y\na,-1,0\n", opts: graph.Options{Format: "matrix", Where: []string{"entry>=0"}}, want: "La-Ry|Rx"},
	{name: "-1 left in", text: "who,x,y\na,-1,2\n", opts: asMatrix, want: "La-Rx|La-Ry", notice: "--no-edge -1"},
	{name: "ticks and answers", text: "Rota\nwho,x,y\na,X,\nb,conflict,yes\n", opts: asMatrix, want: "La-Rx|Lb-Ry"},
	{name: "an unknown word", text: "who,x,y\na,soon,1\n", opts: asMatrix, err: "--where"},
	{name: "names only above", text: "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", want: pathABC},
	{name: "names only beside", text: "a,0,1.5\nb,2,0\n", opts: asMatrix, want: "La-R2|Lb-R1"},
	{name: "numbered columns", text: "who,1,2\na,0,1\nb,2,0\n", opts: asMatrix, want: "La-R2|Lb-R1"},
	{name: "some columns", text: "age,who,x,y\n9,a,0,1\n", opts: graph.Options{Format: "matrix", Columns: []string{"who", "3.."}}, want: "La-Ry|Rx"},
	{name: "a column of totals", text: "who,x,Total\na,1,1\n", opts: asMatrix, want: "La-Rx"},
	{name: "no edge in a list", text: "1 2 -1\n", opts: graph.Options{Format: "edgelist", NoEdge: []string{"-1"}}, err: "--where"},
}

var mutual = graph.Options{Mutual: true}

var selectionCases = []readCase{
	{name: "ignored bids", text: bidTable, want: "a-x|a-y|b-x", notice: `"Maybe" (1), "conflict" (1), "yes" (1); to leave some out, use for example --where 'Bid!=conflict'`},
	{name: "a conflict past the sample", text: rows(3000, func(int) string { return "1 2 yes" }) + "2 3 conflict\n", want: path123, notice: "'3!=conflict'"},
	{name: "not equal", text: bidTable, opts: where("bid != CONFLICT"), want: "a-x|b-x|y"},
	{name: "a value typed loosely", text: "a,b,Conflict.\nb,c,conflict of interest\n", opts: graph.Options{Format: "edgelist", Where: []string{"3!=conflict"}},
		want: "b-c|a", notice: `lets "conflict of interest" through`},
	{name: "a row of totals", text: "who,paper\na,1\nb,2\nTotal,3\n", want: "1-a|2-b", notice: "totals"},
	{name: "totals among the rows", text: "who,paper\na,1\nTotal,3\nb,2\n", err: "totals"},
	{name: "on an end", text: bidTable, opts: graph.Options{Where: []string{"paper=x"}, Weights: "score"}, want: "a-x:2|b-x:0.5|y"},
	{name: "one of several", text: bidTable, opts: where("3=no|maybe"), want: "b-x|a|y"},
	{name: "at least", text: bidTable, opts: where("score>=0.5"), want: "a-x|b-x|y"},
	{name: "two conditions", text: bidTable, opts: where("score>0.5", "score<=2"), want: "a-x|b|y"},
	{name: "on two sides", text: "1 1 0\n1 2 1\n", opts: graph.Options{Bipartite: true, Where: []string{"3>0"}}, want: "L1-R2|R1"},
	{name: "a misspelt value", text: bidTable, opts: where("Bid!=conflcit"), want: "a-x|a-y|b-x", notice: "spelling"},
	{name: "one misspelt value of two", text: bidTable, opts: where("Bid=yes|mabye"), want: "a-x|b|y", notice: `no edge has the value "mabye"`},
	{name: "the sides are named", text: bidTable, opts: graph.Options{Bipartite: true}, want: "La-Rx|La-Ry|Lb-Rx", notice: `left side is column "Reviewer", and the right side column "Paper"`},
	{name: "a misspelt column", text: bidTable, opts: where("Bud=yes"), err: `no column called "Bud"`},
	{name: "no operator", text: bidTable, opts: where("Bid"), err: "needs a column"},
	{name: "a word for a bound", text: bidTable, opts: where("Bid>yes"), err: "one number"},
	{name: "words among numbers", text: bidTable, opts: where("Bid>1"), want: "a|b|x|y", notice: "cannot compare"},
	{name: "the best choices", text: choiceSheet, opts: where("rank<2"), want: "Al-x|Bo-y"},
	{name: "declared counts include what is left out", text: mtxBanner + "3 3 2\n1 2 5\n2 3 1\n", opts: where("value>2"), want: "1-2|3"},
	{name: "Neo4j's types", text: ":START_ID,:END_ID,:TYPE\na,b,R\nb,c,S\n", opts: where("type=R"), want: "a-b|c"},
	{name: "SIF's types", text: "a pp b\nb pd c\n", opts: graph.Options{Format: "sif", Where: []string{"type=pd"}}, want: "b-c|a"},
	{name: "GEXF's attributes", opts: where("bid=yes"), want: "a-b|c",
		text: gexf(`<edge source="0" target="1"/><edge source="1" target="2"><attvalues><attvalue for="0" value="no"/></attvalues></edge>`)},
	{name: "an ignored attribute", text: `{"links": [{"source": 1, "target": 2, "bid": "conflict"}]}`, want: "1-2", notice: "'bid!=conflict'"},

	{name: "mutual pairs", text: "1 2\n2 3\n2 3\n2 1\n4 3\n", opts: mutual, want: "1-2|3|4", notice: "kept 1 of 3"},
	{name: "mutual after a condition", text: "a,b,yes\nb,a,no\n", opts: graph.Options{Mutual: true, Where: []string{"3=yes"}}, want: "a|b"},
	{name: "mutual arcs, and edges", text: "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", opts: mutual, want: "2-3|1"},
	{name: "mutual in an undirected file", text: gmlPath, opts: mutual, want: pathABC},
	{name: "mutual in a directed file", text: gexf(`<edge source="0" target="1"/><edge source="1" target="2" type="mutual"/>`), opts: mutual, want: "b-c|a"},
	{name: "mutual donors", text: prefLib("wmd", "1,2,1\n2,1,1\n2,3,1\n"), opts: mutual, want: "a-b|c"},
}

var weightCases = []readCase{
	{name: "numbers", text: "from;to;score\na;b;1,5\nb;c;-2\n", opts: weights("score"), want: "a-b:1.5|b-c:-2"},
	{name: "named values", text: bidTable, opts: graph.Options{Weights: "Bid:yes=2, maybe=1", Where: []string{"Bid!=conflict"}}, want: "a-x:2|b-x:1|y"},
	{name: "a value with no number", text: bidTable, opts: weights("Bid:yes=2,maybe=1"), err: "line 3: the weight \"conflict\" is not a number"},
	{name: "a missing weight", text: bidTable, opts: weights("score"), err: "--where 'score!='"},
	{name: "not a number", text: "a b nan\n", opts: weights("3"), err: "no weight"},
	{name: "thousands or not", text: "a\tb\t1,500\n", opts: weights("3"), err: "thousands"},
	{name: "bad names", text: bidTable, opts: weights("yes=2"), err: "--weights"},
	{name: "no such column", text: "1 2\n", opts: weights("3"), err: "no column 3"},
	{name: "listed twice", text: "1 2 1\n2 1 4\n1 1 9\n2 3 7\n3 2 7\n", opts: weights("3"), want: "1-2:2.5|2-3:7", notice: "1 of the pairs"},
	{name: "mutual", text: "1 2 1\n2 3 1\n3 2 2\n", opts: graph.Options{Weights: "3", Mutual: true}, want: "2-3:1.5|1"},
	{name: "the order of choices", text: "who,choice 2,choice 1\nAl,x,y\nBo,y,\n", opts: weights("rank"), want: "Al-x:2|Al-y:1|Bo-y:2"},
	{name: "points for choices", text: choiceSheet, opts: weights("rank:1=10,2=3"), want: "Al-x:10|Al-y:3|Bo-y:10"},
	{name: "the order in a list", text: "a: c, b\n", opts: weights("rank"), want: "a-b:2|a-c:1"},
	{name: "a matrix's entries", text: "who,x,y\na,0,2.5\n", opts: graph.Options{Format: "matrix", Weights: "entry"}, want: "La-Ry:2.5|Rx"},
	{name: "NetworkX", text: "a b {'weight': 2, 'x': 1}\nb c {'x': 1, 'weight': np.float64(0.5)}\n", opts: weights("weight"), want: "a-b:2|b-c:0.5"},
	{name: "PrefLib's ranks", text: prefLib("toi", "1: 2,{1,3}\n2:\n"), opts: weights("rank"), want: "L1-Ra:2|L1-Rb:1|L1-Rc:2|L2|L3"},
	{name: "PrefLib's categories", text: prefLib("cat", "1: 2,1,3\n2: {},{},{}\n"),
		opts: graph.Options{Weights: "category:yes=5,maybe=1", Where: []string{"category!=No"}}, want: "L1-Ra:1|L1-Rb:5|L2|L3|Rc"},
	{name: "PrefLib's pairs", text: prefLib("wmd", "1,2,4\n"), opts: weights("weight"), want: "a-b:4|c"},
	{name: "Matrix Market", text: mtxBanner + "2 2 1\n1 2 .5\n", opts: weights("weight"), want: "1-2:0.5"},
	{name: "METIS", text: "3 2 11\n5 2 7\n5 1 7 3 9\n5 2 9\n", opts: weights("weight"), want: "1-2:7|2-3:9"},
	{name: "DIMACS", text: "p sp 2 1\na 1 2 9\n", opts: weights("weight"), want: "1-2:9"},
	{name: "KONECT", text: "% sym positive\n1 2 3 99\n", opts: weights("weight"), want: "1-2:3"},
	{name: "Pajek", text: "*Vertices 3\n*Edges\n1 2 4 c Red\n2 3\n", opts: weights("weight"), want: "1-2:4|2-3:1"},
	{name: "GML", text: "graph [ edge [ source 1 target 2 value 3 ] ]", opts: weights("value"), want: "1-2:3"},
	{name: "GML with another attribute", text: "graph [ edge [ source 1 target 2 value 3 ] ]", opts: weights("weight"), err: `they have "value"`},
	{name: "GraphML, one by default", opts: weights("cost"), want: "a-b:2|b-c:7", text: graphML(`<key id="d" for="edge" attr.name="Cost"><default>7</default></key>` +
		`<graph><edge source="a" target="b"><data key="d">2</data></edge><edge source="b" target="c"/></graph>`)},
	{name: "GEXF", text: gexf(`<edge source="0" target="1" weight="2.0"/><edge source="1" target="2"/>`), opts: weights("weight"), want: "a-b:2|b-c:1"},
	{name: "JSON", text: `{"links": [{"source": 1, "target": 2, "weight": 1e3}]}`, opts: weights("weight"), want: "1-2:1000"},
}

func TestChoiceSheets(t *testing.T)     { runReadCases(t, sheetCases) }
func TestMatrices(t *testing.T)         { runReadCases(t, matrixCases) }
func TestWhereAndMutual(t *testing.T)   { runReadCases(t, selectionCases) }
func TestReadingOfWeights(t *testing.T) { runReadCases(t, weightCases) }
