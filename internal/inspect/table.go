package inspect

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/billboard/billboard/internal/cli"
)

// table is rows for a terminal or a spreadsheet. A cell is a string, a number, or nil for a blank.
type table struct {
	names []string
	rows  [][]any
}

// hexadecimal is a cell that a terminal shortens, if it is longer than a key.
type hexadecimal string

const longestHex = 64

func newTable(names ...string) *table { return &table{names: names} }

func (t *table) add(cells ...any) { t.rows = append(t.rows, cells) }

// optional is the cell for a number that may be absent.
func optional(n *int) any {
	if n == nil {
		return nil
	}
	return *n
}

// widestPadding keeps one long label from pushing every row off the screen.
const widestPadding = 40

// print aligns the columns, numbers to the right, and leaves out those that are blank throughout.
func (t *table) print(w io.Writer) {
	if len(t.rows) == 0 {
		return
	}
	lines := make([]strings.Builder, len(t.rows)+1)
	for column, name := range t.names {
		texts, width, numeric := []string{cli.Text(name)}, 0, false
		for _, row := range t.rows {
			text, isNumber := terminalCell(row[column])
			texts, width, numeric = append(texts, text), max(width, utf8.RuneCountInString(text)), numeric || isNumber
		}
		if width == 0 {
			continue
		}
		if width = min(max(width, len(name)), widestPadding); !numeric {
			width = -width
		}
		for i, text := range texts {
			fmt.Fprintf(&lines[i], "%*s  ", width, text)
		}
	}
	fmt.Fprintln(w)
	for i := range lines {
		fmt.Fprintln(w, strings.TrimRight(lines[i].String(), " "))
	}
}

func terminalCell(cell any) (text string, isNumber bool) {
	switch cell := cell.(type) {
	case int:
		return cli.Count(cell), true
	case int64:
		return cli.Count(cell), true
	case float64:
		return strconv.FormatFloat(cell, 'g', -1, 64), true
	case string:
		return cli.Text(cell), false
	case hexadecimal:
		if len(cell) > longestHex {
			return fmt.Sprintf("%s… (%s)", cell[:longestHex/2], cli.Plural(len(cell)/2, "byte")), false
		}
		return string(cell), false
	}
	return "", false
}

func (t *table) writeCSV(w io.Writer) error {
	writer := csv.NewWriter(w)
	record := make([]string, len(t.names))
	for i, name := range t.names {
		record[i] = cli.Cell(cli.Text(name)) // a protocol from outside names its own kinds
	}
	_ = writer.Write(record) // errors stick, and show after the flush
	for _, row := range t.rows {
		for i, cell := range row {
			switch cell := cell.(type) {
			case int:
				record[i] = strconv.Itoa(cell)
			case int64:
				record[i] = strconv.FormatInt(cell, 10)
			case float64:
				record[i] = strconv.FormatFloat(cell, 'g', -1, 64)
			case hexadecimal:
				record[i] = string(cell)
			case string:
				record[i] = cli.Cell(cli.Text(cell))
			default:
				record[i] = ""
			}
		}
		_ = writer.Write(record)
	}
	writer.Flush()
	return writer.Error()
}
