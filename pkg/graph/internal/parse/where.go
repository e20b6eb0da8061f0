package parse

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A condition is one --where: a test of the text that an edge has in some column.
type condition struct {
	text, column, operator string
	values                 []string
	at                     int    // the column's index
	met                    []bool // for each value, whether some edge has had it; for a bound, any number
}

var conditionPattern = regexp.MustCompile(`(?s)^(.+?)(!=|<=|>=|==|=|<|>)(.*)$`)

func parseCondition(text string) (condition, error) {
	match := conditionPattern.FindStringSubmatch(text)
	if match == nil || strings.TrimSpace(match[1]) == "" {
		return condition{}, fmt.Errorf("--where %q needs a column, one of = != < <= > >= and a value, in quotes for the shell, such as 'Bid!=conflict' or 'score>=1'", text)
	}
	c := condition{text: text, column: strings.TrimSpace(match[1]), operator: strings.Replace(match[2], "==", "=", 1)}
	for value := range strings.SplitSeq(match[3], "|") {
		c.values = append(c.values, unquote(strings.TrimSpace(value)))
	}
	c.met = make([]bool, len(c.values))
	if c.orders() && (len(c.values) > 1 || !isNumber(c.values[0])) {
		return c, fmt.Errorf("--where %q must compare with one number", text)
	}
	return c, nil
}

func unquote(s string) string {
	if n := len(s); n > 1 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		return s[1 : n-1]
	}
	return s
}

func (c *condition) orders() bool { return c.operator[0] == '<' || c.operator[0] == '>' }

// sameValue ignores case, a final full stop, and how a letter or a number is written.
func sameValue(a, b string) bool {
	x, numeric := number(a)
	if y, both := number(b); numeric && both {
		return x == y
	}
	return strings.EqualFold(plainValue(a), plainValue(b))
}

func plainValue(s string) string { return strings.TrimSuffix(norm.NFKC.String(s), ".") }

// resembles reports whether a value that != lets through may be meant to be left out too.
func (c *condition) resembles(cell string) bool {
	if c.operator != "!=" || isNumber(cell) {
		return false
	}
	cell = strings.ToLower(cell)
	return slices.ContainsFunc(c.values, func(value string) bool {
		value = strings.ToLower(value)
		return refusals[value] && (refusals[cell] || len(value) > len("false") && strings.Contains(cell, value))
	})
}

func (c *condition) names(cell string) bool {
	return slices.ContainsFunc(c.values, func(value string) bool { return sameValue(value, cell) })
}

func (c *condition) holds(cell string) bool {
	if !c.orders() {
		named := false
		for i, value := range c.values {
			if sameValue(value, cell) {
				named, c.met[i] = true, true
			}
		}
		return named == (c.operator == "=")
	}
	x, ok := number(cell)
	bound, _ := number(c.values[0])
	c.met[0] = c.met[0] || ok
	return ok && (x == bound && len(c.operator) == 2 || x < bound && c.operator[0] == '<' || x > bound && c.operator[0] == '>')
}

// A weighing is --weights: a column, and perhaps the number that each of its words stands for.
type weighing struct {
	column string
	words  []string
	worth  []float64
	at     int
}

func parseWeighing(text string) (*weighing, error) {
	first := strings.Index(text, "=")
	if first < 0 {
		return &weighing{column: strings.TrimSpace(text)}, nil
	}
	colon := strings.LastIndex(text[:first], ":")
	w := &weighing{column: strings.TrimSpace(text[:max(colon, 0)])}
	for item := range strings.SplitSeq(text[colon+1:], ",") {
		word, digits, _ := strings.Cut(item, "=")
		x, ok := number(strings.TrimSpace(digits))
		if word = strings.TrimSpace(word); !ok || w.column == "" || slices.Contains(w.words, word) {
			return nil, fmt.Errorf("--weights %q must be a column, or a column and one number for each of its values, such as Bid:yes=2,maybe=1", text)
		}
		w.words, w.worth = append(w.words, word), append(w.worth, x)
	}
	return w, nil
}

// weigh returns the weight that a cell gives its edge.
func (p *parser) weigh(cell string, line int) (float64, error) {
	w := p.weighing
	if i := slices.IndexFunc(w.words, func(word string) bool { return sameValue(word, cell) }); i >= 0 {
		return w.worth[i], nil
	}
	x, ok := number(cell)
	switch {
	case ok && strings.Contains(cell, ",") && thousands.MatchString(cell) && !p.decimalCommas:
		return 0, errorAt(line, "the weight %s could have a decimal comma or a thousands separator; write it with a point or in plain digits", excerpt(cell))
	case ok:
		return x, nil
	case isGap(cell) && !p.result.Verbatim:
		return 0, errorAt(line, "an edge has no weight; give it one, or leave such edges out with --where %s", shellWords(w.column+"!="+cell))
	case p.result.Verbatim:
		return 0, errorAt(line, "the weight %s is not a number", excerpt(cell))
	}
	return 0, errorAt(line, "the weight %s is not a number; give each such value one, as in --weights %s, or leave those edges out with --where %s",
		excerpt(cell), shellWords(w.column+":yes=2,maybe=1"), shellWords(fmt.Sprintf("%s!=%.60s", w.column, cell)))
}

// A selection decides which listed pairs are edges, and what they weigh.
type selection struct {
	conditions []condition
	weighing   *weighing

	weights  []float64
	unjoined [][]byte
}

func newSelection(c Config) (s selection, err error) {
	for _, text := range c.Where {
		next, err := parseCondition(text)
		if err != nil {
			return s, err
		}
		s.conditions = append(s.conditions, next)
	}
	if c.Weights != "" {
		s.weighing, err = parseWeighing(c.Weights)
	}
	return s, err
}

// CheckSelection reports a Where or Weights that no input could satisfy.
func (c Config) CheckSelection() error {
	_, err := newSelection(c)
	return err
}

func (s *selection) selecting() bool { return s.weighing != nil || len(s.conditions) > 0 }

// selected returns the names of the columns that the selection looks at.
func (s *selection) selected() (names []string) {
	for _, c := range s.conditions {
		names = append(names, c.column)
	}
	if s.weighing != nil {
		names = append(names, s.weighing.column)
	}
	return names
}

// bind finds those columns.
func (s *selection) bind(find func(name string) (int, error)) (err error) {
	for i := 0; i < len(s.conditions) && err == nil; i++ {
		s.conditions[i].at, err = find(s.conditions[i].column)
	}
	if s.weighing != nil && err == nil {
		s.weighing.at, err = find(s.weighing.column)
	}
	return err
}

// bindTo is bind for a format whose edges have just the given fields.
func (s *selection) bindTo(fields ...string) error {
	return s.bind(func(name string) (int, error) {
		if i := slices.IndexFunc(fields, func(field string) bool { return strings.EqualFold(field, name) }); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("this file's edges have no %q, only %s", name, strings.Join(fields, " and "))
	})
}

// rankColumn stands for a neighbour's place in its list, from 1.
const rankColumn = -2

func isRank(name string) bool { return strings.EqualFold(name, "rank") }

// emitEdges emits a record after applying the selection to it. field gives the text that
// the edge to r.Names[i] has in a column. A neighbour that is left out remains a vertex.
func (p *parser) emitEdges(r Record, field func(i, column int) string) error {
	if !p.selecting() {
		return p.emit(r)
	}
	if r.Line == 0 {
		r.Line = p.in.Number
	}
	kept, joined := 1, len(r.Names)-r.Unjoined
	p.weights, p.unjoined = p.weights[:0], p.unjoined[:0]
	for i := 1; i < joined; i++ {
		if !p.passes(i, field) {
			p.unjoined = append(p.unjoined, r.Names[i])
			continue
		}
		r.Names[kept] = r.Names[i]
		if kept++; p.weighing != nil {
			weight, err := p.weigh(field(i, p.weighing.at), r.Line)
			if err != nil {
				return err
			}
			p.weights = append(p.weights, weight)
		}
	}
	copy(r.Names[kept:], p.unjoined)
	p.result.Filtered += len(p.unjoined)
	r.Unjoined, r.Weights = r.Unjoined+len(p.unjoined), p.weights
	return p.emit(r)
}

func (p *parser) passes(i int, field func(i, column int) string) bool {
	passes := true
	for j := range p.conditions {
		c := &p.conditions[j]
		cell := field(i, c.at)
		holds := c.holds(cell)
		if passes = passes && holds; c.orders() && !isNumber(cell) && !isAbsent(cell) {
			p.noticeOnce("--where cannot compare values such as %s with a number, so it left those edges out", cell)
		} else if holds && c.resembles(cell) {
			p.noticeOnce("--where lets %s through; if that is no edge either, add it after a |", cell)
		}
	}
	return passes
}

// noticeOnce is notice for a cell that may recur on every line.
func (p *parser) noticeOnce(format, cell string) {
	if !p.noticed[format] {
		p.notice(format, excerpt(cell))
	}
}

// emitValued emits an edge of a format that gives it at most one number. Any column's name means that one.
func (p *parser) emitValued(r Record, value []byte) error {
	if !p.selecting() {
		if len(value) > 0 {
			p.noticeWeights()
		}
		return p.emit(r)
	}
	return p.emitEdges(r, func(int, int) string { return string(value) })
}

func (p *parser) noticeWeights() {
	if p.weighing == nil {
		p.notice("weights are ignored: every listed edge counts once (see --weights)")
	}
}

// noticeUnmet points out a condition that may be misspelt.
func (p *parser) noticeUnmet() {
	for _, c := range p.conditions {
		for i, value := range c.values {
			what := "the value " + excerpt(value)
			if c.orders() {
				what = "a number"
			}
			if !c.met[i] && p.edges > 0 {
				p.result.Notices = append(p.result.Notices, fmt.Sprintf("--where %s: no edge has %s there; check its spelling", shellWords(c.text), what))
			}
		}
	}
}
