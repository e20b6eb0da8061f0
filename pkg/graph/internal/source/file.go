// Package source is a reader's first stage. It turns a file as people save it into lines of text, and those or a
// workbook into a table of true cell values. It knows nothing of what the cells mean.
package source

import (
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// The sample stops at whichever of these comes first.
const (
	sampleRows  = 2000
	sampleLines = 200_000
	sampleBytes = 8 << 20
)

// A Line is a line of the sample.
type Line struct {
	Text   string
	Number int
}

// A File is opened input.
type File struct {
	In       *text.Lines // empty for a workbook
	Workbook bool

	// The sample is the top of the input, which In has still to give.
	Lines    []Line // all but empty slots
	Content  []Line // those that are neither blank nor marked as comments, trimmed
	Complete bool   // there is nothing more

	name    string
	sheet   Rows
	flags   reading.Flags
	account *reading.Account
}

// Open undoes compression, archives and text encodings.
func Open(r io.Reader, flags reading.Flags, account *reading.Account) (f *File, err error) {
	f = &File{name: flags.Name, flags: flags, account: account}
	if r, err = f.unpack(r); err != nil {
		return nil, err
	}
	if f.In, err = decode(r, flags.Encoding); err != nil {
		return nil, err
	}
	for i := 0; i < flags.Skip && f.In.Next(); i++ {
		account.Leave("lines that --skip names", 1)
	}
	return f, nil
}

// Extension returns the ending of the file's name, in lower case and without any for compression.
func (f *File) Extension() string {
	if f.Workbook {
		return ".csv"
	}
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(f.name), ".gz"), ".bz2"))
}

// Look takes the sample. On a live stream it waits only for a line that is due, and passes on the empty slots before
// that at once, since they need no layout.
func (f *File) Look(due func(line string) bool, slot func(line int) error) error {
	size, enough := 0, false
	for i := 0; len(f.Content) < sampleRows && i < sampleLines && size < sampleBytes; i++ {
		if f.flags.Live && enough && !f.In.Ready() {
			break
		}
		next, ok := f.In.Peek(i)
		if f.Complete = !ok; !ok {
			break
		}
		l := Line{string(next.Text), next.Number}
		size += len(l.Text)
		trimmed := text.Trim(l.Text)
		if f.flags.Slots && trimmed == "-" {
			if !enough {
				if err := slot(l.Number); err != nil {
					return err
				}
			}
			continue
		}
		f.Lines = append(f.Lines, l)
		if trimmed != "" && text.MarkOf(trimmed) == text.Unmarked {
			f.Content = append(f.Content, Line{trimmed, l.Number})
			enough = enough || due(trimmed)
		}
	}
	if f.In.Err() != nil && !f.flags.Live { // on a stream, the lines before a failure are still due
		return f.In.Err()
	}
	return f.refuseMarkup()
}

var markup = regexp.MustCompile(`(?i)^(<(!doctype html|html|table|meta|head|body|style|div|(ss:)?workbook)[\s>]|<\?mso-|MIME-Version:)`)

// refuseMarkup names what web applications export as if it were a workbook.
func (f *File) refuseMarkup() error {
	top := f.Content[:min(len(f.Content), 3)]
	marked := slices.ContainsFunc(top, func(l Line) bool { return markup.MatchString(l.Text) })
	if len(top) > 0 && !f.flags.Spelled() && strings.ContainsAny(top[0].Text[:1], "<M") &&
		(marked || f.Extension() == ".xls" && top[0].Text[0] == '<') {
		return errors.New("this is an HTML page or XML spreadsheet, whatever its name says; " +
			"open it in a spreadsheet and save it as .xlsx or CSV, or if a download failed, fetch it again")
	}
	return nil
}

// Cells splits a line as the sample so far would be.
func (f *File) Cells(line string) []string {
	return text.Splitter{Delimiter: f.findDelimiter(text.Splitter{})}.Cells(line)
}

// FindComment returns the first match among the lines above any content.
func (f *File) FindComment(pattern *regexp.Regexp) (number int, match []string) {
	for _, l := range f.Lines {
		if len(f.Content) > 0 && l.Number >= f.Content[0].Number {
			break
		}
		if match := pattern.FindStringSubmatch(l.Text); match != nil {
			return l.Number, match
		}
	}
	return 0, nil
}
