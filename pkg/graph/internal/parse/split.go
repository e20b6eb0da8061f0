package parse

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A mark says how a line begins.
type mark uint8

const (
	unmarked mark = iota
	comment       // "# a remark"
	doubtful      // "#word", which may be a remark or a name
)

// markOf classifies a trimmed line that is not empty.
func markOf(text []byte) mark {
	switch c := text[0]; {
	case c == '#' || c == '%':
		if len(text) == 1 || strings.IndexByte(" \t#%", text[1]) >= 0 {
			return comment
		}
		return doubtful
	case c == '/' && bytes.HasPrefix(text, []byte("// ")), c == '`' && bytes.HasPrefix(text, []byte("```")):
		return comment
	case c == '/' && bytes.HasPrefix(text, []byte("/* ")) && bytes.HasSuffix(text, []byte("*/")):
		return comment
	default:
		return unmarked
	}
}

// markOf doubts "// a,b" as well in a delimited table, where // has no special meaning.
func (s splitter) markOf(text []byte) mark {
	if text[0] == '/' && bytes.HasPrefix(text, []byte("// ")) && s.delimiter != "" && s.delimiter != "\n" {
		return doubtful
	}
	return markOf(text)
}

// trim removes spaces of every kind, the invisible ones included.
func trim(s []byte) []byte {
	if n := len(s); n > 0 && s[0]-'!' < utf8.RuneSelf-'!' && s[n-1]-'!' < utf8.RuneSelf-'!' {
		return s
	}
	return bytes.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// number accepts what a spreadsheet would: 12, -0.5, 1e3, 0,5.
func number(s string) (float64, bool) {
	if s == "" || strings.Trim(s, "0123456789+-.,eE") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return x, err == nil
}

func isNumber(s string) bool {
	_, ok := number(s)
	return ok
}

// thousands matches what is a thousand times larger in some countries than in others.
var thousands = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)

// A splitter cuts a line into cells, which may be quoted as in CSV.
type splitter struct {
	delimiter   string // empty for runs of spaces and tabs
	tuples      bool   // each line is in brackets, as Python prints a pair
	grouped     bool   // each label is in round brackets, as NetworkX prints a grid's
	apostrophes bool   // single quotes enclose a cell, as they always do between spaces
	terminator  string // may end a line
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// split appends the cells of text. It reports open if the text ends inside quotes.
func (s splitter) split(cells [][]byte, text []byte) (_ [][]byte, open bool) {
	if s.tuples {
		text = bytes.TrimRight(bytes.TrimLeft(text, "([{ \t"), ")]}, \t")
	}
	if s.terminator != "" {
		text = bytes.TrimSuffix(trim(text), []byte(s.terminator))
	}
	for more := true; more; {
		for len(text) > 0 && isBlank(text[0]) && (s.delimiter == "" || text[0] != s.delimiter[0]) {
			text = text[1:]
		}
		if s.delimiter == "" && endsRow(text, len(cells)) {
			break
		}
		cell, rest, state := s.quoted(text)
		if state == unclosed {
			return cells, true
		}
		if state == closed {
			_, text, more = s.cut(rest)
		} else {
			cell, text, more = s.cut(text)
			if cell = trim(cell); len(cell) == 0 && s.delimiter == "" {
				continue
			}
		}
		cells = append(cells, cell)
	}
	return cells, false
}

// endsRow reports whether the rest of a spaced line is nothing, a comment or NetworkX's {...}.
func endsRow(rest []byte, cells int) bool {
	return len(rest) == 0 || cells >= 2 && rest[0] == '{' ||
		cells >= 1 && rest[0] == '#' && (len(rest) > 1 && isBlank(rest[1]) || len(rest) == 1 && cells >= 2)
}

func (s splitter) cut(text []byte) (cell, rest []byte, found bool) {
	if s.delimiter != "" {
		return bytes.Cut(text, []byte(s.delimiter))
	}
	for i, c := range text {
		if isBlank(c) {
			return text[:i], text[i+1:], true
		}
	}
	return text, nil, false
}

type quoting uint8

const (
	bare quoting = iota
	closed
	unclosed
)

// quoted reads a quoted cell at the start of text. Quotes that do not enclose the whole
// cell, as in `"Ace" Jones`, are part of a bare one.
func (s splitter) quoted(text []byte) (cell, rest []byte, state quoting) {
	if s.grouped && len(text) > 0 && text[0] == '(' {
		if end := bytes.IndexByte(text, ')') + 1; end > 0 && s.endsCell(text[end:]) {
			return text[:end], text[end:], closed
		}
	}
	if len(text) == 0 || text[0] != '"' && (text[0] != '\'' || s.delimiter != "" && !s.apostrophes) {
		return nil, nil, bare
	}
	quote := text[0]
	cell = []byte{}
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c != quote:
			cell = append(cell, c)
		case i+1 < len(text) && text[i+1] == quote:
			cell = append(cell, quote)
			i++
		case s.endsCell(text[i+1:]):
			return cell, text[i+1:], closed
		case text[i-1] == '\\':
			cell[len(cell)-1] = quote
		default:
			return nil, nil, bare
		}
	}
	if quote == '\'' { // an apostrophe
		return nil, nil, bare
	}
	return nil, nil, unclosed
}

func (s splitter) endsCell(rest []byte) bool {
	if s.delimiter == "" {
		return len(rest) == 0 || isBlank(rest[0])
	}
	cell, _, _ := s.cut(rest)
	return len(trim(cell)) == 0
}

// strings splits a line for inspection, taking an unclosed cell as empty.
func (s splitter) strings(text string) []string {
	cells, open := s.split(nil, []byte(text))
	if open {
		cells = append(cells, nil)
	}
	return toStrings(cells)
}

func toStrings(cells [][]byte) []string {
	out := make([]string, len(cells))
	for i, cell := range cells {
		out[i] = string(cell)
	}
	return out
}

// maxCellLines bounds how far an unclosed quote is followed.
const maxCellLines = 1000

// cells splits the current line, and any more that a quoted cell runs on to.
func (p *parser) cells(s splitter, cells [][]byte) ([][]byte, error) {
	cells, open := s.split(cells[:0], p.in.Text)
	if !open {
		return cells, nil
	}
	first, joined := p.in.Number, bytes.Clone(p.in.Text)
	for open {
		if p.in.Number-first == maxCellLines || len(joined) > sampleBytes || !p.in.Next() {
			return nil, errorAt(first, "a quotation mark is never closed; close it, or quote the name and double the mark")
		}
		joined = append(append(joined, p.in.After...), p.in.Text...)
		if bytes.IndexByte(p.in.Text, '"') >= 0 {
			cells, open = s.split(cells[:0], joined)
		}
	}
	if p.in.Text = joined; !p.result.Verbatim {
		p.notice("a quoted cell runs from line %d to line %d", first, p.in.Number)
	}
	return cells, nil
}

// words returns the next line that is not blank or a comment, split at spaces.
func (p *parser) words(cells [][]byte) ([][]byte, bool) {
	for p.in.Next() {
		if text := trim(p.in.Text); len(text) > 0 && markOf(text) == unmarked {
			return appendWords(cells[:0], text), true
		}
	}
	return nil, false
}

func appendWords(cells [][]byte, text []byte) [][]byte {
	for word := range bytes.FieldsSeq(text) {
		cells = append(cells, word)
	}
	return cells
}
