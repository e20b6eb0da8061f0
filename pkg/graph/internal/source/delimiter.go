package source

import (
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// Arrows may stand between the ends of an edge.
var Arrows = cell.Set("-> -- <-> - => →")

var (
	excelDelimiter = regexp.MustCompile(`(?i)^"?sep=(.)"?\s*$`)
	tuple          = regexp.MustCompile(`^[(\[{][^()\[\]{}]*[)\]}],?$`)
	tupleEnds      = regexp.MustCompile(`^\([^()]*\)\s+\([^()]*\)(\s|$)`)
	joinedPair     = regexp.MustCompile(`^(?:\d+([-:])\d+|\w+(->|--)\w+)$`)
	singleQuoted   = regexp.MustCompile(`^[(\[]?'[^']*'\s*[\s,;|]\s*'.*'|^'[^',;|\t]*'\s*[,;|\t]`)
	openQuote      = regexp.MustCompile(`(^|[,;\t])"([^"]|"")*$`)
	ipv6           = regexp.MustCompile(`^\[?[[:xdigit:]]*:[[:xdigit:]:.]*([]%/].*)?$`)
	tightComma     = regexp.MustCompile(`,[^ ]`)
)

func each(lines []Line, pattern *regexp.Regexp) bool {
	return len(lines) > 0 && cell.All(lines, func(l Line) bool { return pattern.MatchString(l.Text) })
}

// findNotation settles how lines are split, allowing for edges written as in a program or by hand.
func (f *File) findNotation() (s text.Splitter) {
	if len(f.Lines) > 0 && ownHeader.MatchString(f.Lines[0].Text) {
		return text.Splitter{Delimiter: f.findDelimiter(s)}
	}
	s.Apostrophes = each(f.Content[max(0, min(1, len(f.Content)-1)):], singleQuoted)
	guessing := f.flags.Delimiter == "" && !f.account.Verbatim
	if guessing && each(f.Content, tupleEnds) {
		return text.Splitter{Grouped: true}
	}
	if guessing && !f.flags.Lists && f.flags.Format != "adjlist" { // where "1-2" may be a vertex with no neighbours
		if each(f.Content, joinedPair) {
			match := joinedPair.FindStringSubmatch(f.Content[0].Text)
			f.account.Note("lines such as %s were read as two labels", text.Excerpt(match[0]))
			return text.Splitter{Delimiter: match[1] + match[2]}
		}
		s.Terminator = terminatorOf(f.Content)
	}
	if s.Delimiter = f.findDelimiter(s); guessing && f.flags.Format == "" && f.hasWholeNames(s) {
		s.Delimiter = "\n"
	}
	s.Tuples = s.Delimiter == "," && each(f.Content, tuple)
	s.Apostrophes = s.Apostrophes || s.Tuples
	return s
}

var nameHeading = regexp.MustCompile(`(?i)^"?(full )?names?"?$`)

// hasWholeNames reports whether each line is one name, by its heading or by the roster, although it could be split.
func (f *File) hasWholeNames(s text.Splitter) bool {
	whole, parts := 0, 0
	for _, l := range f.Content[:min(len(f.Content), 20)] {
		if cells := s.Cells(l.Text); len(cells) > 1 && cell.All(cells[:2], f.flags.Known) {
			parts++
		} else if len(cells) > 1 && f.flags.Known(l.Text) {
			whole++
		}
	}
	return whole > parts || parts == 0 && s.Delimiter == "" && len(f.Content) > 1 &&
		nameHeading.MatchString(f.Content[0].Text)
}

// terminatorOf returns the mark that ends lines such as "1 2;" and is nowhere else in them.
func terminatorOf(content []Line) string {
	for _, mark := range []string{";", ","} {
		ended := 0
		fits := cell.All(content, func(l Line) bool {
			rest, ok := strings.CutSuffix(l.Text, mark)
			if ok {
				ended++
			}
			words := strings.Fields(strings.ReplaceAll(rest, ",", " "))
			return !strings.Contains(rest, mark) && len(words) > 1 && (cell.All(words[:2], cell.IsDigits) || Arrows[words[1]])
		})
		if fits && ended >= max(1, len(content)-1) {
			return mark
		}
	}
	return ""
}

// findDelimiter prefers the one that most lines have, and have equally often. It is empty for spaces.
func (f *File) findDelimiter(s text.Splitter) string {
	switch given := f.flags.Delimiter; {
	case f.Workbook:
		return ","
	case given == "tab" || given == `\t`:
		return "\t"
	case given == "space" || given == " ":
		return ""
	case given != "" || f.account.Verbatim || len(f.Lines) == 0:
		return given
	case ownHeader.MatchString(f.Lines[0].Text):
		return ","
	}
	if match := excelDelimiter.FindStringSubmatch(f.Lines[0].Text); match != nil {
		return strings.Trim(match[1], " ")
	}
	best, bestScore, texts := "", 0, f.splittable(s.Terminator)
	for _, delimiter := range []string{"\t", "::", ";", ",", "|"} {
		score := delimiterScore(text.Splitter{Delimiter: delimiter, Apostrophes: s.Apostrophes}, texts)
		// The list separator is also the delimiter only if the lists are in quotes, and plainly so if all rows are even.
		quotes := strings.Count(strings.Join(texts, ""), `"`)
		if delimiter == f.flags.ListSeparator && (quotes == 0 || score < 3*len(texts)) {
			score = min(score, 1, quotes)
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// splittable returns the sampled rows that hold something to split at.
func (f *File) splittable(terminator string) (texts []string) {
	for i := 0; i < len(f.Lines); i++ {
		line := f.Lines[i].Text
		trimmed := text.Trim(line)
		if trimmed == "" || text.MarkOf(trimmed) == text.Comment ||
			text.MarkOf(trimmed) == text.Doubtful && len(f.Content) > 0 {
			continue
		}
		if texts == nil && i+3 < len(f.Lines) && f.Lines[i+1].Text == "" && !strings.ContainsAny(line, "\t,;:|") {
			continue // a title, most likely
		}
		for last := min(i+50, len(f.Lines)-1); i < last && strings.Count(line, `"`)%2 == 1 &&
			openQuote.MatchString(line); i++ {
			line += " " + f.Lines[i+1].Text
		}
		if terminator != "" {
			line = strings.TrimSuffix(trimmed, terminator)
		}
		if before, _, _ := strings.Cut(line, " {"); strings.ContainsAny(before, " \t,;:|") {
			texts = append(texts, before[:min(len(before), 2000)])
		}
	}
	return texts
}

// delimiterScore is 0 if the lines are better split at spaces.
func delimiterScore(s text.Splitter, texts []string) int {
	present, misfits, commonest := 0, 0, 0
	widths, spacedWidths := map[int]int{}, map[int]bool{}
	for i, line := range texts {
		words, cells := text.Splitter{}.Cells(line), s.Cells(line)
		spacedWidths[len(words)] = true
		if title := i == 0 && len(texts) == 2 && !strings.Contains(texts[1], s.Delimiter); len(cells) < 2 || title {
			continue
		}
		present++
		widths[len(cells)]++
		commonest = max(commonest, widths[len(cells)])
		if misfit(s.Delimiter, cells, words) {
			misfits++
		}
	}
	evenlySpaced := len(spacedWidths) == 1 && !spacedWidths[1]
	uneven := present < len(texts)-1 || s.Delimiter == "\t" && commonest < len(texts)
	if 2*present < len(texts) || 2*misfits > present || evenlySpaced && uneven {
		return 0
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
	case lastByte == ':', len(first) == 1 && (lastByte == ',' || lastByte == ';'), // "a: b, c" or "1,<tab>2"
		len(first) == 3 && first[1] == "->",                                                     // "a -> b, c"
		len(first) > 1 && cell.All(first[:2], cell.IsDigits),                                    // "1 2<tab>0.5"
		len(second) > 1 && cell.IsDigits(first[0]+second[0]) && cell.All(second, cell.IsNumber): // "1<tab>2 0.5"
		return true
	case delimiter == "," && len(first) > 2 && len(words) >= len(first) && cell.IsNumber(words[len(first)-1]): // "a b 0,5"
		return strings.Contains(words[len(first)-1][1:], ",") && !strings.HasSuffix(words[len(first)-1], ",")
	case delimiter == "::" && len(words) > 1: // IPv6 addresses
		return ipv6.MatchString(words[0]) && ipv6.MatchString(words[1])
	default: // the delimiter is inside quotes
		quotes := strings.Count(cells[0], `"`)
		return cells[0][0] == '"' && quotes != 2 || quotes%2 == 1 && len(words) > 1 && strings.Contains(cells[0], ` "`)
	}
}

// hasColumns tells a table from labels such as "Lee, Ann".
func (f *File) hasColumns(s text.Splitter, isHeading func(string) bool) bool {
	tight := slices.ContainsFunc(f.Content, func(l Line) bool { return tightComma.MatchString(l.Text) })
	headed := slices.ContainsFunc(f.Content[:min(len(f.Content), 20)], func(l Line) bool {
		cells := s.Cells(l.Text)
		return len(cells) > 1 && slices.ContainsFunc(cells, isHeading)
	})
	return f.flags.Delimiter != "" || f.Workbook || f.flags.Columns != nil || s.Delimiter == "\t" || headed ||
		f.Extension() == ".csv" && (s.Delimiter != "," || tight) ||
		cell.All(f.Content, func(l Line) bool { return strings.HasSuffix(l.Text, s.Delimiter) })
}
