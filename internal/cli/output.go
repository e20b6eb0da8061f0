package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli/plain"
)

// PrintJSON writes one indented object.
func PrintJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Text is [plain.Text].
func Text(s string) string { return plain.Text(s) }

// Lines is Text for a message whose line breaks are meant.
func Lines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Text(line)
	}
	return strings.Join(lines, "\n")
}

// Cell is [plain.Cell].
func Cell(s string) string { return plain.Cell(s) }

// Count is [plain.Count].
func Count[N int | int64 | uint32 | uint64](n N) string { return plain.Count(n) }

var irregular = map[string]string{"match": "matches", "vertex": "vertices", "wish": "wishes"}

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

// Field is [plain.Field], with the commands in the format spelled for this program.
func Field(w io.Writer, name, format string, args ...any) {
	plain.Field(w, name, Spell(format), args...)
}

// Warn prints a warning.
func Warn(w io.Writer, format string, args ...any) {
	fmt.Fprintf(w, "warning: %s\n", Text(Spell(fmt.Sprintf(format, args...))))
}
