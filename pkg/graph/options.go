package graph

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

// Options adjusts reading. The zero value works everything out from the input.
// Error messages name these fields as the commands do: --format, --header and so on.
type Options struct {
	Name      string  // the file's name, for messages and as a hint of its format
	Format    string  // one of [Formats]
	Bipartite bool    // the two columns name different vertices, even where the names agree
	Roster    *Roster // numbers the graph; a label that is not on it is an error

	Encoding  string // such as "utf-8", "windows-1252" or "shift_jis"
	Delimiter string // what separates columns: any text, "tab" or "space"
	Header    string // "yes" or "no": whether the first row names the columns
	Comments  string // "yes" or "no": whether a line such as "#a b" is a comment; "# a b" always is
	Skip      int    // lines to ignore at the top
	Sheet     string // the sheet of a workbook, by name or counting from 1, or the file in an archive

	// Columns are the two that hold an edge's ends, by name or counting from 1. Given more, or a range
	// such as "3..5" or "3..", the first is joined to each of the others that is not empty.
	Columns       []string
	ListSeparator string // what separates the labels in a cell that holds several
	// Where has conditions that an edge must meet, such as "Bid!=conflict", "category=Yes|Maybe" or
	// "score>=1". The ends of one that does not are still vertices.
	Where  []string
	NoEdge []string // entries of a matrix that are no edge, besides zero and missing or infinite ones
	Mutual bool     // keep only pairs that are listed both ways
	// Weights is the column or attribute that holds the weights, perhaps with a number for each of its
	// values, as in "Bid:yes=2,maybe=1". "rank" is a choice's place, from 1, and "entry" a matrix's entry.
	// A pair that is listed more than once gets the mean of its weights.
	Weights string

	// For [Scan] only.
	Times      bool   // fill in each record's time
	TimeColumn string // the column that holds it, by name or counting from 1; implies Times
	Slots      bool   // a line holding only "-" is an [EmptySlot], and a deletion is an error
	Lists      bool   // each line of an adjacency list is one [ListRecord], not several edges
	Vertices   bool   // each vertex that the file declares is a [VertexRecord]

	Progress func(bytes int64) // called with the number of input bytes read so far
}

// Formats lists the values of Options.Format.
func Formats() []string {
	return []string{"edgelist", "csv", "adjlist", "matrix", "konect", "mtx", "metis", "dimacs", "pajek", "gml", "graphml",
		"gexf", "json", "preflib", "sif", "lgl", "edgeindex"}
}

var formatAliases = map[string]string{
	"auto": "", "edges": "edgelist", "snap": "edgelist", "txt": "edgelist", "tsv": "csv",
	"adj": "adjlist", "adjacency": "adjlist", "adjacencylist": "adjlist",
	"matrixmarket": "mtx", "mm": "mtx", "col": "dimacs", "net": "pajek",
	"xlsx": "", "excel": "", "zip": "", "tar": "", "neo4j": "", "nodelink": "json", "pace": "dimacs",
	"soc": "preflib", "soi": "preflib", "toc": "preflib", "toi": "preflib", "cat": "preflib", "wmd": "preflib",
}

func (o Options) format() string {
	name := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(o.Format))
	if format, ok := formatAliases[name]; ok {
		return format
	}
	return name
}

// Validate reports a setting that no input could satisfy. Every reader calls it first.
func (o Options) Validate() error {
	answers := []string{"", "yes", "no"}
	switch format := o.format(); {
	case format != "" && !slices.Contains(Formats(), format):
		return fmt.Errorf("unknown --format %q; the formats are %s", o.Format, strings.Join(Formats(), ", "))
	case !slices.Contains(answers, o.Header):
		return fmt.Errorf("--header must be yes or no, not %q", o.Header)
	case !slices.Contains(answers, o.Comments):
		return fmt.Errorf("--comments must be yes or no, not %q", o.Comments)
	case len(o.Columns) > 0 && (len(o.Columns) == 1 && !strings.Contains(o.Columns[0], "..") || slices.Contains(o.Columns[1:], o.Columns[0]) || slices.Contains(o.Columns, "0")):
		return errors.New("--columns needs two different columns, by name or counting from 1, such as source,target or 2,3, or one and then several, such as 1,3..5")
	case o.Skip < 0:
		return fmt.Errorf("--skip must be 0 or more, not %d", o.Skip)
	case o.Encoding != "":
		if _, err := source.Encoding(o.Encoding); err != nil {
			return err
		}
	}
	return o.config().CheckSelection()
}

// config holds the settings that every reader shares.
func (o Options) config() parse.Config {
	c := parse.Config{
		Name: o.Name, Format: o.format(), Bipartite: o.Bipartite, Encoding: o.Encoding,
		Delimiter: o.Delimiter, Header: o.Header, Comments: o.Comments, Skip: o.Skip, Sheet: o.Sheet,
		ListSeparator: o.ListSeparator, Where: o.Where, Mutual: o.Mutual, Weights: o.Weights,
	}
	if len(o.NoEdge) > 0 {
		c.NoEdge = o.NoEdge
	}
	if len(o.Columns) > 0 {
		c.Columns = o.Columns
	}
	if o.Roster != nil {
		c.Known = func(name string) bool {
			_, left := exact.Find(o.Roster, name, NoSide, Left)
			_, right := exact.Find(o.Roster, name, NoSide, Right)
			return left || right
		}
	}
	return c
}

// listingConfig holds the settings that apply to a roster or to caps.
func (o Options) listingConfig() parse.Config {
	c := Options{
		Name: o.Name, Encoding: o.Encoding, Delimiter: o.Delimiter, Header: o.Header, Comments: o.Comments, Columns: o.Columns, Skip: o.Skip, Sheet: o.Sheet,
	}.config()
	c.Listing = true
	return c
}

// A Report says what was read.
type Report struct {
	Format   string
	Records  int      // edges as listed, before folding
	Repeats  int      // records that repeat another
	Reversed int      // records that are the reverse of another
	Loops    int      // records that join a vertex to itself
	Unknown  int      // records that [ReadLists] ignored because an end is not on the roster
	Filtered int      // pairs that Options.Where left out, which are not among the records
	OneWay   int      // pairs that Options.Mutual left out
	First    []Edge   // the first few edges, with their ends in the order listed
	Columns  []string // the first row of a roster that has several columns, or the header of caps
	Notices  []string // what the user should know about how the input was taken
}
