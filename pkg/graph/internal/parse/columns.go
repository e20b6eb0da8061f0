package parse

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// findEnds chooses the columns that hold the edges.
func (p *parser) findEnds(t *table) error {
	if err := p.chooseEnds(t); err != nil || len(t.rows) == 0 {
		return err
	}
	return p.checkListCells(t)
}

func (p *parser) chooseEnds(t *table) error {
	if p.hasRowNames(t) {
		t.header.cells = append([]string{""}, t.header.cells...)
		t.header.width++
	}
	if p.Columns != nil {
		return p.takeColumns(t)
	}
	if len(t.header.cells) == 0 {
		if err := p.findUnnamedEnds(t); err != nil || len(t.rows) == 0 || t.u != margin(t.rows) || t.v != t.u+1 || p.isEdgeList() {
			return err
		}
		return p.checkUnnamedWidth(t)
	}
	if t.delimiter == "" && len(t.rows) > 0 && len(t.header.cells) > len(t.rows[0].cells) && len(widthsOf(t.rows)) == 1 {
		return nil // the names hold spaces, so they do not line up with the columns
	}
	if found, err := p.findNeo4jEnds(t); found || err != nil {
		return err
	}
	var named bool
	if t.u, t.v, named = namedEnds(t.header.cells); named && !t.endsAreTimes() {
		return nil
	}
	if t.u, t.v, named = prefixedEnds(t.header.cells); named && !t.endsAreTimes() {
		return nil
	}
	if choices := choiceColumns(t.header); len(choices) > 1 && len(t.header.cells) > 2 && !p.isEdgeList() {
		return p.findChooser(t, choices)
	}
	var shared string
	if t.u, t.v, shared = pairedEnds(t.header.cells); shared != "" {
		// In "student, project 1, project 2" the pair is not the edge.
		rival := func(c int) bool {
			name := normalName(t.header.cell(c))
			return name == shared+"3" || name == shared+"c" || c < t.u && len(column(t.rows, c)) == len(t.rows) && (itemNames[shared] || !strings.HasSuffix(name, "id"))
		}
		ends := p.possibleEnds(t)
		if !slices.ContainsFunc(ends, rival) || p.isEdgeList() || len(t.rows) == 0 {
			return nil
		}
		if len(ends) > 2 {
			t.u, t.v = ends[0], ends[1]
			return p.undecidedTable(t, ends, isGrid(t))
		}
	}
	return p.guessEnds(t)
}

// isEdgeList reports whether the flags or the file say that each row is one edge.
func (p *parser) isEdgeList() bool {
	return p.Format == "edgelist" || p.result.Format == "konect" || p.extension() == ".edges" || p.extension() == ".edgelist"
}

// maxColumns is as many as a spreadsheet has.
const maxColumns = 1 << 14

// takeColumns follows --columns: one column, and then others or ranges of them such as 3..5 and 3.. .
func (p *parser) takeColumns(t *table) (err error) {
	var columns []int
	ranged := false
	for i, name := range p.Columns {
		from, err := columnIndex(t.header, name)
		to := from
		if low, high, isRange := strings.Cut(name, ".."); err != nil && isRange {
			ranged = true
			if from, err = columnIndex(t.header, low); high == "" && i == len(p.Columns)-1 {
				to, t.rest = from, from+1
			} else if err == nil {
				to, err = columnIndex(t.header, high)
			}
		}
		if err != nil {
			return err
		}
		if to < from || to-from > maxColumns {
			return fmt.Errorf("--columns has the range %q; write it from left to right, as in 3..5", name)
		}
		for c := from; c <= to; c++ {
			columns = append(columns, c)
		}
	}
	if len(columns) == 1 && t.rest > 0 {
		columns, t.rest = append(columns, t.rest), t.rest+1
	}
	if len(columns) < 2 || slices.Contains(columns[1:], columns[0]) || t.rest > 0 && columns[0] >= t.rest {
		return errors.New("--columns needs one column and then others, such as 1,2 or 1,3..5")
	}
	if last := slices.Max(columns); t.header.line > 0 && last >= max(t.header.width, t.sampledWidth()) {
		return errorAt(t.header.line, "the header %s has no column %d", t.header, last+1)
	}
	if t.u, t.v = columns[0], columns[1]; ranged || len(columns) > 2 || p.Format == "matrix" {
		t.targets = columns[1:]
	}
	return nil
}

// neo4jHeading matches a heading of neo4j-admin's files, and its space of ids.
var neo4jHeading = regexp.MustCompile(`(?i):(START_ID|END_ID|ID)(?:\((.*)\))?(?:\{.*\})?$`)

// findNeo4jEnds recognises neo4j-admin's relationships, and APOC's export of nodes and relationships in one table.
func (p *parser) findNeo4jEnds(t *table) (bool, error) {
	at, spaces := map[string]int{}, map[string]string{}
	for c, name := range t.header.cells {
		if at[name] = c + 1; len(name) < 200 {
			if match := neo4jHeading.FindStringSubmatch(name); match != nil {
				at[":"+strings.ToUpper(match[1])], spaces[strings.ToUpper(match[1])] = c+1, match[2]
			}
		}
	}
	switch {
	case at["_start"] > 0 && at["_end"] > 0:
		t.u, t.v, t.nodes = at["_start"]-1, at["_end"]-1, at["_id"]-1
	case at[":START_ID"] > 0 && at[":END_ID"] > 0:
		t.u, t.v = at[":START_ID"]-1, at[":END_ID"]-1
		p.Bipartite = p.Bipartite || spaces["START_ID"] != spaces["END_ID"]
	case at[":ID"] > 0:
		return false, errorAt(t.header.line, "this is Neo4j's file of nodes; the edges are in the one with :START_ID and :END_ID")
	default:
		return false, nil
	}
	return true, nil
}

// endsAreTimes recognises the "start" and "end", or "from" and "to", of a period.
func (t *table) endsAreTimes() bool {
	return t.u >= 2 && (normalName(t.header.cell(t.u)) == "start" || len(t.rows) > 0 && isDate(t.rows[0].cell(t.u)))
}

// countsRows reports whether a column only numbers the rows.
func countsRows(rows []row, c int) bool {
	for i, r := range rows {
		if first := rows[0].cell(c); first != "0" && first != "1" || r.cell(c) != strconv.Itoa(i+int(first[0]-'0')) {
			return false
		}
	}
	return len(rows) >= 10
}

// describesEarlier recognises "Disease Name" just after "Disease ID".
func (t *table) describesEarlier(c int) bool {
	thing, ok := strings.CutSuffix(normalName(t.header.cell(c)), "name")
	return ok && c > 0 && normalName(t.header.cell(c-1)) == thing+"id" && thing != ""
}

// hasRowNames recognises R's write.table and a printed data frame, which give the rows' names no heading.
func (p *parser) hasRowNames(t *table) bool {
	if len(t.header.cells) < 2 || len(t.rows) == 0 || t.header.width+1 != t.rows[0].width || len(column(t.rows, 0)) < len(t.rows) {
		return false
	}
	return all(p.sample.content, func(l line) bool { return l.text[0] == '"' }) || numbersBeforeNames(t.rows) ||
		countsRows(t.rows, 0) && len(column(t.rows, 2)) > 2 && samePool(column(t.rows, 1), column(t.rows, 2))
}

// margin counts the empty columns at the left of a sheet.
func margin(rows []row) int {
	least := len(rows[0].cells)
	for _, r := range rows {
		least = min(least, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
	}
	return least
}

// columnIndex finds a column by name or by its number from 1.
func columnIndex(header row, name string) (int, error) {
	if n, err := strconv.Atoi(name); err == nil && n > 0 {
		return n - 1, nil
	}
	if i := slices.IndexFunc(header.cells, func(cell string) bool { return strings.EqualFold(cell, strings.TrimSpace(name)) }); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(header.cells, func(cell string) bool { // Neo4j's :TYPE, _type and score:float
		before, _, _ := strings.Cut(strings.TrimLeft(cell, ":_"), ":")
		return before != "" && strings.EqualFold(before, name)
	}); i >= 0 {
		return i, nil
	}
	if len(header.cells) == 0 {
		return 0, fmt.Errorf("no header has a column called %q; give its number, counting from 1", name)
	}
	return 0, errorAt(header.line, "the header %s has no column called %q", header, name)
}

// nameOf returns what the flags can call a column.
func (t *table) nameOf(c int) string {
	name := t.header.cell(c)
	if at, err := columnIndex(t.header, name); err != nil || at != c || name == "" || strings.ContainsAny(name, "=<>!") {
		return strconv.Itoa(c + 1)
	}
	return name
}

// isSelected reports whether some flag looks at a column's values.
func (p *parser) isSelected(t *table, c int) bool {
	return t.isOneOf(c, append(p.selected(), p.TimeColumn)...)
}

// measures reports whether a column holds the weights or the times. One that --where tests may still be an end.
func (p *parser) measures(t *table, c int) bool {
	return t.isOneOf(c, p.TimeColumn) || p.weighing != nil && t.isOneOf(c, p.weighing.column)
}

func (t *table) isOneOf(c int, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		at, err := columnIndex(t.header, name)
		return name != "" && err == nil && at == c
	})
}

// bindColumns finds the columns that --where and --weights name.
func (p *parser) bindColumns(t *table) error {
	return p.bind(func(name string) (int, error) {
		c, err := columnIndex(t.header, name)
		found, lists := err == nil, t.targets != nil || p.result.Format == "adjlist"
		switch {
		case p.ownWeights && !isDigits(name):
			return 2, nil
		case lists && isRank(name) && (!found || slices.Contains(t.targets, c)):
			return rankColumn, nil
		case p.result.Format == "adjlist":
			return 0, fmt.Errorf("an adjacency list has no column %q, only rank, the place of a neighbour in its list", name)
		case !found && t.header.line == 0 && len(p.sample.content) > 0 && attributes.MatchString(p.sample.content[0].text):
			t.attributes = append(t.attributes, regexp.MustCompile(`[{ ]'`+regexp.QuoteMeta(strings.ToValidUTF8(name, ""))+`': *(?:np\.\w+\()?'?([^',})]*)`))
			return rankColumn - len(t.attributes), nil
		case !found && t.header.line == 0 && strings.EqualFold(name, "weight") && t.v == 1 && (t.width == 3 || p.result.Format == "konect"):
			return 2, nil
		case found && len(t.rows) > 0 && c >= max(t.width, t.header.width) && !p.Spelled() && !p.ownWeights:
			return 0, errorAt(t.rows[0].line, "%s has no column %s", t.rows[0], name)
		}
		return c, err
	})
}
