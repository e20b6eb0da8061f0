package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/billboard/billboard/pkg/graph"
)

const (
	path123 = "1-2|2-3"
	pathABC = "a-b|b-c"
)

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	return must(unicode.UTF16(order, mark).NewEncoder().String(text))
}

// rows formats n lines, passing each its number from 0.
func rows(n int, format func(i int) string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(format(i) + "\n")
	}
	return text.String()
}

func longPath(n int) string { return rows(n, func(i int) string { return fmt.Sprint(i, i+1) }) }

var textCases = []readCase{
	{name: "byte-order mark", text: "\ufeff1 2\n2 3\n", want: path123},
	{name: "files joined with their marks", text: "\ufeff1 2\n\ufeff2 3\n", want: path123},
	{name: "UTF-16", text: utf16("Zoë\tb\r\n", unicode.LittleEndian, unicode.UseBOM), want: "Zoë-b"},
	{name: "UTF-16 with no mark", text: utf16("1 2\n2 3", unicode.BigEndian, unicode.IgnoreBOM), want: path123},
	{name: "UTF-16 cut in a character", text: utf16("1 2\n2 34", unicode.LittleEndian, unicode.UseBOM)[:17], err: "line 2 is cut off"},
	{name: "Windows-1252", text: "Zo\xeb b\n", want: "Zoë-b", notice: "Windows-1252"},
	{name: "named encoding", text: "\xdf b\n", opts: graph.Options{Encoding: "windows-1251"}, want: "b-Я"},
	{name: "wrongly named encoding", text: "a b\n\xdf b\n", opts: graph.Options{Encoding: "utf-8"}, err: "line 2"},
	{name: "mixed line ends", text: "1 2\r2 3\r\n\n3 4\n\x1a", want: path123 + "|3-4"},
	{name: "lines are counted once", text: "1 2\r\n2 3\r3 4\nx\n", err: "line 4"},
	{name: "gzip", text: gzipped("1 2\n2 3\n"), want: path123},
	{name: "gzip members", text: gzipped("1 2\n") + gzipped("2 3\n"), want: path123},
	{name: "gzip twice", text: gzipped(gzipped("1 2\n2 3\n")), want: path123},
	{name: "zip", text: "PK\x03\x04....", err: "cut off"},
	{name: "zero-filled tail", text: "1 2\n\x00\x00\x00\x00", err: "line 2 holds a NUL"},
	{name: "empty", text: "", err: "empty"},
	{name: "only a header", text: "source,target\n", err: "empty"},
	{name: "two spellings of an accent", text: "Zoë a\nZoe\u0308 b\n", want: "Zoë-a|Zoë-b", notice: "merged"},
	{name: "a decomposed accent is kept", text: "Zoe\u0308 b\n", want: "Zoe\u0308-b"},
	{name: "look-alike words", text: "a Bob\na BOB\n", want: "BOB-a|Bob-a", notice: "differ only"},
	{name: "leading zeros", text: "007 7\n7 100000000000\n", want: "007-7|100000000000-7", notice: "differ only"},
	{name: "a web page", text: "<!DOCTYPE html>\n<html><body>Not found</body></html>\n", err: "HTML page"},
	{name: "DOT", text: "graph G {\n a -- b;\n}\n", err: "no supported format"},
	{name: "JSON", text: "{\n \"nodes\": []\n}\n", err: "no supported format"},
}

var delimiterCases = []readCase{
	{name: "runs of spaces", text: "  1   2 \n\n \n2\t3\n", want: path123},
	{name: "tabs with a line of spaces", text: "1\t2\n2 3\n3\t4\n", want: path123 + "|3-4"},
	{name: "comma and space", text: "1, 2\n2, 3\n", want: path123},
	{name: "comma and tab", text: "1,\t2\n2,\t3\n", want: path123},
	{name: "semicolons and decimal commas", text: "1;2;0,5\n2;3;1,5\n", want: path123, notice: "weights"},
	{name: "spaces and decimal commas", text: "1 2 0,5\n2 3 1,5\n", want: path123},
	{name: "words and decimal commas", text: "a b 0,5\nb c 1,5\n", want: pathABC},
	{name: "spaces then a tab", text: "1 2\t0.5\n2 3\t0.7\n", want: path123},
	{name: "a tab then spaces", text: "1\t2 0.5\n2\t3 0.7\n", want: path123},
	{name: "two tabs", text: "a\t\tb\nb\tc\nc\td\n", want: pathABC + "|c-d"},
	{name: "double colons", text: "1::2::9\n2::3::9\n", want: path123},
	{name: "bars", text: "a|b\nb|c\n", want: pathABC},
	{name: "IPv6 addresses", text: "fe80::1 fe80::2\nfe80::2 fe80::3\n", want: "fe80::1-fe80::2|fe80::2-fe80::3"},
	{name: "Python pairs", text: "('a', 'b'),\n('b', 'c')\n", want: pathABC},
	{name: "a Python list", text: "[(1, 2), (2, 3)]\n", err: "no supported format"},
	{name: "tagged lines", text: "e 1 2\ne 2 3\n", err: "--columns 2,3"},
	{name: "arrows", text: "a -> b\nb -> c\n", want: pathABC},
	{name: "Excel's sep line", text: "sep=;\na;b\nb;c\n", want: pathABC},
	{name: "given delimiter", text: "a/b\nb/c\n", opts: graph.Options{Delimiter: "/"}, want: pathABC},
	{name: "NetworkX data", text: "a b {'w': 1, 'x': 2}\nb c {}\n", want: pathABC, notice: "weights"},
	{name: "NetworkX data after commas", text: "a,b,{'w': 1, 'x': 2}\nb,c,{}\n", want: pathABC},
	{name: "trailing delimiters", text: "1,2,\n,,\n2,3,\n", want: path123},
	{name: "empty margin", text: ",1,2\n,2,3\n", want: path123},
	{name: "names with spaces", text: "A x,B y\nB y,C\n", want: "A x-B y|B y-C"},
	{name: "names with commas", text: "A, x\tB, y\nB, y\tC, z\n", want: "A, x-B, y|B, y-C, z"},
	{name: "quoted names", text: `"A, x" "B, y"` + "\n" + `"B, y" "C ""z"""`, want: `A, x-B, y|B, y-C "z"`},
	{name: "quoted CSV", text: `"A x", "B;y"` + "\n" + `"B;y","C, z"`, want: "A x-B;y|B;y-C, z"},
	{name: "single quotes", text: "'A x' O'Hara\nO'Hara 'tis\n", want: "'tis-O'Hara|A x-O'Hara"},
	{name: "apostrophes in CSV", text: "from,to\n't Zand,Ends'\nb,c\n", want: "'t Zand-Ends'|b-c"},
	{name: "single quotes throughout", text: "'a, x','b'\n'b','c'\n", want: "a, x-b|b-c"},
	{name: "slashes in CSV", text: "from,to\n// a,b\n//c,b\n// a remark\n", want: "// a-b|//c-b", notice: "read as an edge"},
	{name: "a missing value among quoted names", text: "\"from\",\"to\"\n\"a\",NA\n\"b\",\"c\"\n", err: "missing value"},
	{name: "a name like a missing value", text: "\"from\",\"to\"\n\"a\",\"NA\"\n", want: "NA-a"},
	{name: "a mark for the end", text: "1 2\n2 3\n-1 -1\n", err: "end of the list"},
	{name: "quotes within a name", text: `"A" x,b` + "\nb,c\n", want: `"A" x-b|b-c`},
	{name: "line break in a cell", text: "source,target,note\na,b,\"x\ny,z\"\nb,c,w\n", want: pathABC},
	{name: "unclosed quote", text: "a,b\n\"b,c\nc,d\n", err: "line 2: a quotation mark"},
	{name: "unquoted name with a space", text: "Al Bo\nBo Cy Dunn\nEd Al\n", err: "line 2"},
	{name: "unquoted name with a comma", text: "source,target\nAl,Bo\nDunn, Cy,Bo\n", err: "line 3"},
	{name: "one label", text: "1 2\n3\n4 5\n", err: "line 2: an edge needs two"},
	{name: "one label, with weights", text: "1 2 1\n3\n4 5 1\n1 5 1\n", err: "line 2: an edge needs two"},
	{name: "only one column", text: "a\nb\nc\n", err: "line 1"},
	{name: "an empty end", text: "a,b\nb,\n", err: "line 2"},
	{name: "a fault past the sample", text: longPath(90_000) + "x\n" + longPath(10), err: "line 90001"},
	{name: "a list past the sample", text: longPath(3000) + "1 2 3 4\n" + longPath(10), err: "line 3001"},
	{name: "some weights", text: "1 2\n2 3 0.5\n", want: path123, notice: "weights"},
}

var commentCases = []readCase{
	{name: "comments", text: "# x y\n% z\n1 2 # one\n// w\n#3 4\n2 3\n", want: path123, notice: "skipped as a comment"},
	{name: "code fence", text: "```csv\na,b\nb,c\n```\n", want: pathABC},
	{name: "# within names", text: "C# F#\nF# a#b\n", want: "C#-F#|F#-a#b"},
	{name: "hashtags", text: "#a #b\n#b #c\n", want: "#a-#b|#b-#c"},
	{name: "# in CSV", text: "source,target\n#1 fan,b\nb,c\n", want: "#1 fan-b|b-c"},
	{name: "# either way", text: "a b\n#b c\n", err: "--comments"},
	{name: "# settled as a name", text: "a b\n#b c\n", opts: graph.Options{Comments: "no"}, want: "#b-c|a-b"},
	{name: "# settled as a comment", text: "a b\n#b c\n", opts: graph.Options{Comments: "yes"}, want: "a-b"},
	{name: "commented header", text: "#source,target\na,b\nb,c\n", want: pathABC},
	{name: "commented header gives the order", text: "# time source target\n9 1 2\n9 2 3\n", want: path123},
	{name: "SNAP counts", text: "# Nodes: 3 Edges: 3\n1 2\n2 3\n", err: "declares 3 edges, but the file ends after 2"},
}

var headerCases = []readCase{
	{name: "words over numbers", text: "foo bar\n1 2\n2 3\n", want: path123, notice: "header"},
	{name: "words over weights", text: "foo,bar,baz\na,b,1\nb,c,2\n", want: pathABC},
	{name: "names in any order", text: "Weight,TARGET ,Source\n1,b,a\n1,c,b\n", want: pathABC},
	{name: "Gephi", text: "Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,1\nb,c,Directed,1,,,1\n", want: pathABC},
	{name: "Gephi's node table", text: "Id,Label\n1,a\n2,b\n", err: "--columns"},
	{name: "labels beside the ends", text: "Source,Destination,Target Label\na,b,x\nb,c,y\n", want: pathABC},
	{name: "numbered addresses", text: "x@y/1 x@y/2\na b\n", want: "a-b|x@y/1-x@y/2"},
	{name: "pandas index", text: ",x,y\n0,a,b\n1,b,c\n", want: pathABC},
	{name: "pandas index and numbered columns", text: ",0,1\n0,1,2\n1,2,3\n", want: path123},
	{name: "R row names", text: "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", want: pathABC},
	{name: "R row names, with nothing guessed", text: "from to\n1 a b\n", opts: graph.Options{Delimiter: "space", Header: "yes", Columns: []string{"from", "to"}}, err: "by number"},
	{name: "prefixed names", text: "mode,to_city,from_city\nx,b,a\nx,c,b\n", opts: graph.Options{Header: "yes"}, want: pathABC},
	{name: "start and end as times", text: "user1,user2,start,end\na,b,1,2\nb,c,3,4\n", want: pathABC},
	{name: "a column of row numbers", text: "action,who,what\n" + rows(12, func(i int) string { return fmt.Sprint(i, ",1,2") }), err: "--columns"},
	{name: "users and items", text: "userId,movieId\n1,2\n2,3\n", want: path123, notice: "--bipartite"},
	{name: "a rule under the header", text: "id1,id2\n-,-\n1,2\n2,3\n3,4\n", want: path123 + "|3-4"},
	{name: "a Markdown table", text: "| from | to |\n|---|---|\n| a | b |\n| b | c |\n", want: pathABC},
	{name: "a spreadsheet's error", text: "id1,id2\n#N/A,2\n2,3\n", err: "line 2: #N/A"},
	{name: "edge ids first", text: "id,person,friend\n1,a,b\n2,b,c\n", want: pathABC},
	{name: "paired names", text: "score,Gene A,Gene B\n1,a,b\n2,b,c\n", want: pathABC},
	{name: "paired names with spaces", text: "node1 node2\na b\nb c\n", want: pathABC},
	{name: "u and v", text: "u,v\nAl,Bo\nBo,Cy\n", want: "Al-Bo|Bo-Cy"},
	{name: "numbered names are not a header", text: "node1 node2\nnode3 node4\n", want: "node1-node2|node3-node4"},
	{name: "a row with a weight is not a header", text: "hub1 hub2 4\n1 2 1\n", want: "1-2|hub1-hub2"},
	{name: "roles", text: "mentor,student\nAl,Bo\n", want: "Al-Bo"},
	{name: "a header shorter than its rows", text: "src dst\n1 2 0.5\n2 3 0.5\n", want: path123},
	{name: "header words with spaces", text: "From Node To Node\n1 2\n2 3\n", want: path123},
	{name: "repeated header", text: "src,dst\n1,2\nsrc,dst\n2,3\n", want: path123, notice: "repeats the header"},
	{name: "unfamiliar header", text: "liker,liked\nAl,Bo\nBo,Cy\n", err: "--header yes"},
	{name: "header settled", text: "liker,liked\nAl,Bo\n", opts: graph.Options{Header: "yes"}, want: "Al-Bo"},
	{name: "no header settled", text: "source,target\n", opts: graph.Options{Header: "no"}, want: "source-target"},
	{name: "a flow network", text: "source target\nsource a\na target\n", err: "--header"},
	{name: "a matching of words", text: "Al\tBo\nCy\tDi\nEd\tFy\n", want: "Al-Bo|Cy-Di|Ed-Fy", notice: "--header yes"},
	{name: "words that recur", text: "user item\nitem x\n", want: "item-user|item-x"},
	{name: "a word among numbers", text: "hub 1\n1 2\n", want: "1-2|1-hub"},
	{name: "named columns", text: "p,q,r\nx,a,b\nx,b,c\n", opts: graph.Options{Columns: []string{"Q", "r"}}, want: pathABC},
	{name: "no such column", text: "src,dst\na,b\n", opts: graph.Options{Columns: []string{"src", "r"}}, err: `no column called "r"`},
	{name: "missing column", text: "target,weight\na,1\n", err: "--columns"},
	{name: "title over numbers", text: "My graph of 2 edges\n\n1 2\n2 3\n", want: path123, notice: "title"},
	{name: "title of two words over a header", text: "My graph\nsrc dst\n1 2\n2 3\n", want: path123},
	{name: "title over words", text: "Friends\na b\nb c\n", want: pathABC, notice: "title"},
	{name: "title over a sheet", text: "Report, 2020,,\n,,\nfrom,to,w\n,,kg\na,b,1\nb,c,1\n", want: pathABC},
	{name: "title over an unfamiliar header", text: "My friends\nfoo,bar\n1,2\n2,3\n", want: path123},
	{name: "two header rows", text: "Ends,,Values\nsource,target,weight\na,b,1\nb,c,1\n", want: pathABC},
	{name: "skipped lines", text: "x y\n1 2\n2 3\n", opts: graph.Options{Skip: 1}, want: path123},
	{name: "totals", text: "1,2\n2,3\n3,4\nTotal,9\n", want: path123 + "|3-4", notice: "line 4"},
	{name: "totals past the sample", text: "from,to\n" + strings.Repeat("1,2\n", 3000) + "Total,9\n", err: "--skip-last 1"},
	{name: "a count of vertices", text: "3\n1 2\n2 3\n", want: path123},
	{name: "counts of vertices and edges", text: "4 5\n1 2\n2 3\n3 4\n1 3\n1 4\n", err: "--skip 1"},
	{name: "perhaps times first", text: rows(40, func(i int) string { return fmt.Sprint(1000+i, i%17, i%13) }), err: "--columns 2,3"},
}

var shapeCases = []readCase{
	{name: "lists both ways", text: "1 2\n2 1 3\n3 2\n", want: path123},
	{name: "lists one way", text: "a b c\nb\nc\nd\n", want: "a-b|a-c|d"},
	{name: "lists that start with a lone vertex", text: "z\na b c\nb a c\nc a b\n", want: "a-b|a-c|b-c|z"},
	{name: "lists of equal length", text: "1 2 3\n2 1 3\n3 1 2\n", want: "1-2|1-3|2-3"},
	{name: "lists by name", text: "1 2 3\n4\n", opts: graph.Options{Name: "g.ADJLIST.gz"}, want: "1-2|1-3|4"},
	{name: "lists from NetworkX", text: "#-c\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2\n2 3\n3\n", want: path123},
	{name: "lists with colons", text: "1: 2, 3\n2: 3\n4:\n", want: "1-2|1-3|2-3|4"},
	{name: "lists from Gephi", text: "a;b;c\nb;c\nc\n", want: "a-b|a-c|b-c"},
	{name: "lists or weights", text: "1 2\n2 3 5\n3 4\n", err: "--format adjlist"},
	{name: "weights settled", text: "1 2\n2 3 5\n", opts: graph.Options{Format: "edgelist"}, want: path123},
	{name: "whole weights", text: "1 2 3\n2 3 1\n", want: path123, notice: "--format adjlist"},
	{name: "a matrix", text: "0 1 0\n1 0 1\n0 1 0\n", want: path123, notice: "matrix"},
	{name: "a named matrix", text: ";a;b;c\na;0;2;0\nb;2;0;1\nc;0;1;0\n", want: pathABC},
	{name: "an incidence matrix", text: ",x,y,z\na,1,0,0\nb,0,1,0\n", want: "La-Rx|Lb-Ry|Rz"},
	{name: "a cut matrix", text: "0 1 0 0 0\n1 0 1 0 0\n", err: "cut off"},
	{name: "shared ids", text: "1 1\n1 2\n", opts: graph.Options{Bipartite: true}, want: "L1-R1|L1-R2"},
	{name: "on a roster", text: "b a\n", opts: graph.Options{Roster: rosterOf("a", "b", "c")}, want: "a-b|c"},
	{name: "no edges on a roster", opts: graph.Options{Roster: rosterOf("a")}, want: "a"},
	{name: "off the roster", text: "1 2\n2 9\n", opts: graph.Options{Roster: rosterOf("1", "2")}, err: `line 2: unknown vertex "9"`},
	{name: "off the roster, past the sample", text: strings.Repeat("1 2\n", 5000) + longPath(99), opts: graph.Options{Roster: rosterOf("1", "2")}, err: "line 5001:"},
	{name: "on a bipartite roster", text: "1 1\n", opts: graph.Options{Roster: rosterOf("(left) 1", "(right) 1")}, want: "L1-R1"},
	{name: "a side is not added twice", text: "a,(right) w\n", opts: graph.Options{Roster: rosterOf("(left) a", "(right) (right) w")}, err: "unknown vertex"},
	{name: "sides on a plain roster", text: "1 1\n", opts: graph.Options{Bipartite: true, Roster: rosterOf("1")}, err: `"(left) "`},
}

func TestTextAsPeopleSaveIt(t *testing.T)  { runReadCases(t, textCases) }
func TestDelimitersAndQuotes(t *testing.T) { runReadCases(t, delimiterCases) }
func TestComments(t *testing.T)            { runReadCases(t, commentCases) }
func TestHeadersAndTitles(t *testing.T)    { runReadCases(t, headerCases) }
func TestShapesAndRosters(t *testing.T)    { runReadCases(t, shapeCases) }
