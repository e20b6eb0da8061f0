package parse

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	datePattern  = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-]\d{4})([T ].*)?$`)
	clockPattern = regexp.MustCompile(`^\d\d?:\d\d`)
)

func isDate(s string) bool { return len(s) >= 8 && s[0] <= '9' && datePattern.MatchString(s) }

// findTime chooses the column that holds the time.
func (p *parser) findTime(t *table) (err error) {
	if p.result.Format == "adjlist" || p.result.Format == "matrix" || p.result.Format == "edgeindex" {
		return errors.New("only edge lists have times, and this is not one")
	}
	if p.TimeColumn != "" {
		t.time, err = columnIndex(t.header, p.TimeColumn)
		return err
	}
	first := t.rows[0]
	var found []int
	for c := range max(len(first.cells), len(t.header.cells)) {
		name := normalName(t.header.cell(c))
		if c != t.u && c != t.v && (timeNames[name] || strings.Contains(name, "time") || isDate(first.cell(c))) {
			found = append(found, c)
		}
	}
	switch unnamed := len(t.header.cells) == 0 && t.u == 0 && t.v == 1 && len(found) == 0; {
	case t.timed:
		t.time = 0
	case len(found) == 1:
		t.time = found[0]
	case unnamed && p.result.Format == "konect" && len(first.cells) >= 4:
		t.time = 3
	case unnamed && p.result.Format != "konect" && (len(first.cells) == 3 || len(first.cells) == 4):
		t.time = len(first.cells) - 1
		if isEpoch(first.cell(2)) && !isEpoch(first.cell(3)) {
			t.time = 2
		}
		p.notice("times were taken from column %d; name another with --time-column", t.time+1)
	case len(first.cells) <= 2:
		return errorAt(first.line, "%s has no column for a time", first)
	default:
		return errorAt(first.line, "cannot tell which column of %s is the time; name it with --time-column", first)
	}
	return nil
}

// isEpoch reports whether s is large enough to count seconds since 1970.
func isEpoch(s string) bool {
	x, err := strconv.ParseFloat(s, 64)
	return err == nil && x > 1e8
}

func (p *parser) timeOf(t *table, cells [][]byte) (float64, error) {
	text := string(cellAt(cells, t.time))
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) {
		return x, nil
	}
	if next := cellAt(cells, t.time+1); clockPattern.Match(next) {
		text += " " + string(next)
	}
	iso := strings.Replace(strings.ReplaceAll(strings.TrimSuffix(text, " UTC"), "/", "-"), "T", " ", 1)
	for _, clock := range []string{"", " 15:04:05", " 15:04"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z0700"} {
			if when, err := time.Parse("2006-1-2"+clock+zone, iso); err == nil {
				return float64(when.Unix()) + float64(when.Nanosecond())/1e9, nil
			}
		}
	}
	return 0, p.errorf("%s is not a time; write a number or a date with the year first, as in 2024-01-31 09:30, or name another --time-column", excerpt(text))
}
