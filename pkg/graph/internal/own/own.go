// Package own reads the graph and list files that billboard writes. It guesses nothing: a row in any other
// layout is an error.
package own

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A Format is what the first line of one of our files says.
type Format struct {
	Undirected bool // it is a graph, and not a host's lists
	Weighted   bool
	Edges      int  // as declared
	Lists      bool // set by the reader if a line may hold a vertex alone

	width int // of the first row
}

var banner = regexp.MustCompile(`^# billboard (graph|lists) v(\d+)(?:: \d+ vertices, (\d+) edges)?`)

// Detect returns nil unless the next line is our banner.
func Detect(in *text.Lines) (*Format, error) {
	first, _ := in.Peek(0)
	match := banner.FindStringSubmatch(string(first.Text))
	if match == nil {
		return nil, nil
	}
	if match[2] != "1" && match[2] != "2" {
		return nil, text.ErrorAt(first.Number, "this file has version %s and needs a newer billboard", match[2])
	}
	edges, err := strconv.Atoi(cmp.Or(match[3], "0"))
	if err != nil || edges > core.MaxEdges {
		return nil, text.ErrorAt(first.Number, "declares %.30s edges, and the limit is %d", match[3], core.MaxEdges)
	}
	return &Format{Undirected: match[1] == "graph", Weighted: match[2] == "2", Edges: edges}, nil
}

// Read passes every record to a collector.
func (f *Format) Read(in *text.Lines, c *collect.Collector) (err error) {
	in.Verbatim = true
	plain := text.Plain{Delimiter: '\t', Spaced: true, Words: true, Quoted: true, Weighted: f.Weighted}
	bulk := plain.Reader(in, func(b *text.Batch) error {
		f.width = cmp.Or(f.width, f.columns())
		return c.Batch(b, core.NoSide)
	})
	for err == nil && in.Next() {
		var r *collect.Record
		if r, err = f.record(in); r != nil {
			err = c.Record(r)
		}
		if err == nil {
			err = bulk()
		}
	}
	if err = cmp.Or(in.Err(), err); err == nil && c.Records < f.Edges {
		return text.ErrorAt(1, "declares %d edges, but the file ends after %d; it is cut off, or that line needs correcting",
			f.Edges, c.Records)
	}
	return err
}

// record returns nil for a line that is blank or only a remark.
func (f *Format) record(in *text.Lines) (*collect.Record, error) {
	r, line := &collect.Record{Line: in.Number}, text.Trim(string(in.Text))
	if line == "" || text.MarkOf(line) != text.Unmarked {
		name, err := Isolated(line, in.Number)
		if name == "" {
			return nil, err
		}
		r.Kind, r.Names = collect.Vertex, [][]byte{[]byte(name)}
		return r, nil
	}
	cells, line, err := text.Splitter{}.Row(nil, in.Line, in.Take)
	if err == nil {
		err = f.Check(r.Line, line, cells)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range cells[:min(2, len(cells))] {
		r.Names = append(r.Names, []byte(name))
	}
	if f.Weighted && len(cells) > 1 {
		weight, ok := number(cells[2])
		if !ok {
			return nil, text.ErrorAt(r.Line, "the weight %s is not a number", text.Excerpt(cells[2]))
		}
		r.Weights = []float64{weight}
	}
	return r, nil
}

var thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)

// number allows a decimal comma, which an editor may type, unless it could separate thousands.
func number(s string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return x, err == nil && !math.IsInf(x, 0) && !math.IsNaN(x) && !thousands.MatchString(s)
}

func (f *Format) columns() int {
	if f.Weighted {
		return 3
	}
	return 2
}

// Check refuses a row of some other layout, pasted below our banner. Those who edit the file may separate the cells
// with spaces, and add the same columns of numbers to every row.
func (f *Format) Check(at int, line string, cells []string) error {
	width, tabs := f.columns(), strings.Count(text.Trim(line), "\t")
	f.width = cmp.Or(f.width, len(cells))
	ends := cells[:min(len(cells), 2)]
	foreign := tabs == 0 && slices.ContainsFunc(ends, func(cell string) bool {
		return strings.ContainsAny(cell, ",;|") && !strings.Contains(line, `"`+cell+`"`)
	})
	numbered := len(cells) > width && len(cells) == f.width &&
		!slices.ContainsFunc(cells[2:], func(cell string) bool { _, ok := number(cell); return !ok })
	fits := (len(cells) == width || numbered) && (tabs == 0 || tabs >= len(cells)-1) || len(cells) == 1 && f.Lists
	if fits && !foreign && !slices.Contains(ends, "") {
		return nil
	}
	return text.ErrorAt(at, "%s is not %s with a tab between, as the file's first line promises; "+
		"quote any label that holds a space, or remove that first line if the file has another layout",
		text.Excerpt(text.Trim(line)), map[int]string{2: "two labels", 3: "two labels and a weight"}[width])
}

// VertexComment declares a vertex with no edges in a way that other readers of edge lists skip.
// The label follows, quoted as in Go.
const VertexComment = "# isolated vertex: "

// Isolated returns the vertex that a comment declares, or "" if it is any other comment.
func Isolated(comment string, line int) (string, error) {
	quoted, ok := strings.CutPrefix(comment, VertexComment)
	if !ok {
		return "", nil
	}
	name, err := strconv.Unquote(quoted)
	if err != nil || name == "" || !utf8.ValidString(name) {
		return "", text.ErrorAt(line, "an isolated vertex needs a label in double quotes")
	}
	return name, nil
}
