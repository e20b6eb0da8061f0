package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Trim removes spaces of every kind, the invisible ones included.
func Trim(s string) string {
	if n := len(s); n > 0 && s[0]-'!' < utf8.RuneSelf-'!' && s[n-1]-'!' < utf8.RuneSelf-'!' {
		return s
	}
	return strings.TrimFunc(s, IsSpace)
}

// IsSpace reports whether Trim would remove a character.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// A Mark says how a line begins.
type Mark uint8

// A Doubtful line, such as "#word", may be a remark or start with a name.
const (
	Unmarked Mark = iota
	Comment
	Doubtful
)

// MarkOf classifies a trimmed line that is not empty.
func MarkOf(line string) Mark {
	switch c := line[0]; {
	case (c == '#' || c == '%') && len(line) > 1 && strings.IndexByte(" \t#%", line[1]) < 0:
		return Doubtful
	case c == '#', c == '%', strings.HasPrefix(line, "// "), strings.HasPrefix(line, "```"),
		strings.HasPrefix(line, "/* ") && strings.HasSuffix(line, "*/"):
		return Comment
	}
	return Unmarked
}

// A Splitter cuts a line into cells, which may be quoted as in CSV.
type Splitter struct {
	Delimiter   string // empty for runs of spaces and tabs
	Tuples      bool   // each line is in brackets, as Python prints a pair
	Grouped     bool   // each label is in round brackets, as NetworkX prints a grid's
	Apostrophes bool   // single quotes enclose a cell, as they always do between spaces
	Terminator  string // may end a line
}

// Split appends the cells of a line. It reports open if the line ends inside quotes.
func (s Splitter) Split(cells []string, line string) (_ []string, open bool) {
	if s.Tuples {
		line = strings.TrimRight(strings.TrimLeft(line, "([{ \t"), ")]}, \t")
	}
	if s.Terminator != "" {
		line = strings.TrimSuffix(Trim(line), s.Terminator)
	}
	for more := true; more; {
		for line != "" && isBlank(line[0]) && (s.Delimiter == "" || line[0] != s.Delimiter[0]) {
			line = line[1:]
		}
		if s.Delimiter == "" && endsRow(line, len(cells)) {
			break
		}
		cell, size := s.quoted(line)
		if size < 0 {
			return cells, true
		}
		var bare string
		if bare, line, more = s.cut(line[size:]); size == 0 {
			cell = Trim(bare)
		}
		if cell != "" || size > 0 || s.Delimiter != "" {
			cells = append(cells, cell)
		}
	}
	return cells, false
}

// Cells splits a line for inspection, taking an unclosed cell as empty.
func (s Splitter) Cells(line string) []string {
	cells, open := s.Split(nil, line)
	if open {
		cells = append(cells, "")
	}
	return cells
}

// endsRow reports whether the rest of a spaced line is nothing, a comment or NetworkX's {...}.
func endsRow(rest string, cells int) bool {
	return rest == "" || cells >= 2 && rest[0] == '{' ||
		cells >= 1 && rest[0] == '#' && (len(rest) > 1 && isBlank(rest[1]) || len(rest) == 1 && cells >= 2)
}

func (s Splitter) cut(line string) (cell, rest string, found bool) {
	if s.Delimiter != "" {
		return strings.Cut(line, s.Delimiter)
	}
	for i := range len(line) {
		if isBlank(line[i]) {
			return line[:i], line[i+1:], true
		}
	}
	return line, "", false
}

// quoted reads a quoted cell at the start of a line. Its size is 0 if there is none, and -1 if it is not closed.
// Quotes that do not enclose the whole cell, as in `"Ace" Jones`, are part of a bare one.
func (s Splitter) quoted(line string) (cell string, size int) {
	if s.Grouped && strings.HasPrefix(line, "(") {
		if end := strings.IndexByte(line, ')') + 1; end > 0 && s.endsCell(line[end:]) {
			return line[:end], end
		}
	}
	if line == "" || line[0] != '"' && (line[0] != '\'' || s.Delimiter != "" && !s.Apostrophes) {
		return "", 0
	}
	quote, unquoted := line[0], make([]byte, 0, 64)
	for i := 1; i < len(line); i++ {
		switch c := line[i]; {
		case c != quote:
			unquoted = append(unquoted, c)
		case i+1 < len(line) && line[i+1] == quote:
			unquoted = append(unquoted, quote)
			i++
		case s.endsCell(line[i+1:]):
			return string(unquoted), i + 1
		case line[i-1] == '\\':
			unquoted[len(unquoted)-1] = quote
		default:
			return "", 0
		}
	}
	if quote == '\'' { // an apostrophe
		return "", 0
	}
	return "", -1
}

func (s Splitter) endsCell(rest string) bool {
	cell, _, _ := s.cut(rest)
	return cell == "" || s.Delimiter != "" && Trim(cell) == ""
}

// Row splits the line that next gave last, and any more that a quoted cell runs on to. It returns them joined.
func (s Splitter) Row(cells []string, first Line, next func() (Line, bool)) (_ []string, whole string, err error) {
	const maxLines, maxBytes = 1000, 8 << 20
	whole = string(first.Text)
	cells, open := s.Split(cells[:0], whole)
	for open {
		line, ok := next()
		if !ok || line.Number-first.Number > maxLines || len(whole) > maxBytes {
			return nil, "", ErrorAt(first.Number,
				"a quotation mark is never closed; close it, or quote the name and double the mark")
		}
		more := line.After + string(line.Text)
		if whole += more; strings.Contains(more, `"`) {
			cells, open = s.Split(cells[:0], whole)
		}
	}
	return cells, whole, nil
}

// ErrorAt reports a fault in a line.
func ErrorAt(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}

// Excerpt quotes the start of a user's text for a message.
func Excerpt[T string | []byte](s T) string {
	const most = 60
	if runes := []rune(string(s[:min(len(s), 4*most+4)])); len(runes) > most {
		return strconv.Quote(string(runes[:most]) + "...")
	}
	return strconv.Quote(string(s))
}
