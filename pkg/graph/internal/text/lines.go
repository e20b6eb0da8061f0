// Package text cuts UTF-8 into lines and cells. It never waits for more input than the next line needs, so it can
// follow a live pipe.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxLine is the length of the longest line, in bytes.
const MaxLine = 64 << 20

const (
	byteOrderMark = "\xef\xbb\xbf"
	firstBuffer   = 4 << 10
	usualBuffer   = 2 << 20
)

// A Line is one line of valid UTF-8, without its line break.
type Line struct {
	Text   []byte
	Number int    // from 1
	After  string // the line break before it: "\n", "\r\n" or "\r"
}

// Lines reads lines that end in LF, CRLF or CR, with any amount of look-ahead.
type Lines struct {
	Line // the current line, valid until the next call

	Verbatim  bool // keep NULs and byte-order marks, for a file known to be our own
	GuessedAt int  // the first line that was not UTF-8 and was taken as Windows-1252

	in        io.Reader
	origin    Origin
	buf       []byte
	pos, end  int
	count     int    // lines taken from buf
	lastBreak string // after the last of those
	ahead     []Line
	readErr   error // from in, held back until the lines before it have been given
	err       error
}

// An Origin says what is known of the input's encoding.
type Origin uint8

// A line of Unstated input that is not UTF-8 is taken as Windows-1252. In any other it is an error.
const (
	Unstated Origin = iota
	Stated
	Transcoded
)

// NewLines returns the lines of UTF-8 input.
func NewLines(in io.Reader, origin Origin) *Lines { return &Lines{in: in, origin: origin} }

// Take is Next, and returns the line.
func (l *Lines) Take() (Line, bool) {
	ok := l.Next()
	return l.Line, ok
}

// Next moves to the next line. It returns false at the end, or if Err has something to say.
func (l *Lines) Next() (ok bool) {
	if len(l.ahead) > 0 {
		l.Line, l.ahead = l.ahead[0], l.ahead[1:]
		return true
	}
	line, ok := l.scan()
	if ok {
		l.Line = line
	}
	return ok
}

// Peek returns the line that comes i lines after the next.
func (l *Lines) Peek(i int) (Line, bool) {
	for len(l.ahead) <= i {
		line, ok := l.scan()
		if !ok {
			return Line{}, false
		}
		line.Text = bytes.Clone(line.Text)
		l.ahead = append(l.ahead, line)
	}
	return l.ahead[i], true
}

// Ready reports whether one more line can be peeked without waiting.
func (l *Lines) Ready() bool {
	l.finishBreak()
	return l.readErr != nil || bytes.ContainsAny(l.buf[l.pos:l.end], "\r\n")
}

// Err returns what stopped the reading, other than the end of the input.
func (l *Lines) Err() error { return l.err }

// buffered returns raw input that starts at the next line, for a caller that can take many
// lines at once. It may be empty, and may end in mid-line.
func (l *Lines) buffered() []byte {
	if len(l.ahead) > 0 {
		return nil
	}
	l.finishBreak()
	return l.buf[l.pos:l.end]
}

// discard skips size bytes of buffered, which hold the given number of lines and end in LF.
func (l *Lines) discard(size, lines int) {
	if size > 0 {
		l.pos += size
		l.count += lines
		l.Number, l.lastBreak = l.count, "\n"
	}
}

// finishBreak takes the LF of a CRLF. A line is given at its CR, without waiting to see one.
func (l *Lines) finishBreak() {
	if l.lastBreak == "\r" && l.pos < l.end && l.buf[l.pos] == '\n' {
		l.pos++
		l.lastBreak = "\r\n"
	}
}

func (l *Lines) scan() (Line, bool) {
	length, plain := 0, true
	for l.err == nil {
		l.finishBreak()
		rest := l.buf[l.pos:l.end]
		for ; length < len(rest); length++ {
			if c := rest[length]; c-' ' < utf8.RuneSelf-' ' || c == '\t' {
				continue
			} else if c == '\n' {
				return l.take(length, "\n", plain)
			} else if c == '\r' {
				return l.take(length, "\r", plain)
			}
			plain = false
		}
		switch {
		case length > MaxLine:
			l.err = fmt.Errorf("line %d is longer than the limit of %d MiB", l.count+1, MaxLine>>20)
		case l.readErr == nil:
			l.fill()
		case !errors.Is(l.readErr, io.EOF):
			l.err = l.readErr
		case length > 0:
			return l.take(length, "", plain)
		default:
			return Line{}, false
		}
	}
	return Line{}, false
}

// fill reads once. The buffer grows while the input keeps it full.
func (l *Lines) fill() {
	rest := l.buf[l.pos:l.end]
	if l.end == len(l.buf) && (len(l.buf) < usualBuffer || l.pos == 0) {
		l.buf = make([]byte, min(max(4*len(l.buf), firstBuffer), MaxLine+1))
		l.pos, l.end = 0, copy(l.buf, rest)
	} else if l.pos > 0 {
		l.pos, l.end = 0, copy(l.buf, rest)
	}
	n, err := l.in.Read(l.buf[l.end:])
	l.end, l.readErr = l.end+n, err
}

func (l *Lines) take(length int, lineBreak string, plain bool) (Line, bool) {
	l.count++
	line := Line{Text: l.buf[l.pos : l.pos+length], Number: l.count, After: l.lastBreak}
	l.pos += length + len(lineBreak)
	l.lastBreak = lineBreak
	if !plain {
		line.Text, l.err = l.clean(line.Text)
	}
	return line, l.err == nil
}

func (l *Lines) clean(text []byte) ([]byte, error) {
	if !l.Verbatim {
		// Files joined with cat keep their marks, and DOS ended a file with Ctrl-Z.
		text = bytes.TrimSuffix(bytes.TrimPrefix(text, []byte(byteOrderMark)), []byte("\x1a"))
		if bytes.IndexByte(text, 0) >= 0 {
			return nil, fmt.Errorf("line %d holds a NUL byte, so this is damaged or not text; "+
				"unpack it if it is an archive, or name its --encoding", l.count)
		}
	}
	if l.origin == Transcoded && bytes.ContainsRune(text, utf8.RuneError) || l.origin == Stated && !utf8.Valid(text) {
		return nil, fmt.Errorf("line %d is cut off or not valid in the file's text encoding; check --encoding", l.count)
	}
	if utf8.Valid(text) {
		return text, nil
	}
	if l.GuessedAt == 0 {
		l.GuessedAt = l.count
	}
	var decoded []byte
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(text[0]); r == utf8.RuneError {
				return nil, fmt.Errorf("line %d is neither UTF-8 nor Windows-1252; "+
					"name its text encoding with --encoding", l.count)
			}
		}
		decoded, text = utf8.AppendRune(decoded, r), text[size:]
	}
	return decoded, nil
}

// Reader returns the remaining lines as a stream, each ending in LF.
func (l *Lines) Reader() io.Reader { return &stream{lines: l} }

type stream struct {
	lines *Lines
	rest  bytes.Buffer
}

func (s *stream) Read(p []byte) (int, error) {
	if s.rest.Len() == 0 && s.lines.Next() {
		s.rest.Write(s.lines.Text)
		s.rest.WriteByte('\n')
	}
	if s.rest.Len() == 0 && s.lines.err != nil {
		return 0, s.lines.err
	}
	return s.rest.Read(p)
}
