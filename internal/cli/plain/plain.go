// Package plain formats text for people, safely. Unlike package cli, it links no command library.
package plain

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text makes a user's text safe for a terminal: escapes, line breaks and direction overrides are spelled out.
func Text(s string) string {
	var safe strings.Builder
	for _, r := range strings.ToValidUTF8(s, "\uFFFD") {
		if Disruptive(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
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

const (
	nameWidth = 14
	lineWidth = 100
)

// Field prints one "name  value" row of a report, wrapping the value. An empty value prints nothing.
func Field(w io.Writer, name, format string, args ...any) {
	words := strings.Fields(Text(fmt.Sprintf(format, args...)))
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

// Disruptive reports whether a terminal would act on r, rather than show it.
func Disruptive(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
