package parse

import (
	"regexp"
	"slices"
	"strings"
)

var (
	tuple        = regexp.MustCompile(`^[(\[{][^()\[\]{}]*[)\]}],?$`)
	tupleEnds    = regexp.MustCompile(`^\([^()]*\)\s+\([^()]*\)(\s|$)`)
	joinedPair   = regexp.MustCompile(`^(?:\d+([-:])\d+|\w+(->|--)\w+)$`)
	attributes   = regexp.MustCompile(`\s\{('.*)?\}$`)
	singleQuoted = regexp.MustCompile(`^[(\[]?'[^']*'\s*[\s,;|]\s*'.*'|^'[^',;|\t]*'\s*[,;|\t]`)
	failedFetch  = regexp.MustCompile(`^[45]\d\d:? (Not Found|Forbidden|Too Many Requests)\s*$`)
)

// findNotation settles how lines are split, allowing for edges written as in a program or by hand.
func (p *parser) findNotation() splitter {
	content := p.sample.content
	each := func(pattern *regexp.Regexp) bool {
		return len(content) > 0 && all(content, func(l line) bool { return pattern.MatchString(l.text) })
	}
	p.apostrophes = len(content) > 0 && all(content[min(1, len(content)-1):], func(l line) bool { return singleQuoted.MatchString(l.text) })
	if p.Delimiter == "" && !p.result.Verbatim && !p.workbook {
		if each(tupleEnds) {
			return splitter{grouped: true}
		}
		// In a file of lists, "1-2" may be a vertex with no neighbours.
		if !p.Lists && p.Format != "adjlist" {
			if each(joinedPair) {
				match := joinedPair.FindStringSubmatch(content[0].text)
				p.notice("lines such as %s were read as two labels", excerpt(match[0]))
				return splitter{delimiter: match[1] + match[2]}
			}
			p.terminator = terminatorOf(content)
		}
	}
	s := splitter{delimiter: p.sampleDelimiter(), terminator: p.terminator}
	s.tuples = s.delimiter == "," && each(tuple)
	s.apostrophes = s.tuples || p.apostrophes
	return s
}

// terminatorOf returns the mark that ends lines such as "1 2;" and is nowhere else in them.
func terminatorOf(content []line) string {
	for _, mark := range []string{";", ","} {
		ended := 0
		fits := all(content, func(l line) bool {
			rest, ok := strings.CutSuffix(l.text, mark)
			if ok {
				ended++
			}
			words := strings.Fields(strings.ReplaceAll(rest, ",", " "))
			return !strings.Contains(rest, mark) && len(words) > 1 && (isDigits(words[0]) && isDigits(words[1]) || arrows[words[1]])
		})
		if fits && ended >= max(1, len(content)-1) {
			return mark
		}
	}
	return ""
}

// checkNetworkX refuses lines whose {...} does not follow exactly two labels.
func (p *parser) checkNetworkX(t *table) error {
	if t.delimiter != "" || p.Columns != nil || p.result.Verbatim {
		return nil
	}
	for _, l := range p.sample.content {
		if !strings.HasSuffix(l.text, "}") {
			continue
		}
		at := attributes.FindStringIndex(l.text)
		if at == nil {
			continue
		}
		switch cells := t.strings(l.text[:at[0]]); {
		case len(cells) == 1:
			return errorAt(l.number, "this looks like NetworkX's multiline adjacency list, which is not supported; save the graph with write_edgelist")
		case len(cells) > 2 && p.Format == "" && !all(cells[2:], isNumber):
			return errorAt(l.number, `%s has names with spaces, so its two ends cannot be told apart; save the graph with delimiter=","`, excerpt(l.text))
		}
	}
	return nil
}

// isListMark reports whether a row is written "a: b c" or "a -> b c".
func isListMark(r row) bool {
	return strings.HasSuffix(r.cell(0), ":") || r.cell(1) == ":" || r.cell(1) == "->"
}

// hasListMarks tells such lists from edges written "a -> b", which may have weights.
func hasListMarks(rows []row) bool {
	if !all(rows, isListMark) {
		return false
	}
	if rows[0].cell(1) != "->" || slices.ContainsFunc(rows, func(r row) bool { return strings.HasSuffix(r.cell(2), ",") }) {
		return true
	}
	names := all(rows, func(r row) bool {
		return r.cell(3) == "" || isDigits(r.cell(3)) == isDigits(r.cell(0)) && !strings.ContainsAny(r.cell(3), "[(.")
	})
	return names && len(column(rows, 0)) == len(rows) && len(widthsOf(rows)) > 1
}
