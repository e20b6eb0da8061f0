package parse

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// A Span is where a name is in some text.
type Span struct{ Start, End uint32 }

// opensSomething has the bytes with which a cell may be other than a label: a quotation, a comment, a rule or a {...}.
var opensSomething = [256]bool{'"': true, '\'': true, '#': true, '%': true, '/': true, '`': true, '-': true, '=': true, '{': true}

// scanWords is scan for lines that are plainly an edge between two labels of any kind.
func (s *lineScanner) scanWords(text []byte, limit int) {
	spans, pos := s.spans[:0], 0
	for limit = min(limit, len(text)-slack); pos < limit; {
		middle := s.labelEnd(text, pos)
		if middle < 0 || text[middle] != s.delimiter && text[middle] != s.alternative {
			break
		}
		// The general reader looks twice at what could be a row of totals or the header again.
		if u := text[pos:middle]; s.heading != "" && (len(u) < len("totals:") && u[0]|' ' == 't' || string(u) == s.heading) {
			break
		}
		end := s.labelEnd(text, middle+1)
		if end < 0 {
			break
		}
		rest := 0
		if text[end] != '\n' {
			if rest = s.restOfLine(text[end:]); rest < 0 {
				break
			}
		}
		spans = append(spans, [2]Span{{uint32(pos), uint32(middle)}, {uint32(middle + 1), uint32(end)}})
		pos = end + rest + 1
	}
	s.spans, s.size = spans, pos
}

// labelEnd returns where the cell at start ends, or -1 unless it is a label just as it stands.
// At least one more byte follows the end.
func (s *lineScanner) labelEnd(text []byte, start int) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	delimiters, foreign := uint64(s.delimiter)*ones, false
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
		if c := text[i]; c >= utf8.RuneSelf || c == ' ' && !s.spaced {
			i, foreign = i+1, true
			continue
		}
		label := text[start:i]
		if len(label) == 0 || opensSomething[label[0]] ||
			foreign && (!utf8.Valid(label) || len(trim(label)) < len(label) || bytes.ContainsRune(label, utf8.RuneError)) {
			return -1
		}
		return i
	}
	return -1
}
