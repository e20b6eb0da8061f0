package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// PrintJSON writes one indented object.
func PrintJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Text makes a user's text safe for a terminal: escapes, line breaks and direction overrides are spelled out.
func Text(s string) string {
	var safe strings.Builder
	for _, r := range strings.ToValidUTF8(s, "\uFFFD") {
		if disruptive(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Lines is Text for a message whose line breaks are meant.
func Lines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Text(line)
	}
	return strings.Join(lines, "\n")
}

// Cell makes a user's text safe for a CSV cell, which a spreadsheet could otherwise run as a formula.
func Cell(s string) string {
	if trimmed := strings.TrimLeft(s, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n", rune(trimmed[0])) {
		return "'" + s
	}
	return s
}

// Count writes a number with thousands separators.
func Count[N int | int64 | uint32 | uint64](n N) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

var irregular = map[string]string{"vertex": "vertices", "wish": "wishes"}

// Plural counts things, as in "1 edge" and "2,000 vertices".
func Plural[N int | int64 | uint32 | uint64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return Count(n) + " " + cmp.Or(irregular[thing], thing+"s")
}

// Against says how a count stands to its limit, as in "within the cap of 100".
func Against(count int64, limitName string, limit int64) string {
	verdict := "within"
	if count > limit {
		verdict = "ABOVE"
	}
	return fmt.Sprintf("%s the %s of %s", verdict, limitName, Count(limit))
}

const (
	nameWidth = 14
	lineWidth = 100
)

// Field prints one "name  value" row of a report, wrapping the value. An empty value prints nothing.
func Field(w io.Writer, name, format string, args ...any) {
	words := strings.Fields(Text(fmt.Sprintf(Spell(format), args...)))
	if len(words) == 0 {
		return
	}
	line := fmt.Sprintf("%-*s %s", nameWidth, Text(name), words[0])
	for _, word := range words[1:] {
		if utf8.RuneCountInString(line)+1+utf8.RuneCountInString(word) > lineWidth {
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", nameWidth)
		}
		line += " " + word
	}
	fmt.Fprintln(w, line)
}

// Warn prints a warning.
func Warn(w io.Writer, format string, args ...any) {
	fmt.Fprintf(w, "warning: %s\n", Text(Spell(fmt.Sprintf(format, args...))))
}
