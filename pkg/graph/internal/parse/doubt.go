package parse

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// maxReadings bounds how many columns or sheets a refusal offers.
const maxReadings = 8

// A doubt is the refusal of input that can be read in several ways.
type doubt struct {
	problem  error
	readings []reading
}

// A reading is one way to take the input, with the flags that choose it.
type reading struct {
	meaning string
	flags   []string
}

func readAs(meaning string, flags ...string) reading { return reading{meaning, flags} }

func doubtAt(line int, problem string, readings ...reading) error {
	return &doubt{errorAt(line, "%s", problem), readings}
}

func (d *doubt) Error() string { return d.Suggest() }

// Suggest words the refusal with each reading as a command to paste, given the one that was refused.
func (d *doubt) Suggest(command ...string) string {
	var text strings.Builder
	if len(d.readings) == 2 && len(d.readings[0].flags) == 2 && len(d.readings[1].flags) == 2 {
		fmt.Fprintf(&text, "%v; say which with %s or %s", d.problem, shellWords(d.readings[0].flags...), shellWords(d.readings[1].flags...))
	} else {
		fmt.Fprintf(&text, "%v; say which is meant", d.problem)
	}
	for _, r := range d.readings {
		fmt.Fprintf(&text, "\n  %s:\n    %s", r.meaning, shellWords(slices.Concat(command, r.flags)...))
	}
	return text.String()
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWords writes arguments so that a POSIX shell gives them back.
func shellWords(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
