package edges

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// A condition is one --where: a test of the text that an edge has in some column.
type condition struct {
	flag, column, operator string
	values                 []string
	at                     int    // the column's index
	met                    []bool // for each value, whether some edge has had it; for a bound, any number
}

var conditionPattern = regexp.MustCompile(`(?s)^(.+?)(!=|<=|>=|==|=|<|>)(.*)$`)

func parseCondition(text string) (condition, error) {
	match := conditionPattern.FindStringSubmatch(text)
	if match == nil || strings.TrimSpace(match[1]) == "" {
		return condition{}, fmt.Errorf("--where %q needs a column, one of = != < <= > >= and a value, "+
			"in quotes for the shell, such as 'Bid!=conflict' or 'score>=1'", text)
	}
	c := condition{flag: text, column: strings.TrimSpace(match[1]), operator: strings.Replace(match[2], "==", "=", 1)}
	for value := range strings.SplitSeq(match[3], "|") {
		c.values = append(c.values, unquote(strings.TrimSpace(value)))
	}
	c.met = make([]bool, len(c.values))
	if c.orders() && (len(c.values) > 1 || !cell.IsNumber(c.values[0])) {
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

// resembles reports whether a value that != lets through may be meant to be left out too.
func (c *condition) resembles(value string) bool {
	return c.operator == "!=" && cell.IsNo(value) && slices.ContainsFunc(c.values, cell.IsNo)
}

func (c *condition) names(given string) bool {
	return slices.ContainsFunc(c.values, func(value string) bool { return cell.Same(value, given) })
}

func (c *condition) holds(given string) bool {
	if !c.orders() {
		named := false
		for i, value := range c.values {
			if cell.Same(value, given) {
				named, c.met[i] = true, true
			}
		}
		return named == (c.operator == "=")
	}
	x, ok := cell.Score(given)
	bound, _ := cell.Number(c.values[0])
	c.met[0] = c.met[0] || ok
	return ok && (x == bound && len(c.operator) == 2 || x < bound && c.operator[0] == '<' ||
		x > bound && c.operator[0] == '>')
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
		x, ok := cell.Number(strings.TrimSpace(digits))
		if word = strings.TrimSpace(word); !ok || w.column == "" || slices.Contains(w.words, word) {
			return nil, fmt.Errorf("--weights %q must be a column, or a column and one number for each of its "+
				"values, such as Bid:yes=2,maybe=1", text)
		}
		w.words, w.worth = append(w.words, word), append(w.worth, x)
	}
	return w, nil
}

// weigh returns the weight that a cell gives its edge.
func (e *Emitter) weigh(given string, line int) (float64, error) {
	w := e.weighing
	if i := slices.IndexFunc(w.words, func(word string) bool { return cell.Same(word, given) }); i >= 0 {
		return w.worth[i], nil
	}
	x, ok := cell.Score(given)
	switch {
	case ok && strings.Contains(given, ",") && cell.Thousands.MatchString(given) && !e.decimalCommas:
		return 0, text.ErrorAt(line, "the weight %s could have a decimal comma or a thousands separator; "+
			"write it with a point or in plain digits", text.Excerpt(given))
	case ok:
		return x, nil
	case cell.IsGap(given) && !e.Verbatim:
		return 0, text.ErrorAt(line, "an edge has no weight; give it one, or leave such edges out with --where %s",
			reading.Shell(w.column+"!="+given))
	}
	return 0, text.ErrorAt(line, "the weight %s is not a number; give each such value one, as in --weights %s, "+
		"or leave those edges out with --where %s",
		text.Excerpt(given), reading.Shell(w.column+":yes=2,maybe=1"),
		reading.Shell(fmt.Sprintf("%s!=%.60s", w.column, given)))
}

// A selection decides which listed pairs are edges, and what they weigh.
type selection struct {
	conditions []condition
	weighing   *weighing
}

func newSelection(c reading.Flags) (s selection, err error) {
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

// WeighBy takes the weights from a column, whatever the flags say.
func (e *Emitter) WeighBy(column string) { e.weighing, e.Weighted = &weighing{column: column}, true }

// CheckSelection reports a Where or Weights that no input could satisfy.
func CheckSelection(c reading.Flags) error {
	_, err := newSelection(c)
	return err
}

// Selecting reports whether there is a --where or --weights.
func (s *selection) Selecting() bool { return s.weighing != nil || len(s.conditions) > 0 }

// Selected returns the names of the columns that the selection looks at.
func (s *selection) Selected() (names []string) {
	for _, c := range s.conditions {
		names = append(names, c.column)
	}
	if s.weighing != nil {
		names = append(names, s.weighing.column)
	}
	return names
}

// Bind finds those columns.
func (s *selection) Bind(find func(name string) (int, error)) (err error) {
	for i := 0; i < len(s.conditions) && err == nil; i++ {
		s.conditions[i].at, err = find(s.conditions[i].column)
	}
	if s.weighing != nil && err == nil {
		s.weighing.at, err = find(s.weighing.column)
	}
	return err
}

// BindTo is Bind for a format whose edges have just the given fields.
func (s *selection) BindTo(fields ...string) error {
	return s.Bind(func(name string) (int, error) {
		if i := slices.IndexFunc(fields, func(field string) bool { return strings.EqualFold(field, name) }); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("this file's edges have no %q, only %s", name, strings.Join(fields, " and "))
	})
}
