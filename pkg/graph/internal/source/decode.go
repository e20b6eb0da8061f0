package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// Encoding finds a text encoding by any of its usual names.
func Encoding(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		if e, err := htmlindex.Get(spelling); err == nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown text encoding %q; use a name such as utf-8, utf-16, windows-1252 or shift_jis", name)
}

// decode returns the lines of r. A byte-order mark outranks the named encoding, which may be empty.
func decode(r io.Reader, encodingName string) (*text.Lines, error) {
	in := bufio.NewReader(r)
	e := markedEncoding(in)
	if e == nil && encodingName == "" {
		encodingName = declaredEncoding(in)
	}
	if e == nil && encodingName != "" {
		var err error
		if e, err = Encoding(encodingName); err != nil {
			return nil, err
		}
	}
	switch {
	case e != nil && e != unicode.UTF8:
		return text.NewLines(transform.NewReader(in, e.NewDecoder()), text.Transcoded), nil
	case encodingName != "":
		return text.NewLines(in, text.Stated), nil
	}
	return text.NewLines(in, text.Unstated), nil
}

var unreadable = []struct{ magic, what string }{
	{"\xd0\xcf\x11\xe0", "an Excel workbook in the old .xls format, or one with a password; save it as .xlsx or CSV"},
	{"\xfd7zXZ", "compressed with xz; decompress it first"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
}

// isZip reports whether a zip archive comes next.
func isZip(in *bufio.Reader) bool { return startsWith(in, "PK\x03\x04") }

// isTar reports whether a tar archive comes next. It looks no further than the first line.
func isTar(in *bufio.Reader) bool {
	const magicAt, magic = 257, "ustar"
	var head []byte
	for n := 1; n <= magicAt+len(magic); n++ {
		if head, _ = in.Peek(n); len(head) < n || head[n-1] == '\n' || head[n-1] == '\r' {
			return false
		}
	}
	return string(head[magicAt:]) == magic && bytes.IndexByte(head, 0) >= 0
}

// decompress undoes gzip and bzip2, and refuses other compressed files by name.
func decompress(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReader(r)
	const layers = 3 // a download is sometimes compressed again on its way
	for range layers {
		switch {
		case startsWith(in, "\x1f\x8b"):
			z, err := gzip.NewReader(in)
			if err != nil {
				return nil, damaged(err)
			}
			in = bufio.NewReader(&decompressor{in: z})
		case startsWith(in, "BZh") && startsWithBlock(in):
			in = bufio.NewReader(&decompressor{in: bzip2.NewReader(in)})
		}
	}
	for _, kind := range unreadable {
		if startsWith(in, kind.magic) {
			return nil, errors.New("this is " + kind.what)
		}
	}
	return in, nil
}

func startsWithBlock(in *bufio.Reader) bool {
	head, _ := in.Peek(10) // a read error comes up again with the first line
	return strings.HasSuffix(string(head), "1AY&SY")
}

// startsWith peeks a byte at a time, so that it waits only while the prefix still matches.
func startsWith(in *bufio.Reader, prefix string) bool {
	for n := 1; n <= len(prefix); n++ {
		if head, _ := in.Peek(n); string(head) != prefix[:n] {
			return false
		}
	}
	return true
}

// A decompressor explains its first error and repeats it, so that a peek cannot swallow it.
type decompressor struct {
	in  io.Reader
	err error
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err == nil {
		if n, d.err = d.in.Read(p); d.err != nil && !errors.Is(d.err, io.EOF) {
			d.err = damaged(d.err)
		}
	}
	return n, d.err
}

func damaged(err error) error {
	return fmt.Errorf("the compressed data (gzip or bzip2) is cut off or damaged: %w; copy or download the file again", err)
}

func markedEncoding(in *bufio.Reader) encoding.Encoding {
	switch {
	case startsWith(in, "\ufeff"):
		return unicode.UTF8
	case startsWith(in, "\xff\xfe\x00\x00"), startsWith(in, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case startsWith(in, "\xff\xfe"), startsWith(in, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	// Without a mark, UTF-16 shows in the zero half of its first character.
	switch head, _ := in.Peek(2); {
	case len(head) < 2 || (head[0] == 0) == (head[1] == 0) || max(head[0], head[1]) < '\t':
		return nil
	case head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	default:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
}

var xmlEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// declaredEncoding returns the code page that an XML declaration names. Editors leave a
// claim of Unicode in place when they save in something else, so that is not taken on trust.
func declaredEncoding(in *bufio.Reader) string {
	if !startsWith(in, "<?xml") {
		return ""
	}
	head, _ := in.Peek(100)
	match := xmlEncoding.FindSubmatch(head)
	if match == nil {
		return ""
	}
	if name := strings.ToLower(string(match[1])); !strings.HasPrefix(name, "utf") && !strings.Contains(name, "ascii") {
		return name
	}
	return ""
}
