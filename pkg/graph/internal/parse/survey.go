package parse

import (
	"regexp"
	"slices"
	"strings"
)

// A row is a sampled line of a table.
type row struct {
	cells []string // without empty ones at the end
	width int      // with them
	line  int
}

func (r row) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// filled counts the cells that are not empty.
func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r row) String() string { return excerpt(strings.Join(r.cells, " ")) }

// A table is the layout of a delimited file.
type table struct {
	splitter
	rows   []row // sampled; after the survey, only the data
	header row
	start  int // lines up to this one are titles or the header

	u, v, time int              // columns
	targets    []int            // v and any others that u is joined to, if a row is not just one edge
	rest       int              // if positive, the columns from this one on are targets too
	nodes      int              // a row with no ends declares the vertex in this column
	attributes []*regexp.Regexp // find the keys that the flags name in NetworkX's {...}
	grid       grid
	titled     bool // titles were skipped
	quoted     bool // the sampled ends are in quotes, as R writes them
	width      int  // of the widest sampled row
	usualWidth int  // of the header, or else of the narrowest row that holds an edge
	numeric    bool // the sampled ends are numbers, in all rows but perhaps one
	spaced     bool // some sampled end holds a space
	hashtags   bool // names begin with # or %
	commented  bool // the header is in a comment
	colons     bool // lists are written "a: b, c" or "a -> b, c"
	timed      bool // column 1 holds times, although no header says so

	counted declarations // by a row above the edges
}

// survey works out the layout from the sample.
func (p *parser) survey() (*table, error) {
	t := &table{splitter: p.findNotation(), u: 0, v: 1, time: -1, nodes: -1}
	if err := p.checkNetworkX(t); err != nil {
		return nil, err
	}
	p.sampleRows(t)
	if !p.result.Verbatim {
		if err := p.findShape(t); err != nil {
			return nil, err
		}
	}
	t.measure()
	if t.targets == nil && p.ListSeparator != "" {
		t.targets = []int{t.v}
	}
	if content := p.sample.content; len(content) > 0 {
		t.quoted = strings.Count(content[0].text, `"`) >= 4 && strings.Count(content[len(content)-1].text, `"`) >= 2
	}
	p.decimalCommas = t.delimiter == ";"
	if p.result.Format == "" || p.Format == "csv" {
		p.result.Format = "edgelist"
		sheet := p.extension() == ".csv" || t.delimiter == "\t" && t.header.line > 0 && !t.commented
		if p.Format == "csv" || t.delimiter == "," || t.delimiter == ";" || sheet {
			p.result.Format = "csv"
		}
	}
	if p.Times && len(t.rows) > 0 {
		return t, p.findTime(t)
	}
	return t, nil
}

// measure notes what the sampled rows are like, to judge the others by.
func (t *table) measure() {
	worded := 0
	for _, r := range t.rows {
		t.width = max(t.width, len(r.cells))
		if len(r.cells) >= 2 && (t.usualWidth == 0 || r.width < t.usualWidth) {
			t.usualWidth = r.width
		}
		t.spaced = t.spaced || strings.Contains(r.cell(t.u)+r.cell(t.v), " ")
		if !isNumber(r.cell(t.u)) || r.cell(t.v) != "" && !isNumber(r.cell(t.v)) && !isMissing(r.cell(t.v)) {
			worded++
		}
	}
	t.usualWidth = max(t.usualWidth, t.header.width, 2)
	t.numeric = len(t.rows) > 0 && worded == 0 || len(t.rows) > 2 && worded == 1
}

// sampleRows splits the sample. Doubtful lines count only if names like theirs occur in a second column.
func (p *parser) sampleRows(t *table) {
	var doubted []row
	lines := p.sample.lines
	if len(lines) > 0 && excelDelimiter.MatchString(lines[0].text) {
		t.start = lines[0].number
	}
	for i := 0; i < len(lines); i++ {
		text, number := lines[i].text, lines[i].number
		trimmed := trim([]byte(text))
		if len(trimmed) == 0 || number <= t.start || t.markOf(trimmed) == comment {
			continue
		}
		cells, open := t.split(nil, []byte(text))
		for first := i; open && markOf(trimmed) == unmarked && i+1 < len(lines) && i-first < maxCellLines; {
			i++
			if text += "\n" + lines[i].text; strings.Contains(lines[i].text, `"`) {
				cells, open = t.split(nil, []byte(text))
			}
		}
		r := row{cells: toStrings(dropEmptyEnd(cells)), width: len(cells), line: number}
		if open || len(r.cells) == 0 {
			continue
		}
		if second := r.cell(1); len(second) > 1 && markOf([]byte(second)) == doubtful && !strings.HasSuffix(second, ":") {
			t.hashtags = true
		}
		if t.markOf(trimmed) == doubtful {
			doubted = append(doubted, r)
		} else {
			t.rows = append(t.rows, r)
		}
	}
	t.hashtags = p.Comments == "no" || t.hashtags && p.Comments == "" && !p.result.Verbatim && !p.Spelled() &&
		(len(t.rows) == 0 || !all(t.rows, numericEnds))
	if t.hashtags {
		t.rows = append(t.rows, doubted...)
		slices.SortFunc(t.rows, func(a, b row) int { return a.line - b.line })
	}
}

func dropEmptyEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func numericEnds(r row) bool {
	return isNumber(r.cell(0)) && (len(r.cells) == 1 || isNumber(r.cell(1)))
}

// column counts the values in the given columns of rows.
func column(rows []row, columns ...int) map[string]int {
	seen := map[string]int{}
	for _, r := range rows {
		for _, c := range columns {
			if cell := r.cell(c); cell != "" {
				seen[cell]++
			}
		}
	}
	return seen
}

func widthsOf(rows []row) map[int]int {
	widths := map[int]int{}
	for _, r := range rows {
		widths[len(r.cells)]++
	}
	return widths
}
