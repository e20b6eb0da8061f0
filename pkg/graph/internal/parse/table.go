package parse

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// VertexComment declares a vertex with no edges in a way that other readers of edge lists skip.
// The label follows, quoted as in Go.
const VertexComment = "# isolated vertex: "

var networkXStamp = regexp.MustCompile(`^# GMT \w{3} \w{3} `)

// readTable reads an edge list, an adjacency list or a matrix.
func (p *parser) readTable() error {
	p.Bipartite = p.Bipartite && !p.hasOwnSides()
	t, err := p.survey()
	if err != nil {
		return err
	}
	declared, err := p.readDeclarations(t)
	switch {
	case err != nil:
		return err
	case p.result.Format == "matrix":
		return p.readMatrix(t)
	case p.result.Format == "edgeindex":
		return p.readEdgeIndex(t)
	case p.NoEdge != nil && len(t.rows) > 0:
		return errors.New("--no-edge is for a matrix; leave rows out with --where")
	}
	if err := p.bindColumns(t); err != nil && len(t.rows) > 0 {
		return err
	}
	if p.Bipartite && t.header.line > 0 && p.result.Format != "adjlist" {
		p.notice("the left side is %s, and the right side %s", t.describe(t.u), t.describe(t.v))
	}
	switch {
	case p.result.Format == "adjlist":
		err = p.eachRow(t, nil, p.listRow)
	case t.targets != nil:
		p.noticeChoices(t)
		p.watchColumns(t)
		err = p.eachRow(t, nil, p.choiceRow)
	default:
		p.noticeColumns(t)
		p.watchColumns(t)
		err = p.eachRow(t, p.bulkReader(t), p.edgeRow)
	}
	if err != nil {
		return err
	}
	return p.checkDeclarations(t, declared)
}

// eachRow passes on the rows that hold data, after offering each stretch of input to bulk, if given.
func (p *parser) eachRow(t *table, bulk func() error, use func(*table, [][]byte) error) error {
	var cells [][]byte
	for {
		if bulk != nil && p.in.Number >= t.start {
			if err := bulk(); err != nil {
				return err
			}
		}
		if !p.in.Next() {
			return p.in.Err()
		}
		data, err := p.holdsData(t)
		if data {
			if cells, err = p.cells(t.splitter, cells); err == nil && len(dropEmptyEnd(cells)) > 0 {
				err = use(t, cells)
			}
		}
		if err != nil {
			return err
		}
	}
}

// holdsData deals with any line that is not a row.
func (p *parser) holdsData(t *table) (bool, error) {
	text := trim(p.in.Text)
	switch {
	case len(text) == 0:
		return false, nil
	case p.Slots && string(text) == "-":
		if p.in.Number <= p.slotsSeen {
			return false, nil
		}
		return false, p.emit(Record{Kind: Slot})
	case t.markOf(text) == comment:
		quoted, ok := bytes.CutPrefix(text, []byte(VertexComment))
		if !ok {
			return false, nil
		}
		name, err := strconv.Unquote(string(quoted))
		if err != nil || name == "" || name != strings.ToValidUTF8(name, "") {
			return false, p.errorf("an isolated vertex needs a label in double quotes")
		}
		return false, p.emit(Record{Kind: Vertex, Names: [][]byte{[]byte(name)}, Side: p.firstSide()})
	case p.in.Number <= t.start:
		return false, nil
	case t.markOf(text) == doubtful:
		return p.doubtfulIsData(t)
	default:
		return true, nil
	}
}

// doubtfulIsData decides whether a line such as "#go rust" is an edge or a comment.
func (p *parser) doubtfulIsData(t *table) (bool, error) {
	cells := t.strings(string(p.in.Text))
	r := row{cells: cells}
	lists := p.result.Format == "adjlist"
	fits := lists || r.cell(1) != "" && (len(cells) == t.width || len(t.rows) > 0 && len(cells) == t.rows[0].width)
	above := len(t.header.cells) == 0 && (len(t.rows) == 0 || p.in.Number < t.rows[0].line)
	switch {
	case p.Comments == "no" || t.hashtags && fits || spreadsheetErrors[r.cell(0)]:
		return true, nil
	case p.Spelled() && p.Comments == "" && !p.result.Verbatim:
		if !lists && r.cell(t.v) == "" {
			return false, nil
		}
		return false, p.undecidedComment(r)
	case p.Comments == "yes" || !fits || p.result.Verbatim || t.numeric && !isNumber(r.cell(t.v)):
		return false, nil
	case t.numeric && t.u == 0, lists && above, above && column(t.rows, t.u, t.v)[r.cell(t.v)] == 0:
		p.notice("line %d (%s) was skipped as a comment; if such lines are edges, use --comments no", p.in.Number, r)
		return false, nil
	case t.delimiter != "":
		p.notice("line %d (%s) was read as an edge; if such lines are comments, use --comments yes", p.in.Number, r)
		return true, nil
	default:
		return false, p.undecidedComment(r)
	}
}

func (p *parser) undecidedComment(r row) error {
	return doubtAt(p.in.Number, r.String()+" could be a comment or an edge",
		readAs("a comment", "--comments", "yes"), readAs("an edge", "--comments", "no"))
}
