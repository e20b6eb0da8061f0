package parse

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"runtime"
	"sync"
)

// NumberLimit is above every [Number].
const NumberLimit = 100_000_000

// Number returns the value of a name that is the shortest decimal form of a number below
// NumberLimit. Such names need not be kept as text. "007" is not one.
func Number(name []byte) (n uint32, ok bool) {
	if len(name) == 0 || len(name) > 8 || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	for _, c := range name {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + uint32(c-'0')
	}
	return n, true
}

// leadingNumber reads up to eight digits at once. The length is 0 if they are not a Number.
func leadingNumber(text []byte) (n uint32, length int) {
	word := binary.LittleEndian.Uint64(text) ^ 0x3030303030303030
	// A byte of word is a digit if adding 0x76 leaves its top bit clear. A carry out of
	// a byte can only follow the first that is not one.
	length = bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) / 8
	if length == 0 || length > 1 && byte(word) == 0 {
		return 0, 0
	}
	word <<= uint(64-8*length) & 63
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return uint32(word*10000 + word>>32), length
}

// A lineScanner takes the lines that are plainly an edge between two Numbers, or two words, and stops
// at the first that is anything else. The general reader would take each of them alike.
type lineScanner struct {
	delimiter, alternative byte
	extras                 bool // more columns may follow
	pairs                  [][2]uint32
	size                   int // of the lines taken

	words   bool   // it gives spans, not pairs
	spaced  bool   // a space ends a cell
	heading string // of the first column
	spans   [][2]Span
}

// slack is how far scan may read from the start of a line without checking.
const slack = 20

// scan takes lines that start before limit.
func (s *lineScanner) scan(text []byte, limit int) {
	if s.words {
		s.scanWords(text, limit)
		return
	}
	pairs, pos := s.pairs[:0], 0
	for limit = min(limit, len(text)-slack); pos < limit; {
		line := text[pos : pos+slack]
		u, n := leadingNumber(line)
		if c := line[n]; n == 0 || c != s.delimiter && c != s.alternative {
			break
		}
		v, m := leadingNumber(line[n+1:])
		if m == 0 {
			break
		}
		end := n + 1 + m
		if line[end] != '\n' {
			rest := s.restOfLine(text[pos+end:])
			if rest < 0 {
				break
			}
			end += rest
		}
		pairs = append(pairs, [2]uint32{u, v})
		pos += end + 1
	}
	s.pairs, s.size = pairs, pos
}

// restOfLine returns the index of the line's LF, or -1 unless only numbers come before it.
func (s *lineScanner) restOfLine(text []byte) int {
	if text[0] == '\r' && text[1] == '\n' {
		return 1
	}
	if !s.extras || text[0] != s.delimiter && text[0] != s.alternative {
		return -1
	}
	for i, c := range text {
		switch {
		case c-'+' <= '9'-'+' || c == s.delimiter || c == s.alternative || c == 'e':
		case c == '\n':
			return i
		case c != '\r' || i+1 == len(text) || text[i+1] != '\n':
			return -1
		}
	}
	return -1
}

// bulkReader returns a function that takes what plain lines are buffered, or nil if the table has none.
func (p *parser) bulkReader(t *table) func() error {
	sink, ok := p.sink.(BulkSink)
	plain := !p.Times && !p.Slots && !p.selecting() && len(p.tallies) == 0 && (!p.Mutual || !p.undirected)
	if !ok || !plain || t.u != 0 || t.v != 1 || len(t.delimiter) > 1 || isNumber(t.header.cell(0)) || isDigits(t.delimiter) {
		return nil
	}
	words := !t.numeric && len(t.rows) > 0 && !t.quoted && !t.tuples && !t.grouped && t.terminator == "" && t.delimiter < "\x80"
	scanners := make([]lineScanner, min(runtime.GOMAXPROCS(0), 8))
	for i := range scanners {
		scanners[i] = lineScanner{delimiter: ' ', alternative: '\t', extras: t.usualWidth > 2}
		if t.delimiter != "" {
			scanners[i].delimiter, scanners[i].alternative = t.delimiter[0], t.delimiter[0]
		}
		if s := &scanners[i]; words {
			s.words, s.spaced, s.heading = true, t.delimiter == "", t.header.cell(0)
			if p.result.Verbatim {
				s.delimiter, s.alternative, s.extras = '\t', '\t', false
			}
		}
	}
	// Work done past an odd line is wasted, so it is shared out only while such lines are rare.
	const worthSharing = 128 << 10
	sharing := false
	return func() error {
		text, parts := p.in.Buffered(), 1
		if sharing {
			parts = min(len(scanners), 1+len(text)/worthSharing)
		}
		starts := scanInParts(scanners[:parts], text)
		for i, s := range scanners[:parts] {
			var err error
			if len(s.pairs) > 0 {
				err = sink.Numbers(s.pairs, p.firstSide(), p.in.Number+1)
			} else if len(s.spans) > 0 {
				err = sink.Words(text[starts[i]:], s.spans, p.firstSide(), p.in.Number+1)
			}
			if err != nil {
				return err
			}
			lines := len(s.pairs) + len(s.spans)
			p.edges += lines
			p.in.Discard(s.size, lines)
			if stop := starts[i] + s.size; stop < starts[i+1] {
				sharing = len(text)-stop < 200 || stop > worthSharing
				break
			}
		}
		return nil
	}
}

// scanInParts gives each scanner some whole lines, and returns where each part starts and the last ends.
func scanInParts(scanners []lineScanner, text []byte) (starts [9]int) {
	starts[len(scanners)] = len(text)
	if len(scanners) == 1 {
		scanners[0].scan(text, len(text))
		return starts
	}
	for i := 1; i < len(scanners); i++ {
		from := max(len(text)/len(scanners)*i, starts[i-1])
		starts[i] = len(text)
		if lineEnd := bytes.IndexByte(text[from:], '\n'); lineEnd >= 0 {
			starts[i] = from + lineEnd + 1
		}
	}
	var wg sync.WaitGroup
	for i := range scanners {
		from, to := starts[i], starts[i+1]
		wg.Go(func() { scanners[i].scan(text[from:], to-from) })
	}
	wg.Wait()
	return starts
}
