package parse

import (
	"regexp"
	"strings"
)

var excelDelimiter = regexp.MustCompile(`(?i)^"?sep=(.)"?\s*$`)

// sampleDelimiter prefers the delimiter that most lines have, and have equally often.
func (p *parser) sampleDelimiter() string {
	if p.workbook {
		return ","
	}
	switch p.Delimiter {
	case "":
	case "tab", `\t`:
		return "\t"
	case "space", " ":
		return ""
	default:
		return p.Delimiter
	}
	if p.result.Verbatim || len(p.sample.lines) == 0 {
		return ""
	}
	if match := excelDelimiter.FindStringSubmatch(p.sample.lines[0].text); match != nil {
		return strings.Trim(match[1], " ")
	}
	var texts []string
	for _, l := range p.sample.lines {
		text := trim([]byte(l.text))
		if len(text) == 0 || markOf(text) == comment || markOf(text) == doubtful && len(p.sample.content) > 0 {
			continue
		}
		if before, _, _ := strings.Cut(p.unterminated(l.text), " {"); strings.ContainsAny(before, " \t,;:|") {
			texts = append(texts, before[:min(len(before), 2000)])
		}
	}
	best, bestScore := "", 0
	for _, delimiter := range []string{"\t", "::", ";", ",", "|"} {
		if score := p.delimiterScore(delimiter, texts); score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// delimiterScore is 0 if the lines are better split at spaces.
func (p *parser) delimiterScore(delimiter string, texts []string) int {
	present, misfits, commonest := 0, 0, 0
	widths, spacedWidths := map[int]int{}, map[int]bool{}
	for i, text := range texts {
		words := splitter{}.strings(text)
		spacedWidths[len(words)] = true
		cells := splitter{delimiter: delimiter, apostrophes: p.apostrophes}.strings(text)
		title := i == 0 && len(texts) == 2 && !strings.Contains(texts[1], delimiter)
		if len(cells) < 2 || title {
			continue
		}
		present++
		widths[len(cells)]++
		commonest = max(commonest, widths[len(cells)])
		if misfit(delimiter, cells, words) {
			misfits++
		}
	}
	evenlySpaced := len(spacedWidths) == 1 && !spacedWidths[1]
	uneven := present < len(texts)-1 || delimiter == "\t" && commonest < len(texts)
	if 2*present < len(texts) || 2*misfits > present || evenlySpaced && uneven {
		return 0
	}
	if delimiter == p.ListSeparator { // it is also the delimiter only if the lists are in quotes
		return min(1, strings.Count(strings.Join(texts, ""), `"`))
	}
	return 2*present + commonest
}

// misfit reports whether a line's cells show that something else separates its columns.
func misfit(delimiter string, cells, words []string) bool {
	first, second := strings.Fields(cells[0]), strings.Fields(cells[1])
	if len(first) == 0 {
		return false
	}
	switch lastByte := first[0][len(first[0])-1]; {
	case lastByte == ':', len(first) == 1 && (lastByte == ',' || lastByte == ';'): // "a: b, c" or "1,<tab>2"
		return true
	case len(first) == 3 && first[1] == "->": // "a -> b, c"
		return true
	case len(first) > 1 && isDigits(first[0]) && isDigits(first[1]): // "1 2<tab>0.5"
		return true
	case len(second) > 1 && isDigits(first[0]) && isDigits(second[0]) && all(second, isNumber): // "1<tab>2 0.5"
		return true
	case delimiter == "," && len(first) > 2 && len(words) >= len(first) && isNumber(words[len(first)-1]): // "a b 0,5"
		return strings.Contains(words[len(first)-1][1:], ",") && !strings.HasSuffix(words[len(first)-1], ",")
	case delimiter == "::" && len(words) > 1: // IPv6 addresses
		return all(words[:2], func(word string) bool { return strings.Contains(word, ":") })
	default: // the delimiter is inside quotes
		return cells[0][0] == '"' && strings.Count(cells[0], `"`) != 2
	}
}

func (p *parser) unterminated(text string) string {
	if p.terminator == "" {
		return text
	}
	return strings.TrimSuffix(strings.TrimSpace(text), p.terminator)
}
