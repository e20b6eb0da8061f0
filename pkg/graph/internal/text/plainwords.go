package text

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// opensSomething has the bytes with which a cell may be other than a label: a quotation, a comment, a rule or a {...}.
var opensSomething = [256]bool{'"': true, '\'': true, '#': true, '%': true, '/': true, '`': true, '-': true, '=': true,
	'{': true}

// scanWords is scan for lines that are plainly an edge between two labels of any kind.
func (s *lineScanner) scanWords(text []byte, limit int) {
	spans, pos := s.Spans, 0
	for pos < limit {
		u, middle := s.label(text, pos)
		if middle < 0 || text[middle] != s.Delimiter && text[middle] != s.alternative {
			break
		}
		// A reader of single lines looks twice at what could be a row of totals or the header again.
		if u := text[pos:middle]; s.Heading != "" && (len(u) < len("totals:") && u[0]|' ' == 't' || string(u) == s.Heading) {
			break
		}
		v, end := s.label(text, middle+1)
		if end < 0 {
			break
		}
		rest := 0
		if text[end] != '\n' || s.Weighted {
			if rest = s.restOfLine(text[end:]); rest < 0 {
				break
			}
		}
		spans = append(spans, [2]Span{u, v})
		pos = end + rest + 1
	}
	s.Spans, s.size = spans, pos
}

// label returns the label at start, and where its cell ends or else -1.
func (s *lineScanner) label(text []byte, start int) (Span, int) {
	if text[start] != '"' || !s.Quoted {
		end := s.labelEnd(text, start)
		return Span{uint32(start), uint32(end)}, end
	}
	inner := text[start+1:]
	for i, high := 0, byte(0); i+2 < len(inner) && inner[i] >= ' '; i++ {
		if high |= inner[i]; inner[i] == '"' {
			if i == 0 || high >= utf8.RuneSelf && !isWhole(inner[:i]) {
				break
			}
			return Span{uint32(start + 1), uint32(start + 1 + i)}, start + i + 2
		}
	}
	return Span{}, -1
}

// needsLook reports whether a label may be "Name <address>", or an id that a spreadsheet rounded.
func needsLook(label []byte) bool {
	n := len(label)
	return label[n-1] == '>' || n > 3 && label[n-3] == '+'
}

func isWhole(label []byte) bool { return !bytes.ContainsRune(label, utf8.RuneError) }

// labelEnd returns where the cell at start ends, or -1 unless it is a label just as it stands.
// At least one more byte follows the end.
func (s *lineScanner) labelEnd(text []byte, start int) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	delimiters, foreign := uint64(s.Delimiter)*ones, false
	for i := start; i+9 < len(text); {
		// Find the first byte that is at most a space, is beyond ASCII or is the delimiter.
		word := binary.LittleEndian.Uint64(text[i:])
		other := word ^ delimiters
		found := ((word - '!'*ones) | word | (other-ones)&^other) & tops
		if found == 0 {
			i += 8
			continue
		}
		i += bits.TrailingZeros64(found) / 8
		if c := text[i]; c >= utf8.RuneSelf || c == ' ' && !s.Spaced {
			i, foreign = i+1, true
			continue
		}
		label := text[start:i]
		if len(label) == 0 || opensSomething[label[0]] || needsLook(label) ||
			foreign && (!isWhole(label) || len(bytes.TrimFunc(label, IsSpace)) < len(label)) {
			return -1
		}
		return i
	}
	return -1
}
