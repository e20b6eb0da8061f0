package source

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// maxCells bounds a sheet's rows times its columns.
const maxCells = 32 << 20

var errTooManyCells = fmt.Errorf("it has too many cells for the limit of %d", maxCells)

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

type storedCell struct {
	At      string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Formula *struct{} `xml:"f"`
	Value   string    `xml:"v"`
	Inline  richText  `xml:"is"`
}

// A sheet has every row up to its last value, the empty ones too.
type sheet struct {
	rows        [][]string
	line, width int
	hidden      map[int]bool // by line
	zeros       [][2]int     // formulas whose result is 0
	calculated  bool         // some formula has another result
}

func readSheet(w *workbook, in *xml.Decoder) (*sheet, error) {
	s := &sheet{hidden: map[int]bool{}}
	for {
		token, err := in.Token()
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "row" {
			err = s.readRow(w, in, &start)
		} else if i := slices.IndexFunc(start.Attr, func(a xml.Attr) bool { return a.Name.Local == "ref" }); i >= 0 &&
			start.Name.Local == "mergeCell" {
			err = s.merge(start.Attr[i].Value)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	for _, at := range s.zeros {
		if w.Calculation.Due && !s.calculated {
			s.rows[at[0]-1][at[1]] = cell.NoResult
		}
	}
	return s, nil
}

func (s *sheet) readRow(w *workbook, in *xml.Decoder, start *xml.StartElement) error {
	row := struct {
		Line   int          `xml:"r,attr"`
		Hidden bool         `xml:"hidden,attr"`
		Cells  []storedCell `xml:"c"`
	}{Line: s.line + 1}
	if err := in.DecodeElement(&row, start); err != nil {
		return err
	}
	s.line, s.hidden[row.Line] = row.Line, row.Hidden
	column := -1
	for _, c := range row.Cells {
		if column++; c.At != "" {
			_, column = position(c.At)
		}
		value, err := w.value(c)
		if err == nil {
			err = s.set(row.Line, column, text.Trim(value))
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", row.Line, err)
		}
		if c.Formula != nil && c.Value == "0" {
			s.zeros = append(s.zeros, [2]int{row.Line, column})
		}
		s.calculated = s.calculated || c.Formula != nil && !cell.IsZero(c.Value)
	}
	return nil
}

// position reads a reference such as C2. Columns count from 0.
func position(reference string) (line, column int) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:min(len(reference)-len(digits), 4)] {
		column = 26*column + int(letter-'A') + 1
	}
	line, _ = strconv.Atoi(digits)
	return line, column - 1
}

func (s *sheet) set(line, column int, value string) error {
	if value == "" {
		return nil
	}
	if line < 1 || column < 0 {
		return errors.New("a cell has no place")
	}
	if s.width = max(s.width, column+1); max(line, len(s.rows)) > maxCells/max(s.width, 8) {
		return errTooManyCells
	}
	s.rows = append(s.rows, make([][]string, max(0, line-len(s.rows)))...)
	row := &s.rows[line-1]
	*row = append(*row, make([]string, max(0, column+1-len(*row)))...)
	(*row)[column] = value
	return nil
}

// merge gives each cell of a merged range its value. A title, alone in its row, stays one cell.
func (s *sheet) merge(span string) error {
	from, to, _ := strings.Cut(span, ":")
	top, left := position(from)
	bottom, right := position(to)
	if top < 1 || top > len(s.rows) {
		return nil
	}
	first := NewRow(top, s.rows[top-1]...)
	if s.line += max(0, min(bottom, len(s.rows))-top+1) * max(0, right-left+1); s.line > maxCells {
		return errTooManyCells // ranges that overlap could otherwise take for ever
	}
	for line := top; line <= min(bottom, len(s.rows)) && (first.Filled() > 1 || left == right); line++ {
		for column := left; column <= right; column++ {
			if err := s.set(line, column, first.Cell(left)); err != nil {
				return err
			}
		}
	}
	return nil
}

// escape matches how a workbook writes a control character.
var escape = regexp.MustCompile(`_x00[01][0-9A-F]_|_x005F_`)

func (w *workbook) value(c storedCell) (string, error) {
	value := c.Value
	switch x, numeric := cell.Number(value); {
	case c.Formula != nil && value == "" && c.Type != "str":
		return cell.NoResult, nil
	case c.Type == "inlineStr":
		value = c.Inline.String()
	case c.Type == "s" && value != "":
		if !numeric || x < 0 || x >= float64(len(w.Strings)) {
			return "", errors.New("a cell's text is missing")
		}
		value = w.Strings[int(x)].String()
	case c.Type == "b":
		return map[string]string{"0": "FALSE", "1": "TRUE"}[value], nil
	case numeric && (c.Type == "" || c.Type == "n"):
		return w.number(x, w.format(c.Style)), nil
	}
	return escape.ReplaceAllStringFunc(value, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 8)
		return string(rune(r))
	}), nil
}

func (w *workbook) format(style int) string {
	if style < 0 || style >= len(w.Styles) {
		return ""
	}
	id := w.Styles[style].Format
	for _, format := range w.Formats {
		if format.ID == id {
			return format.Code
		}
	}
	if id >= 14 && id <= 22 { // the built-in dates and times
		return "yy"
	}
	return ""
}

var (
	literals = regexp.MustCompile(`"[^"]*"|\\.|\[[^]]*\]`)
	padded   = regexp.MustCompile(`^((?:"[^"]*"|\\.)*)(0+)$`)
)

// number writes a stored number. Of its format it heeds only what loses nothing: a date, or an id's prefix and zeros.
func (w *workbook) number(x float64, format string) string {
	whole := x == math.Trunc(x)
	switch match := padded.FindStringSubmatch(format); {
	case math.Abs(x) >= 1e15: // a spreadsheet keeps only 15 digits, so this is no exact id
		return strconv.FormatFloat(x, 'E', 14, 64)
	case match != nil && whole && x >= 0:
		return fmt.Sprintf("%s%0*d", strings.NewReplacer(`"`, "", `\`, "").Replace(match[1]), len(match[2]), int64(x))
	case strings.ContainsAny(strings.ToLower(literals.ReplaceAllString(format, "")), "ymdh") && x >= 0 && x < 3e6:
		epoch, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.DateTime
		if w.Settings.From1904 {
			epoch = epoch.AddDate(0, 0, 1462)
		}
		if x < 1 {
			layout = "15:04"
		} else if whole {
			layout = time.DateOnly
		}
		return time.Unix(epoch.Unix()+int64(math.Round(x*86400)), 0).UTC().Format(layout)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64) // so that 0.1+0.2 is 0.3, as it is typed
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// table returns the rows that the flags ask for.
func (s *sheet) table(flags reading.Flags, account *reading.Account) Rows {
	rows, hidden := Rows{}, Rows{}
	for i, cells := range s.rows {
		r := NewRow(i+1, cells...)
		switch r.Width = s.width; {
		case len(r.Cells) == 0:
		case i < flags.Skip:
			account.Leave("lines that --skip names", r.Filled())
		case s.hidden[r.Line] && flags.Hidden == "no":
			account.Leave("hidden rows", r.Filled())
		case cell.All(r.Cells, func(value string) bool { return value == "" || value == cell.NoResult }):
			account.Note("row %d has only formulas with no saved result, and was skipped", r.Line)
			account.Leave("formulas with no result", r.Filled())
		case len(r.Cells) == 1 && text.MarkOf(r.Cells[0]) == text.Comment:
			account.Leave("comments", 1)
		default:
			if rows = append(rows, r); s.hidden[r.Line] {
				hidden = append(hidden, r)
			}
		}
	}
	if len(hidden) > 0 && flags.Hidden == "" {
		account.Note("hidden or filtered rows such as row %d (%s) were read too, %d in all; to leave them out, "+
			"use --hidden no",
			hidden[0].Line, hidden[0], len(hidden))
	}
	return rows
}
