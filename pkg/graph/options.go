package graph

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

// Options adjusts reading. The zero value works everything out from the input.
// Error messages name these fields as the commands do: --format, --header and so on.
type Options struct {
	Name      string // the file's name, for messages and as a hint of its format
	Format    string // one of [Formats]
	Bipartite bool   // the two columns name different vertices, even where the names agree
	// Roster numbers the graph, and a label that is not on it is an error. One that differs from exactly one of its
	// names only by case, or by the kind of apostrophe or space, is taken for that name, with a notice.
	Roster *Roster
	// Expected helps, as Roster does, to find the layout and mend spellings, but allows other labels. It makes the
	// reading depend on a roster, so a running node must not set it.
	Expected *Roster

	Encoding   string // such as "utf-8", "windows-1252" or "shift_jis"
	Delimiter  string // what separates columns: any text, "tab" or "space"
	Header     string // "yes" or "no": whether the first row names the columns
	Comments   string // "yes" or "no": whether a line such as "#a b" is a comment; "# a b" always is
	Skip       int    // lines to ignore at the top
	SkipLast   int    // rows to ignore at the end of a table
	HeaderRows int    // how many rows the header has; implies Header "yes"
	Hidden     string // "yes" or "no": whether a workbook's hidden rows are read; they are, with a notice, if it is empty
	Sheet      string // the sheet of a workbook, by name or counting from 1, or the file in an archive

	// Columns are the two that hold an edge's ends, by name or counting from 1. Given more, or a range
	// such as "3..5" or "3..", the first is joined to each of the others that is not empty. The first may be several,
	// as in "2+3" for a given name and a surname.
	Columns       []string
	ListSeparator string // what separates the labels in a cell that holds several
	// Where has conditions that an edge must meet, such as "Bid!=conflict", "category=Yes|Maybe" or
	// "score>=1". The ends of one that does not are still vertices.
	Where  []string
	NoEdge []string // entries of a matrix that are no edge, besides zero and missing or infinite ones
	Mutual bool     // keep only pairs that are listed both ways
	Latest bool     // of several rows of one vertex, or in an edge list of one pair, keep only the latest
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
	case len(o.Columns) > 0 && (len(o.Columns) == 1 && !strings.Contains(o.Columns[0], "..") ||
		slices.Contains(o.Columns[1:], o.Columns[0]) || slices.Contains(o.Columns, "0")):
		return errors.New("--columns needs two different columns, by name or counting from 1, " +
			"such as source,target or 2,3, or one and then several, such as 1,3..5")
	case !slices.Contains(answers, o.Hidden):
		return fmt.Errorf("--hidden must be yes or no, not %q", o.Hidden)
	case min(o.Skip, o.SkipLast, o.HeaderRows) < 0:
		return fmt.Errorf("--skip, --skip-last and --header-rows must be 0 or more, not %d",
			min(o.Skip, o.SkipLast, o.HeaderRows))
	case o.HeaderRows > 0 && o.Header == "no":
		return errors.New("--header-rows contradicts --header no; give one of them")
	case o.Encoding != "":
		if _, err := source.Encoding(o.Encoding); err != nil {
			return err
		}
	}
	return edges.CheckSelection(o.flags(nil))
}

// flags holds the settings that every reader shares.
func (o Options) flags(s *speller) reading.Flags {
	f := reading.Flags{
		Name: o.Name, Format: o.format(), Bipartite: o.Bipartite, Encoding: o.Encoding, Sheet: o.Sheet, Hidden: o.Hidden,
		Delimiter: o.Delimiter, Header: o.Header, Comments: o.Comments, Skip: o.Skip, SkipLast: o.SkipLast, HeaderRows: o.HeaderRows,
		Columns: append([]string(nil), o.Columns...), Where: append([]string(nil),
			o.Where...), NoEdge: append([]string(nil), o.NoEdge...),
		ListSeparator: o.ListSeparator, Mutual: o.Mutual, Latest: o.Latest, Weights: o.Weights,
	}
	if o.HeaderRows > 0 {
		f.Header = "yes"
	}
	if s != nil {
		f.Spell, f.OneSided = s.spell, !s.roster.Bipartite()
	}
	return f
}

func (o Options) speller() *speller { return newSpeller(cmp.Or(o.Roster, o.Expected)) }

// listing returns the options that apply to a roster or to caps, apart from the columns.
func (o Options) listing() Options {
	return Options{
		Name: o.Name, Encoding: o.Encoding, Sheet: o.Sheet, Hidden: o.Hidden, Delimiter: o.Delimiter, Header: o.Header,
		Comments: o.Comments, Skip: o.Skip, SkipLast: o.SkipLast, HeaderRows: o.HeaderRows, Expected: o.Expected, Progress: o.Progress,
	}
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
	Columns  []string // the headings of an edge list's two ends, or of caps, or the first row of a roster with several columns
	Notices  []string // what the user should know about how the input was taken

	Repeated string // for a roster only: the first label that it repeats

	// For a table only.
	Layout []string       // the flags that say how it was read
	Rows   []string       // how its first few rows were understood
	Merged int            // rows that were merged with an earlier row of the same vertex
	Unused map[string]int // the cells that gave no vertex, edge or weight, counted by what they are
}

func newReport(a *reading.Account, n collect.Counts) Report {
	return Report{
		Format: a.Format, Filtered: a.Filtered, Columns: a.Columns, Notices: slices.Clip(a.Notices),
		Layout: a.Layout, Rows: a.Rows, Merged: a.Merged, Unused: a.Unused, First: n.First,
		Records: n.Records, Unknown: n.Unknown, Repeats: n.Repeats, Reversed: n.Reversed, Loops: n.Loops, OneWay: n.OneWay,
	}
}
