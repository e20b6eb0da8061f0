package text

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"runtime"
	"strconv"
	"sync"
)

// Number returns the value of a name that is the shortest decimal form of a number below
// 10⁸. Such names need not be kept as text. "007" is not one.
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

// Plain describes the lines that can be taken in bulk: those that are plainly an edge between two Numbers, or two
// words. A reader of single lines must take each of them alike.
type Plain struct {
	Delimiter byte
	Spaced    bool   // a space or a tab ends a cell, whatever the delimiter
	Extras    bool   // more columns of numbers may follow
	Weighted  bool   // exactly one must
	Words     bool   // labels need not be Numbers
	Quoted    bool   // and may be in quotes
	Heading   string // of the first column
}

// A Span is where a name is in some text.
type Span struct{ Start, End uint32 }

// A Batch has an edge for each of some lines, either in Pairs or in Spans.
type Batch struct {
	Line    int // the first
	Pairs   [][2]uint32
	Text    []byte
	Spans   [][2]Span
	Weights []float64
	Extras  int // cells after the second
}

// A lineScanner fills a batch with plain lines, and stops at the first that is anything else.
type lineScanner struct {
	Plain
	Batch
	alternative byte // another delimiter
	size        int  // of the lines taken
}

// slack is how far scan may read from the start of a line without checking.
const slack = 20

// scan takes lines that start before limit.
func (s *lineScanner) scan(text []byte, limit int) {
	s.Text, s.Spans, s.Weights, s.Batch.Extras = text, s.Spans[:0], s.Weights[:0], 0
	pairs, pos, delimiter, alternative, weighted := s.Pairs[:0], 0, s.Delimiter, s.alternative, s.Weighted
	for limit = min(limit, len(text)-slack); pos < limit; {
		line := text[pos : pos+slack]
		u, n := leadingNumber(line)
		if c := line[n]; n == 0 || c != delimiter && c != alternative {
			break
		}
		v, m := leadingNumber(line[n+1:])
		if m == 0 {
			break
		}
		end := n + 1 + m
		if line[end] != '\n' || weighted {
			rest := s.restOfLine(text[pos+end:])
			if rest < 0 {
				break
			}
			end += rest
		}
		pairs = append(pairs, [2]uint32{u, v})
		pos += end + 1
	}
	if s.Pairs, s.size = pairs, pos; pos == 0 && s.Words {
		s.scanWords(text, limit)
	}
}

// restOfLine returns the index of the line's LF, or -1 unless only numbers come before it.
func (s *lineScanner) restOfLine(text []byte) int {
	if text[0] == '\r' && text[1] == '\n' && !s.Weighted {
		return 1
	}
	if !s.Plain.Extras && !s.Weighted || text[0] != s.Delimiter && text[0] != s.alternative {
		return -1
	}
	cells, between := 0, true
	for i, c := range text {
		switch {
		case c == s.Delimiter || c == s.alternative:
			between = true
		case c-'+' <= '9'-'+' || c == 'e':
			if between {
				cells, between = cells+1, false
			}
		case c == '\n' && (!s.Weighted || s.weigh(text[1:i])):
			s.Batch.Extras += cells
			return i
		case c != '\r' || i+1 == len(text) || text[i+1] != '\n':
			return -1
		}
	}
	return -1
}

func (s *lineScanner) weigh(cell []byte) bool {
	weight, err := strconv.ParseFloat(string(bytes.TrimSuffix(cell, []byte("\r"))), 64)
	if err == nil {
		s.Weights = append(s.Weights, weight)
	}
	return err == nil
}

// Reader returns a function that passes on whatever plain lines are buffered, having scanned them on all cores.
func (p Plain) Reader(in *Lines, take func(*Batch) error) func() error {
	scanners := make([]lineScanner, min(runtime.GOMAXPROCS(0), 8))
	for i := range scanners {
		if scanners[i] = (lineScanner{Plain: p, alternative: p.Delimiter}); p.Delimiter == ' ' {
			scanners[i].alternative = '\t'
		}
	}
	// Work done past an odd line is wasted, so it is shared out only while such lines are rare.
	const worthSharing = 128 << 10
	sharing := false
	return func() error {
		text, parts := in.buffered(), 1
		if sharing {
			parts = min(len(scanners), 1+len(text)/worthSharing)
		}
		starts := scanInParts(scanners[:parts], text)
		for i := range parts {
			s := &scanners[i]
			if s.Line = in.Number + 1; s.size > 0 {
				if err := take(&s.Batch); err != nil {
					return err
				}
			}
			in.discard(s.size, len(s.Pairs)+len(s.Spans))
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
